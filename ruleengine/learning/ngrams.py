"""Counts the n-grams of a corpus a part at a time, so that memory goes with the model and not with the text."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from ruleengine.algorithms.ngrams.counts import Counts, NgramCounter
from ruleengine.algorithms.ngrams.units import END, MARKERS, Units
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.running import require, run_skipping
from ruleengine.learning.header import command_line
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Diagnostic
from ruleengine.syntax.quoting import quote


def units_of(program: Program, batch: Batch, units: Units) -> tuple[Column[str], list[Diagnostic]]:
    batch = run_skipping(program, batch)
    require(batch, units.requires, f"--unit {units.unit}")
    return units.of(batch).units, batch.problems


def count_part(
    program: Program, batches: Iterable[Batch], _: int, units: Units, order: int
) -> tuple[Counts, list[Diagnostic]]:
    counter, problems = NgramCounter(order), []
    for batch in batches:
        stream, more = units_of(program, batch, units)
        counter.add_stream(stream)
        problems += more
    return counter.counts(), problems


def heading(files: Sequence[str], counts: Counts, settings: Mapping[str, object]) -> str:
    sentences = sum(int(numbers[grams[-1] == END].sum()) for grams, numbers in counts.by_length)
    tokens, types = sum(int(numbers.sum()) for _, numbers in counts.by_length) - sentences, len(counts.words)
    size = f"{sentences:,} sentences, {tokens:,} tokens, {types - len(MARKERS):,} types"
    return f"// Learned by: {command_line('ngrams', files, settings)}\n// Corpus: {size}\n\n"


def section(options: Mapping[str, object], table: str) -> str:
    settings = (f"{name}={value}" for name, value in options.items() if value)
    return f"@ngrams {' '.join(settings)} table={quote(table)}\n"
