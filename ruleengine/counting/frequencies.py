"""How often each value, run of values or match occurs, and which pairs occur together more often than by chance."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ruleengine.interpreter.program import Program
from ruleengine.interpreter.running import require, run_skipping
from ruleengine.model.arrays import Floats
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Diagnostic

ASSOCIATIONS = ("likelihood", "pmi", "t", "chi-square", "dice")
ABSENT = "_"

Key = tuple[str, ...]


class Counting(NamedTuple):
    attributes: tuple[str, ...]
    length: int = 1
    rule: str | None = None  # count the matches of this @extract rule


def _values(batch: Batch, attributes: Sequence[str]) -> Column[str]:
    layers = {"rel": "deps", "chunk": "phrases", **{name: name for name in ("tag", "xpos", "upos", "stem", "sense")}}
    require(batch, [layers[name] for name in attributes if name in layers], "--by " + ",".join(attributes))
    joined, *others = (batch.attribute(name).map(lambda value: value or ABSENT) for name in attributes)
    for other in others:
        joined = joined.combine(other, "{}/{}".format)
    return joined


def count_keys(program: Program, batch: Batch, counting: Counting) -> tuple[tuple[int, Counter[Key]], list[Diagnostic]]:
    """With the number of words. A match counts as its captures, or as its words if it has none."""
    batch = run_skipping(program, batch)
    values, found = _values(batch, counting.attributes), Counter[Key]()
    if counting.rule is not None:
        for first, matches in zip(batch.bounds.tolist(), batch.matches or (), strict=False):
            for match in (match for match in matches if match.name == counting.rule):
                parts = [capture.words for capture in match.captures] or [[word] for word in match.words]
                found[tuple(" ".join(values[first + at] for at in words) or ABSENT for words in parts)] += 1
    elif counting.length == 1:
        times = np.bincount(values.codes, minlength=len(values.values)).tolist()
        found.update({(value,): count for value, count in zip(values.values, times, strict=True) if count})
    else:
        starts = np.flatnonzero(batch.position >= counting.length - 1) - counting.length + 1
        found.update(zip(*(values.take(starts + at).tolist() for at in range(counting.length)), strict=True))
    return (len(batch), found), batch.problems


def by_frequency(counts: Counter[Key]) -> list[tuple[Key, int]]:
    return sorted(sorted(counts.items()), key=lambda item: -item[1])


class Collocation(NamedTuple):
    pair: Key
    times: int
    first: int  # how many pairs begin as this one does
    second: int
    expected: float
    score: float


def association(name: str, both: Floats, first: Floats, second: Floats, total: float) -> Floats:
    """From each pair's two-by-two table, as in Manning and Schütze (1999), chapter 5. Below 0 is rarer than chance."""
    observed = np.array([both, first - both, second - both, total - first - second + both])
    expected = np.array([a * b for a in (first, total - first) for b in (second, total - second)]) / total
    scores: Floats
    if name == "pmi":
        scores = np.log2(both / expected[0])
    elif name == "t":
        scores = (both - expected[0]) / np.sqrt(both)
    elif name == "dice":
        scores = 2 * both / (first + second)
    else:
        ratios = np.divide(observed, expected, out=np.ones_like(expected), where=expected > 0)
        cells = 2 * observed * np.log(ratios + (ratios == 0)) if name == "likelihood" else expected * (ratios - 1) ** 2
        scores = cells.sum(axis=0) * np.sign(both - expected[0])
    return scores


def collocations(counts: Counter[Key], name: str, least: int) -> list[Collocation]:
    """Of the pairs of words that occur at least so often, the most closely tied first. All pairs count for chance."""
    times = np.fromiter(counts.values(), float, len(counts))
    sides = [Column.of(pair[side] for pair in counts) for side in (0, 1)]
    is_word = [side.test(lambda value: any(map(str.isalnum, value.split("/")[0]))) for side in sides]
    kept, pairs = np.flatnonzero((times >= least) & is_word[0] & is_word[1]), list(counts)
    first, second = (np.bincount(side.codes, times).astype(float)[side.codes[kept]] for side in sides)
    scores = association(name, times[kept], first, second, times.sum())
    numbers = [*(each.astype(int) for each in (times[kept], first, second)), first * second / times.sum(), scores]
    found = map(Collocation, map(pairs.__getitem__, kept.tolist()), *(each.tolist() for each in numbers))
    return sorted(found, key=lambda each: (-round(each.score, 9), -each.times, each.pair))


def zipf_fit(counts: Sequence[int]) -> tuple[float, float]:
    """C and s of the line count = C / rank^s. Ranks are taken evenly on the log scale, or the tail would decide."""
    ranks = np.unique(np.geomspace(1, len(counts), 200).round().astype(int))
    if len(ranks) < 2:
        return float(counts[0]), 0.0
    slope, height = np.polyfit(np.log(ranks), np.log(np.asarray(counts)[ranks - 1]), 1)
    return float(np.exp(height)), round(-float(slope), 9) + 0.0
