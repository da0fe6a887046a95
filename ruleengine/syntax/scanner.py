"""Cuts a section's lines into rules and comments, so that an error in one rule never hides the next."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from ruleengine.model.diagnostics import Span
from ruleengine.syntax import pasted
from ruleengine.syntax.quoting import REGEX, STRING


class RuleText(NamedTuple):
    """One rule as a grammar sees it: comments are blanked and pasted characters replaced."""

    text: str
    span: Span
    nesting: int = 0
    unclosed: Span | None = None  # a bracket that nothing closes
    breaks: Sequence[int] = ()  # where each further line starts, in the rule as written
    written_at: Sequence[int] | None = None  # for each character of `text`, its place in the rule as written

    def locate(self, start: int, end: int) -> Span:
        """Where characters of `text` stand in the file."""
        file, line, column, _, _ = self.span
        if self.written_at is not None:
            last = len(self.written_at) - 1
            start, end = self.written_at[min(start, last)], self.written_at[min(max(end - 1, 0), last)] + 1
        if not self.breaks:
            return Span(file, line, column + start, line, column + end)
        return Span(
            file,
            *self._place(start, bisect_right(self.breaks, start)),
            *self._place(end, bisect_right(self.breaks, end - 1)),
        )

    def part(self, start: int, end: int) -> RuleText:
        """Some characters of one line of `text`, as a rule of their own."""
        places = self.written_at and [place - self.written_at[start] for place in self.written_at[start:end]]
        return RuleText(self.text[start:end], self.locate(start, end), self.nesting, written_at=places or None)

    def _place(self, offset: int, row: int) -> tuple[int, int]:
        return self.span.line + row, offset - self.breaks[row - 1] + 1 if row else self.span.column + offset


class Comment(NamedTuple):
    text: str
    span: Span


class Scan(NamedTuple):
    rules: list[RuleText]
    comments: list[Comment]


class _Mark(NamedTuple):
    kind: str
    start: int
    end: int


@cache
def _marks_expression(regexes: bool) -> re.Pattern[str]:
    # A quote or slash that touches a name (n't, a/b) opens nothing.
    return re.compile(
        r"(?P<line>\n)|(?P<open>[(\[{])|(?P<close>[)\]}])|(?P<end>;)"
        r"|(?P<comment>//.*|^[^\S\n]*#(?:(?:[^\S\n]|#).*|$))"
        rf"""|(?P<string>(?:(?=")|(?<![^\s(\[{{,=|!:>+;?)"⇒→]))(?:{STRING}))|(?P<curly>{pasted.CURLY_STRING})"""
        + (rf"""|(?P<regex>(?<![^\s(\[{{,=|!:>+;?*)"]){REGEX})""" if regexes else ""),
        re.MULTILINE,
    )


def _unclosed(marks: Sequence[_Mark]) -> set[int]:
    stack = []
    for kind, start, _ in marks:
        if kind == "open":
            stack.append(start)
        elif kind == "close" and stack:
            stack.pop()
    return set(stack)


# Blank lines and comment lines may stand between a rule and the line that continues it.
_CONTEXT = r"(?:if|unless)(?=\s)(?:(?![-=]>| [:=] |//).){0,500}?[^\S\n]_(?!\S)"
_CONTINUES = re.compile(rf"(?:\s*+(?://|#(?=[\s#])).*+)*+\s*+({_CONTEXT}|\||==>|<=>|<>|⇒|(?:if|unless)[^\S\n]+\[)?")


class _Scanner:
    def __init__(self, body: str, file: str, first_line: int, marks: re.Pattern[str]) -> None:
        self.body, self.file, self.first_line = body, file, first_line
        self.marks = [_Mark(mark.lastgroup or "", *mark.span()) for mark in marks.finditer(body)]
        self.line_starts = [0, *(found.end() for found in re.finditer("\n", body))]
        self.unclosed = _unclosed(self.marks)

    def span(self, start: int, end: int) -> Span:
        first, last = bisect_right(self.line_starts, start) - 1, bisect_right(self.line_starts, end - 1) - 1
        columns = start - self.line_starts[first] + 1, end - self.line_starts[last] + 1
        return Span(self.file, self.first_line + first, columns[0], self.first_line + last, columns[1])

    def comments(self) -> Iterator[Comment]:
        for kind, start, end in self.marks:
            if kind == "comment":
                for line in re.compile(r"\S(?:.*\S)?").finditer(self.body, start, end):
                    yield Comment(line[0], self.span(*line.span()))

    def rules(self) -> Iterator[RuleText]:
        start = first_mark = depth = deepest = 0
        looked_to, continues, unclosed = -1, False, None
        for number, (kind, at, after) in enumerate([*self.marks, _Mark("end", len(self.body), len(self.body))]):
            if kind == "open":
                if at in self.unclosed:
                    unclosed = unclosed or self.span(at, after)
                else:
                    depth += 1
                    deepest = max(deepest, depth)
            elif kind == "close":
                depth = max(depth - 1, 0)
            elif not depth and kind in ("line", "end"):
                if kind == "line" and at >= looked_to:
                    ahead = _CONTINUES.match(self.body, after)
                    assert ahead
                    looked_to, continues = ahead.end(), bool(ahead[1])
                if kind == "line" and continues:
                    continue
                if rule := self.rule(start, at, self.marks[first_mark:number]):
                    yield rule._replace(nesting=deepest, unclosed=unclosed) if deepest or unclosed else rule
                start, first_mark, deepest, unclosed = after, number + 1, 0, None

    def rule(self, start: int, end: int, marks: Sequence[_Mark]) -> RuleText | None:
        text, comments = self.body[start:end], [mark for mark in marks if mark.kind == "comment"]
        for _, at, after in comments:
            text = text[: at - start] + re.sub(".", " ", self.body[at:after]) + text[after - start :]
        stripped = text.strip()
        if not stripped:
            return None
        start += len(text) - len(text.lstrip())
        breaks = [found.end() for found in re.finditer("\n", stripped)] if "\n" in stripped else ()
        rule = RuleText(stripped, self.span(start, start + len(stripped)), breaks=breaks)
        return rule if stripped.isascii() else _with_plain_characters(rule, start, marks)


def _with_plain_characters(rule: RuleText, start: int, marks: Sequence[_Mark]) -> RuleText | None:
    pieces = [pasted.IN_CODE.get(letter, letter) for letter in rule.text]
    for kind, at, after in marks:
        part = slice(at - start, after - start)
        if kind == "curly":
            pieces[part] = pasted.straightened(rule.text[part])
        elif kind == "string":
            pieces[part] = [pasted.IN_STRINGS.get(letter, letter) for letter in rule.text[part]]
        elif kind == "regex":
            pieces[part] = rule.text[part]
    text = "".join(pieces)
    if text == rule.text:
        return rule
    written_at = [place for place, piece in enumerate(pieces) for _ in piece]
    return rule._replace(text=text, written_at=written_at) if text.strip() else None


def scan(body: str, file: str, first_line: int, regexes: bool = True) -> Scan:
    """`regexes` is off for notations in which a slash never opens an expression."""
    return scan_by(_marks_expression(regexes), body, file, first_line)


def scan_by(marks: re.Pattern[str], body: str, file: str, first_line: int) -> Scan:
    """`marks` has some of the groups of the usual expression. Without `line`, only an `end` ends a rule."""
    scanner = _Scanner(body, file, first_line, marks)
    return Scan(list(scanner.rules()), list(scanner.comments()))
