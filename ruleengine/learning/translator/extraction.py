"""Collects the phrases of an aligned corpus, and scores each in both directions (Koehn, Och and Marcu, 2003)."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ruleengine.algorithms.alignment.grids import Links, Side
from ruleengine.kernels.alignment import consistent_phrases
from ruleengine.model.arrays import Bools, Floats, Ints, distinct_pairs
from ruleengine.model.column import Column

COLUMNS = ("forward", "backward", "forward-words", "backward-words", "count")

_DISCOUNT = 0.7  # of each count: most phrases that were seen once were seen by chance
_MOST_TRANSLATIONS = 20
_LONGEST_SEEN_ONCE = 3
_BRACKET = re.compile("[()（）]")


class Entries(NamedTuple):
    sources: list[str]
    targets: list[str]
    numbers: Floats  # by entry and column

    def lines(self) -> Iterator[str]:
        yield "\t".join(["source", "target", *COLUMNS]) + "\n"
        for source, target, numbers in zip(self.sources, self.targets, self.numbers.tolist(), strict=True):
            yield f"{cell(source)}\t{cell(target)}\t" + "{:.3g}\t{:.3g}\t{:.3g}\t{:.3g}\t{:.0f}\n".format(*numbers)


def cell(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if text.startswith('"') else text


def links_within(links: Links, source: Side, target: Side, kept: Bools) -> Links:
    """Those of these pairs, numbered as if there were no others."""
    ones, others = np.repeat(kept, source.lengths), np.repeat(kept, target.lengths)
    stay = ones[links.sources]
    return Links((np.cumsum(ones) - 1)[links.sources[stay]], (np.cumsum(others) - 1)[links.targets[stay]])


def _numbered(words: Column[str], starts: Ints, ends: Ints) -> Ints:
    """Equal runs of words get equal numbers."""
    numbers, runs, sizes, taken = np.zeros(len(starts), np.intp), words.codes, ends - starts, 0
    distinct = len(words.values)
    for size in range(1, int(sizes.max(initial=0)) + 1):
        if size > 1:
            firsts, _, runs = distinct_pairs(runs[:-1], distinct, words.codes[size - 1 :], len(words.values))
            distinct = len(firsts)
        numbers[sizes == size] = taken + runs[starts[sizes == size]]
        taken += distinct
    return numbers


def _lexical_weights(given: Column[str], made: Column[str], ones: Ints, others: Ints) -> Floats:
    """The running sum, over the made words, of the logarithm of the mean w(made | given) of each one's links."""
    firsts, _, pairs = distinct_pairs(given.codes[ones], len(given.values), made.codes[others], len(made.values))
    totals = np.bincount(given.codes[ones], minlength=len(given.values))
    totals += np.bincount(np.delete(given.codes, ones), minlength=len(given.values))
    links = np.bincount(others, minlength=len(made))
    linked = np.bincount(others, (np.bincount(pairs) / totals[firsts])[pairs], len(made)) / np.maximum(links, 1)
    from_null = np.bincount(made.codes, links == 0)[made.codes] / max(int(np.count_nonzero(links == 0)), 1)
    return np.append(0, np.cumsum(np.log(np.where(links, linked, from_null))))


def _texts(words: Column[str], starts: Ints, ends: Ints) -> list[str]:
    listed = words.tolist()
    return [" ".join(listed[start:end]) for start, end in zip(starts.tolist(), ends.tolist(), strict=True)]


def _is_sound(source: str, target: str) -> bool:
    """A phrase must not leave a bracket without its partner, and ε in a table would mean no word."""
    return target != "ε" and len(_BRACKET.findall(source)) == len(_BRACKET.findall(target))


def extract(source: Side, target: Side, links: Links, longest: int) -> Entries:
    """In the order of their sources, and then the best first."""
    runs = consistent_phrases(source.bounds, target.bounds, *links, longest)
    ones, others = _numbered(source.words, runs[0], runs[1]), _numbered(target.words, runs[2], runs[3])
    ones, others, pairs = distinct_pairs(ones, int(ones.max(initial=0)) + 1, others, int(others.max(initial=0)) + 1)
    counts, example = np.bincount(pairs), np.zeros(len(ones), np.intp)
    example[pairs] = np.arange(len(pairs))
    columns = [(counts - _DISCOUNT) / np.bincount(side, counts)[side] for side in (ones, others)]
    for sums, (starts, ends) in (
        (_lexical_weights(source.words, target.words, *links), runs[2:]),
        (_lexical_weights(target.words, source.words, *links[::-1]), runs[:2]),
    ):
        best = np.full(len(counts), -np.inf)  # of the ways in which a pair's words were linked
        np.maximum.at(best, pairs, sums[ends] - sums[starts])
        columns.append(np.exp(best))
    runs = runs[:, example]
    order = np.lexsort((-(columns[0] ** 3) * columns[1] * columns[2] * columns[3], ones))
    order = order[((counts > 1) | (runs[1] - runs[0] <= _LONGEST_SEEN_ONCE))[order]]
    order = order[np.arange(len(order)) - np.searchsorted(ones[order], ones[order]) < _MOST_TRANSLATIONS]
    sources, targets = _texts(source.words, *runs[:2, order]), _texts(target.words, *runs[2:, order])
    rows = sorted((at for at, text in enumerate(targets) if _is_sound(sources[at], text)), key=sources.__getitem__)
    numbers = np.column_stack([*columns, counts])[order[rows]]
    return Entries([sources[at] for at in rows], [targets[at] for at in rows], numbers)
