"""Lays out a file of rules. Only white space and pasted characters change: line breaks and comments stay."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from ruleengine.model.diagnostics import Diagnostic, Error, Span
from ruleengine.syntax.cases import parse_cases
from ruleengine.syntax.foreign import FileSyntax
from ruleengine.syntax.formatting_pasted import with_plain_characters
from ruleengine.syntax.formatting_rules import Gaps, rule_gaps, with_gaps
from ruleengine.syntax.parsing import Syntax
from ruleengine.syntax.roles import Style
from ruleengine.syntax.scanner import RuleText, scan
from ruleengine.syntax.sections import RawSection, read_header, split_sections, whole_file_kind
from ruleengine.syntax.sets import parse_set, scan_set
from ruleengine.syntax.source import Source

SyntaxOf = Callable[[RawSection], tuple[Syntax[Any] | None, Style]]

_CONTINUED = "    "
_FURTHEST_COMMENT = 72
_ONE_LINERS = ("set", "include")


class _Line(NamedTuple):
    code: str = ""
    comment: str = ""
    indent: str | None = ""  # None for a comment that takes the indent of what follows it
    kind: str = ""  # of the header that it is

    @property
    def is_blank(self) -> bool:
        return not self.code and not self.comment


class _Formatter:
    def __init__(self, source: Source, syntax_of: SyntaxOf, problems: list[Diagnostic]) -> None:
        self.source, self.syntax_of, self.problems = source, syntax_of, problems

    def section(self, raw: RawSection, last_line: int) -> Iterator[_Line]:
        numbers = range(raw.body_line, last_line + 1)
        if raw.kind == "set":
            yield from self.set_definition(raw, numbers)
            return
        if raw.kind:
            yield self.header(raw)
        if raw.kind == "test":
            yield from self.tests(raw, numbers)
            return
        syntax, style = self.syntax_of(raw)
        if isinstance(syntax, FileSyntax):
            # Another tool's layout is kept, down to the space that a % at the end of a line escapes.
            syntax.parse(raw, self.problems)
            for text in (self.source.lines[number - 1] for number in numbers):
                yield _Line(comment=text.strip()) if text.startswith("//") else _Line(text if text.strip() else "")
            return
        found = (syntax.scan_text if syntax else scan)(raw.body, self.source.name, raw.body_line)
        if syntax is None and (found.rules or raw.kind not in ("", "include", "submission")):
            message = "these lines are under no header that takes rules"
            self.problems.append(Diagnostic(raw.span, "syntax", message, "`ruleengine lint` says more"))
            yield from (_Line(self.source.lines[number - 1].rstrip()) for number in numbers)
            return
        gaps: Gaps = {}
        rows = {rule.span.line for rule in found.rules if style.table_row and re.fullmatch(style.table_row, rule.text)}
        for rule in found.rules:
            try:
                gaps |= rule_gaps(rule, style, syntax, self.source) if syntax else {}
            except Error as error:
                self.problems += [
                    problem if problem.line else problem._replace(span=rule.span) for problem in error.diagnostics
                ]
        gaps = {place: text for place, text in gaps.items() if place[0] not in rows}
        lines = self.lines(numbers, found.rules, [comment.span for comment in found.comments], gaps, style.heading)
        for number, line in zip(numbers, lines, strict=True):
            text = self.source.lines[number - 1]
            yield line._replace(indent=text.removesuffix(text.lstrip())) if number in rows else line

    def lines(
        self, numbers: range, rules: Sequence[RuleText], comments: Sequence[Span], gaps: Gaps, heading: str = ""
    ) -> Iterator[_Line]:
        comment_at = {span.line: span.column - 1 for span in comments}
        continued = {line for rule in rules for line in range(rule.span.line + 1, rule.span.end_line + 1)}
        for before, after in pairwise(rules):
            if before.span.end_line == after.span.line:
                between = self.source.lines[after.span.line - 1][before.span.end_column - 1 : after.span.column - 1]
                if between.strip() == ";":
                    gaps[after.span.line, before.span.end_column, after.span.column] = "; "
        by_line = {line: list(group) for line, group in groupby(sorted(gaps.items()), lambda item: item[0][0])}
        under_heading = False
        for number in numbers:
            text, cut = self.source.lines[number - 1], comment_at.get(number)
            code, comment = (
                with_gaps(text[:cut], by_line.get(number, ())).strip(),
                "" if cut is None else text[cut:].strip(),
            )
            is_heading = bool(heading and re.fullmatch(heading, code))
            under_heading |= is_heading
            hangs = number in continued and not code.startswith((")", "]", "}"))
            indent = "  " * (under_heading and not is_heading) + _CONTINUED * hangs
            yield _Line(code, comment, indent if code or hangs else None)

    def header(self, raw: RawSection) -> _Line:
        problems: list[Diagnostic] = []
        name, settings = read_header(raw, problems)
        self.problems += problems
        if problems:
            return _Line(raw.header.strip(), kind=raw.kind)
        excerpt = self.source.excerpt
        parts = [excerpt(raw.span), *([excerpt(name.span)] if name else [])]
        parts += [f"{excerpt(key.span)}={excerpt(value.span)}" for key, value in settings.values()]
        last = max([raw.span, *([name.span] if name else []), *(value.span for _, value in settings.values())])
        return _Line(" ".join(parts), raw.header[last.end_column - 1 :].strip(), kind=raw.kind)

    def set_definition(self, raw: RawSection, numbers: range) -> Iterator[_Line]:
        rules, gaps, line = scan_set(raw), Gaps(), raw.span.line
        try:
            definition = parse_set(raw, rules[0] if rules else None)
            spans = [raw.span, definition.span, *(member.span for member in definition.members)]
            for before, after in pairwise(spans):
                if before.line == after.line:
                    between = self.source.lines[after.line - 1][before.end_column - 1 : after.column - 1].split()
                    gaps[after.line, before.end_column, after.column] = " ".join(["", *between, ""])
        except Error as error:
            self.problems += error.diagnostics
        comments = scan(f"{raw.header}\n{raw.body}", self.source.name, line).comments
        lines = self.lines(range(line, numbers.stop), rules, [comment.span for comment in comments], gaps)
        yield next(lines)._replace(kind="set")
        yield from lines

    def tests(self, raw: RawSection, numbers: range) -> Iterator[_Line]:
        cases = {case.span.line: case for case in parse_cases(raw, self.problems)}
        for number in numbers:
            text = self.source.lines[number - 1]
            if case := cases.get(number):
                arrow = text[: case.expected_span.column - 1].split()[-1]
                text = f"{case.input} {arrow} {case.expected}"
            yield _Line(text.strip()) if case else _Line(comment=text.strip())


def _spaced(lines: Sequence[_Line]) -> list[_Line]:
    """One blank line above each section and its comments, and never two in a row."""
    result: list[_Line] = []
    for line in lines:
        if line.kind:
            top = len(result)
            while top and not result[top - 1].code and result[top - 1].comment:
                top -= 1
            above = result[top - 1] if top else _Line()
            if not above.is_blank and not (line.kind in _ONE_LINERS and _last_kind(result) in _ONE_LINERS):
                result.insert(top, _Line())
        if not line.is_blank or (result and not result[-1].is_blank):
            result.append(line)
    return result[:-1] if result and result[-1].is_blank else result


def _last_kind(lines: Sequence[_Line]) -> str:
    return next((line.kind for line in reversed(lines) if line.kind), "")


def _printed(lines: list[_Line]) -> Iterator[str]:
    """Comments at the ends of neighbouring lines stand in one column."""
    indent = ""
    for number in reversed(range(len(lines))):
        own = lines[number].indent
        indent = indent if own is None else own
        lines[number] = lines[number]._replace(indent=indent)
    for trailing, group in groupby(lines, lambda line: bool(line.code and line.comment)):
        codes = [(f"{line.indent}{line.code}", line.comment) for line in group]
        width = max((len(code) for code, _ in codes if len(code) <= _FURTHEST_COMMENT), default=0)
        for code, comment in codes:
            yield (
                f"{code.ljust(width)}  {comment}\n"
                if trailing
                else f"{code + comment if (code + comment).strip() else ''}\n"
            )


def format_source(source: Source, syntax_of: SyntaxOf, problems: list[Diagnostic]) -> str:
    """A rule that cannot be parsed adds to `problems`, and keeps its spacing."""
    if whole_file_kind(source.name):
        return source.text
    source = with_plain_characters(source, lambda raw: syntax_of(raw)[0])
    formatter, sections = _Formatter(source, syntax_of, problems), split_sections(source)
    last_lines = [*(section.span.line - 1 for section in sections[1:]), len(source.lines)]
    lines = [line for raw, last in zip(sections, last_lines, strict=True) for line in formatter.section(raw, last)]
    return "".join(_printed(_spaced(lines)))
