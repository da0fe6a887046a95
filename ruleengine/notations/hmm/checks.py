"""Lint checks for @hmm."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ruleengine.framework.checks import Finding, Unit, check, documented, replacement
from ruleengine.matching.conditions import Is
from ruleengine.matching.logic import ANY_WORD, first_covering, satisfiable
from ruleengine.model.diagnostics import Span, closest
from ruleengine.model.stage import Lexicon
from ruleengine.notations.hmm.lattice import IMPOSSIBLE
from ruleengine.notations.hmm.lines import lines_of
from ruleengine.notations.hmm.stage import HmmStage
from ruleengine.notations.hmm.syntax import END, START, Definition, Emissions, Item, Line, Transitions, WrittenLine
from ruleengine.syntax.quoting import spelled

HmmUnit = Unit[WrittenLine, HmmStage]

_TOLERANCE = 0.0101  # three times 0.33 is meant to be 1

_EMISSIONS = "H : 1 0.2, 2 0.8\nC : 1 0.6, 2 0.4\n"
_WEATHER = "@hmm\n<s> -> H 0.8, C 0.2\nH -> H 0.7, C 0.3\nC -> H 0.4, C 0.6\n" + _EMISSIONS
_TAGGER = "@lexicon\nthe : DT\nthat : IN 3, DT 2\ndog : NN\n\n@hmm\n<s> -> DT 5, IN 1\nDT -> NN 5\n"


def _lines(unit: HmmUnit) -> list[Line]:
    return lines_of(unit.section, unit.context)


def _distributions(unit: HmmUnit) -> dict[str, list[tuple[Span, tuple[Item, ...]]]]:
    """The lines of each history or state, under the words by which a message names them."""
    lines = defaultdict(list)
    for line in unit.shared(_lines):
        if isinstance(line, Transitions):
            lines[f"the transitions from {' '.join(item.name for item in line.history)}"].append(
                (line.span, line.items)
            )
        elif isinstance(line, Emissions):
            lines[f"the emissions of {line.state.name}"].append((line.span, line.items))
    return lines


def _first_mentions(unit: HmmUnit) -> dict[str, Span]:
    mentions: dict[str, Span] = {}
    for line in unit.shared(_lines):
        for item in (*line.history, *line.items) if isinstance(line, Transitions) else (line.state,):
            mentions.setdefault(item.name, item.span)
        if isinstance(line, Definition):
            mentions.setdefault(line.tag.name, line.tag.span)
    return {name: span for name, span in mentions.items() if name not in (START, END)}


@check(
    "probability-sum",
    reason="The probabilities after one history, or of one state's words, do not sum to 1. They are used as written.",
    bad=_WEATHER.replace("C 0.3", "C 0.4"),
    good=_WEATHER,
)
def probability_sum(unit: HmmUnit) -> Iterator[Finding]:
    if unit.section.options["numbers"] == "counts":
        return
    for what, lines in unit.shared(_distributions).items():
        items = [item for _, listed in lines for item in listed]
        if any(item.is_decimal for item in items) and abs((total := sum(i.number for i in items)) - 1) > _TOLERANCE:
            hint = "correct them, or write whole numbers, which are normalised as counts"
            yield Finding(lines[0][0], f"{what} sum to {total:.6g}, not to 1", hint)


@check(
    "duplicate-rule",
    reason="A transition or an emission of an @hmm is given twice. Its numbers are added up.",
    bad=_TAGGER + "DT -> NN 2",
    good=_TAGGER + "IN -> DT 2",
)
def duplicate_item(unit: HmmUnit) -> Iterator[Finding]:
    for what, lines in unit.shared(_distributions).items():
        first: dict[str, Item] = {}
        for item in (item for _, items in lines for item in items):
            if (earlier := first.setdefault(item.name, item)) is not item:
                message = f"{what} name {item.name or '*'} twice, so its numbers are added up"
                yield Finding(item.span, message, "keep one of the two", related=earlier.span)


def _supplied(unit: HmmUnit) -> frozenset[str] | None:
    """The states that some word can have; None if that is not known."""
    emitter, above = unit.stage.emitter, unit.flow.expected(unit.stage.emitter.column)
    refined = {unit.stage.names[refinement.state]: refinement.tag for refinement in emitter.refinements}
    if emitter.listed is None and above is None:
        return None
    tags = {line.state.name for line in unit.shared(_lines) if isinstance(line, Emissions)} | (above or set())
    return frozenset({*tags, *refined, *(refined.values() if emitter.listed else ())})


@check(
    "unknown-tag",
    reason="An @hmm names a state that gives no word: it has no emissions, and no stage above gives that tag.",
    bad=_TAGGER + "IN -> DTT 2",
    good=_TAGGER + "IN -> DT 2",
)
def unknown_state(unit: HmmUnit) -> Iterator[Finding]:
    if (known := unit.shared(_supplied)) is not None:
        for name, span in unit.shared(_first_mentions).items():
            if name not in known:
                cause = "it has no emissions" if unit.stage.emitter.listed else "nothing above gives that tag"
                choice = closest(name, known)
                hint = f"did you mean {spelled(choice)}?" if choice else "correct it, or give it words"
                fix = replacement(span, spelled(choice)) if choice else None
                yield Finding(span, f"no listed word can be {spelled(name)}: {cause}", hint, fix=fix)


def _reached(possible: np.ndarray) -> set[int]:
    """The states to which a path leads from the edge of the sentence, which is the last."""
    reached, waiting = set[int](), [len(possible) - 1]
    while waiting:
        new = set(np.flatnonzero(possible[waiting.pop()]).tolist()) - reached
        reached |= new
        waiting += new
    return reached


@check(
    "useless-state",
    reason="No path of an @hmm whose probability is above 0 passes through a state, or a tag from above is no state of "
    "the model. Only a model that is not smoothed can have this fault.",
    bad=_WEATHER.replace("H 0.8, C 0.2", "H 1.0").replace("H 0.7, C 0.3", "H 1.0"),
    good=_WEATHER,
)
def useless_state(unit: HmmUnit) -> Iterator[Finding]:
    stage, mentions, known = unit.stage, unit.shared(_first_mentions), unit.shared(_supplied)
    width, histories = stage.table.edge + 1, stage.table.histories
    rows = stage.table.scores > IMPOSSIBLE / 2
    possible = rows[:width].copy()
    if histories is not None:
        first, last = (histories >= width).nonzero()
        pairs, at = np.unique(histories[first, last], return_index=True)
        np.logical_or.at(possible, last[at], rows[pairs])
    from_start, to_end = _reached(possible), _reached(possible.T)
    for state, name in enumerate(stage.names):
        if name in mentions and (known is None or name in known):
            if state not in from_start:
                yield Finding(mentions[name], f"no path from {START} leads to {name}", "add a transition to it")
            elif state not in to_end:
                yield Finding(mentions[name], f"no path from {name} leads to {END}", "add a transition from it")
    if stage.emitter.listed is None and any(isinstance(above.stage, Lexicon) for above in unit.above[-1:]):
        given = unit.above[-1].stage.signature.values.get(stage.emitter.column) or frozenset()
        if missing := sorted(given - {"UN", *stage.names} - set(mentions)) if not rows.all() else []:
            message = f"the model has no state for {', '.join(map(spelled, missing))}, which the lexicon above gives"
            yield Finding(unit.section.span, message, "add transitions, or it loses to any other candidate")


@check(
    "shadowed-rule",
    reason="A candidate takes the first state of an @hmm that fits it, and an earlier one fits whatever this one does.",
    bad=_TAGGER + "IN_t = IN[prefix1=t]\nIN_that = IN[lower=that]",
    good=_TAGGER + "IN_that = IN[lower=that]\nIN_t = IN[prefix1=t]",
)
def shadowed_state(unit: HmmUnit) -> Iterator[Finding]:
    lines = [line for line in unit.shared(_lines) if isinstance(line, Definition)]
    tests = [{0: each.condition, 1: Is("xpos", frozenset([each.tag]))} for each in unit.stage.emitter.refinements]
    for earlier, later in first_covering(tests):
        span, winner = lines[later].span, lines[earlier].span
        message = f"no word can have this state: the one at {winner.seen_from(span)} fits them all first"
        yield Finding(span, message, "move it above that one", related=winner)


@check(
    "contradiction",
    reason="The attributes of a state of an @hmm exclude each other, so no word can have it.",
    bad=_TAGGER + "IN_that = IN[lower=that, suffix1=s]",
    good=_TAGGER + "IN_that = IN[lower=that]",
)
def impossible_state(unit: HmmUnit) -> Iterator[Finding]:
    lines = (line for line in unit.shared(_lines) if isinstance(line, Definition))
    for line, refinement in zip(lines, unit.stage.emitter.refinements, strict=True):
        if satisfiable(refinement.condition, ANY_WORD).refuted:
            yield Finding(line.test.span, "nothing can pass this test: its parts contradict each other")


CHECKS = [
    probability_sum,
    duplicate_item,
    unknown_state,
    useless_state,
    shadowed_state,
    impossible_state,
    documented(
        "unmarked-edge",
        "warning",
        reason="An @hmm calls the edge of the sentence start, end or the like. That is a plain state, on no path.",
        bad=_WEATHER.replace("<s>", "start"),
        good=_WEATHER,
    ),
    documented(
        "bad-state",
        reason="An @hmm has no transitions, or a state is defined twice, depends on an attribute that a candidate does "
        "not have, or stands first in a trigram, where only a tag can.",
        bad=_TAGGER + "IN_that = IN[lower=that]\nIN_that DT -> NN 2",
        good=_TAGGER + "IN_that = IN[lower=that]\nIN DT -> NN 2",
    ),
]
