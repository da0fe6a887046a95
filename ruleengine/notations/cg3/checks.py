"""Lint checks for a file of CG-3."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain

from ruleengine.framework.checks import Finding, Unit, check, documented
from ruleengine.model.constraint_grammar import NONE, ConstraintGrammar, ContextTest, GrammarRule
from ruleengine.notations.cg3.stage import ConstraintGrammarStage
from ruleengine.notations.cg3.syntax import Statement

GrammarUnit = Unit[Statement, ConstraintGrammarStage]

_LEXICON = "@lexicon\nthe : det\ncan : n, v\n\n@cg3\n"


def _shape(grammar: ConstraintGrammar, test: ContextTest) -> object:
    """Equal for tests that are written alike. A template may call itself, so it counts by its number."""
    return (*test[1:-2], test.link != NONE and _shape(grammar, grammar.tests[test.link]), test.choices)


def _is_steady(grammar: ConstraintGrammar, number: int) -> bool:
    """Whether a reading's being in the set depends on that reading alone."""
    found = grammar.sets[number]
    compares = any(grammar.tags[max(tag, ~tag)].endswith(("MIN>", "MAX>")) for tag in chain(*found.entries))
    return found.kind in ("list", "chain") and not compares and all(_is_steady(grammar, one) for one in found.operands)


def _is_plain(grammar: ConstraintGrammar, test: ContextTest) -> bool:
    """Whether it asks only that some reading be there, which no removal of readings can bring about."""
    simple = test.flags <= {"*"} and test.barrier == test.careful_barrier == NONE and not test.choices
    if not simple or not _is_steady(grammar, test.target):
        return False
    return test.link == NONE or (not test.flags and _is_plain(grammar, grammar.tests[test.link]))


def _why_dead(grammar: ConstraintGrammar, rule: GrammarRule) -> str:
    target = grammar.sets[rule.target]
    steps = zip(target.operators, target.operands[1:], strict=True) if target.kind == "chain" else ()
    if "OR" not in target.operators and any(sign == "-" and other == target.operands[0] for sign, other in steps):
        return "its target takes a set from itself"
    tests = [grammar.tests[number] for number in rule.contexts]
    fixed = [test for test in tests if test.link == NONE and not test.choices and test.flags <= {"C", "NOT", "NEGATE"}]
    fixed = [test for test in fixed if _is_steady(grammar, test.target)]
    wanted = {test[2:5] for test in fixed if test.flags <= {"C"}} | {(0, rule.level, rule.target)}
    for test in fixed:
        if test.flags in ({"NOT"}, {"NEGATE"}) and test[2:5] in wanted:
            return f"it both asks for a set at position {test.offset} and forbids it there"
    chooses = rule.verb in ("SELECT", "REMOVE") and "UNSAFE" not in rule.flags and not rule.level
    if chooses and any(test.flags == {"C"} and test[2:5] == (0, 0, rule.target) for test in fixed):
        return "it asks that every reading be in its target, and then there is none to choose from"
    return ""


@check(
    "dead-rule",
    reason="The target and the contexts of a CG-3 rule contradict each other.",
    bad=_LEXICON + "REMOVE (v) IF (-1 (det)) (NOT -1 (det)) ;",
    good=_LEXICON + "REMOVE (v) IF (-1 (det)) (NOT 1 (det)) ;",
)
def dead_rule(unit: GrammarUnit) -> Iterator[Finding]:
    grammar = unit.stage.grammar
    for rule in grammar.rules:
        if rule.verb != "IFF" and (reason := _why_dead(grammar, rule)):
            yield Finding(rule.span, f"this rule can never fire: {reason}")


def _rivals(unit: GrammarUnit) -> list[tuple[GrammarRule, GrammarRule, bool]]:
    """Each SELECT or REMOVE, an earlier one of the same target that asks for no more, and whether they ask the same.

    A rule that changes tags may bring a context about, so nothing is compared across one.
    """
    grammar, found = unit.stage.grammar, []
    earlier: dict[object, list[tuple[GrammarRule, frozenset[object], bool]]] = defaultdict(list)
    for group in (grammar.before, tuple(chain(*grammar.sections)), grammar.after):
        earlier.clear()
        for rule in (grammar.rules[number] for number in group):
            if rule.verb not in ("SELECT", "REMOVE", "IFF"):
                earlier.clear()
            elif rule.verb != "IFF" and _is_steady(grammar, rule.target):
                tests = [grammar.tests[number] for number in rule.contexts]
                shapes = frozenset(_shape(grammar, test) for test in tests)
                rivals = earlier[rule.target, rule.wordform, rule.level, rule.flags]
                for other, theirs, plain in rivals:
                    if (plain and theirs <= shapes) or (theirs == shapes and other.verb != rule.verb):
                        found.append((rule, other, theirs == shapes))
                        break
                rivals.append((rule, shapes, all(_is_plain(grammar, test) for test in tests)))
    return found


@check(
    "shadowed-rule",
    reason="An earlier CG-3 rule has the same target and only some of the same contexts, so it has always decided.",
    bad=_LEXICON + "REMOVE (v) IF (-1 (det)) ;\nREMOVE (v) IF (-1 (det)) (1 (v)) ;",
    good=_LEXICON + "REMOVE (v) IF (-1 (det)) ;\nREMOVE (v) IF (1 (v)) ;",
)
def shadowed_rule(unit: GrammarUnit) -> Iterator[Finding]:
    for rule, winner, alike in unit.shared(_rivals):
        if not alike or rule.verb == winner.verb:
            place = winner.span.seen_from(rule.span)
            message = f"this rule can never fire: the rule at {place} decides the same words first"
            yield Finding(rule.span, message, "remove it, or move it up", related=winner.span)


@check(
    "contradiction",
    reason="One CG-3 rule selects what another removes, in the same context. Only their order decides.",
    bad=_LEXICON + "REMOVE (v) IF (-1C (det)) ;\nSELECT (v) IF (-1C (det)) ;",
    good=_LEXICON + "REMOVE (v) IF (-1C (det)) ;\nSELECT (v) IF (1C (det)) ;",
)
def conflicting_rules(unit: GrammarUnit) -> Iterator[Finding]:
    for rule, winner, alike in unit.shared(_rivals):
        if alike and rule.verb != winner.verb:
            place = winner.span.seen_from(rule.span)
            message = f"this rule {rule.verb.lower()}s what the rule at {place} {winner.verb.lower()}s"
            yield Finding(rule.span, f"{message}, in the same context", related=winner.span)


@check(
    "unused-set",
    reason="No CG-3 rule or set uses this list, set or template.",
    bad=_LEXICON + "LIST Det = det ;\nREMOVE (v) IF (-1 (det)) ;",
    good=_LEXICON + "LIST Det = det ;\nREMOVE (v) IF (-1 Det) ;",
)
def unused_set(unit: GrammarUnit) -> Iterator[Finding]:
    return (Finding(span, f"no rule uses {what}", "use it, or remove it") for what, span in unit.stage.unused)


UNSUPPORTED = documented(
    "unsupported",
    reason="A file of another tool uses something that does not run here. It is refused, and never passed over.",
    bad=_LEXICON + "REMCOHORT (v) IF (-1 (det)) ;",
    good=_LEXICON + "REMOVE (v) IF (-1 (det)) ;",
)

CHECKS = [dead_rule, shadowed_rule, conflicting_rules, unused_set, UNSUPPORTED]
