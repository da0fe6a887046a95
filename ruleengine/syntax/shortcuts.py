"""The one way past Lark, for the lines that learners write by the ten thousand, on which it is twenty times slower.

Such a line is a few lists of plain items. A notation says what its items look like, in the words of `common.lark`.
Any other line goes to Lark, as does every mistake, and the tests hold the two equal.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cached_property
from typing import Any, Generic, TypeVar

from ruleengine.model.text import nfc
from ruleengine.syntax.nodes import Value
from ruleengine.syntax.quoting import unquote
from ruleengine.syntax.scanner import RuleText

Rule = TypeVar("Rule")

NAME = r"(?:[\w.]|-(?!>))(?:[\w.$']++|-(?!>)|(?<=[^\W_]):(?=[^\W_]))*+"
STRING = r'"(?:[^"\\\n]++|\\["\\])++"'
WORD = f"{NAME}|{STRING}"
NUMBER = r"[0-9]{1,15}(?:\.[0-9]{1,30})?"


class Items:
    """One or more of `item`, with `between` between them and `end` after the last. All three are expressions.

    `build` is given an item's span and then its groups: a named group as a `Value`, another as text, or else None.
    """

    def __init__(self, item: str, build: Callable[..., Any], between: str = "(?!)", end: str = r"\Z") -> None:
        self._source, self._build = f"({item})(?:({end})|{between})", build

    @cached_property
    def _expression(self) -> tuple[re.Pattern[str], tuple[int, ...]]:
        expression = re.compile(self._source)
        return expression, tuple(expression.groupindex.values())

    def read(self, rule: RuleText, at: int) -> tuple[tuple[Any, ...], int] | None:
        (expression, named), items = self._expression, []
        while found := expression.match(rule.text, at):
            groups: list[Any] = list(found.groups())
            for number in named:
                if (text := groups[number - 1]) is not None:
                    span = rule.locate(*found.span(number))
                    is_string = text[0] == '"'
                    groups[number - 1] = (
                        Value("string", unquote(text), span) if is_string else Value("name", nfc(text), span)
                    )
            items.append(self._build(rule.locate(at, found.end(1)), *groups[1:-1]))
            at = found.end()
            if groups[-1] is not None:
                return tuple(items), at
        return None


class Shortcut(Generic[Rule]):
    """A line of `start` and then each list in turn. `build` is given the items of each list, then the rule's span."""

    def __init__(self, build: Callable[..., Rule | None], *lists: Items, start: str = "") -> None:
        self._build, self._lists, self._start = build, lists, start

    def __call__(self, rule: RuleText) -> Rule | None:
        if not rule.text.startswith(self._start):
            return None
        lists, at = [], len(self._start)
        for items in self._lists:
            if (found := items.read(rule, at)) is None:
                return None
            lists.append(found[0])
            at = found[1]
        return self._build(*lists, rule.span)
