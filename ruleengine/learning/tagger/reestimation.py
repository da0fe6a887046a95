"""Fits an @hmm to untagged text by expectation maximisation, or by Viterbi training, which counts only best paths.

Baum, Petrie, Soules and Weiss (1970), "A maximization technique occurring in the statistical analysis of probabilistic
functions of Markov chains".
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from ruleengine.explain.recording import record
from ruleengine.interpreter.program import LoadedSection, Program
from ruleengine.interpreter.running import require, run_batch
from ruleengine.learning.progress import Progress, silent, tracked
from ruleengine.model.arrays import Floats
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, Error, InputError, Span
from ruleengine.model.trace import Row
from ruleengine.notations.hmm.emissions import Offer
from ruleengine.notations.hmm.lattice import IMPOSSIBLE, Table, logarithms
from ruleengine.notations.hmm.lines import lines_of
from ruleengine.notations.hmm.stage import HmmStage
from ruleengine.notations.hmm.syntax import Definition, Transitions
from ruleengine.syntax.quoting import spelled

_LEAST_COUNT = 0.01
_LEAST_PROBABILITY = 1e-12
_ITEMS_A_LINE = 200


class Fit:
    """The model as it changes. An entry is a pair of a word and a state."""

    def __init__(self, stage: HmmStage, batch: Batch, by_best_path: bool = False) -> None:
        self.stage, self.words, self.by_best_path = stage, batch.attribute("word"), by_best_path
        self.options = stage.offer(batch).options.unshared()
        if batch.problems:
            raise InputError(batch.problems)
        pairs = self.words.codes.repeat(self.options.sizes) * len(stage.names) + self.options.states
        distinct, self.entries = np.unique(pairs, return_inverse=True)
        self.entry_words, self.entry_states = np.divmod(distinct, len(stage.names))
        self.transitions, self.emissions = np.zeros_like(stage.table.scores), np.zeros(len(distinct))

    def improve(self) -> tuple[float, int]:
        """One round. Gives the log-likelihood of the text before it, and how many sentences had no path."""
        transitions, by_option, scores = np.zeros(self.transitions.size), [], []
        options, entries = self.options, self.entries
        if self.by_best_path:
            chosen = replace(self.stage, local=False).decode(Offer(options, ()))
            options, entries = replace(options, firsts=chosen, sizes=np.ones_like(chosen)), entries[chosen]
        for lattice in self.stage.lattices(options, unshared=True):
            used, options_used = lattice.expected_counts()
            transitions += used
            by_option.append(options_used)
            scores.append(lattice.sentence_scores(np.logaddexp))
        self.transitions = transitions.reshape(self.transitions.shape)
        self.transitions[:, -1] *= self.stage.ends
        self.emissions = np.bincount(entries, np.concatenate(by_option), len(self.emissions)).astype(float)
        self._maximise()
        totals = np.concatenate(scores)
        return float(totals[totals > IMPOSSIBLE / 2].sum()), int((totals <= IMPOSSIBLE / 2).sum())

    def _maximise(self) -> None:
        totals, table = self.transitions.sum(axis=1, keepdims=True), self.stage.table
        # A history that the text never reaches keeps its numbers.
        scores = np.where(totals > 0, logarithms(self.transitions / np.where(totals > 0, totals, 1)), table.scores)
        scores[:, -1] *= self.stage.ends
        self.stage = replace(self.stage, table=Table(scores, table.histories))
        self.options = replace(self.options, emissions=logarithms(self.emission_probabilities())[self.entries])

    def counts(self) -> Iterator[Row]:
        """Those of the last round, with the probabilities that they give."""

        def row(event: str, count: float, total: float) -> Row:
            return Row((f"P({event})", *(f"{number:.6g}" for number in (count, total, count / total))))

        names, histories = self.stage.names, self.stage.table.histories
        lefts = dict(enumerate([*names, "<s>"]))
        if histories is not None:
            for first, last in np.argwhere(histories > len(names)).tolist():
                lefts.setdefault(int(histories[first, last]), f"{lefts[first]}, {lefts[last]}")
        for history in sorted(lefts, key=lambda history: history != len(names)):
            counts = self.transitions[history]
            for state in np.flatnonzero(counts).tolist():
                yield row(f"{[*names, '</s>'][state]}|{lefts[history]}", counts[state], counts.sum())
        totals = np.bincount(self.entry_states, self.emissions)
        for entry in np.argsort(self.entry_states, kind="stable").tolist():
            if count := self.emissions[entry]:
                state = self.entry_states[entry]
                yield row(f"{self.words.values[self.entry_words[entry]]}|{names[state]}", count, totals[state])

    def emission_probabilities(self) -> Floats:
        totals = np.bincount(self.entry_states, self.emissions)[self.entry_states]
        probabilities: Floats = self.emissions / np.where(totals > 0, totals, 1)
        return probabilities


def item_lines(left: str, items: Iterable[tuple[str, float]], least: float) -> Iterator[str]:
    kept = sorted((item for item in items if item[1] >= least), key=lambda item: (-item[1], item[0]))
    for first in range(0, len(kept), _ITEMS_A_LINE):
        yield f"{left} " + ", ".join(
            f"{name} {_decimal(number)}" for name, number in kept[first : first + _ITEMS_A_LINE]
        )


def _decimal(number: float) -> str:
    return repr(float(f"{number:.6g}"))


def _body(fit: Fit, placed: LoadedSection, program: Program, as_counts: bool) -> Iterator[str]:
    stage, lines = fit.stage, lines_of(placed.section, placed.context)
    names = list(map(spelled, stage.names))
    numbers = {name: state for state, name in enumerate([*stage.names, "<s>"])}
    histories = (tuple(numbers[item.name] for item in line.history) for line in lines if isinstance(line, Transitions))
    rows = list(dict.fromkeys([*((state,) for state in numbers.values()), *histories]))
    table, least = np.exp(stage.table.scores), _LEAST_PROBABILITY
    if as_counts:
        table, least = fit.transitions.copy(), _LEAST_COUNT
        np.add.at(table, [row[1] for row in rows[len(numbers) :]], fit.transitions[len(numbers) :])
    yield from (program.excerpt(line.span) for line in lines if isinstance(line, Definition))
    successors = [*names, "</s>"] if stage.ends else names
    for row in sorted(range(len(rows)), key=lambda row: row != len(names)):
        left = " ".join([*names, "<s>"][state] for state in rows[row])
        yield from item_lines(f"{left} ->", zip(successors, table[row].tolist(), strict=False), least)
    emissions = fit.emissions if as_counts else fit.emission_probabilities()
    for state, name in enumerate(names):
        own = fit.entry_states == state
        words = (spelled(fit.words.values[word]) for word in fit.entry_words[own].tolist())
        items = [*zip(words, emissions[own].tolist(), strict=True), *[("*", 1.0)] * as_counts]
        yield from item_lines(f"{name} :", items, least)


def last_model(program: Program) -> tuple[int, HmmStage]:
    models = [(at, placed.stage) for at, placed in enumerate(program.placed) if isinstance(placed.stage, HmmStage)]
    if not models:
        hint = "learn tagger --method hmm writes one; for a grammar, use learn grammar --reestimate"
        raise Error(Diagnostic(Span(program.main.name), "usage", "these rules have no @hmm to re-estimate", hint))
    span = program.placed[models[-1][0]].span
    if span.file != program.main.name:
        raise Error(Diagnostic(span, "usage", "the @hmm is in an included file", "re-estimate that file"))
    return models[-1]


def reestimate(
    program: Program, text: Batch, iterations: int, progress: Progress = silent, by_best_path: bool = False
) -> str:
    """The program's main file with its last @hmm fitted to the text. The stages above it give the candidates."""
    at, stage = last_model(program)
    placed, batch = (
        program.placed[at],
        run_batch(program.first(at), Batch(text.column("form"), text.bounds, text.origins)),
    )
    require(batch, stage.signature.requires, placed.title, placed.span)
    fit, rounds = Fit(stage, batch, by_best_path), []
    for number in tracked(range(1, iterations + 1), "Re-estimating", progress):
        rounds.append(fit.improve())
        title = f"Round {number}: {'counts on the best paths' if by_best_path else 'expected counts'}"
        record(title, ("event", "count", "total", "new probability"), fit.counts)
    if rounds[0][1] == batch.sentence_count:
        message = "this model gives every sentence of the text a probability of 0"
        raise InputError(Diagnostic(placed.span, "bad-input", message, "see where paths end with: ruleengine explain"))
    options = placed.section.options
    as_counts = options["numbers"] == "counts" or not any(
        item.is_decimal
        for line in lines_of(placed.section, placed.context)
        if isinstance(line, Transitions)
        for item in line.items
    )
    settings = {name: options[name] for name in placed.section.settings if name not in ("table", "emissions")} | (
        {"numbers": "counts"} if as_counts else {}
    )
    header = " ".join(filter(None, ["@hmm", placed.name and spelled(placed.name), *map("=".join, settings.items())]))
    notes = [
        f"// Log-likelihood of the {'best paths' if by_best_path else 'text'} before each round: "
        + ", ".join(f"{score:.6g}" for score, _ in rounds)
    ]
    notes += [f"// Sentences left out because they have no path: {rounds[0][1]:,}"] * bool(rounds[0][1])
    lines = program.sources[program.main.name].text.split("\n")
    first, end = (
        placed.span.line - 1,
        max((line.span.end_line for line in placed.section.rules), default=placed.span.line),
    )
    return "\n".join([*lines[:first], header, *notes, *_body(fit, placed, program, as_counts), *lines[end:]])
