"""The `@malt` stage: a transition parser that steps many sentences together."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ruleengine.model.arrays import Bools, Ints
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span
from ruleengine.model.spans import SpanTable
from ruleengine.model.stage import Stage
from ruleengine.model.trace import NearMiss, Trace
from ruleengine.notations.malt.ballot import Ballot, Tally
from ruleengine.notations.malt.index import RuleIndex
from ruleengine.notations.malt.sieve import Sieve, Sifter
from ruleengine.notations.malt.transitions import HEAD, REL, Configurations, join_fragments

# Sentences in progress: enough to spread the fixed cost of a step, and few enough for the processor's cache.
_LANES = 512


class Step(NamedTuple):
    """What is about to be done in each sentence in progress. `deciders` is None where rules vote."""

    state: Configurations
    sifter: Sifter | None
    legal: Bools
    rules: Ints
    lanes: Ints
    actions: Ints
    deciders: Ints | None
    sums: Ints | None


@dataclass(frozen=True, eq=False)
class MaltStage(Stage):
    spans: SpanTable
    eager: bool
    by_vote: bool
    index: RuleIndex
    sieve: Sieve
    ballot: Ballot
    tally: Tally | None

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        if trace is None:
            state = self.parse(batch)
        else:
            from ruleengine.notations.malt.account import Account

            account = Account(self, batch, trace)
            state = self.parse(batch, account.watch)
        heads, relations, names = state.links[HEAD], state.columns[REL].astype(np.intp), self.ballot.relations
        roots, strays = join_fragments(heads, batch.bounds)
        relations[roots], relations[strays] = len(names), len(names) + 1
        if trace is not None:
            account.finish(roots, strays, heads)
        local_heads = np.where(heads[1:] > 0, heads[1:] - batch.bounds[batch.sentence_of], 0)
        batch.set_dependencies(local_heads, Column.gathered(relations[1:], [*names, "root", "dep"]))

    def parse(self, batch: Batch, watch: Callable[[Step], None] | None = None) -> Configurations:
        """Makes every move. The longest sentences go first, so that they do not drag on alone at the end."""
        ballot, index = self.ballot, self.index
        columns, sifter = index.columns(batch), None
        if len(self.sieve.rules) and len(batch):
            sifter = Sifter(self.sieve, batch, list(index.vocabularies), ballot.relations, index.ceiling)
            columns.append(sifter.column)
        state = Configurations(
            batch.bounds, np.array(columns, np.int32).reshape(len(columns), len(batch)), eager=self.eager
        )
        waiting = state.first_words[np.argsort(-batch.lengths[batch.lengths > 0], kind="stable")]
        while len(waiting) or len(state.top):
            if len(waiting) and (room := _LANES - len(state.top)):
                state.begin(waiting[:room])
                waiting = waiting[room:]
            actions = self._choose(state, sifter, watch)
            moves, relations = ballot.action_moves.take(actions), ballot.action_relations.take(actions)
            if sifter:
                sifter.observe(state, moves, relations)
            state.advance(moves, relations)
        return state

    def _choose(self, state: Configurations, sifter: Sifter | None, watch: Callable[[Step], None] | None) -> Ints:
        ballot, legal, found = self.ballot, state.legal(), self.index.find(state)
        sifted = [sifter.matches(state)] if sifter else []
        if self.tally is None or watch:
            rules, lanes = map(np.concatenate, zip(self.index.matches(found), *sifted, strict=True))
        deciders = sums = None
        if self.tally is not None:
            sums = self.tally.sums(found, ballot.action_moves)
            if sifted:
                sums = sums + ballot.sums(*sifted[0], len(legal))
        elif self.by_vote:
            sums = ballot.sums(rules, lanes, len(legal))
        if sums is None:
            actions, deciders = ballot.first_legal(rules, lanes, legal)
        else:
            actions = ballot.best_legal(sums, legal)
        if watch:
            watch(Step(state, sifter, legal, rules, lanes, actions, deciders, sums))
        return actions

    def rules(self) -> Iterable[Span]:
        return self.spans

    def why_not(self, rule: Span, batch: Batch) -> Iterable[NearMiss]:
        from ruleengine.notations.malt.near import near_misses

        return [miss for number in self.spans.rows_of(rule) for miss in near_misses(self, number, batch)]
