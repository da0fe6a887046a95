"""Scores translations against references with sacrebleu: BLEU (Papineni and others, 2002) and chrF (Popović, 2015)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice, zip_longest
from typing import Any, NamedTuple

import numpy as np

from ruleengine.evaluation.counts import Counts
from ruleengine.evaluation.inputs import raw_text
from ruleengine.files.resources import missing_extra
from ruleengine.files.streams import Source, lines_of
from ruleengine.formats.reading import Input, read_batches
from ruleengine.formats.views import make_view
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.running import run_batch
from ruleengine.model.arrays import Ints
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, InputError, Span
from ruleengine.model.limits import applying_limits
from ruleengine.model.text import nfc

TRANSLATION_SCORES = ("bleu", "chrf")

_LINES_A_BATCH = 5000


class Pairs(NamedTuple):
    """Sentences and their reference translations, with what was noticed in reading them."""

    sources: list[str]
    references: list[list[str]]  # for each sentence
    problems: list[Diagnostic]


@cache
def _metric(score: str) -> Any:
    try:
        from sacrebleu.metrics import BLEU, CHRF
    except ImportError:
        raise missing_extra("bleu", "BLEU and chrF need the package sacrebleu") from None
    return BLEU() if score == "bleu" else CHRF()


def translation_score(score: str, statistics: Sequence[int]) -> float:
    # sacrebleu's own significance tests go through these two methods; no public one takes or gives statistics.
    return float(_metric(score)._compute_score_from_stats(list(statistics)).score)


def _statistics(score: str, found: Sequence[str], references: Sequence[Sequence[str]]) -> Ints:
    return np.array(_metric(score)._extract_corpus_statistics(found, list(zip(*references, strict=True))), np.int64)


def _lines(path: str, encoding: str | None, problems: list[Diagnostic]) -> Iterator[str]:
    if path.lower().removesuffix(".gz").endswith(".conllu"):
        for batch in read_batches(Input(path, format="conllu", encoding=encoding)):
            problems += batch.problems
            yield from filter(None, raw_text(batch, "\n")[0].split("\n"))
        return
    yield from lines_of(Source(path), encoding, problems)


def read_pairs(paths: Sequence[str], encoding: str | None = None) -> Iterator[Pairs]:
    """The source, then the references. Lines that are blank in all are passed over; one blank in some is an error."""
    problems: list[Diagnostic] = []

    def rows() -> Iterator[list[str]]:
        for number, lines in enumerate(zip_longest(*(_lines(path, encoding, problems) for path in paths)), 1):
            row = [(line or "").strip() for line in lines]
            if all(row):
                yield row
            elif any(row):
                here, there = paths[list(map(bool, row)).index(True)], row.index("")
                lack = "ends before" if lines[there] is None else "has nothing on"
                hint = "the files must hold the same sentences on the same lines"
                raise InputError(Diagnostic(Span(here, number), "bad-input", f"{paths[there]} {lack} this line", hint))

    stream = rows()
    while some := list(islice(stream, _LINES_A_BATCH)):
        yield Pairs([row[0] for row in some], [list(map(nfc, row[1:])) for row in some], [])
    yield Pairs([], [], problems)


def _translate(program: Program, sources: Sequence[str]) -> tuple[list[str], Batch]:
    with applying_limits(program.limits):
        batch, line_of = program.tokeniser.split_each(sources, one_sentence=True)
    run_batch(program, batch)
    view = make_view("text", [stage.signature for stage in program.stages])
    lines = [""] * len(sources)
    for line, text in zip(line_of, "".join(view.render(batch, 0)).split("\n"), strict=False):
        lines[line] = nfc(f"{lines[line]} {text}".strip())
    return lines, batch


def count_pairs(program: Program, pairs: Pairs, max_length: int | None = None, other: Program | None = None) -> Counts:
    counts, sources, references = Counts(problems=list(pairs.problems)), pairs.sources, pairs.references
    if max_length is not None:
        short = [number for number, line in enumerate(sources) if len(line.split()) <= max_length]
        counts.sizes["longer sentences left out"] = len(sources) - len(short)
        sources, references = [sources[number] for number in short], [references[number] for number in short]
    if not sources:
        return counts
    ours, batch = _translate(program, sources)
    counts.sizes.update(sentences=len(sources), words=len(batch), **batch.tally)
    counts.problems += batch.problems
    theirs = _translate(other, sources)[0] if other else None
    for score in TRANSLATION_SCORES:
        statistics = _statistics(score, ours, references)
        counts.add_statistics(score, statistics)
        if theirs is not None:
            counts.add_pairs(score, statistics, _statistics(score, theirs, references))
    return counts
