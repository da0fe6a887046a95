"""What @hmm tells `explain`: the line behind each tag, the trellis, and why a line was not used."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ruleengine.model.arrays import Floats, Ints, bounds_of
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span
from ruleengine.model.readings import tags_of
from ruleengine.model.tagging import trace_shown
from ruleengine.model.trace import Figure, NearMiss, Row, Trace
from ruleengine.notations.hmm.emissions import Offer
from ruleengine.notations.hmm.lattice import IMPOSSIBLE, Lattice, logarithms
from ruleengine.notations.hmm.model import HiddenMarkovModel


class _Path:
    """The chosen states, and the lines behind them as indexes into the stage's, or -1."""

    def __init__(self, stage: HiddenMarkovModel, offer: Offer, chosen: Ints, batch: Batch) -> None:
        self.stage, self.offer, self.chosen, self.batch = stage, offer, chosen, batch
        self.states, edge = offer.options.states[chosen], stage.table.edge
        self.last = np.where(batch.position > 0, np.roll(self.states, 1), edge)
        self.histories = self._histories(np.where(batch.position > 1, np.roll(self.states, 2), edge), self.last)
        self.transitions = self._lines(self.histories, self.last, self.states)
        entries = np.array([choice.entry for choice in offer.choices], np.intp)
        # For each choice. A word that no line lists has no entry, and is given by its state's `*`.
        self.givers = np.where(
            entries >= 0, np.append(stage.sources.of_entries, -1)[entries], stage.sources.of_stars[offer.options.states]
        )
        self.emissions = self.givers[chosen]
        self.definitions = stage.sources.of_states[self.states]
        final = batch.bounds[1:][batch.lengths > 0] - 1
        ending = self._histories(self.last[final], self.states[final])
        self.endings = self._lines(ending, self.states[final], np.full(len(final), edge))

    def _histories(self, first: Ints, last: Ints) -> Ints:
        histories = self.stage.table.histories
        return last if histories is None or self.stage.local else histories[first, last].astype(np.intp)

    def _lines(self, histories: Ints, last: Ints, states: Ints) -> Ints:
        """The line that lists each transition, for the whole history or else for its last state."""
        sources, width, lines = self.stage.sources, self.stage.table.edge + 1, np.full(len(states), -1)
        for rows in (last, histories):
            at = sources.places.searchsorted(rows * width + states).clip(max=len(sources.places) - 1)
            lines = np.where(sources.places[at] == rows * width + states, sources.of_places[at], lines)
        return lines

    def spans(self, *lines: int) -> tuple[Span, ...]:
        return tuple(self.stage.sources.lines[line] for line in lines if line >= 0)

    @cached_property
    def scores(self) -> Floats:
        """For every option of every word in turn, the logarithm of what the decoder compared."""
        if self.stage.local:
            return logarithms(self.stage.local_scores(self.offer))
        return np.concatenate([lattice.best_by_option() for lattice in self._lattices])

    @cached_property
    def _lattices(self) -> list[Lattice]:
        return list(self.stage.lattices(self.offer.options, unshared=True))

    @cached_property
    def back_pointers(self) -> list[tuple[int, float]]:
        """In the order of `scores`."""
        found = (lattice.back_pointers() for lattice in self._lattices)
        return [pointer for states, scores in found for pointer in zip(states.tolist(), scores.tolist(), strict=True)]


def account_for(
    stage: HiddenMarkovModel, offer: Offer, chosen: Ints, before: Batch, after: Batch, trace: Trace
) -> None:
    path, column = _Path(stage, offer, chosen, after), stage.emitter.column
    used = np.concatenate([path.transitions, path.emissions, path.definitions, path.endings])
    for line, count in zip(*np.unique(used[used >= 0], return_counts=True), strict=True):
        trace.uses[stage.sources.lines[line]] += int(count)

    def rules_of(lines: Ints) -> Column[Span | None]:
        distinct, codes = np.unique(lines, return_inverse=True)
        return Column(codes, [stage.sources.lines[line] if line >= 0 else None for line in distinct.tolist()])

    rules = rules_of(np.where(path.transitions >= 0, path.transitions, path.emissions))
    if (listed := stage.emitter.listed) is not None:
        had, has = (b.candidates(column).map(lambda c: "|".join(tags_of(c, column))).tolist() for b in (before, after))
        givers = rules_of(path.emissions).tolist()
        trace.change_words(
            after, "candidates", np.arange(len(after)), givers, had, has, default="no line gives this word"
        )
        words = after.attribute("word")
        trace.unknown.update(words.take(words.test(lambda word: listed.find(word) < 0)).tolist())
    old, new = before.column(column), after.column(column)
    changed = np.flatnonzero(new.differs(old))
    parts = rules.take(changed).tolist(), old.take(changed).tolist(), new.take(changed).tolist()
    unlisted = "the best path, by a transition that no line lists"
    trace.change_words(after, column, changed, *parts, default=unlisted)
    trace_shown(trace, before, after, rules, skip=column, default=unlisted)
    if trace.wants_figures:
        trace.figures += _trellises(path)


