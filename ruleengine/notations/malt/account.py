"""Tells what the parser did: the rule behind each arc, how often each rule counted, and a figure of the steps."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ruleengine.model.arrays import Ints
from ruleengine.model.batch import Batch
from ruleengine.model.trace import Change, Figure, Row, Trace
from ruleengine.notations.malt.stage import MaltStage, Step
from ruleengine.notations.malt.transitions import BELOW, LEFT_ARC, NEXT, Configurations

_WORDS_SHOWN = 4
_VOTERS_SHOWN = 3
_RIVALS_SHOWN = 3


def supporters(stage: MaltStage, step: Step) -> tuple[Ints, Ints, Ints]:
    """Lanes, rules and weights: the rules that spoke for the action taken, by lane and then the heaviest first."""
    if step.deciders is not None:
        lanes = np.flatnonzero(step.deciders >= 0)
        return lanes, step.deciders[lanes], np.ones(len(lanes), np.intp)
    support = stage.ballot.support(step.rules, step.actions[step.lanes])
    lanes, rules, weights = (array[support > 0] for array in (step.lanes, step.rules, support))
    order = np.lexsort((rules, -weights, lanes))
    return lanes[order], rules[order], weights[order]


def surroundings(batch: Batch, state: Configurations, lane: int) -> tuple[str, str]:
    """The stack with its top on the right, and the input."""
    sides = []
    for word, link in ((state.top[lane], BELOW), (state.front[lane], NEXT)):
        shown: list[str] = []
        while word and len(shown) < _WORDS_SHOWN:
            shown.append(batch.columns["form"][word - 1])
            word = state.links[link, word]
        sides.append([*shown, "…"] if word else shown)
    return " ".join(reversed(sides[0])), " ".join(sides[1])


class Account:
    def __init__(self, stage: MaltStage, batch: Batch, trace: Trace) -> None:
        self._stage, self._batch, self._trace = stage, batch, trace
        self._uses = np.zeros(len(stage.spans), np.intp)
        self._arcs: list[tuple[int, int, str, int, str]] = []
        self._rows: dict[int, list[Row]] = defaultdict(list)

    def watch(self, step: Step) -> None:
        ballot, state = self._stage.ballot, step.state
        lanes, rules, weights = supporters(self._stage, step)
        np.add.at(self._uses, step.rules if self._stage.by_vote else rules, 1)
        bounds = np.searchsorted(lanes, np.arange(len(state.top) + 1))
        heaviest = np.where(np.diff(bounds) > 0, np.append(rules, -1)[bounds[:-1]], -1)
        moves = ballot.action_moves[step.actions]
        dependents = np.where(moves == LEFT_ARC, state.top, state.front)
        table = [dependents, state.top + state.front - dependents, ballot.action_relations[step.actions], heaviest]
        for word, head, relation, rule in np.column_stack(table)[moves >= LEFT_ARC].tolist():
            self._arcs.append((word, head, ballot.relations[relation], rule, "the votes against other actions"))
        for lane in range(len(state.top)) if self._trace.wants_figures else ():
            voters = slice(bounds[lane], min(bounds[lane + 1], bounds[lane] + _VOTERS_SHOWN))
            self._draw(step, lane, rules[voters].tolist(), weights[voters].tolist())

    def _draw(self, step: Step, lane: int, rules: list[int], weights: list[int]) -> None:
        batch, state, ballot = self._batch, step.state, self._stage.ballot
        spans = tuple(self._stage.spans[rule] for rule in rules)
        cells = [*surroundings(batch, state, lane), ballot.name(step.actions[lane])]
        if step.sums is not None:
            sums = step.sums[lane].astype(np.int64)
            ranked = [each for each in np.argsort(-sums, kind="stable") if step.legal[lane, ballot.action_moves[each]]]
            cells.append(
                ", ".join(f"{ballot.name(each)} {sums[each] * ballot.unit:g}" for each in ranked[:_RIVALS_SHOWN])
            )
            cells.append(", ".join(f"{weight * ballot.unit:+g}" for weight in weights))
        words = tuple(int(batch.position[word - 1]) for word in (state.top[lane], state.front[lane]) if word)
        self._rows[int(batch.sentence_of[state.front[lane] - 1])].append(Row(tuple(cells), spans, words, True))

    def finish(self, roots: Ints, strays: Ints, heads: Ints) -> None:
        """Call this while the batch still has its earlier arcs."""
        stage, batch, trace = self._stage, self._batch, self._trace
        self._arcs += ((word, 0, "root", -1, "the headless word with the most descendants") for word in roots.tolist())
        self._arcs += (
            (word, int(heads[word]), "dep", -1, "a headless word joins the root") for word in strays.tolist()
        )
        sentences, positions = batch.sentence_of.tolist(), batch.position.tolist()
        old_heads, old_relations = batch.number("head").tolist(), batch.column("rel").tolist()
        for word, head, relation, rule, default in sorted(self._arcs, key=lambda arc: sentences[arc[0] - 1]):
            at, span = positions[word - 1], stage.spans[rule] if rule >= 0 else None
            old = f"{old_relations[word - 1]}:{old_heads[word - 1]}" if old_heads[word - 1] >= 0 else ""
            new = f"{relation}:{positions[head - 1] + 1 if head else 0}"
            trace.changes.append(
                Change(span, "arc", sentences[word - 1], at, at + 1, old, new, "" if span else default)
            )
        for rule in np.flatnonzero(self._uses).tolist():
            trace.uses[stage.spans[rule]] += int(self._uses[rule])
        columns = ("stack", "input", "action", *(("sums", "heaviest votes") if stage.by_vote else ()))
        trace.figures += (
            Figure("steps", each, "Parser steps", columns, self._rows[each]) for each in sorted(self._rows)
        )
