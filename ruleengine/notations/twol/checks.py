"""Lint checks for two-level rules. A lexicon below them adds what only its words can show."""

from __future__ import annotations

from collections.abc import Iterator

from ruleengine.algorithms.xerox.two_level_faults import conflicts, possible_places, shortest
from ruleengine.framework.checks import Finding, Unit, check
from ruleengine.notations.twol.stage import TwoLevelStage
from ruleengine.notations.twol.syntax import Statement

TwolUnit = Unit[Statement, TwoLevelStage]

_ALPHABET = "@twol\nAlphabet a e l y ;\n"
_RULE = 'Rules\n"y is i before e" y:i <=> _ '


@check(
    "unused-set",
    reason="No two-level rule uses this set or definition.",
    bad=_ALPHABET + "Sets\nVowel = a e ;\n" + _RULE + "e ;",
    good=_ALPHABET + "Sets\nVowel = a e ;\n" + _RULE + "Vowel ;",
)
def unused_set(unit: TwolUnit) -> Iterator[Finding]:
    return (Finding(span, f"no rule uses {name}", "use it, or remove it") for name, span in unit.stage.unused)


@check(
    "undeclared-symbol",
    reason="""A two-level rule has a name of several characters that is no set, no definition and not in the alphabet.
    It is taken for one new symbol, though it may be a misspelt set, or letters that lack the spaces between them.""",
    bad=_ALPHABET + "Sets\nVowel = a e ;\n" + _RULE + "Vowel ; _ Vowels ;",
    good=_ALPHABET + "Sets\nVowel = a e ;\n" + _RULE + "Vowel ;",
)
def undeclared_symbol(unit: TwolUnit) -> Iterator[Finding]:
    for symbol, span, hint in unit.stage.strangers:
        if len(symbol) > 1:
            message = f"{symbol} is neither a set nor in the alphabet, so it is taken as one new symbol"
            yield Finding(span, message, hint or "list it in the Alphabet, or put spaces between its letters")


@check(
    "dead-rule",
    reason="No string of feasible pairs gives a two-level rule its context.",
    bad=_ALPHABET + _RULE + "e ; except _ ? ;",
    good=_ALPHABET + _RULE + "e ; except l _ ;",
)
def dead_rule(unit: TwolUnit) -> Iterator[Finding]:
    for span, places in possible_places(unit.stage.layer).items():
        if not places:
            yield Finding(span, "this rule can never apply: no string of feasible pairs gives it its context")


@check(
    "spelling-conflict",
    reason="""Two two-level rules demand different spellings of one symbol in one context, so a word that has it there
    has no written form. With a lexicon below, only conflicts that cost one of its words are reported.""",
    bad=_ALPHABET + _RULE + 'e ;\n"y is a after l" y:a <=> l _ ;',
    good=_ALPHABET + _RULE + 'e ;\n"y is a after l" y:a <=> l _ ; except _ e ;',
)
def conflicting_rules(unit: TwolUnit) -> Iterator[Finding]:
    if any(below.stage.borrows(unit.stage) for below in unit.below):
        return
    rules, reported = unit.stage.layer, set()
    for conflict in conflicts(rules):
        if conflict.spans not in reported:
            reported.add(conflict.spans)
            message = f"{conflict.text}, as in {shortest(rules, conflict.strings)}"
            yield Finding(conflict.spans[1], message, conflict.hint, related=conflict.spans[0])


CHECKS = [unused_set, undeclared_symbol, dead_rule, conflicting_rules]
