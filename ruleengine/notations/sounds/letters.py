"""Letter-to-sound rules. A learner writes tens of thousands, so they are found by the letters that they spell out."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile
from typing import NamedTuple, NoReturn

from ruleengine.algorithms.speech.pronouncing import headword
from ruleengine.framework.notation import Context
from ruleengine.model.diagnostics import Diagnostic, RulesError, Span
from ruleengine.model.spans import SpanTable
from ruleengine.notations.sounds.syntax import QUOTED, LetterRule, Side, Symbol
from ruleengine.syntax.expressions import match_from
from ruleengine.syntax.nodes import Value

EDGE = "\n"  # stands at each end of a word, where rules write #

_BUILT_IN = ("c", "v", "x")
_APART = "\t"


@dataclass(frozen=True, eq=False)
class LetterRules:
    """A rule's key is the plain letters just before it and those from its start on. Expressions test the rest."""

    keys: list[str]
    behind: list[str]
    ahead: list[str]
    widths: list[int]  # how many letters it reads; 0 if its expression's first group tells
    phones: list[str]
    spans: SpanTable
    reach: tuple[int, int]  # the longest parts of any key

    @cached_property
    def _index(self) -> dict[str, list[int]]:
        index: dict[str, list[int]] = {}
        for number, key in enumerate(self.keys):
            index.setdefault(key, []).append(number)
        return index

    def end_of(self, rule: int, text: str, at: int) -> int:
        """Where the letters that the rule reads from here end; 0 if it does not fit."""
        before, _, after = self.keys[rule].partition(_APART)
        if not (text.startswith(after, at) and text.endswith(before, 0, at)):
            return 0
        if self.behind[rule] and not match_from(self.behind[rule], text, at - len(before)):
            return 0
        if not self.ahead[rule]:
            return at + self.widths[rule]
        found = match_from(self.ahead[rule], text, at + len(after))
        return 0 if not found else at + self.widths[rule] if self.widths[rule] else found.end(1)

    def first_fit(self, text: str, at: int) -> tuple[int, int] | None:
        """The first rule that fits here, and its end. `text` is a word between edges."""
        befores = [text[start:at] + _APART for start in range(max(at - self.reach[0], 0), at + 1)]
        afters = [text[at:end] for end in range(at, min(at + self.reach[1], len(text)) + 1)]
        rules = sorted(rule for before in befores for after in afters for rule in self._index.get(before + after, ()))
        return next(((rule, end) for rule in rules if (end := self.end_of(rule, text, at))), None)


class _Item(NamedTuple):
    expression: str
    letters: str = ""  # if it is just these
    variable: str = ""


class _Compiler:
    def __init__(self, context: Context) -> None:
        self.context, self.sets, self.span = context, context.sets(), Span("")
        self._items: dict[Symbol, _Item] = {}

    def fail(self, message: str, hint: str, code: str = "syntax") -> NoReturn:
        raise RulesError(Diagnostic(self.span, code, message, hint))

    def members(self, name: str) -> str:
        if name not in self.sets and name in _BUILT_IN:
            vowel = self.members("v") if "v" in self.sets else "[aeiou]"
            return {"v": vowel, "c": rf"(?:(?!{vowel})\p{{L}}\p{{M}}*+)", "x": f"[^{EDGE}]"}[name]
        members = self.context.members(Value("set", name, self.span))
        if any(member.kind == "regex" for member in members):
            self.fail(f"${name} holds a regular expression", "a letter rule needs a set of letters", "bad-set")
        return _either([headword(member.text) for member in members])

    def item(self, symbol: Symbol) -> _Item:
        [only, *others], star = symbol.options, "*" * symbol.repeated
        if only == "#":
            if star:
                self.fail("# reads no letter, so it cannot be repeated", "remove the *")
            return _Item(EDGE, EDGE)
        name = only.rstrip("0123456789")
        if name != only and (name in self.sets or name in _BUILT_IN):
            if others or star:
                self.fail("a variable stands alone, with no / or *", f"write ${name}")
            return _Item(self.members(name), variable=only)
        letters = [headword(option.removeprefix(QUOTED)) for option in symbol.options if option[0] != "$"]
        if not all(letters):
            self.fail("these quotes hold no letter", "remove them")
        classes = [self.members(option[1:]) for option in symbol.options if option[0] == "$"]
        if not (others or star or classes):
            return _Item(re.escape(letters[0]), letters[0])
        return _Item(f"(?:{'|'.join([*classes, _either(letters)] if letters else classes)}){star}")

    def side(self, symbols: Side) -> list[_Item]:
        return [self._items.get(each) or self._items.setdefault(each, self.item(each)) for each in symbols]

    def rule(self, rule: LetterRule) -> tuple[str, str, str, int]:
        self.span = rule.span
        if not rule.letters:
            self.fail("this rule reads no letter", "give its phones to the letter before or after")
        if any(symbol.repeated or symbol.options == ("#",) for symbol in rule.letters):
            self.fail("# and * can stand only in a context", "move it after the colon")
        read, left, right = self.side(rule.letters), self.side(rule.left)[::-1], self.side(rule.right)
        before, after, bound = _plain(left), _plain([*read, *right]), dict[str, str]()
        if len(after) < len(read) or any(item.variable for item in (*left, *right)):
            forwards = f"({''.join(_written(read, bound))}){''.join(_written(right, bound))}"
            return _APART, "", f"(?={forwards}){_looking_back(left, bound)}", 0
        # The key has tested its letters, so rules that differ only in those share their expressions.
        behind, ahead = _looking_back(left[len(before) :], bound), _written([*read, *right][len(after) :], bound)
        key = "".join([*before[::-1], _APART, *after])
        return key, behind, "".join(ahead), sum(len(item.letters) for item in read)


def _looking_back(items: Sequence[_Item], bound: dict[str, str]) -> str:
    return f"(?<={''.join(list(_written(items, bound))[::-1])})" if items else ""


def _either(texts: Sequence[str]) -> str:
    return f"(?:{'|'.join(map(re.escape, sorted(filter(None, texts), key=len, reverse=True))) or '(?!)'})"


def _plain(items: Sequence[_Item]) -> list[str]:
    return list(takewhile(bool, (item.letters for item in items)))


def _written(items: Sequence[_Item], bound: dict[str, str]) -> Iterator[str]:
    """In the order in which they are matched, so that a variable is set before it is used."""
    for item in items:
        if item.variable in bound:
            yield f"(?P={bound[item.variable]})"
        elif item.variable:
            yield f"(?P<{bound.setdefault(item.variable, f'v{len(bound)}')}>{item.expression})"
        else:
            yield item.expression


def compile_letters(rules: Sequence[LetterRule], context: Context) -> LetterRules:
    compiler, rows = _Compiler(context), []
    for rule in rules:
        try:
            rows.append(compiler.rule(rule))
        except RulesError as error:
            context.report(error.diagnostics[0])
    keys, behind, ahead = ([str(row[at]) for row in rows] for at in (0, 1, 2))
    before, after = (max((len(key.split(_APART)[side]) for key in keys), default=0) for side in (0, 1))
    phones, spans = [" ".join(rule.phones) for rule in rules], SpanTable.of(rule.span for rule in rules)
    return LetterRules(keys, behind, ahead, [row[3] for row in rows], phones, spans, (before, after))
