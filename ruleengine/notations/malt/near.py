"""Where in each sentence a parser rule came closest, and what stopped it there."""

from __future__ import annotations

import numpy as np

from ruleengine.model.arrays import Bools
from ruleengine.model.batch import Batch
from ruleengine.model.trace import NearMiss
from ruleengine.notations.malt.account import supporters, surroundings
from ruleengine.notations.malt.requirements import WORD
from ruleengine.notations.malt.slots import DISTANCE, NONE, Places, Slot
from ruleengine.notations.malt.stage import MaltStage, Step
from ruleengine.notations.malt.transitions import CHANGING, LEFT_ARC, MOVES, REDUCE, REL

Verdict = tuple[str, Slot | None, Bools]


def near_misses(stage: MaltStage, rule: int, batch: Batch) -> list[NearMiss]:
    search = _Search(stage, rule, batch)
    stage.parse(batch, search.watch)
    return [search.misses[sentence] for sentence in sorted(search.misses)]


class _Search:
    def __init__(self, stage: MaltStage, rule: int, batch: Batch) -> None:
        self._stage, self._rule, self._batch = stage, rule, batch
        ballot = stage.ballot
        targets = ballot.targets[ballot.starts[rule] : ballot.starts[rule + 1]]
        self._moves = np.append(ballot.action_moves, range(len(MOVES)))[targets]
        self._closest = np.full(batch.sentence_count, -1.0)
        self.misses: dict[int, NearMiss] = {}

    def watch(self, step: Step) -> None:
        stage, state = self._stage, step.state
        verdicts: list[Verdict] = [*stage.index.verdicts(self._rule, state, stage.ballot.relations)]
        verdicts += step.sifter.verdicts(self._rule, state) if step.sifter else ()
        met = sum((passes for _, _, passes in verdicts), np.zeros(len(state.top)))
        is_legal = step.legal[:, self._moves].any(1)
        closeness = (met + ((met == len(verdicts)) & is_legal)) / (len(verdicts) + 1)
        closeness[self._had_its_way(step)] = -1
        sentences = self._batch.sentence_of[state.front - 1]
        for lane in np.flatnonzero(closeness > self._closest[sentences]).tolist():
            sentence = int(sentences[lane])
            self._closest[sentence] = closeness[lane]
            self.misses[sentence] = self._miss(step, lane, verdicts, float(closeness[lane]))

    def _had_its_way(self, step: Step) -> Bools:
        """Where the rule decided or, in a vote, matched and favoured no legal action over the one taken."""
        if step.deciders is not None:
            return np.equal(step.deciders, self._rule)
        ballot, lanes = self._stage.ballot, step.lanes[step.rules == self._rule]
        [weights] = ballot.sums(np.array([self._rule]), np.array([0]), 1)
        favoured = np.where(step.legal[lanes][:, ballot.action_moves], weights, weights.min()).max(1)
        content = np.zeros(len(step.actions), bool)
        content[lanes] = (weights[step.actions[lanes]] >= favoured) & step.legal[lanes][:, self._moves].any(1)
        return content

    def _miss(self, step: Step, lane: int, verdicts: list[Verdict], closeness: float) -> NearMiss:
        batch, state, winner = self._batch, step.state, None
        failed = next(((text, slot) for text, slot, passes in verdicts if not passes[lane]), None)
        if failed:
            cause = f"it needs {failed[0]}" + (f", but {self._found(failed[1], step, lane)}" if failed[1] else "")
        elif closeness < 1:
            cause = f"it matches, but {self._why_illegal(int(self._moves[0]), bool(state.top[lane]))}"
        else:
            lanes, rules, _ = supporters(self._stage, step)
            winner = next((self._stage.spans[rule] for rule in rules[lanes == lane] if rule != self._rule), None)
            who = "the votes" if self._stage.by_vote else "an earlier rule"
            cause = f"it matches, but {who} chose {self._stage.ballot.name(step.actions[lane])}"
        front = int(state.front[lane]) - 1
        start = int(batch.position[state.top[lane] - 1 if state.top[lane] else front])
        reason = "with the stack [{}] and the input [{}], ".format(*surroundings(batch, state, lane)) + cause
        return NearMiss(int(batch.sentence_of[front]), start, int(batch.position[front]) + 1, closeness, reason, winner)

    def _found(self, slot: Slot, step: Step, lane: int) -> str:
        batch, state, path = self._batch, step.state, slot.path or ("s0",)
        word = int(Places([path]).words(state)[0, lane])
        if not word:
            return f"there is no {'.'.join(path)}"
        if slot.attribute == WORD:
            tag = batch.attribute("tag")[word - 1]
            return f"{'.'.join(path)} is {batch.columns['form'][word - 1]}{'/' if tag else ''}{tag}"
        if slot.attribute == DISTANCE:
            return f"it is {state.front[lane] - word}"
        if slot.attribute == "rel":
            return f"it is {self._stage.ballot.relations[state.columns[REL, word]] or NONE}"
        if slot.attribute in CHANGING:
            return f"it is {state.columns[CHANGING.index(slot.attribute), word]}"
        return f"it is {batch.attribute(slot.attribute)[word - 1] or NONE}"

    def _why_illegal(self, move: int, has_stack: bool) -> str:
        if move == REDUCE and not self._stage.eager:
            return "system=standard has no reduce"
        cause = "the stack is empty" if not has_stack else f"s0 has {'a' if move == LEFT_ARC else 'no'} head"
        return f"{MOVES[move]} is not legal: {cause}"
