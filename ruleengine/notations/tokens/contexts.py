"""The contexts of @tokens: ordinary patterns, over the tokens of a paragraph and the white space between them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ruleengine.matching.conditions import Condition, Is
from ruleengine.matching.patterns import Environment, Matcher
from ruleengine.matching.resolver import Resolver, as_word
from ruleengine.matching.steps import Step
from ruleengine.model.attributes import function_of_word
from ruleengine.model.diagnostics import Diagnostic, Span, did_you_mean
from ruleengine.model.typography import Typography
from ruleengine.syntax.nodes import NOTHING, Surroundings, Value

GAPS = ("nothing", "space", "line")  # the values of `before` and `after`
REACH = 50  # the tokens that a context reads on each side


class WordResolver(Resolver):
    """Nothing has a tag yet, so names and expressions are words."""

    def primary(self, value: Value) -> Condition:
        if value.kind == "regex":
            return Is("word", frozenset(), (value.text,))
        return Is("word", frozenset([value.text])) if value.kind == "string" else as_word(value.text)

    def values(self, attribute: str, values: Iterable[Value]) -> Is:
        values = list(values)
        if attribute in ("before", "after"):
            for _, text, span in (value for value in self.expanded(values) if value.text not in GAPS):
                hint = did_you_mean(text, GAPS) or "write nothing, space or line"
                self.scope.report(Diagnostic(span, "syntax", f"{attribute} is never {text}", hint))
        elif not function_of_word(attribute):
            hint = "test word, lower, shape, prefix2, suffix3 and the like, or before and after"
            self.scope.report(Diagnostic(values[0].span, "syntax", f"a token has no {attribute} yet", hint))
        return super().values(attribute, values)


class Guard(NamedTuple):
    """All the contexts of one rule."""

    contexts: tuple[Environment, ...]
    rule: Span
    ends: bool | None = None  # for a sentence rule, what it decides
    typography: Typography | None = None  # of the section above that it came from

    @staticmethod
    def compile(contexts: Iterable[Surroundings], resolver: Resolver, rule: Span, macros: Mapping[str, Step]) -> Guard:
        return Guard(Matcher.compile(NOTHING, contexts, resolver, rule, macros).environments, rule)
