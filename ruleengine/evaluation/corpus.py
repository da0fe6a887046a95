"""Runs rules on a batch of a gold corpus, and counts what they get right."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ruleengine.evaluation import details, inputs
from ruleengine.evaluation.counts import Counts, by_sentence
from ruleengine.evaluation.inputs import Alignment
from ruleengine.evaluation.judging import Judgement, judge_splitting, judge_words
from ruleengine.evaluation.phrases import judge_brackets, judge_chunks, matches_as_phrases
from ruleengine.evaluation.standard import SCORES
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.running import StageRun, run_batch, run_traced
from ruleengine.model.arrays import Ints
from ruleengine.model.batch import Batch
from ruleengine.model.limits import applying_limits
from ruleengine.model.recordings import RECORDING
from ruleengine.model.slicing import without


class Settings(NamedTuple):
    raw: bool = False
    max_length: int | None = None
    labels: tuple[str, ...] = ()  # the only labels of phrases that count, if there are any
    details: bool = False  # whether to count more than the scores, which needs a trace


class _Attempt(NamedTuple):
    """What one pipeline made of the batch. `statistics` has, for each score, a row a gold sentence."""

    found: Batch
    runs: list[StageRun]
    judgements: dict[str, Judgement]
    statistics: dict[str, Ints]


def count_batch(program: Program, gold: Batch, settings: Settings, other: Program | None = None) -> Counts:
    if RECORDING.name in gold.layers:
        from ruleengine.evaluation.word_errors import count_recordings

        return count_recordings(program, gold, other)
    counts = Counts(problems=list(gold.problems))
    if settings.max_length is not None:
        whole, gold = gold, without(gold, np.flatnonzero(gold.lengths > settings.max_length).tolist())
        counts.sizes["longer sentences left out"] = whole.sentence_count - gold.sentence_count
    counts.sizes.update(sentences=gold.sentence_count, words=len(gold))
    if not len(gold):
        return counts
    ours = _attempt(program, gold, settings)
    counts.problems += ours.found.problems
    for score, sentences in ours.statistics.items():
        counts.add_statistics(score, sentences)
    if settings.details:
        _count_details(counts, program, gold, ours)
    if other is not None:
        theirs = _attempt(other, gold, settings._replace(details=False))
        counts.problems += theirs.found.problems
        for score in ours.statistics.keys() & theirs.statistics.keys():
            counts.add_pairs(score, ours.statistics[score], theirs.statistics[score])
        for score in ours.judgements.keys() & theirs.judgements.keys():
            details.count_changes(counts, ours.judgements[score], theirs.judgements[score])
    return counts


def _attempt(program: Program, gold: Batch, settings: Settings) -> _Attempt:
    layers, statistics = inputs.produced(program), dict[str, Ints]()
    if settings.raw:
        text, gold_tokens = inputs.raw_text(gold, "\n" if getattr(program.tokeniser, "by_line", False) else " ")
        with applying_limits(program.limits):
            found, found_tokens = inputs.tokenised(program, text, "<raw text>")
        alignment = inputs.align(gold, gold_tokens, found, found_tokens)
        statistics.update(judge_splitting(gold, gold_tokens, found, found_tokens, alignment))
    else:
        found, alignment = inputs.without_answers(gold, layers), inputs.same_words(gold)
    runs = run_traced(program, found) if settings.details else []
    if not settings.details:
        run_batch(program, found)
    judgements = list(judge_words(gold, found, alignment, layers))
    with applying_limits(program.limits):
        if gold.has("phrases") and not layers.isdisjoint(("phrases", "matches")):
            judgements.append(_judge_phrases(program, gold, found, alignment, settings.labels))
        statistics.update((each.score, each.statistics(gold.sentence_count)) for each in judgements)
        if found.parses is not None:
            statistics.update(_of_parses(gold, found, alignment, statistics.get("bracket_f1")))
        for name, score in () if settings.raw else SCORES.working():
            if score.statistics and score.scored_among(layers):
                scored = _of_baseline(score.baseline(program), gold, layers) if score.baseline else found
                if scored is not None and (rows := score.statistics(gold, scored)) is not None:
                    statistics[name] = rows
    return _Attempt(found, runs, {each.score: each for each in judgements}, statistics)


def _of_baseline(baseline: Program | None, gold: Batch, layers: frozenset[str]) -> Batch | None:
    return None if baseline is None else run_batch(baseline, inputs.without_answers(gold, layers))


def _judge_phrases(
    program: Program, gold: Batch, found: Batch, alignment: Alignment, labels: tuple[str, ...]
) -> Judgement:
    phrases = matches_as_phrases(found) if program.default_view == "matches" else found.phrases
    is_treebank = found.parses is not None or bool(gold.phrases.depth.any())
    return (judge_brackets if is_treebank else judge_chunks)(gold, phrases, alignment, labels)


def _of_parses(gold: Batch, found: Batch, alignment: Alignment, brackets: Ints | None) -> dict[str, Ints]:
    parsed = np.array([parses.parsed() for parses in found.parses or ()], bool)[found.lengths > 0]
    sentences = alignment.sentence_of_found[found.bounds[:-1][found.lengths > 0]]
    statistics = {"parsed": by_sentence(gold.sentence_count, sentences[parsed], sentences, sentences)}
    if brackets is not None:
        statistics["parsed_bracket_f1"] = brackets * (statistics["parsed"][:, :1] > 0)
    return statistics


def _count_details(counts: Counts, program: Program, gold: Batch, attempt: _Attempt) -> None:
    judgements = attempt.judgements
    known, found_known = details.known_words(program, gold), details.known_words(program, attempt.found)
    for score, judgement in judgements.items():
        if score not in ("uas", "las", *details.PHRASE_SCORES) and known is not None and found_known is not None:
            details.count_parts(counts, judgement, known, found_known)
    details.count_labels(counts, judgements)
    details.count_decisions(counts, judgements.values(), attempt.found, attempt.runs)
