"""A whole evaluation, from gold files to counts."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator

from ruleengine.evaluation.corpus import Settings, count_batch
from ruleengine.evaluation.counts import Counts
from ruleengine.evaluation.inputs import produced
from ruleengine.evaluation.standard import SCORES
from ruleengine.evaluation.translation import count_pairs, read_pairs
from ruleengine.formats.reading import Input
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.running import under_limits
from ruleengine.interpreter.shipping import Shipment, shipment_of, unpack
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, Error, InputError, Span
from ruleengine.model.layers import LAYERS
from ruleengine.parallel.mapping import Workers, map_batches
from ruleengine.registry import REGISTRY

_GOLD_FOR = {
    "upos": "upos tags",
    "xpos": "xpos tags",
    "lemma": "lemmas",
    "deps": "dependencies (CoNLL-U)",
    "phrases": "phrases (IOB tags or Penn brackets)",
    "matches": "entities (IOB tags)",
}


def count_corpus(
    program: Program,
    other: Program | None,
    sources: list[Input],
    settings: Settings,
    workers: Workers,
    note: Callable[[Counts], None],
) -> Counts:
    """`note` is shown each batch's counts, with its problems."""
    counts = Counts()
    for more in _count(program, other, sources, settings, workers):
        note(more)
        more.problems.clear()
        counts.add(more)
    _refuse_if_empty(counts, program, other)
    return counts


def _count(
    program: Program, other: Program | None, sources: list[Input], settings: Settings, workers: Workers
) -> Iterator[Counts]:
    paths = [source.path or "-" for source in sources]
    are_texts = len(paths) > 2 and not (
        sources[0].format or REGISTRY.readers.for_path(paths[-1]) or os.path.isdir(paths[-1])
    )
    if "translation" in produced(program) and (len(paths) == 2 or are_texts):
        pairs = under_limits(program, read_pairs(paths, sources[0].encoding))
        return (count_pairs(program, some, settings.max_length, other) for some in pairs)
    return map_batches(program, sources, workers, _count_batch, settings, other and shipment_of(other))


def _count_batch(program: Program, gold: Batch, settings: Settings, other: Shipment | None) -> Counts:
    return count_batch(program, gold, settings, unpack(other) if other else None)


def _refuse_if_empty(counts: Counts, program: Program, other: Program | None) -> None:
    if not counts.sizes["words"]:
        too_long = counts.sizes["longer sentences left out"]
        raise InputError("every sentence is longer than --max-length" if too_long else "the gold file has no sentences")
    if not counts.totals:
        layers = produced(program)
        scored = {layer: LAYERS[layer].what for _, score in SCORES.working() for layer in score.scored_among(layers)}
        provides = ", ".join(what for layer, what in (_GOLD_FOR | scored).items() if layer in layers)
        message = (
            f"the gold file has none of what these rules give: {provides}"
            if provides
            else "these rules give nothing to score"
        )
        hint = "--from names the gold file's format, column= a tagger's column, and --raw scores the tokeniser"
        if "translation" in layers:
            hint = "to score a translation, name two files: ruleengine eval RULES SOURCE REFERENCE"
        raise InputError(Diagnostic(Span(""), "nothing-to-score", message, hint))
    if other is not None and not counts.pairs:
        raise Error("the two sets of rules have no score in common, so they cannot be compared")
