"""The lint checks of `@malt`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ruleengine.framework.checks import Finding, Unit, check, removal, replacement
from ruleengine.framework.references import Reference, name_checks
from ruleengine.model.diagnostics import closest
from ruleengine.notations.malt.analysis import Analysis
from ruleengine.notations.malt.slots import COUNTS, DEPENDENTS, NONE
from ruleengine.notations.malt.stage import MaltStage
from ruleengine.notations.malt.syntax import Rule
from ruleengine.notations.malt.transitions import MOVES
from ruleengine.syntax.nodes import Attribute, TokenTest, Value
from ruleengine.syntax.quoting import spelled

Malt = Unit[Rule, MaltStage]

_RELATIONS = ("rel", DEPENDENTS)
_DET = "{input: [NOUN, ...], stack: [DET, ...]} ==> leftArc(det)\n"
_OBJ = "{input: [NOUN, ...], stack: [VERB, ...]} ==> rightArc(obj)\n"


def _dead(unit: Malt, rule: Rule, message: str, suggestion: str) -> Finding:
    # Where rules vote, naming an action makes it a candidate, so even a dead rule may change a result.
    return Finding(rule.span, message, suggestion, fix=removal(rule.span, safe=not (unit.stage.by_vote and rule.votes)))


def _flaws(unit: Malt, code: str, suggestion: str) -> Iterator[Finding]:
    analysis = unit.shared(Analysis)
    for rule, flaw in zip(analysis.rules, analysis.flaws, strict=True):
        if flaw and flaw.code == code:
            yield _dead(unit, rule, f"this rule can never fire: {flaw.cause}", suggestion)


@check(
    "contradiction",
    reason="A parser rule asks things of one word that exclude each other, or needs a word that it also forbids.",
    bad="@malt\nif s0.upos = DET and s0.upos = ADJ ==> leftArc(mod)",
    good="@malt\nif s0.upos = DET|ADJ ==> leftArc(mod)",
)
def contradictions(unit: Malt) -> Iterator[Finding]:
    return _flaws(unit, "contradiction", "for either of two values write s0.upos = DET|ADJ")


@check(
    "dead-rule",
    reason="A parser rule describes a configuration that the transition system never reaches.",
    bad=f"@malt\n{_OBJ}if i0.head.upos = VERB ==> reduce",
    good=f"@malt\n{_OBJ}if s0.head.upos = VERB ==> reduce",
)
def unreachable_configurations(unit: Malt) -> Iterator[Finding]:
    return _flaws(unit, "dead-rule", "ask this of another word, or remove the rule")


@check(
    "illegal-action",
    reason="""A parser action is illegal wherever its rule matches, so it is never taken: every action but shift needs
    a word on the stack, reduce needs that word to have a head, and leftArc needs it to have none.""",
    bad="@malt\n{input: [NOUN, ...], stack: []} ==> leftArc(det)",
    good=f"@malt\n{_DET}",
)
def illegal_actions(unit: Malt) -> Iterator[Finding]:
    analysis = unit.shared(Analysis)
    for number, rule in enumerate(analysis.rules):
        for vote in () if analysis.flaws[number] else rule.votes:
            if cause := analysis.why_illegal(number, vote.move):
                message, hint = (
                    f"{MOVES[vote.move]} can never be legal here: {cause}",
                    "change the action or the conditions",
                )
                yield _dead(unit, rule, message, hint) if len(rule.votes) == 1 else Finding(vote.span, message, hint)


@check(
    "shadowed-rule",
    reason="Wherever a parser rule matches and its action is legal, an earlier rule is taken.",
    bad=f"@malt\n{{stack: [DET, ...]}} ==> shift\n{_DET}",
    good=f"@malt\n{_DET}{{stack: [DET, ...]}} ==> shift",
)
def shadowed_rules(unit: Malt) -> Iterator[Finding]:
    rules = unit.section.rules
    for earlier, later in () if unit.stage.by_vote else unit.shared(Analysis).shadowed():
        first = rules[earlier].span
        message = f"this rule can never fire: the rule at {first.seen_from(rules[later].span)} is always taken first"
        yield _dead(unit, rules[later], message, "move it above that rule, or remove it")._replace(related=first)


@check(
    "duplicate-rule",
    reason="Two parser rules cast the same votes under the same conditions, so those votes count twice.",
    bad="@malt choose=vote\nif s0.upos = DET ==> leftArc(det) 2\nif s0.upos = DET ==> leftArc(det) 2",
    good="@malt choose=vote\nif s0.upos = DET ==> leftArc(det) 4",
)
def duplicate_votes(unit: Malt) -> Iterator[Finding]:
    analysis = unit.shared(Analysis)
    by_votes: dict[object, list[int]] = {}
    for number, rule in enumerate(analysis.rules) if unit.stage.by_vote else ():
        if rule.votes:
            by_votes.setdefault(frozenset(vote[:3] for vote in rule.votes), []).append(number)
    for numbers in by_votes.values():
        seen: dict[object, Rule] = {}
        for number in numbers if len(numbers) > 1 else ():
            rule = analysis.rules[number]
            if (first := seen.setdefault(frozenset(analysis.sides[number]), rule)) is not rule:
                message = f"this rule repeats the one at {first.span.seen_from(rule.span)}, so its votes count twice"
                yield Finding(rule.span, message, "keep one, with the weights you mean", related=first.span)


@check(
    "no-change",
    reason="All the weights of a voting rule are zero, so it adds nothing to any sum.",
    bad="@malt choose=vote\nif s0.upos = DET ==> leftArc(det) 0",
    good="@malt choose=vote\nif s0.upos = DET ==> leftArc(det) 1",
)
def weightless_rules(unit: Malt) -> Iterator[Finding]:
    for rule in unit.section.rules if unit.stage.by_vote else ():
        if rule.votes and all(vote.weight == 0 for vote in rule.votes):
            yield _dead(unit, rule, "this rule adds nothing to any sum", "give it a weight, or remove it")


@check(
    "ignored-weight",
    reason="A parser rule has weights, but its section takes the first rule that fits, so no weights are added up.",
    bad="@malt\nif s0.upos = DET ==> leftArc(det) 4, shift -1",
    good="@malt choose=vote\nif s0.upos = DET ==> leftArc(det) 4, shift -1",
)
def ignored_weights(unit: Malt) -> Iterator[Finding]:
    rules = () if unit.stage.by_vote else unit.section.rules
    if vote := next((vote for rule in rules for vote in rule.votes if vote.weight is not None), None):
        message = "this section adds up no weights: the first rule that fits takes its heaviest legal action"
        yield Finding(vote.span, message, "write @malt choose=vote")


def _token_tests(rule: Rule) -> Iterator[TokenTest]:
    for part in rule.parts:
        ends = (end for arc in part.arcs for end in (arc.head, arc.dependent))
        yield from (test for place in (*part.places, *ends) for test in place.tests)


def _relations_asked(rule: Rule) -> Iterator[Value]:
    yield from (value for clause in rule.clauses if clause.slot.attribute in _RELATIONS for value in clause.values)
    yield from (value for ban in rule.bans for value in ban.relations)
    yield from (arc.relation for part in rule.parts for arc in part.arcs if arc.relation)
    for test in _token_tests(rule):
        yield from (value for attribute in test.attributes if attribute.name == "rel" for value in attribute.values)


@check(
    "unknown-relation",
    reason="A parser rule asks for a relation that no action of its section makes.",
    bad=f"@malt\n{_DET}{_OBJ}if s0.rel = dobj ==> reduce",
    good=f"@malt\n{_DET}{_OBJ}if s0.rel = obj ==> reduce",
)
def unknown_relations(unit: Malt) -> Iterator[Finding]:
    made, resolver = unit.stage.votes.relations[1:], unit.resolver()
    known = {*made, NONE}
    for value in (value for rule in unit.section.rules for value in _relations_asked(rule)):
        if (value.kind in ("regex", "set") or value.text not in known) and not any(
            map(resolver.values("rel", [value]).accepts, known)
        ):
            message = f"no action of this section makes the relation {unit.inspector.excerpt(value.span)}"
            if choice := closest(value.text, made):
                yield Finding(
                    value.span,
                    message,
                    f"did you mean {spelled(choice)}?",
                    fix=replacement(value.span, spelled(choice)),
                )
            else:
                yield Finding(value.span, message, "correct it, or add a rule that makes it")


def _reads(unit: Malt) -> Iterator[Reference]:
    """What the rules ask of the stages above, which leaves out relations and counts."""
    for rule in unit.section.rules:
        for test in _token_tests(rule):
            yield replace(test, attributes=tuple(each for each in test.attributes if each.name != "rel"))
        for (_, name), operator, values, span in rule.clauses:
            if name not in (*_RELATIONS, "lower", "word", *COUNTS):
                yield Attribute(name, values, span, operator == "!=")


CHECKS = [
    contradictions,
    unreachable_configurations,
    illegal_actions,
    shadowed_rules,
    duplicate_votes,
    weightless_rules,
    ignored_weights,
    unknown_relations,
    *(each for each in name_checks(_reads) if each.code in ("unknown-tag", "unknown-feature", "split-word")),
]
