"""Which rules weighed on each label, and where a rule came close."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ruleengine.algorithms.linear.model import shown, terms
from ruleengine.model.arrays import Ints
from ruleengine.model.diagnostics import Span
from ruleengine.model.results import NeverZero
from ruleengine.model.trace import Figure, NearMiss, Row, Trace
from ruleengine.notations.weights.decoding import Decoder

NO_VOTE = "no matching rule votes for this label"
_RIVALS = 4
_VOTERS = 5


class Site(NamedTuple):
    """What a label is about: words of a sentence, and their text."""

    sentence: int
    start: int
    end: int
    text: str


class Account:
    """Worked out only when a trace or a probability is asked for."""

    def __init__(self, decoder: Decoder) -> None:
        self.decoder, self.model = decoder, decoder.model

    @cached_property
    def _matches(self) -> tuple[Ints, Ints, Ints]:
        rules, words = self.decoder.matches()
        return rules, words, np.searchsorted(words, np.arange(len(self.decoder.chosen) + 1))

    def rules_at(self, word: int) -> Ints:
        rules, _, bounds = self._matches
        return rules[bounds[word] : bounds[word + 1]]

    def log_probability(self, sequence: int) -> float:
        total, decoder = 0.0, self.decoder
        for word in range(decoder.bounds[sequence], decoder.bounds[sequence + 1]):
            if decoder.chosen[word] >= 0 and decoder.choices.counts[word] > 1:
                labels, _, logs = decoder.distribution(word, self.rules_at(word))
                total += float(logs[labels == decoder.chosen[word]][0])
        return total

    def credit(self, trace: Trace) -> list[Span | None]:
        """Counts each rule's matches, and gives each word the rule that voted most for its label."""
        rules, words, _ = self._matches
        spans, weights = self.model.spans, self.model.weight_for(rules, self.decoder.chosen[words])
        counts = np.bincount(rules, minlength=len(spans))
        used = {rule: spans[rule] for rule in np.flatnonzero(counts).tolist()}
        trace.uses.update({span: int(counts[rule]) for rule, span in used.items()})
        heaviest, winners = np.zeros(len(self.decoder.chosen)), np.full(len(self.decoder.chosen), -1)
        np.maximum.at(heaviest, words, weights)
        deciding = np.flatnonzero((weights > 0) & (weights == heaviest[words]))[::-1]
        winners[words[deciding]] = rules[deciding]
        return list(map(used.get, winners.tolist()))

    def figures(self, site_of: Callable[[int], Site]) -> Iterator[Figure]:
        decoder, rows = self.decoder, dict[int, list[Row]]()
        for word in decoder.in_order().tolist():
            if decoder.chosen[word] >= 0 and decoder.choices.counts[word] > 1:
                site = site_of(word)
                rows.setdefault(site.sentence, []).extend(self._rows(word, site))
        columns = ("word", "label", "weights", "sum", "probability")
        return (Figure("trellis", sentence, "Weights", columns, rows[sentence]) for sentence in sorted(rows))

    def _rows(self, word: int, site: Site) -> Iterator[Row]:
        rules, chosen = self.rules_at(word), self.decoder.chosen[word]
        labels, sums, logs = self.decoder.distribution(word, rules)
        for rank, at in enumerate(np.lexsort((-sums, labels != chosen))[:_RIVALS].tolist()):
            weights = self.model.weight_for(rules, int(labels[at]))
            order = np.argsort(-abs(weights), kind="stable")[: np.count_nonzero(weights)]
            label = shown(self.decoder.labels[labels[at]])
            cells = (
                "" if rank else site.text,
                label,
                terms(weights[order]),
                f"{sums[at]:g}",
                f"{np.exp(logs[at]):.3f}",
            )
            voters = tuple(self.model.spans[rule] for rule in rules[order[:_VOTERS]].tolist())
            yield Row(cells, voters, tuple(range(site.start, site.end)), not rank)

    def near_misses(self, span: Span, site_of: Callable[[int], Site]) -> Iterator[NearMiss]:
        decoder, kernel = self.decoder, self.decoder.features.kernel
        sequences = np.arange(len(decoder.bounds) - 1).repeat(np.diff(decoder.bounds)).tolist()
        for rule in self.model.spans.rows_of(span):
            votes = slice(*self.model.votes.bounds[rule : rule + 2])
            favoured = int(self.model.votes.labels[votes][self.model.votes.weights[votes].argmax()])
            self.rules_at(0)  # Finding the matches gives every word its label, so it comes before the reset.
            decoder.features.reset()
            for word in decoder.in_order().tolist():
                first, end = decoder.bounds[sequences[word] : sequences[word] + 2].tolist()
                kernel.read_arc(first, end, word, -1)
                failed, count = self.model.failures(rule, kernel.slot_values())
                if decoder.chosen[word] >= 0:
                    kernel.put_label(word, int(decoder.chosen[word]))
                if failed:
                    yield NearMiss(*site_of(word)[:3], 0.9 * (1 - len(failed) / (count + 1)), f"{failed[0]} fails")
                elif decoder.chosen[word] != favoured:
                    yield NearMiss(*site_of(word)[:3], *self._defeat(word, favoured))

    def _defeat(self, word: int, favoured: int) -> tuple[float, str, Span | None]:
        decoder, rules, label = self.decoder, self.rules_at(word), shown(self.decoder.labels[favoured])
        if favoured not in decoder.choices.of_word(word):
            return 0.95, f"it matches, but {label} is not among this word's choices", None
        for_winner = self.model.weight_for(rules, int(decoder.chosen[word]))
        ours, theirs = self.model.weight_for(rules, favoured).sum(), for_winner.sum()
        winner = shown(decoder.labels[decoder.chosen[word]])
        reason = f"it matches, but {winner} weighs {theirs:g} against {ours:g} for {label}"
        if ours > theirs:
            reason = f"it matches, and {label} weighs most here, but {winner} makes the whole sentence likelier"
        return 1.0, reason, self.model.spans[int(rules[for_winner.argmax()])] if for_winner.max() > 0 else None


@dataclass(slots=True)
class SequenceScores(NeverZero):
    account: Account
    sequence: int

    def log_best(self) -> float:
        return self.account.log_probability(self.sequence)

    def log_total(self) -> float:
        """The model is conditional, so the labellings of a sentence sum to 1."""
        return 0.0
