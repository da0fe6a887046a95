"""Lint checks for @spelling. Most need the morphemes below, since a rule is only wrong for some lexicon."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from ruleengine.algorithms.transducer.alignment import alignments
from ruleengine.algorithms.transducer.attempts import Reached, attempts
from ruleengine.algorithms.transducer.conflicts import Contest, contests, is_exception, order_matters
from ruleengine.algorithms.transducer.liveness import dead_rules
from ruleengine.algorithms.transducer.morphology import Morphology
from ruleengine.algorithms.transducer.paradigms import Analysis
from ruleengine.algorithms.transducer.rules import Rule, first_clauses
from ruleengine.algorithms.transducer.samples import sampled
from ruleengine.algorithms.transducer.spelling import SpellingStage
from ruleengine.framework.checks import Finding, Unit, check, documented, removal
from ruleengine.model.diagnostics import LimitError, did_you_mean
from ruleengine.notations.spelling.syntax import SpellingRule

SpellingUnit = Unit[SpellingRule, SpellingStage]
_SAMPLES = 600
_MORPHEMES = "\n@morphemes words=adj\n'dry', 'shy', 'grey' = adj>degree\n'er', 'ish' = degree"


class _Survey(NamedTuple):
    morphology: Morphology
    words: list[Analysis]
    dead: set[tuple[int, int]]
    contests: list[Contest]


def _survey(morphemes: Unit[Any, Any]) -> _Survey:
    morphology: Morphology = morphemes.stage.morphology
    try:
        words = sampled(morphology, _SAMPLES)
        return _Survey(morphology, words, dead_rules(morphology), list(contests(morphology, words)))
    except LimitError:
        return _Survey(morphology, [], set(), [])


def _surveys(unit: SpellingUnit) -> list[_Survey]:
    return [below.shared(_survey) for below in unit.below if "morphs" in below.stage.signature.provides]


def _section(unit: SpellingUnit) -> int:
    return sum(above.kind == "spelling" for above in unit.above)


def _contests(unit: SpellingUnit) -> dict[tuple[int, int], Contest]:
    section = _section(unit)
    found = (contest for survey in _surveys(unit) for contest in survey.contests if contest.section == section)
    return {(contest.winner, contest.loser): contest for contest in found}


def _dead(unit: SpellingUnit) -> set[int]:
    surveys, section = _surveys(unit), _section(unit)
    return {
        rule
        for rule in range(len(unit.stage.spelling))
        if surveys and all((section, rule) in one.dead for one in surveys)
    }


def _repeats(unit: SpellingUnit) -> dict[int, int]:
    """For each rule that asks for just what an obligatory rule above it does, that rule."""
    first: dict[Rule, int] = {}
    repeats = {}
    for number, rule in enumerate(unit.stage.spelling):
        demand = replace(rule, written=(), optional=False)
        if demand in first:
            repeats[number] = first[demand]
        elif not rule.optional:
            first[demand] = number
    return repeats


def _whole_rules(unit: SpellingUnit, clauses: Collection[int]) -> list[int]:
    """The first clause of each rule that has no others but these."""
    firsts = first_clauses(unit.stage.spelling)
    return sorted(set(firsts) - {first for number, first in enumerate(firsts) if number not in clauses})


def _morphemes(word: Analysis) -> str:
    return "+".join(morph.form for morph in word.morphs if morph.form)


@check(
    "duplicate-rule",
    reason="A spelling rule repeats an earlier one, which always applies in its place.",
    bad="@spelling\n[i] ==> [y] : [c0] _ [+, e]\n[i] ==> [y] : [c0] _ [+, e]" + _MORPHEMES,
    good="@spelling\n[i] ==> [y] : [c0] _ [+, e]" + _MORPHEMES,
)
def duplicate(unit: SpellingUnit) -> Iterator[Finding]:
    rules, spans = unit.stage.spelling, unit.stage.spans
    same = {number: earlier for number, earlier in unit.shared(_repeats).items() if rules[number] == rules[earlier]}
    for number in _whole_rules(unit, same):
        span, earlier = spans[number], spans[same[number]]
        message = f"this rule repeats {earlier.seen_from(span)}"
        yield Finding(span, message, "remove it", related=earlier, fix=removal(span, True))


@check(
    "shadowed-rule",
    reason="Where two spelling rules meet at one place the earlier wins, so an exception must stand above its rule.",
    bad="@spelling\n[i] ==> [y] : [c0] _ [+, e]\n[y] ==> [y] : [h] _ [+, e]" + _MORPHEMES,
    good="@spelling\n[y] ==> [y] : [h] _ [+, e]\n[i] ==> [y] : [c0] _ [+, e]" + _MORPHEMES,
)
def shadowed(unit: SpellingUnit) -> Iterator[Finding]:
    rules, spans, repeats = unit.stage.spelling, unit.stage.spans, unit.shared(_repeats)
    lost = {loser: contest for (_, loser), contest in unit.shared(_contests).items()}
    never = set(_whole_rules(unit, repeats.keys() | unit.shared(_dead)))
    firsts = first_clauses(rules)
    beaten = {firsts[number]: number for number in sorted(repeats.keys() | lost.keys(), reverse=True)}
    for number in (beaten[first] for first in sorted(never & beaten.keys())):
        contest = lost.get(number)
        winner = contest.winner if contest else repeats[number]
        if rules[number] != rules[repeats.get(number, winner)]:
            example = f", as in {_morphemes(contest.word)}" if contest else ""
            message = f"this rule conflicts with {spans[winner].seen_from(spans[number])} and never wins{example}"
            witness = contest.spelling if contest else ""
            yield Finding(spans[number], message, "put the narrower rule first", witness, spans[winner])


@check(
    "dead-rule",
    reason="""No word that the morphemes can make has the letters that the spelling rule asks for, or none has them at
    a join. Where stems are guessed, this is only said if no stem at all would do.""",
    bad="@spelling\n[i] ==> [y] : [c0] _ [+, a]" + _MORPHEMES,
    good="@spelling\n[i] ==> [y] : [c0] _ [+, e]" + _MORPHEMES,
)
def dead(unit: SpellingUnit) -> Iterator[Finding]:
    explained = unit.shared(_repeats).keys() | {loser for _, loser in unit.shared(_contests)}
    for number in _whole_rules(unit, unit.shared(_dead) - explained):
        hint = "check its letters and contexts, or add a morpheme that needs it"
        if word := _away_from_joins(unit, unit.stage.spelling[number]):
            hint = f"it matches in {word}, but not next to a join; end it with `anywhere` if it is meant to apply there"
        yield Finding(unit.stage.spans[number], "this rule applies to no word of the lexicon", hint)


def _away_from_joins(unit: SpellingUnit, rule: Rule) -> str:
    survey, section = _surveys(unit)[0], _section(unit)
    for word in survey.words[: _SAMPLES // 10] if rule.needs_join else ():
        for alignment in alignments(survey.morphology, word.morphs, word.reading.features):
            if any(one.reached == Reached.JOIN for one in attempts(rule, alignment.passes[section].read, {})):
                return _morphemes(word)
    return ""


@check(
    "spelling-conflict",
    reason="""Two spelling rules would write different things at one place of a word, and neither is an exception to
    the other, so the result depends on an order that may be an accident. Words are sampled from the lexicon.""",
    bad="@spelling\n[i] ==> [y] : [] _ [+, e]\n[e] ==> [y] : [h] _ [+]" + _MORPHEMES,
    good="@spelling\n[i] ==> [y] : [] _ [+, e]\n[e] ==> [y] : [h] _ [+, i]" + _MORPHEMES,
)
def conflict(unit: SpellingUnit) -> Iterator[Finding]:
    rules, spans = unit.stage.spelling, unit.stage.spans
    never = unit.shared(_dead) | unit.shared(_repeats).keys()
    seen = set()
    for (winner, loser), contest in unit.shared(_contests).items():
        if loser in never or (ranks := (rules[winner].rank, rules[loser].rank)) in seen:
            continue
        if not is_exception(rules[winner], rules[loser]) and order_matters(contest):
            seen.add(ranks)
            place = spans[winner].seen_from(spans[loser])
            message = f"this rule conflicts with {place} in {_morphemes(contest.word)}, where the earlier one wins"
            hint = "narrow a context so that they do not meet, or make the first an exception to the second"
            yield Finding(spans[loser], message, hint, contest.spelling, spans[winner])


@check(
    "unknown-feature",
    reason="A spelling rule's condition names a feature, or a value, that no morpheme below it has.",
    bad="@spelling\n[i] ==> [y] : [] _ [+] if [Degree=Cmpr]" + _MORPHEMES + "[Degree=Cmp]",
    good="@spelling\n[i] ==> [y] : [] _ [+] if [Degree=Cmp]" + _MORPHEMES + "[Degree=Cmp]",
)
def unknown_feature(unit: SpellingUnit) -> Iterator[Finding]:
    stages = [below.stage for below in unit.below if "morphs" in below.stage.signature.provides]
    known: dict[str, set[str]] = {}
    for name, value in (pair for stage in stages for kind in stage.lexicon.kinds for pair in kind.features):
        known.setdefault(name, {"no"}).add(value)
    unlisted = {name for stage in stages for name, values in stage.signature.values.items() if values is None}
    for rule in unit.section.rules if stages and any(rule.condition for rule in unit.stage.spelling) else ():
        for name, (value, *_), span, *_ in rule.condition:
            if name not in known and name not in unlisted:
                yield Finding(span, f"no morpheme has the feature {name}", did_you_mean(name, known))
            elif name not in unlisted and value.text not in known[name]:
                yield Finding(span, f"no morpheme has {name}={value.text}", did_you_mean(value.text, known[name]))


@check(
    "idle-item",
    reason="""An optional or repeated item at the far end of a context asks for nothing, since the context matches just
    as well without it.""",
    bad="@spelling\n[i] ==> [y] : [$c?] _ [+, e]" + _MORPHEMES,
    good="@spelling\n[i] ==> [y] : [#, $c?, $c] _ [+, e]" + _MORPHEMES,
)
def idle_item(unit: SpellingUnit) -> Iterator[Finding]:
    for around in (one for rule in unit.section.rules for one in rule.contexts + rule.unless):
        for symbol in around.left[:1] + around.right[-1:]:
            if symbol.repeat:
                message = f"an item with {symbol.repeat} at the far end of a context asks for nothing"
                yield Finding(
                    symbol.span, message, f"remove the {symbol.repeat}, or say what stands beyond it, such as #"
                )


CHECKS = [
    idle_item,
    documented(
        "ambiguous-mark",
        "warning",
        reason="A ? that ends an item makes it optional, but the morphemes also use ? as a letter.",
        bad="@spelling\n[i] ==> [y] : [r, a?] _ [+]" + _MORPHEMES + "\n'ra?y' = adj>degree",
        good="@spelling\n[i] ==> [y] : [r, 'a?'] _ [+]" + _MORPHEMES + "\n'ra?y' = adj>degree",
    ),
    documented(
        "idle-section",
        "warning",
        reason="Spelling rules apply where the morphemes below them meet, so with no @morphemes they do nothing.",
        bad="@spelling\n[i] ==> [y] : [r] _ [+, e]",
        good="@spelling\n[i] ==> [y] : [r] _ [+, e]" + _MORPHEMES,
    ),
    duplicate,
    shadowed,
    dead,
    conflict,
    unknown_feature,
    documented(
        "unbound-variable",
        reason="A spelling rule writes a variable that stands nowhere after its arrow, so it has no letter.",
        bad="@spelling\n[c1] ==> [] : [c0] _ [+, e]" + _MORPHEMES,
        good="@spelling\n[c0] ==> [] : [c0] _ [+, e]" + _MORPHEMES,
    ),
    documented(
        "bad-set",
        reason="A set that a spelling rule uses must list letters, and paired sets must have as many members each.",
        bad="@set soft = /[hs]/ r\n@spelling\n[i] ==> [y] : [$soft] _ [+, e]" + _MORPHEMES,
        good="@set soft = h r\n@spelling\n[i] ==> [y] : [$soft] _ [+, e]" + _MORPHEMES,
    ),
]
