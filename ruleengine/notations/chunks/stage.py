"""A finite-state cascade, after Abney (1996), "Partial parsing via finite-state cascades".

All sentences advance together: in a round, each takes the first rule that matches in it, and leaves when none does.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import count, groupby
from typing import NamedTuple

import numpy as np

from ruleengine.matching.conditions import ANYTHING, Condition, any_of
from ruleengine.matching.lattice import Lattice
from ruleengine.matching.patterns import Matcher, leftmost
from ruleengine.model.arrays import Bools, Ints
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span
from ruleengine.model.phrases import Phrases
from ruleengine.model.stage import Stage
from ruleengine.model.trace import Change, Figure, NearMiss, Row, Trace
from ruleengine.notations.chunks.items import CORE, RIM, TopLevel

_ROOM = 64  # items by which a phrase may grow before the whole sentence is looked at again


class Rule(NamedTuple):
    label: str
    feats: str
    matcher: Matcher
    span: Span


class _Round(NamedTuple):
    """The matches about to be wrapped, as gaps of the lattice, and the rules that were tried."""

    lattice: Lattice
    tried: range
    served: Bools  # by sentence
    rules: Ints
    starts: Ints
    ends: Ints


@dataclass(frozen=True, eq=False)
class ChunksStage(Stage):
    cascade: list[Rule]
    repeat: bool
    backoff: bool

    def _chosen_sentences(self, batch: Batch) -> Bools:
        if self.backoff and batch.parses is not None:
            return np.array([not parses.parsed() for parses in batch.parses], bool)
        return np.ones(batch.sentence_count, bool)

    def _top_level(self, batch: Batch, chosen: Bools) -> TopLevel:
        top = TopLevel(batch, [rule.label for rule in self.cascade], [rule.feats for rule in self.cascade])
        if not chosen.all():
            top.restrict(chosen)
        return top

    def _round(self, top: TopLevel, tried: range, may_start: Callable[[int, Ints], Bools] | None = None) -> _Round:
        lattice, none = top.lattice(), np.zeros(0, np.intp)
        served, found = np.zeros(top.batch.sentence_count, bool), [(none, none, none)]
        for index in tried:
            starts, ends = self.cascade[index].matcher.longest(lattice)
            if len(starts):
                allowed = ~(served[top.sentence[starts]] | top.would_repeat(self.cascade[index].label, starts, ends))
                allowed = allowed & may_start(index, starts) if may_start else allowed
                starts, ends = leftmost(starts[allowed], ends[allowed])
                served[top.sentence[starts]] = True
                found.append((np.full(len(starts), index), starts, ends))
        return _Round(lattice, tried, served, *map(np.concatenate, zip(*found, strict=True)))

    def _rounds(self, top: TopLevel, whole: bool = True) -> Iterator[_Round]:
        """Each round is applied after it has been looked at. Unless `whole`, some show only parts of sentences."""
        for number in count() if self.repeat else range(len(self.cascade)):
            if not len(top.item) or not self.cascade:
                return
            found = self._round(top, range(len(self.cascade)) if self.repeat else range(number, number + 1))
            yield found
            changed, sentences = top.word[found.starts] + top.sentence[found.starts], top.sentence[found.starts]
            if self.repeat or len(changed):
                top.wrap(found.rules, found.starts, found.ends, found.served if self.repeat else None)
            is_sparse = 0 < len(changed) * 4 * _ROOM < len(top.item)
            if self.repeat and not whole and is_sparse:
                last_rule = np.full(top.batch.sentence_count, -1)
                last_rule[sentences] = found.rules
                yield from self._rounds_nearby(top, np.searchsorted(top.word + top.sentence, changed), last_rule)

    def _rounds_nearby(self, top: TopLevel, changed: Ints, last_rule: Ints) -> Iterator[_Round]:
        """Up to the rule that a sentence last took, no rule can match except near what has just changed."""
        tried = range(int(last_rule.max()) + 1)
        reach, repeated = _reach_of(rule.matcher for rule in self.cascade[: len(tried)])
        window = top.narrow(changed, ~top.lattice().mask(repeated), reach, _ROOM)
        if window is None:
            return

        def may_start(index: int, starts: Ints) -> Bools:
            return (top.zones(window, starts) > RIM) & (last_rule.take(top.sentence[starts]) >= index)

        in_core = True
        while in_core and len((found := self._round(top, tried, may_start)).starts):
            yield found
            in_core = bool((top.zones(window, np.append(found.starts, found.ends - 1)) == CORE).all())
            top.wrap(found.rules, found.starts, found.ends)
        top.widen(window)

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        chosen = self._chosen_sentences(batch)
        top, made, passes = self._top_level(batch, chosen), [], dict[int, list[Row]]()
        for found in self._rounds(top, whole=trace is not None):
            made.append((found.rules, top.sentence[found.starts], top.word[found.starts], top.word[found.ends]))
            if trace:
                self._account(top, found, trace, passes)
        phrases = batch.phrases
        if made:
            rules, sentence, start, end = map(np.concatenate, zip(*made, strict=True))
            labels, feats = (
                Column.gathered(rules, top.labels),
                Column.gathered(rules, [rule.feats for rule in self.cascade]),
            )
            phrases = phrases.wrapped(Phrases(sentence, start, end, np.zeros_like(start), labels, feats))
        batch.set_phrases(phrases)
        if batch.shows_parse is not None:
            batch.shows_parse = batch.shows_parse & ~chosen
        if trace:
            trace.figures += [Figure("passes", at, "Passes", ("pass", "result"), passes[at]) for at in sorted(passes)]

    def _account(self, top: TopLevel, found: _Round, trace: Trace, passes: dict[int, list[Row]]) -> None:
        matches = zip(found.rules.tolist(), found.starts.tolist(), found.ends.tolist(), strict=True)
        for (index, sentence), group in groupby(matches, lambda match: (match[0], int(top.sentence[match[1]]))):
            rule, gaps = self.cascade[index], [match[1:] for match in group]
            places = [top.place(*gap) for gap in gaps]
            trace.changes += [Change(rule.span, "phrase", *place, "", rule.label) for place in places]
            trace.uses[rule.span] += len(gaps)
            for gap in gaps if rule.matcher.alternatives else ():
                trace.uses.update(rule.matcher.path(found.lattice, *gap).options)
            if trace.wants_figures:
                rows, words = (
                    passes.setdefault(sentence, []),
                    tuple(w for _, start, end in places for w in range(start, end)),
                )
                rows.append(
                    Row((str(len(rows) + 1), _after_pass(top, sentence, rule.label, gaps)), (rule.span,), words)
                )

    def rules(self) -> Iterable[Span]:
        return [rule.span for rule in self.cascade]

    def alternatives(self) -> Iterable[Span]:
        return dict.fromkeys(span for rule in self.cascade for span in rule.matcher.alternatives)

    def why_not(self, rule: Span, batch: Batch) -> Iterator[NearMiss]:
        chosen = self._chosen_sentences(batch)
        for sentence in np.flatnonzero(~chosen).tolist():
            yield NearMiss(sentence, 0, int(batch.lengths[sentence]), 0.0, "the grammar above parsed this sentence")
        index, top = [other.span for other in self.cascade].index(rule), self._top_level(batch, chosen)
        for found in self._rounds(top):
            if index in found.tried:
                yield from self._near_misses(index, top, found)

    def _near_misses(self, index: int, top: TopLevel, found: _Round) -> Iterator[NearMiss]:
        from ruleengine.matching.near import attempts

        rule = self.cascade[index]
        winners = dict(zip(top.sentence[found.starts].tolist(), found.rules.tolist(), strict=True))
        for start, end, closeness, reason in attempts(rule.matcher, found.lattice, top.describe):
            place = top.place(start, end)
            if reason:
                yield NearMiss(*place, closeness, reason)
            elif top.would_repeat(rule.label, np.array([start]), np.array([end]))[0]:
                yield NearMiss(*place, 0.9, f"{top.describe(start)} alone is never wrapped in {rule.label} again")
            elif winners[place[0]] != index:
                winner = self.cascade[winners[place[0]]].span
                yield NearMiss(*place, 1.0, "the pattern matches, but an earlier rule goes first", winner)


def _reach_of(matchers: Iterable[Matcher]) -> tuple[int, Condition]:
    """More items than any of these reads outside its unbounded repeats, and what those repeats take."""
    reach, repeated = 0, list[Condition]()
    for matcher in matchers:
        roots = [matcher.body, *(side for context in matcher.environments for side in context[:2])]
        reach = max(reach, 2 + sum(root.size for root in roots))
        for step in (step for root in roots for step in root.walk()):
            if step.kind == "...":
                repeated.append(ANYTHING)
            elif step.kind == "repeat" and step.most is None:
                repeated += [inner.condition for inner in step.walk() if inner.kind == "test"]
    return reach, any_of(repeated)


def _after_pass(top: TopLevel, sentence: int, label: str, gaps: list[tuple[int, int]]) -> str:
    first, last = np.searchsorted(top.sentence, [sentence, sentence + 1]).tolist()
    items = [top.describe(slot) for slot in range(first, last - 1)]
    for start, end in gaps:
        items[start - first] = f"[{label} {items[start - first]}"
        items[end - first - 1] += "]"
    return " ".join(items)
