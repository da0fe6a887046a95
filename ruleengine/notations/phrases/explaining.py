"""Shows the phrases of a translation, the stacks that led to it, and why another phrase lost."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ruleengine.algorithms.phrases.decoding import PASSED, Chart, without_penalties
from ruleengine.model.arrays import bounds_of
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import LimitError, Span
from ruleengine.model.results import probability_text
from ruleengine.model.text import lower
from ruleengine.model.trace import Change, Figure, NearMiss, Row, Trace
from ruleengine.model.typography import fold
from ruleengine.notations.phrases.rules import PhraseRules, words_of

_SHOWN_OF_A_STACK = 3
_PHRASE_COLUMNS = ("words", "translation", "phrase", "jump", "fluency", "product", "share")
_STACK_COLUMNS = ("stack", "covered", "translation", "so far", "future", "recombined")


def _text(chart: Chart, path: Sequence[int]) -> str:
    return " ".join(word for option in path for word in chart.target_of(option)) or "ε"


def _rules(stage: PhraseRules, chart: Chart, option: int) -> tuple[Span, ...]:
    return () if chart.rows[option] == PASSED else (stage.spans[chart.rows[option]],)


def _brief(log: float) -> str:
    return f"{math.exp(log):.3g}" if abs(log) < 700 else probability_text(log)


def account(
    stage: PhraseRules, chart: Chart, own: int, path: list[int], layer: Batch, sentence: int, trace: Trace
) -> None:
    """The chart's search has just run on its sentence `own`, which is `sentence` of the layer."""
    sources = layer.number("source")[layer.bounds[sentence] - chart.bounds[own] :]
    factors, rows = chart.factors([path]), []
    total = float(factors.scores.sum())
    for option, jump, fluency, score in zip(
        path, factors.jumps, factors.fluencies, factors.scores.tolist(), strict=True
    ):
        run, rules = slice(chart.starts[option], chart.ends[option]), _rules(stage, chart, option)
        old, new, words = " ".join(chart.source[run]), _text(chart, [option]), tuple(sorted(sources[run].tolist()))
        if rules:
            trace.changes.append(
                Change(
                    rules[0], "translation", sentence, words[0], words[-1] + 1, old, " ".join(chart.target_of(option))
                )
            )
            trace.uses.update(rules)
        jumped = f"{jump}: {_brief(jump * stage.settings.distortion)}" if jump else ""
        share = f"{score / total + 0:.0%}" if -math.inf < total < 0 else ""
        numbers = (_brief(chart.scores[option]), jumped, _brief(fluency) * bool(stage.fluency), _brief(score), share)
        rows.append(Row((old, new if rules else f"{new} (unknown)", *numbers), rules, words))
    if trace.wants_figures:
        rows.append(Row(("all", "", "", "", "", probability_text(total), "")))
        trace.figures.append(Figure("steps", sentence, "Phrases, in the order taken", _PHRASE_COLUMNS, rows))
        title = f"Stacks: the best {_SHOWN_OF_A_STACK} of each, and the way to the result"
        stacks = list(_stack_rows(stage, chart, own, path, sources.tolist()))
        trace.figures.append(Figure("chart", sentence, title, _STACK_COLUMNS, stacks))


def _stack_rows(stage: PhraseRules, chart: Chart, own: int, best: list[int], sources: list[int]) -> Iterator[Row]:
    words = range(*chart.bounds[own : own + 2].tolist())
    for size in range(1, len(words) + 1):
        stack = chart.search.stack(size)
        for rank, hypothesis in enumerate(stack, 1):
            path, score, outlook, rivals = chart.search.describe(hypothesis)
            if (chosen := path == best[: len(path)]) or rank <= _SHOWN_OF_A_STACK:
                covered = {word for option in path for word in range(chart.starts[option], chart.ends[option])}
                cells = (
                    f"{size}: {rank} of {len(stack)}",
                    "".join(".#"[word in covered] for word in words),
                    _text(chart, path),
                    _brief(without_penalties(score)),
                    _brief(without_penalties(outlook)),
                    str(rivals or ""),
                )
                last = tuple(sources[chart.starts[path[-1]] : chart.ends[path[-1]]])
                yield Row(cells, _rules(stage, chart, path[-1]), last, chosen)


def near_misses(stage: PhraseRules, row: int, layer: Batch) -> Iterator[NearMiss]:
    everything, phrases = words_of(layer), [source.split(" ") for source in stage.table.sources_of(row)]
    for sentence in range(layer.sentence_count):
        extent = slice(*layer.extent(sentence))
        words, sources = everything[extent], layer.number("source")[extent].tolist()
        keys = [lower(fold(word)) for word in words]
        for wanted in phrases:
            for start in (at for at, key in enumerate(keys) if key == wanted[0]):
                run = keys[start : start + len(wanted)]
                same = next((at for at, word in enumerate(wanted) if run[at : at + 1] != [word]), len(wanted))
                place = sentence, min(sources[start : start + same]), max(sources[start : start + same]) + 1
                if same < len(wanted):
                    yield NearMiss(*place, 0.7 * same / len(wanted), f"the phrase goes on with {wanted[same]}")
                elif loss := _loss(stage, row, words, start):
                    yield NearMiss(*place, 1.0, *loss)


def _loss(stage: PhraseRules, row: int, words: list[str], start: int) -> tuple[str, Span | None] | None:
    """Why a row that fits at `start` is not in the translation, from a search that has to use it."""
    free, forced = (Chart(stage.decoder, words, bounds_of([len(words)]), each) for each in (None, row))
    try:
        [best], [other] = free.best(0), forced.best(0)
    except LimitError as error:
        return error.diagnostics[0].message, None
    taken = next(option for option in best if free.starts[option] <= start < free.ends[option])
    if free.rows[taken] == row:
        return None
    winner = next(iter(_rules(stage, free, taken)), None)
    lines = [stage.spans[each] for each in free.rows[best] if 0 <= each < stage.table.written <= row]
    if row not in forced.rows:
        return "another entry is spelt with the same capitals as these words", winner
    ours, theirs = (float(chart.factors([path]).scores.sum()) for chart, path in ((forced, other), (free, best)))
    scores = f"the best translation with it, {_text(forced, other)}, scores {_brief(ours)} against {_brief(theirs)}"
    if ours <= theirs + 1e-9:
        return scores, winner
    if np.count_nonzero(forced.rows[other] == PASSED) > np.count_nonzero(free.rows[best] == PASSED):
        return f"{scores}, but leaves more words untranslated", winner
    if overruling := [line for line in lines if line not in map(stage.spans.__getitem__, forced.rows[other])]:
        return f"{scores}, but the section's own lines come before its table", overruling[0]
    return f"{scores}, but fell out of the beam", winner
