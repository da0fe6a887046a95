"""A whole file as tokens with roles. It needs no grammar and no other file, and no text is too broken for it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from ruleengine.editor.manual import options_of
from ruleengine.framework.notation import notation_of
from ruleengine.model.diagnostics import Span
from ruleengine.model.text import nfc
from ruleengine.syntax.cases import COMMENT_LINE, parse_cases
from ruleengine.syntax.foreign import FileSyntax
from ruleengine.syntax.quoting import unquote
from ruleengine.syntax.roles import NAME, Role, Style
from ruleengine.syntax.scanner import RuleText, Scan, scan
from ruleengine.syntax.sections import RawSection, read_header, split_sections
from ruleengine.syntax.source import Source

# Where the views print a tag, a relation, a match's name or a feature.
_PRINTED_TAG = re.compile(r"(?:(?<=[/|\\{:])|(?<=\s\()|(?<=^\())([^\s/|\\{}()\[\]:]+)(?=[\s|/\\)}]|$)")
_TAG_OF_WORD = re.compile(r"/([^\s/]+)(?!\S)")
_RELATION = re.compile(r"(?<!\S)([^\s(]+)\((?=\S*-[0-9]+, )")
_MATCH_NAME = re.compile(r"(?<!\S)([^\s(]+)\((?!\S*-[0-9]+, )")
_FEATURE = re.compile(r"(?<=[\[,])\s*([^\s\[\],=]+)=([^\s\[\],=]+)")


class Token(NamedTuple):
    """`text` is in NFC and without quotes. `scope` is the rule or section outside which a name means nothing."""

    role: Role
    text: str
    span: Span
    defines: bool = False
    owner: str = ""  # the attribute or option that this is a value of
    is_test: bool = False
    quoted: bool = False
    scope: Span | None = None
    literal: bool = False  # in a @test, where nothing is ever quoted


@lru_cache(maxsize=32)
def sections_of(name: str, text: str) -> list[RawSection]:
    return split_sections(Source(name, text))


def section_at(source: Source, line: int) -> RawSection:
    return next(raw for raw in reversed(sections_of(source.name, source.text)) if raw.span.line <= max(line, 1))


def _has_regexes(kind: str) -> bool:
    return not (notation := notation_of(kind)) or notation.syntax.regexes


def style_of(kind: str) -> Style:
    return notation.style if (notation := notation_of(kind)) else Style()


def option_role(kind: str, name: str) -> Role:
    return option.role if (option := options_of(kind).get(name)) else "value"


@lru_cache(maxsize=256)
def scan_of(raw: RawSection) -> Scan:
    """A set's definition counts as a rule, though it stands in the header."""
    if raw.kind == "set":
        after = raw.span.end_column - 1
        return scan(f"{' ' * after}{raw.header[after:]}\n{raw.body}", raw.span.file, raw.span.line)
    notation = notation_of(raw.kind)
    return (notation.syntax.scan_text if notation else scan)(raw.body, raw.span.file, raw.body_line)


def tokens_of(source: Source, holding: str = "", lines: range | None = None) -> Iterator[Token]:
    """By section, in no strict order. Rules that lack the string `holding`, or lie outside `lines`, are skipped."""
    sections = sections_of(source.name, source.text)
    relations_are_tags = any(style_of(raw.kind).relations_are_tags for raw in sections)
    for raw in sections:
        if lines is not None and (raw.span.line >= lines.stop or raw.body_line + raw.body.count("\n") < lines.start):
            continue
        yield from header_tokens(raw)
        if raw.kind == "test":
            yield from _test_tokens(raw, relations_are_tags)
        elif (notation := notation_of(raw.kind)) and isinstance(notation.syntax, FileSyntax):
            found = _file_tokens(notation.syntax, raw)
            yield from (one for one in found if holding in one.text and (lines is None or one.span.line in lines))
        elif raw.kind == "set" or holding in raw.body or not raw.body.isascii():
            rules, comments = scan_of(raw)
            for rule in rules:
                is_near = lines is None or (rule.span.line < lines.stop and rule.span.end_line >= lines.start)
                if is_near and holding in nfc(rule.text):
                    yield from _rule_tokens(raw, rule)
            yield from (Token("comment", *comment) for comment in comments if not holding)


