"""Lint checks for @constraints.

Proofs about patterns speak of words with one reading. They carry over to words with several only for *plain*
contexts, which ask that some candidate passes and never that none or all do: pruning cannot make those true.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from ruleengine.framework.checks import Finding, Unit, check, removal
from ruleengine.framework.references import name_checks
from ruleengine.matching.conditions import ANYTHING, Condition, Not, leaves
from ruleengine.matching.logic import ANY_WORD, can_match, implies, includes, satisfiable
from ruleengine.matching.patterns import Matcher
from ruleengine.matching.resolver import Resolver
from ruleengine.model.attributes import function_of_word
from ruleengine.notations.constraints.stage import ConstraintsStage
from ruleengine.notations.constraints.syntax import SURE, ConstraintRule
from ruleengine.syntax.nodes import Attribute, Surroundings, TokenTest, tests_in

ConstraintsUnit = Unit[ConstraintRule, ConstraintsStage]

_LEXICON = "@lexicon\nthe : DT\nold : JJ\ncan : MD 9, NN 1, VB 1\n\n@constraints\n"


class _Loosening(Resolver):
    """Turns each test into a plain one that holds wherever it does."""

    def test(self, test: TokenTest) -> Condition:
        if test.negated:
            return ANYTHING
        return super().test(replace(test, attributes=tuple(part for part in test.attributes if _is_plain(part))))


def _is_plain(attribute: Attribute) -> bool:
    return attribute.name != SURE and attribute.values[0].kind != "variable"


class _Context(NamedTuple):
    written: Surroundings
    loosened: Matcher  # a word with this context, as if it were written with `if`
    is_plain: bool
    tests: frozenset[Condition]
    required: frozenset[Condition]

    @property
    def has_edge(self) -> bool:
        return any(step.kind in ("<s>", "</s>") for side in self.loosened.environments[0][:2] for step in side.walk())


def _contexts(unit: ConstraintsUnit) -> list[list[_Context]]:
    resolver = _Loosening(unit.context, column=None if unit.stage.column == "tag" else unit.stage.column)

    def context(written: Surroundings) -> _Context:
        any_word = TokenTest(None, (), written.span)
        matcher = Matcher.compile(any_word, [written._replace(negated=False)], resolver, written.span)
        tests = [*tests_in(written.left), *tests_in(written.right)]
        is_plain = not any(test.negated or not all(map(_is_plain, test.attributes)) for test in tests)
        required = frozenset(test for side in matcher.environments[0][:2] for test in side.required())
        return _Context(written, matcher, is_plain, frozenset(map(resolver.test, tests)), required)

    return [list(map(context, rule.contexts)) for rule in unit.section.rules]


class _Prover:
    def __init__(self, unit: ConstraintsUnit) -> None:
        self._implies = cache(lambda premise, conclusion: implies(premise, conclusion, ANY_WORD).proved)

    def follows(self, wide: _Context, contexts: list[_Context]) -> bool:
        """Whether a plain context holds, and held at all earlier times, wherever these contexts hold."""
        if not wide.is_plain:
            return False
        if all(side.size == 1 and side.kind == "series" for side in wide.loosened.environments[0][:2]):
            return True
        return any(
            all(any(self._implies(test, needed) for test in narrow.tests) for needed in wide.required)
            and includes(wide.loosened, narrow.loosened, ANY_WORD).proved
            for narrow in contexts
            if not narrow.written.negated
        )


def _why_dead(target: Condition, contexts: list[_Context], prover: _Prover, bare: bool) -> str:
    if all(function_of_word(leaf.attribute) for leaf in leaves(target)):
        return "its target says nothing that tells one candidate of a word from another"
    if not bare and satisfiable(Not(target), ANY_WORD).refuted:
        return "every candidate passes its target, and a word's last candidate is never removed"
    for context in contexts:
        if context.written.negated:
            if prover.follows(context, contexts):
                return "its `unless` context holds wherever the rest does"
        elif context.has_edge and can_match(context.loosened, ANY_WORD).refuted:
            return "no sentence can give it this context"
    return ""


@check(
    "dead-rule",
    reason="A constraint cannot remove anything: all of a word's candidates pass or fail its target together, or its "
    "context cannot hold.",
    bad=_LEXICON + 'remove "can" if DT _',
    good=_LEXICON + "remove MD[word=can] if DT _",
)
def dead_constraint(unit: ConstraintsUnit) -> Iterator[Finding]:
    rules = zip(unit.section.rules, unit.stage.constraints, unit.shared(_contexts), strict=True)
    for rule, constraint, contexts in rules:
        if constraint.variables or constraint.features:
            continue
        if reason := _why_dead(constraint.target, contexts, unit.shared(_Prover), not rule.target.attributes):
            yield Finding(rule.span, f"this rule can never fire: {reason}", fix=removal(rule.span, safe=True))


@check(
    "shadowed-rule",
    reason="An earlier constraint has the same target and a wider context, so it has always decided already.",
    bad=_LEXICON + "remove VB if DT JJ* _\nremove VB if DT JJ _",
    good=_LEXICON + "remove VB if DT JJ* _\nremove MD if DT JJ _",
)
def shadowed_constraint(unit: ConstraintsUnit) -> Iterator[Finding]:
    contexts, prover, rules = unit.shared(_contexts), unit.shared(_Prover), unit.section.rules
    plain_by_target: dict[Condition, list[int]] = defaultdict(list)
    for later, constraint in enumerate(unit.stage.constraints):
        if constraint.features:
            plain_by_target.clear()
        if constraint.features or constraint.variables:
            continue
        for earlier in plain_by_target[constraint.target]:
            if all(prover.follows(wide, contexts[later]) for wide in contexts[earlier]):
                span, winner = rules[later].span, rules[earlier].span
                message = f"this rule can never fire: the rule at {winner.seen_from(span)} decides the same words first"
                yield Finding(span, message, "remove it, or move it up", related=winner, fix=removal(span, safe=True))
                break
        else:
            if all(context.is_plain and not context.written.negated for context in contexts[later]):
                plain_by_target[constraint.target].append(later)


@check(
    "duplicate-rule",
    reason="A constraint is written twice. Constraints are run again until nothing changes, so once is enough.",
    bad=_LEXICON + "remove VB if DT[+sure] _\nremove VB if DT[+sure] _",
    good=_LEXICON + "remove VB if DT[+sure] _",
)
def duplicate_constraint(unit: ConstraintsUnit) -> Iterator[Finding]:
    first: dict[str, ConstraintRule] = {}
    for rule, contexts in zip(unit.section.rules, unit.shared(_contexts), strict=True):
        if rule.features:
            first.clear()
        earlier = first.setdefault(" ".join(unit.inspector.excerpt(rule.span).split()), rule)
        # A repeated rule with plain contexts is reported as shadowed.
        if earlier is not rule and any(context.written.negated or not context.is_plain for context in contexts):
            message = f"this rule repeats the one at {earlier.span.seen_from(rule.span)}"
            yield Finding(rule.span, message, related=earlier.span, fix=removal(rule.span))


CHECKS = [dead_constraint, shadowed_constraint, duplicate_constraint, *name_checks()]
