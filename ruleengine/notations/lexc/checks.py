"""Lint checks for a lexicon, and for the two-level rules above it as they apply to its words."""

from __future__ import annotations

from collections.abc import Iterator

from ruleengine.algorithms.xerox.lexc import Statement
from ruleengine.algorithms.xerox.two_level import TwoLevelRules
from ruleengine.algorithms.xerox.two_level_faults import Words, conflicts, possible_places
from ruleengine.framework.checks import Finding, Unit, check
from ruleengine.framework.lexicon_checks import lexicon_checks
from ruleengine.notations.lexc.stage import LexcStage

LexcUnit = Unit[Statement, LexcStage]

_RULES = '@twol\nAlphabet a e f l s y ;\nRules\n"y is i before e" y:i <=> _ e ;\n'
_LEXICON = "\n@lexc\nLEXICON Root\n"


def _layers(unit: LexcUnit) -> list[tuple[TwoLevelRules, Words]]:
    """Each file of rules, with the strings that reach it."""
    found, transducer = [], unit.stage.lexicon.transducer()
    for number, layer in enumerate(unit.stage.layers):
        transducer = unit.stage.layers[number - 1].applied(transducer) if number else transducer
        if isinstance(layer, TwoLevelRules):
            found.append((layer, Words(layer, transducer)))
    return found


@check(
    "dead-rule",
    reason="No word of the lexicon has a two-level rule's lexical symbol in one of its contexts.",
    bad=_RULES + _LEXICON + "fly # ;\nflys # ;",
    good=_RULES + _LEXICON + "fly # ;\nflyes # ;",
)
def idle_rule(unit: LexcUnit) -> Iterator[Finding]:
    for rules, words in unit.shared(_layers):
        for span, places in possible_places(rules).items():
            if places and not words.have(places):
                yield Finding(span, "this rule never applies: no word of the lexicon gives it its context")


@check(
    "spelling-conflict",
    reason="""Two two-level rules demand different spellings of one symbol in a word of the lexicon, which can then be
    left with no written form.""",
    bad=_RULES + '"y is e after l" y:e <=> l _ ;\n' + _LEXICON + "flyes # ;",
    good=_RULES + '"y is e after l" y:e <=> l _ s ;\n' + _LEXICON + "flyes # ;\nflys # ;",
)
def conflicting_rules(unit: LexcUnit) -> Iterator[Finding]:
    for rules, words in unit.shared(_layers):
        reported = set()
        for conflict in conflicts(rules):
            if conflict.spans not in reported and (word := words.lost(conflict.strings)) is not None:
                reported.add(conflict.spans)
                message = f"{conflict.text}, so {word} has no written form"
                yield Finding(conflict.spans[1], message, conflict.hint, related=conflict.spans[0])


CHECKS = [*lexicon_checks(lambda unit: unit.stage.lexicon.faults), idle_rule, conflicting_rules]