def _probability(score: float) -> str:
    if score < IMPOSSIBLE / 2:
        return "0"
    if score > -700:
        return f"{math.exp(score):.4g}"
    exponent, rest = divmod(score / math.log(10), 1)
    return f"{10**rest:.4g}e{int(exponent)}"


def _trellises(path: _Path) -> Iterator[Figure]:
    stage, batch, options = path.stage, path.batch, path.offer.options
    names, starts = [*stage.names, "<s>"], bounds_of(options.sizes)
    columns = ("word", "state", "P(word | state)", "after", "P(state | after)", "score" if stage.local else "best path")
    for sentence in range(batch.sentence_count):
        rows = []
        for position, word in enumerate(range(*batch.extent(sentence))):
            for rank in range(options.sizes[word]):
                choice = path.offer.choices[options.firsts[word] + rank]
                is_chosen = bool(options.firsts[word] + rank == path.chosen[word])
                step = ("", "")
                if is_chosen:
                    step = names[path.last[word]], _probability(stage.table.scores[path.histories[word], choice.state])
                elif not stage.local and path.scores[starts[word] + rank] > IMPOSSIBLE / 2:
                    state, score = path.back_pointers[starts[word] + rank]
                    step = names[state], _probability(score)
                cells = (
                    *(batch.column("form")[word], names[choice.state], _probability(choice.score)),
                    *(*step, _probability(path.scores[starts[word] + rank])),
                )
                lines = (path.transitions[word], path.emissions[word], path.definitions[word]) if is_chosen else ()
                rows.append(Row(cells, path.spans(*lines), (position,), is_chosen))
        yield Figure("trellis", sentence, "Trellis", columns, rows)


def near_misses(stage: HiddenMarkovModel, rule: Span, batch: Batch) -> Iterator[NearMiss]:
    offer = stage.offer(batch)
    path = _Path(stage, offer, stage.decode(offer), batch)
    for line in stage.sources.lines.rows_of(rule):
        for word in range(len(batch)):
            if line not in (path.transitions[word], path.emissions[word], path.definitions[word]):
                position = int(batch.position[word])
                closeness, reason = _why_unused(path, line, word)
                winner = next(iter(path.spans(path.transitions[word])), None) if closeness == 1 else None
                yield NearMiss(int(batch.sentence_of[word]), position, position + 1, closeness, reason, winner)


def _why_unused(path: _Path, line: int, word: int) -> tuple[float, str]:
    stage, options, width = path.stage, path.offer.options, path.stage.table.edge + 1
    sources, names, taken = stage.sources, [*stage.names, "<s>"], stage.names[path.states[word]]
    own = np.arange(options.firsts[word], options.firsts[word] + options.sizes[word])
    rows, successors = np.divmod(sources.places[sources.of_places == line], width)
    if len(rows):
        fitting = own[np.isin(options.states[own], successors)]
    else:
        emitted = path.givers[own] == line
        fitting = own[emitted | (sources.of_states[options.states[own]] == line)]
    if not len(fitting):
        offered = ", ".join(names[state] for state in options.states[own[:10]].tolist())
        return 0.1, f"the line gives none of this word's states ({offered})"
    if len(rows) and rows[0] not in (path.last[word], path.histories[word]):
        return 0.6, f"the path comes here from {names[path.last[word]]}, and the line has another history"
    if path.chosen[word] in fitting:
        return 1.0, f"a line with a longer history speaks for {taken} here"
    return 1.0, f"{names[options.states[fitting[0]]]} is possible here, but {taken} scores higher"
