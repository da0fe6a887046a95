"""What the notations with sequence patterns and macros check alike."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from ruleengine.framework.checks import Finding, Unit, check, documented, removal
from ruleengine.framework.references import tests_within
from ruleengine.matching.conditions import ANYTHING, Condition, any_of
from ruleengine.matching.logic import Domain, can_match, implies, satisfiable
from ruleengine.matching.macros import names_in
from ruleengine.matching.patterns import Matcher
from ruleengine.matching.steps import Step, single_condition
from ruleengine.model.diagnostics import Span, closest
from ruleengine.syntax.nodes import Macro, TokenTest

_MOST_ALTERNATIVES = 60


def macro_names(unit: Unit[Any, Any]) -> list[str]:
    return [rule.name.text for rule in unit.section.rules if isinstance(rule, Macro)]


@check(
    "unused-macro",
    reason="No rule uses this macro. A macro builds nothing by itself, so `=` may have been meant in place of `:=`.",
    bad="@chunks\nmodifier := ADJ | NOUN\nNP = DET? ADJ* NOUN",
    good="@chunks\nmodifier := ADJ | NOUN\nNP = DET? modifier* NOUN",
)
def unused_macros(unit: Unit[Any, Any]) -> Iterator[Finding]:
    macros = {rule.name.text: rule for rule in unit.section.rules if isinstance(rule, Macro)}
    tests = tests_within([rule for rule in unit.section.rules if not isinstance(rule, Macro)] if macros else [])
    waiting = [test.primary.text for test in tests if isinstance(test, TokenTest) and test.primary]
    mentioned = set(waiting) - macros.keys()
    while waiting:
        if macro := macros.pop(waiting.pop(), None):
            waiting += names_in(macro.pattern)
    for name, macro in macros.items():
        slip = closest(name, (other for other in mentioned if not other.isupper()))
        hint = f"is {slip} a slip for it?" if slip else "use it, or remove it"
        yield Finding(macro.name.span, f"no rule uses the macro {name}", hint, fix=removal(macro.span))


def can_take_items(step: Step) -> bool:
    return step.kind in ("test", "...") or (step.most != 0 and any(map(can_take_items, step.parts)))


def shortest(step: Step) -> int:
    """No match has fewer items."""
    lengths = list(map(shortest, step.parts))
    if step.kind == "choice":
        return min(lengths)
    return 1 if step.kind == "test" else sum(lengths) * (step.least if step.kind == "repeat" else 1)


def required(step: Step) -> list[Condition]:
    """Tests that some item of every match passes."""
    if (single := single_condition(step)) is not None:
        return [single]
    parts = list(map(required, step.parts))
    if step.kind == "choice":
        return [any_of(part[0] for part in parts)] if all(parts) else []
    return [] if step.kind == "repeat" and not step.least else [test for part in parts for test in part]


def tests_of(matcher: Matcher) -> list[Condition]:
    steps = (matcher.body, *(side for context in matcher.environments for side in context[:2]))
    return [step.condition for root in steps for step in root.walk() if step.kind == "test"] or [ANYTHING]


def never_matching(matcher: Matcher, span: Span, domain: Domain) -> tuple[str, Finding] | None:
    """`empty-pattern` or `dead-rule`, if either is proved."""
    if not can_take_items(matcher.body):
        message = "this pattern matches nothing but the empty run, and a match is never empty"
        return "empty-pattern", Finding(span, message, "give it a test that takes a token", fix=removal(span))
    if not can_match(matcher, domain).refuted:
        return None
    steps = (step for step in matcher.body.walk() if step.kind == "test" and step.span)
    if not can_match(matcher.body, domain).refuted:
        cause = "no sentence can meet its context"
    elif culprit := next((step for step in steps if satisfiable(step.condition, domain).refuted), None):
        return "dead-rule", Finding(
            culprit.span or span, "this rule can never fire: nothing that reaches it passes this test"
        )
    else:
        cause = "it asks for tokens beyond the edge of the sentence"
    return "dead-rule", Finding(span, f"this rule can never fire: {cause}", fix=removal(span))


def redundant_alternatives(matchers: Sequence[Matcher], domain: Domain) -> Iterator[Finding]:
    """Alternatives of one token that those before them already cover."""
    seen: set[Span | None] = set()
    for choice in (step for matcher in matchers for step in matcher.body.walk() if step.kind == "choice"):
        if choice.parts[0].span in seen or len(choice.parts) > _MOST_ALTERNATIVES:
            continue
        seen.add(choice.parts[0].span)
        earlier: list[Condition] = []
        for option in choice.parts:
            if (test := single_condition(option)) is not None and option.span:
                if earlier and implies(test, any_of(earlier), domain).proved and satisfiable(test, domain).proved:
                    message = "this alternative is never taken: those before it match all that it does"
                    yield Finding(option.span, message, "remove it, or correct it")
                earlier.append(test)


PATTERN_CODES = [
    documented(
        "empty-pattern",
        "warning",
        reason="A pattern can match only the empty run. A match is never empty, so its rule never fires.",
        bad="@chunks\nNP = NN{0}",
        good="@chunks\nNP = NN+",
    ),
    documented(
        "dead-rule",
        "warning",
        reason="""No sentence can match the pattern in its context: it runs past an edge of the sentence, its `if` and
        `unless` exclude each other, or one of its tests passes nothing that the stages above can give.""",
        bad="@chunks\nNP = NN if _ VB unless _ []",
        good="@chunks\nNP = NN if _ VB unless DT _",
    ),
    documented(
        "redundant-alternative",
        "warning",
        reason="The alternatives before this one match all that it does. Another tag may have been meant.",
        bad="@chunks\nNP = DT (NN | CD | NN)",
        good="@chunks\nNP = DT (NN | CD | NNS)",
    ),
]
