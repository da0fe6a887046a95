"""Lint checks for @rewrite."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from ruleengine.framework.checks import Finding, Unit, check, documented, removal
from ruleengine.framework.references import Reference, name_checks, tests_within
from ruleengine.matching.logic import ANY_WORD, can_match
from ruleengine.model.diagnostics import Span
from ruleengine.model.text import lower
from ruleengine.notations.rewrite.stage import RewriteStage
from ruleengine.notations.rewrite.syntax import RewriteRule
from ruleengine.notations.rewrite.variables import rules_of
from ruleengine.syntax.nodes import Named, Pattern, Series, TokenTest, walk

Rewrite = Unit[RewriteRule, RewriteStage]

_LONGEST_SHADOW = 6


def _rules(unit: Rewrite) -> list[RewriteRule]:
    return rules_of(unit.section)


def _tests(unit: Rewrite) -> Iterator[Reference]:
    return tests_within([(rule.pattern, rule.contexts) for rule in unit.shared(_rules)])


@check(
    "dropped-words",
    reason="A capture that the right side does not use loses its words. Begin its name with `_` if that is meant.",
    bad="@rewrite\n(A: red) (N: car) ==> ?N",
    good="@rewrite\n(A: red) (N: car) ==> ?N ?A",
)
def dropped_words(unit: Rewrite) -> Iterator[Finding]:
    for rule in unit.shared(_rules):
        used = {term.variable for term in rule.replacement}
        captures = [node for node in walk(rule.pattern) if isinstance(node, Named)]
        kept = {id(inner) for capture in captures if capture.name in used for inner in walk(capture)}
        for capture in captures:
            if id(capture) not in kept and not capture.name.startswith("_"):
                message = f"the right side does not use ?{capture.name}, so its words are deleted"
                yield Finding(
                    capture.span, message, f"place it on the right, or name it _{capture.name} if that is meant"
                )


def _words(pattern: Pattern, known: frozenset[str]) -> tuple[str, ...]:
    """The pattern's items as words in lower case, with "" for anything but a bare word."""
    return tuple(
        item.primary.text
        if isinstance(item, TokenTest)
        and item.primary
        and item.primary.kind == "name"
        and item.primary.text.islower()
        and not (item.attributes or item.negated or item.primary.text in known or item.primary.text.endswith("."))
        else ""
        for item in (pattern.items if isinstance(pattern, Series) else (pattern,))
    )


class _Takers:
    """The runs of words that rules have rewritten wherever they stood, and that no rule since can have made again."""

    def __init__(self) -> None:
        self._runs: dict[tuple[str, ...], tuple[int, Span]] = {}
        self._written: dict[str, int] = {}
        self._last_joining = -1  # the last rule that may have brought old words together

    def add(self, number: int, rule: RewriteRule, words: tuple[str, ...]) -> None:
        if words and all(words) and not rule.contexts and not self.find(words):
            self._runs[words] = number, rule.span
        for term in rule.replacement:
            values = [term.test.primary, *(a.values[0] for a in term.test.attributes if a.name == "word")]
            self._written |= {word: number for value in values if value for word in lower(value.text).split()}
        if not rule.replacement or any(term.variable for term in rule.replacement):
            self._last_joining = number

    def find(self, words: tuple[str, ...]) -> Span | None:
        for start in range(len(words)):
            for end in range(start + 1, min(start + _LONGEST_SHADOW, len(words)) + 1):
                number, span = self._runs.get(words[start:end], (-1, None))
                rewritten = any(self._written.get(word, -1) >= number for word in words[start:end])
                if span and not rewritten and (end == start + 1 or self._last_joining < number):
                    return span
        return None


@check(
    "shadowed-rule",
    reason="""Rules run in order, so a rule for several words must stand before the rules that replace any of them.
    Of two entries for the same words, the first is taken.""",
    bad="@rewrite\ncream ==> crème\nice cream ==> glace",
    good="@rewrite\nice cream ==> glace\ncream ==> crème",
)
def shadowed_rule(unit: Rewrite) -> Iterator[Finding]:
    takers, known, glossary = _Takers(), unit.context.known(), unit.stage.glossary

    def finding(earlier: Span, later: Span, what: str) -> Finding:
        place = earlier.seen_from(later)
        message = f"this {what} can never apply: the one at {place} has already replaced its words"
        fix = removal(later) if what == "rule" else None
        return Finding(later, message, f"move it above {place}, or remove it", related=earlier, fix=fix)

    for number, rule in enumerate(unit.shared(_rules)):
        words = _words(rule.pattern, known)
        if earlier := takers.find(words):
            yield finding(earlier, rule.span, "rule")
        takers.add(number, rule, words)
    for row, source in enumerate(glossary.sources if unit.shared(_rules) and unit.stage.key == "word" else ()):
        if earlier := takers.find(tuple(lower(source).split(" "))):
            yield finding(earlier, glossary.spans[row], "entry")
    for first, second in glossary.repeated():
        yield finding(glossary.spans[first], glossary.spans[second], "entry")


@check(
    "dead-rule",
    reason="A match is never empty, and its contexts must be able to hold around it.",
    bad="@rewrite\nle ==> la if _ voiture unless _ voiture",
    good="@rewrite\nle ==> la if _ voiture",
)
def dead_rule(unit: Rewrite) -> Iterator[Finding]:
    for source, rule in zip(unit.shared(_rules), unit.stage.own_rules, strict=True):
        items = source.pattern.items if isinstance(source.pattern, Series) else (source.pattern,)
        plain = items and not source.contexts and all(isinstance(item, TokenTest) for item in items)
        if not plain and can_match(rule.matcher, ANY_WORD).refuted:
            hint = "to insert a word, capture its neighbour: (W: word) ==> ?W new"
            yield Finding(
                rule.span, "this rule can never apply: no run of words matches it", hint, fix=removal(rule.span)
            )


@check(
    "duplicate-rule",
    "notice",
    reason="""A rule stands twice in a row. One pass replaces every match, so the second is of use only where the first
    makes new ones.""",
    bad="@rewrite\nsa ==> son if _ amie\nsa ==> son if _ amie",
    good="@rewrite\nsa ==> son if _ amie\nma ==> mon if _ amie",
)
def duplicate_rule(unit: Rewrite) -> Iterator[Finding]:
    known = unit.context.known()
    for first, second in pairwise(unit.shared(_rules)):
        is_shadowed = not second.contexts and all(_words(second.pattern, known))
        if (
            not is_shadowed
            and unit.inspector.excerpt(first.span).split() == unit.inspector.excerpt(second.span).split()
        ):
            message = f"this rule repeats {first.span.seen_from(second.span)}"
            yield Finding(second.span, message, "remove it, unless a second pass is meant", related=first.span)


CHECKS = [
    documented(
        "unbound-variable",
        reason="The right side uses a variable that no capture on the left side names.",
        bad="@rewrite\n(A: red) (N: car) ==> ?N ?B",
        good="@rewrite\n(A: red) (N: car) ==> ?N ?A",
    ),
    documented(
        "undeclared-variable",
        "warning",
        reason="A capital such as X stands on both sides of a rule. It is a word unless `variables=` names it.",
        bad="@rewrite\nX used to Y ==> X would Y",
        good="@rewrite variables=X,Y\nX used to Y ==> X would Y",
    ),
    dropped_words,
    shadowed_rule,
    duplicate_rule,
    dead_rule,
    *name_checks(_tests),
]
