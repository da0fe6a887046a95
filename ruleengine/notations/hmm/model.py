"""A compiled @hmm section, and how it decodes a batch."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from ruleengine.kernels.viterbi import best_paths
from ruleengine.model.arrays import Floats, Ints, bounds_of
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Diagnostic, InputError, Span
from ruleengine.model.limits import limit, over_limit
from ruleengine.model.spans import SpanTable
from ruleengine.model.stage import Stage
from ruleengine.notations.hmm.emissions import Emitter, Listed, Offer
from ruleengine.notations.hmm.lattice import Lattice, Options, Table
from ruleengine.notations.hmm.local import best_options, local_scores

# Sentences are scored together until their arcs come to this many, which bounds the memory.
_ARCS_AT_ONCE = 700_000


@dataclass(frozen=True, eq=False)
class Sources:
    """The line behind each number, as an index into `lines`."""

    lines: SpanTable
    places: Ints  # the transitions that are written, as sorted places in the flattened table
    of_places: Ints
    of_entries: Ints  # of the emissions
    of_states: Ints  # of each state's definition, or -1
    of_stars: Ints  # of each state's `*`, or -1


@dataclass(frozen=True, eq=False)
class HiddenMarkovModel(Stage):
    names: list[str]  # of the states
    table: Table
    ends: bool
    emitter: Emitter
    local: bool
    sources: Sources
    may_be_chain: bool

    def is_chain(self, batch: Batch) -> bool:
        """A plain Markov chain: nothing says which states give which words, so each word is a state."""
        return self.may_be_chain and not batch.has(self.emitter.column)

    @cached_property
    def _chain(self) -> Emitter:
        states, ones = np.arange(len(self.names)), np.ones(len(self.names))
        return replace(
            self.emitter, listed=Listed(self.names, bounds_of([1] * len(states)), states, ones, ones, 0 * ones)
        )

    def _chain_offer(self, batch: Batch) -> Offer:
        offer = self._chain.offer(batch)
        for word in np.flatnonzero(offer.options.emissions[offer.options.firsts] < 0)[:1].tolist():
            message = (
                f'@hmm needs tags or emissions, unless each word is a state, and "{batch.column("form")[word]}" is none'
            )
            hint = f"put a @lexicon above, or add lines such as {self.names[0]} : word 0.5"
            raise InputError(Diagnostic(Span(""), "missing-layer", message, hint))
        return Offer(offer.options, [choice._replace(entry=-1) for choice in offer.choices])

    def offer(self, batch: Batch) -> Offer:
        """The words' choices. In a sentence with too many, each word is left only its likeliest."""
        offer = self._chain_offer(batch) if self.is_chain(batch) else self.emitter.offer(batch)
        for sentence in np.flatnonzero(self._entries(offer.options) > limit("chart-size")).tolist():
            batch.report(sentence, over_limit("chart-size", "the trellis of this sentence"))
            offer.options.sizes[slice(*batch.extent(sentence))] = 1
        return offer

    def given(self, offer: Offer, tags: Column[str] | None) -> Ints:
        """The choice that has each word's tag from the input, or -1."""
        column, options = self.emitter.column, offer.options
        if tags is None or len(tags) != len(options.sizes) or not all(tags.compact().values):
            message = f"not every word of the input has a tag in the column {column}, so no path is given"
            hint = "tag each word, as in --from tagged -t 'the/DT can/NN'"
            raise InputError(Diagnostic(Span(""), "missing-layer", message, hint))
        offered = [self.emitter.tags[choice.state] for choice in offer.choices]
        runs = zip(options.firsts.tolist(), options.sizes.tolist(), tags.tolist(), strict=True)
        found = (next((at for at in range(first, first + size) if offered[at] == tag), -1) for first, size, tag in runs)
        return np.fromiter(found, np.intp, len(tags))

    def decode(self, offer: Offer) -> Ints:
        """The choice that each word takes."""
        if self.local:
            return best_options(offer.options, self.local_scores(offer))
        options, table = offer.options, self.table
        candidates = (options.firsts, options.sizes, options.states, options.emissions)
        return best_paths(options.sentence_bounds, *candidates, table.scores, table.histories)

    def local_scores(self, offer: Offer) -> Floats:
        shares = np.array([choice.share for choice in offer.choices], float)
        return local_scores(offer.options, shares, self._bigrams, self.ends)

    @cached_property
    def _bigrams(self) -> Floats:
        probabilities: Floats = np.exp(self.table.scores[: len(self.names) + 1])
        return probabilities

    def _arcs(self, options: Options) -> Ints:
        """For each sentence, about how many arcs its lattice has."""
        arcs = options.sizes.copy()
        for distance in (1,) if self.table.histories is None else (1, 2):
            arcs[distance:] *= options.sizes[:-distance]
        return np.diff(bounds_of(arcs)[options.sentence_bounds])

    def _entries(self, options: Options) -> Ints:
        """What a sentence holds in memory: its nodes, and the arcs of a step or so."""
        arcs: Ints = self._arcs(options) // np.clip(np.diff(options.sentence_bounds), 1, 10)
        return arcs

    def _parts(self, options: Options) -> Iterator[Options]:
        part_of = self._arcs(options).cumsum() // _ARCS_AT_ONCE
        cuts = [0, *(np.flatnonzero(np.diff(part_of)) + 1).tolist(), len(part_of)]
        return (options.of_sentences(first, end) for first, end in pairwise(cuts))

    def lattices(self, options: Options, unshared: bool = False) -> Iterator[Lattice]:
        """Each over a run of sentences. With `unshared`, its options are those of its own words in turn."""
        return (Lattice(part.unshared() if unshared else part, self.table) for part in self._parts(options))
