"""The spaces between the tokens of one rule."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

from ruleengine.syntax.parsing import Lexeme, Syntax
from ruleengine.syntax.roles import Style
from ruleengine.syntax.scanner import RuleText
from ruleengine.syntax.source import Source

# New text for stretches of white space, by line, first column and end column.
Gaps = dict[tuple[int, int, int], str]

_ARROWS = frozenset({"->", "==>", ":="})
_OUTER_SIGNS = frozenset({"=", "!=", ":", "|"})
_OPENING, _CLOSING = frozenset("([{"), frozenset(")]}")


def _gap(before: str, after: str, had_space: bool, depth: int, style: Style) -> str:
    """Where this says nothing, the author's choice between a space and none stands, since it may carry meaning."""
    signs = _OUTER_SIGNS.union(style.spaced).difference(style.unspaced)
    if before in _OPENING or after in _CLOSING or after == ",":
        return ""
    if {before, after} & _ARROWS or (not depth and {before, after} & signs):
        return " "
    return " " if had_space or (before == "," and not (depth and style.tight_lists)) else ""


def with_gaps(line: str, gaps: Iterable[tuple[tuple[int, int, int], str]]) -> str:
    """`gaps` are those of this line, in order."""
    pieces, done = [], 0
    for (_, start, end), text in gaps:
        pieces += [line[done : start - 1], text]
        done = end - 1
    return "".join([*pieces, line[done:]])


def _proposed(lexemes: Sequence[Lexeme], style: Style, source: Source) -> Gaps:
    gaps, depth, in_settings = Gaps(), 0, False
    for before, after in pairwise(lexemes):
        depth += (before.text in _OPENING or before.kind == "CAPTURE") - (before.text in _CLOSING)
        line, start, end = after.span.line, before.span.end_column, after.span.column
        old = source.lines[line - 1][start - 1 : end - 1]
        in_settings |= style.tight_settings and before.text in ("==>", "->")
        is_tight = in_settings and "=" in (before.text, after.text)
        new = "" if is_tight else _gap(before.text, after.text, bool(old), depth, style)
        if before.span.end_line == line and start <= end and not old.strip() and new != old:
            gaps[line, start, end] = new
    return gaps


def _reads_the_same(rule: RuleText, gaps: Gaps, lexemes: Sequence[Lexeme], syntax: Syntax[Any], source: Source) -> bool:
    file, first, column, last, end_column = rule.span
    lines = source.lines[first - 1 : last]
    lines[-1] = lines[-1][: end_column - 1]
    lines[0] = " " * (column - 1) + lines[0][column - 1 :]
    ordered = sorted(gaps.items())
    text = "\n".join(
        with_gaps(line, (gap for gap in ordered if gap[0][0] == at)) for at, line in enumerate(lines, first)
    )
    rules = syntax.scan_text(text, file, first).rules
    return len(rules) == 1 and [lexeme[:2] for lexeme in syntax.lex(rules[0])] == [lexeme[:2] for lexeme in lexemes]


def rule_gaps(rule: RuleText, style: Style, syntax: Syntax[Any], source: Source) -> Gaps:
    """The changes to a rule, once it is seen to have the same tokens with them. Raises an Error if it is broken."""
    if not syntax.quick or syntax.quick(rule) is None:
        syntax.parse_rule(rule)
    lexemes = list(syntax.lex(rule))
    gaps = _proposed(lexemes, style, source)
    if not gaps or _reads_the_same(rule, gaps, lexemes, syntax, source):
        return gaps
    shrunk = {place: text for place, text in gaps.items() if text and place[1] < place[2]}
    return shrunk if _reads_the_same(rule, shrunk, lexemes, syntax, source) else {}
