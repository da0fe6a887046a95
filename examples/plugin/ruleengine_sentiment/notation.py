"""From the text of a @sentiment section to its stage."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from ruleengine.plugin import (
    Builder,
    Context,
    Diagnostic,
    Notation,
    Option,
    Resolver,
    Section,
    Span,
    Style,
    Syntax,
    TokenTest,
)
from ruleengine_sentiment.stage import Line, SentimentStage


class Rule(NamedTuple):
    tests: tuple[TokenTest, ...]
    value: float | None
    span: Span


class SentimentBuilder(Builder):
    """A method for each rule of sentiment.lark."""

    def tests(self, *tests: TokenTest) -> tuple[TokenTest, ...]:
        return tests

    def valued(self, tests: tuple[TokenTest, ...], number: str) -> Rule:
        return Rule(tests, float(number), self.rule.span)

    def negator(self, tests: tuple[TokenTest, ...]) -> Rule:
        return Rule(tests, None, self.rule.span)


def compile_sentiment(section: Section[Rule], context: Context) -> SentimentStage:
    resolver, reach = Resolver(context), section.options["reach"]
    if not reach.isdecimal():
        context.report(Diagnostic(section.span_of("reach"), "bad-option", f"reach cannot be {reach}", "write a number"))
        reach = "0"
    lines = tuple(Line(tuple(map(resolver.test, rule.tests)), rule.value, rule.span) for rule in section.rules)
    return SentimentStage(resolver.signature("sentiment", provides=["sentiment"]), lines, int(reach))


NOTATION = Notation(
    "Scores each sentence by the values of its words.",
    Syntax((Path(__file__).with_name("sentiment.lark"),), SentimentBuilder, "good | great : 2"),
    compile_sentiment,
    {"reach": Option("how many words after it a negator turns round", "3")},
    style=Style(openers={"negate": "these words turn round the values that follow them"}, dividers=(":",)),
)
