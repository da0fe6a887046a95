"""Scores what rules hear against transcripts: the word error rate."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from ruleengine.algorithms.speech.pronouncing import headword
from ruleengine.evaluation.counts import Counts
from ruleengine.evaluation.standard import Score
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.running import run_batch
from ruleengine.model.arrays import Ints
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, Span
from ruleengine.model.items import items_in
from ruleengine.model.limits import applying_limits
from ruleengine.model.recordings import RECORDING, spoken_words
from ruleengine.model.slicing import without


def _percentage(statistics: Sequence[int]) -> float:
    return 100 * statistics[0] / (statistics[1] or 1)


_rate = partial(Score, formula=_percentage)
WER, SENTENCE_ERRORS = _rate("word error"), _rate("recordings with an error", headline=False)
SUBSTITUTIONS, DELETIONS, INSERTIONS = (_rate(kind, headline=False) for kind in ("substituted", "deleted", "inserted"))


def word_errors(said: Sequence[str], heard: Sequence[str]) -> tuple[int, int, int]:
    """The substitutions, deletions and insertions of a cheapest alignment."""
    from ruleengine.algorithms.edit_distance import EditCosts

    batch = Batch.of_words([said, heard])
    edits = [each.edit for each in EditCosts("words", ()).of_words(batch, batch.bounds, None).alignment(0)]
    return edits.count("exchange"), edits.count("delete"), edits.count("insert")


def _statistics(program: Program, gold: Batch, counts: Counts) -> dict[str, Ints]:
    """A row for each recording: the count, and what it is a share of. Letter case and punctuation do not count."""
    batch, rows = gold.copy(), []
    batch.problems = []
    run_batch(program, batch)
    counts.problems += batch.problems
    for sentences in items_in(batch):
        recording = RECORDING.get(batch)[sentences.start]
        texts = recording.transcript if recording else "", " ".join(" ".join(batch.words_of(at)) for at in sentences)
        said, heard = (spoken_words(headword(text)) for text in texts)
        with applying_limits(program.limits):
            edits = word_errors(said, heard)
        rows.append((len(said), sum(edits), *edits))
    words, *errors = np.array(rows).T
    names = ("wer", "substitutions", "deletions", "insertions")
    statistics = {name: np.column_stack([own, words]) for name, own in zip(names, errors, strict=True)}
    return statistics | {"sentence_errors": np.column_stack([errors[0] > 0, np.ones_like(words)])}


def count_recordings(program: Program, gold: Batch, other: Program | None) -> Counts:
    recordings = RECORDING.get(gold)
    RECORDING.set(gold, [each and each._replace(aligns=False) for each in recordings])
    unlabelled = {at: each.name for at, each in enumerate(recordings) if each and not each.transcript}
    counts, gold = Counts(problems=list(gold.problems)), without(gold, unlabelled)
    hint = "list it with its text in a table, or put that in a .txt file of the same name"
    for name in dict.fromkeys(unlabelled.values()):
        counts.problems.append(Diagnostic(Span(name), "bad-input", "this recording has no transcript", hint))
    if gold.sentence_count:
        ours = _statistics(program, gold, counts)
        counts.sizes.update(recordings=len(ours["wer"]), words=int(ours["wer"][:, 1].sum()))
        for score, rows in ours.items():
            counts.add_statistics(score, rows)
        if other:
            counts.add_pairs("wer", ours["wer"], _statistics(other, gold, counts)["wer"])
    return counts