@lru_cache(maxsize=4)
def _file_tokens(syntax: FileSyntax[Any], raw: RawSection) -> list[Token]:
    """Another tool's names mean nothing outside their own file."""
    return [Token(*token, scope=raw.span) for token in syntax.tokens(raw)]


def token_at(source: Source, line: int, column: int) -> Token | None:
    """The cursor may stand at either end of the token, or on a set's or a variable's sign."""
    tokens = tokens_of(source, lines=range(line, line + 1))
    on_line = [token for token in tokens if token.span.line == line and token.role != "operator"]
    for before, after in ((0, 0), (0, 1), (1, 0)):
        for token in on_line:
            if (
                token.span.column - before * (token.role in ("set", "variable"))
                <= column
                < token.span.end_column + after
            ):
                return token
    return None


def header_tokens(raw: RawSection) -> Iterator[Token]:
    if not raw.header:
        return
    yield Token("section", raw.kind, raw.span)
    if raw.kind == "set":
        return
    name, settings = read_header(raw, [])
    end = raw.span.end_column
    if name:
        yield Token("file" if raw.kind == "include" else "word", name.text, name.span, quoted=name.quoted)
        end = name.span.end_column
    for option, (key, value) in settings.items():
        yield Token("option", option, key.span)
        role = option_role(raw.kind, option)
        if role == "tag" and not value.quoted:
            for found in re.compile(NAME).finditer(raw.header, value.span.column - 1, value.span.end_column - 1):
                yield Token("tag", nfc(found[0]), _within(raw.span, *found.span()), owner=option)
        else:
            yield Token(
                "file" if role == "file" else "value", value.text, value.span, owner=option, quoted=value.quoted
            )
        end = value.span.end_column
    if (start := raw.header.find("//", end - 1)) >= 0:
        yield Token("comment", raw.header[start:], _within(raw.span, start, len(raw.header)))


def _within(line: Span, start: int, end: int) -> Span:
    return Span(line.file, line.line, start + 1, line.line, end + 1)


def _rule_tokens(raw: RawSection, rule: RuleText) -> Iterator[Token]:
    for role, start, end, defines, owner, is_test in style_of(raw.kind).pieces(rule.text, _has_regexes(raw.kind)):
        text = rule.text[start:end]
        quoted = len(text) > 1 and text[0] in "\"'"
        scope = rule.span if role == "variable" else raw.span if role == "step" else None
        if raw.kind == "set" and not start and role == "tag":
            role, defines, is_test = "set", True, False
        text = unquote(text) if quoted else nfc(text)
        yield Token(role, text, rule.locate(start, end), defines, owner, is_test, quoted, scope)


def _test_tokens(raw: RawSection, relations_are_tags: bool) -> Iterator[Token]:
    lines, settings = raw.body.split("\n"), read_header(raw, []).settings
    given = {"tagged": _TAG_OF_WORD, "ptb": _PRINTED_TAG}.get(settings["from"].value.text if "from" in settings else "")
    printed: list[tuple[Role, re.Pattern[str]]] = [("tag", _PRINTED_TAG), ("tag", _MATCH_NAME)]
    printed.append(("tag" if relations_are_tags else "relation", _RELATION))
    for number, line in enumerate(lines, raw.body_line):
        if COMMENT_LINE.match(line):
            yield Token("comment", line, _within(Span(raw.span.file, number), 0, len(line)))
    for case in parse_cases(raw, []):
        line, after = lines[case.span.line - raw.body_line], case.expected_span.column - 1
        arrow = after - (2 if line[after - 1] == ">" else 1)
        yield Token("keyword", "=>", _within(case.span, arrow, after))
        for role, expression in printed:
            yield from (_literal(role, found, 1, case.span) for found in expression.finditer(line, after))
        yield from (_literal("tag", found, 1, case.span) for found in (given.finditer(line, 0, arrow) if given else ()))
        for found in _FEATURE.finditer(line, 0, arrow):
            yield _literal("attribute", found, 1, case.span)
            yield _literal("value", found, 2, case.span)._replace(owner=nfc(found[1]))


def _literal(role: Role, found: re.Match[str], group: int, line: Span) -> Token:
    return Token(role, nfc(found[group]), _within(line, *found.span(group)), literal=True)
