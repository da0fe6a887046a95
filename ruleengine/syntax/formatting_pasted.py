"""Writes the characters that slides and PDFs bring as the plain ones that the scanner reads them as."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Any

from ruleengine.model.diagnostics import Edit, Span
from ruleengine.syntax import pasted
from ruleengine.syntax.cases import parse_cases
from ruleengine.syntax.foreign import FileSyntax
from ruleengine.syntax.parsing import Syntax
from ruleengine.syntax.scanner import RuleText, scan
from ruleengine.syntax.sections import RawSection, read_header, split_sections
from ruleengine.syntax.sets import scan_set
from ruleengine.syntax.source import Source


def _in_rule(rule: RuleText, source: Source) -> Edit:
    written = source.excerpt(rule.span)
    pieces = [""] * len(written)
    for place, letter in zip(rule.written_at or (), rule.text, strict=True):
        pieces[place] += letter
    # The scanner has blanked the comments.
    kept = (old if new == " " != pasted.IN_CODE.get(old) else new for old, new in zip(written, pieces, strict=True))
    return Edit(rule.span, "".join(kept))


def _in_header(raw: RawSection, source: Source) -> Iterator[Edit]:
    name, settings = read_header(raw, [])
    for span in (raw.span, *([name.span] if name else []), *(word.span for pair in settings.values() for word in pair)):
        text = source.excerpt(span)
        is_curly = re.fullmatch(pasted.CURLY_STRING, text)
        yield Edit(span, "".join(pasted.straightened(text)) if is_curly else pasted.without_ligatures(text))


def _in_tests(raw: RawSection, source: Source) -> Iterator[Edit]:
    for case in parse_cases(raw, []):
        text = pasted.without_ligatures(f"{case.input} => {case.expected}")
        # An input that ends in an arrow of its own would move the place where the line splits.
        if "=>" not in case.input and text != source.excerpt(case.span):
            yield Edit(case.span, text.rstrip())


def _edits(source: Source, syntax_of: Callable[[RawSection], Syntax[Any] | None]) -> Iterator[Edit]:
    for raw in split_sections(source):
        if raw.kind not in ("", "set"):
            yield from _in_header(raw, source)
        if raw.kind == "test":
            yield from _in_tests(raw, source)
        elif not (raw.header + raw.body).isascii() and not isinstance(syntax := syntax_of(raw), FileSyntax):
            rules = (
                scan_set(raw)
                if raw.kind == "set"
                else (syntax.scan_text if syntax else scan)(raw.body, source.name, raw.body_line).rules
            )
            yield from (_in_rule(rule, source) for rule in rules if rule.written_at is not None)


def with_plain_characters(source: Source, syntax_of: Callable[[RawSection], Syntax[Any] | None]) -> Source:
    """Comments, expressions, and all but the ligatures of strings and tests stay as they are."""
    if source.text.isascii():
        return source
    starts = [0, *(found.end() for found in re.finditer("\n", source.text))]

    def extent(span: Span) -> tuple[int, int]:
        return starts[span.line - 1] + span.column - 1, starts[span.end_line - 1] + span.end_column - 1

    pieces, done = [], 0
    for span, text in sorted(_edits(source, syntax_of)):
        start, end = extent(span)
        pieces += [source.text[done:start], text]
        done = end
    return Source(source.name, "".join([*pieces, source.text[done:]]))
