"""The lines of @voice."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from ruleengine.model.diagnostics import Span
from ruleengine.syntax.builder import Builder
from ruleengine.syntax.nodes import Surroundings, TokenTest
from ruleengine.syntax.parsing import Syntax

if TYPE_CHECKING:
    from lark import Token

RANGES = {"pitch": (0.4, 2.5), "duration": (0.2, 5.0), "pause": (0.0, 10.0)}


class Setting(NamedTuple):
    name: str
    amounts: tuple[float, ...]

    def __str__(self) -> str:
        return " ".join([self.name, *(f"{amount:g}" for amount in self.amounts)])


class Rule(NamedTuple):
    tests: tuple[TokenTest, ...]
    settings: tuple[Setting, ...]
    contexts: tuple[Surroundings, ...]
    span: Span


class _Builder(Builder):
    def setting(self, name: Token, *amounts: Token | None) -> Setting:
        low, high = RANGES[name]
        for amount in filter(None, amounts):
            if not low <= float(amount) <= high:
                hint = "it is in seconds" if name == "pause" else "it is a factor: 1.2 is a fifth more than usual"
                self.fail(self.span_of(amount), f"{name} runs from {low:g} to {high:g}", hint)
        return Setting(str(name), tuple(float(amount) for amount in amounts if amount))

    def start(self, *parts: TokenTest | Setting | tuple[Surroundings, ...]) -> Rule:
        tests, settings = (
            (part for part in parts if isinstance(part, TokenTest)),
            [part for part in parts if isinstance(part, Setting)],
        )
        if len(dict(settings)) < len(settings):
            self.fail(self.rule.span, "this line sets the same thing twice", "keep one; pitch 1 1.3 is a rise")
        return Rule(tuple(tests), tuple(settings), parts[-1], self.rule.span)  # type: ignore[arg-type]


SYNTAX = Syntax[Rule](("voice",), _Builder, '[] : pitch 1 1.4 if _ "?"')
