"""Runs stages over batches. `run`, `test`, `explain`, coverage, `eval` and the playground all come through here."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from ruleengine.formats.reading import Input, read_batches
from ruleengine.interpreter.collecting import rare_cycle_collection
from ruleengine.interpreter.program import LoadedSection, Program
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, Error, InputError, LimitError, Span
from ruleengine.model.host import applying_host
from ruleengine.model.layers import LAYERS
from ruleengine.model.limits import applying_limits
from ruleengine.model.retagged import TAG_LAYERS, retagged
from ruleengine.model.slicing import without
from ruleengine.model.stage import Stage
from ruleengine.model.tagging import keep_opinion
from ruleengine.model.text import lower
from ruleengine.model.trace import Trace
from ruleengine.model.typography import applying_typography, fold
from ruleengine.syntax.expressions import SlowExpressionError

Item = TypeVar("Item")

# Each costs a whole time-out, so past this many in a batch the rule is at fault, not the sentences.
_MOST_SLOW_WORDS = 3


class StageRun(NamedTuple):
    """One stage's work on a batch, between two snapshots."""

    placed: LoadedSection
    before: Batch
    after: Batch
    trace: Trace


def require(batch: Batch, layers: Iterable[str], who: str, span: Span | None = None) -> None:
    for layer in sorted(layers):
        if len(batch) and not batch.has(layer):
            what, hint = (LAYERS[layer].what, LAYERS[layer].supplier) if layer in LAYERS else (layer, "")
            message = f"{who} needs {what}, which neither the input nor an earlier stage supplies"
            raise InputError(Diagnostic(span or Span(""), "missing-layer", message, hint))


def _run_stage(program: Program, placed: LoadedSection, stage: Stage, batch: Batch, trace: Trace | None) -> None:
    signature = stage.signature
    if placed is program.placed[0]:
        batch.input_tags = {name: batch.columns[name] for name in ("xpos", "upos", "chunk") if name in batch.columns}
    retags = batch.parses and "parses" not in signature.provides and not signature.provides.isdisjoint(TAG_LAYERS)
    parsed = batch.copy() if retags else None
    try:
        require(batch, signature.requires, placed.title, placed.span)
        if signature.expected_tags and not (batch.has("tag") or batch.has("phrases")):
            names_are_words = not signature.expected_tags.isdisjoint(batch.column("form").values)
            require(batch, () if names_are_words else ["tag"], placed.title, placed.span)
        if batch.sentence_count and stage not in program.taken_over:
            with applying_typography(signature.typography), applying_host(program.host):
                stage.run(batch, trace)
    except (InputError, LimitError) as error:
        placed_errors = [found if found.file else found._replace(span=placed.span) for found in error.diagnostics]
        error.diagnostics = tuple(program.quoted(placed_errors))
        error.args = (error.diagnostics,)
        raise
    if parsed is not None:
        batch.parses = retagged(parsed, batch)
    if placed.name and any(placed.name in later.consults for later in program.signatures):
        keep_opinion(batch, placed.name)
    batch.given |= signature.provides


def _refuse_unheard(program: Program, batch: Batch) -> None:
    if "recording" in batch.given and batch.sentence_count and not len(batch) and not program.file_format:
        message, hint = "this is a recording, and these rules read text", "put @listen at their top"
        raise InputError(Diagnostic(batch.place_of(0), "missing-layer", message, hint))


def run_batch(program: Program, batch: Batch) -> Batch:
    """Changes the batch and returns it."""
    _refuse_unheard(program, batch)
    with applying_limits(program.limits), rare_cycle_collection():
        for placed in program.placed:
            _run_stage(program, placed, _stage_of(placed), batch, None)
    return batch


def run_skipping(program: Program, batch: Batch) -> Batch:
    """As `run_batch`, but a sentence on which an expression runs out of time is left out and reported."""
    return skipping_slow(batch, lambda rest: run_batch(program, rest))


def skipping_slow(batch: Batch, work: Callable[[Batch], Item]) -> Item:
    """`work` on a copy of the batch, less the sentences on which an expression runs out of time."""
    for _ in range(_MOST_SLOW_WORDS):
        try:
            return work(batch.copy())
        except SlowExpressionError as error:
            holds_word = batch.attribute("lower").map(fold).equals(lower(fold(error.text)))
            slow, [cause] = np.unique(batch.sentence_of[holds_word]), error.diagnostics
            if not len(slow):
                raise
            for sentence in slow.tolist():
                batch.report(sentence, cause._replace(message=f"{cause.message} at {cause.span}", source_line=""))
            batch = without(batch, slow.tolist())
    return work(batch)


def run_traced(program: Program, batch: Batch, figures: bool = False) -> list[StageRun]:
    """As `run_batch`, with each stage's account. Without @tokens, default splitting has no entry."""
    return [trace_stage(program, placed, batch, figures) for placed in program.placed]


def trace_stage(program: Program, placed: LoadedSection, batch: Batch, figures: bool = False) -> StageRun:
    """One of the program's stages. It changes the batch."""
    _refuse_unheard(program, batch)
    before, trace = batch.copy(), Trace(figures)
    with applying_limits(program.limits):
        _run_stage(program, placed, _stage_of(placed), batch, trace)
    return StageRun(placed, before, batch.copy(), trace)


def _stage_of(placed: LoadedSection) -> Stage:
    if placed.stage is None:
        raise Error(Diagnostic(placed.span, "bad-rules", f"{placed.title} has errors, so it cannot run"))
    return placed.stage


def input_for(program: Program, source: Input) -> Input:
    """With the format that these rules expect, where the user names none."""
    source = source.as_pairs() if program.needs_pairs else source
    return source.assuming(program.file_format)


def read_for(program: Program, source: Input) -> Iterator[Batch]:
    """The input as this program's stages should receive it."""
    source = input_for(program, source)
    return under_limits(program, read_batches(source, program.tokeniser, program.tag_column, program.whole_items))


def read_all_for(program: Program, sources: Sequence[Input]) -> Iterator[Batch]:
    """Several inputs in order. Small files share a batch, unless one input is a pipe that must be answered at once."""
    batches = (batch for source in sources for batch in read_for(program, source))
    if len(sources) < 2 or any(map(is_stream, sources)):
        return batches
    from ruleengine.formats.merging import merged

    return merged(batches)


def is_stream(source: Input) -> bool:
    return source.path is not None and not (os.path.isfile(source.path) or os.path.isdir(source.path))


def under_limits(program: Program, items: Iterator[Item]) -> Iterator[Item]:
    """Applies the program's limits while each item is made, but not while the caller holds it."""
    while True:
        with applying_limits(program.limits):
            item = next(items, None)
        if item is None:
            return
        yield item


def run_input(program: Program, source: Input) -> Iterator[Batch]:
    for batch in read_for(program, source):
        yield run_batch(program, batch)
