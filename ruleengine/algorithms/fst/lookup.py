"""Applying a transducer to words, in either direction."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from threading import RLock
from typing import NamedTuple

import numpy as np

from ruleengine.algorithms.fst.rational import Side
from ruleengine.algorithms.fst.transducer import FLAG, IDENTITY, Path, Transducer, is_silent
from ruleengine.kernels import lookup
from ruleengine.kernels.support import indices, offsets, require
from ruleengine.model.arrays import Floats, Ints, bounds_of, ranges
from ruleengine.model.diagnostics import LimitError
from ruleengine.model.limits import limit, over_limit

# Most paths come to nothing, and several may give one result. So there is room for this many to each result.
_PATHS, _STEPS = 50, 20_000
_WORDS_AT_ONCE = 20_000


def code_points(text: str) -> Ints:
    return np.frombuffer(text.encode("utf-32-le", "surrogatepass"), np.int32)


def text_of(points: Ints) -> str:
    return points.astype(np.int32).tobytes().decode("utf-32-le", "surrogatepass")


class Found(NamedTuple):
    """The paths for some words. A word that passes the limit `analyses` has the count -1."""

    counts: Ints
    bounds: Ints  # where each path's arcs begin
    weights: Floats
    arcs: Ints
    symbols: Ints  # of the words, laid end to end
    starts: Ints


class Lookup:
    """It reads the lower side to analyse, and the upper to generate. It follows no cycle that reads nothing."""

    def __init__(self, transducer: Transducer, reading: Side = "lower") -> None:
        self.symbols, self.reading = transducer.symbols, reading
        first, upper, lower, target, weight, final = transducer.tables
        require(len(first) == len(final) + 1 and len(upper) == len(lower) == len(target) == len(weight), "arcs")
        require(offsets(first, len(upper), "states")[-1] == len(upper) and not first[0], "states")
        indices([upper, lower], len(self.symbols), "symbols")
        self._silent = np.array([is_silent(symbol) for symbol in self.symbols])
        read, written = (lower, upper) if reading == "lower" else (upper, lower)
        keys = np.where(self._silent[read], 0, np.where(read == 2, 1, read))
        order = np.argsort(transducer.columns.source.astype(np.int64) * len(self.symbols) + keys, kind="stable")
        self.keys, self.read, self.written = keys[order], read[order], written[order]
        self.order = order.astype(np.int32)  # each arc's place in the transducer
        self._lock = RLock()  # a search keeps its stack in itself
        self._tables = first, self.keys, self.read, target[order], weight[order], final

    @cached_property
    def _flags(self) -> Ints:
        flags = np.tile(np.array([-1, 0, 0], np.int32), (len(self.symbols), 1))
        names: dict[str | None, int] = {None: 0}
        for number in np.flatnonzero(self._silent).tolist():
            if found := FLAG.fullmatch(self.symbols[number]):
                feature, value = (names.setdefault(name, len(names)) for name in found.groups()[1:])
                flags[number] = lookup.OPERATORS.index(found[1]), feature, value
        return flags

    @cached_property
    def _search(self) -> lookup.Search:
        return lookup.Search(self._tables, self._flags)

    @cached_property
    def _trie(self) -> tuple[Ints, Ints, Ints]:
        """A symbol of several letters that stands only on the other side is not looked for."""
        used = np.bincount(self.keys, minlength=len(self.symbols)) > 0
        wanted = {
            symbol: number
            for number, symbol in enumerate(self.symbols)
            if number > 2 and not self._silent[number] and (used[number] or used[1] or len(symbol) == 1)
        }
        letters = sorted(map(ord, set().union(*wanted)))
        columns = np.zeros(max(letters, default=0) + 1, np.int32)
        columns[letters] = np.arange(1, len(letters) + 1)
        prefixes = sorted({"", *(symbol[:end] for symbol in wanted for end in range(1, len(symbol) + 1))})
        nodes = {prefix: node for node, prefix in enumerate(prefixes)}
        children = np.zeros((len(nodes), len(letters) + 1), np.int32)
        for prefix in prefixes[1:]:
            children[nodes[prefix[:-1]], columns[ord(prefix[-1])]] = nodes[prefix]
        return children, columns, np.array([wanted.get(prefix, -1) for prefix in prefixes], np.int32)

    def _numbers(self, texts: Sequence[str]) -> tuple[Ints, Ints]:
        bounds = bounds_of(np.fromiter(map(len, texts), np.intp, len(texts)))
        return lookup.longest_matches(code_points("".join(texts)), bounds, self._trie, len(self.symbols))

    def _name(self, number: int) -> str:
        return self.symbols[number] if number < len(self.symbols) else chr(number - len(self.symbols))

    def split(self, text: str) -> list[str]:
        """Into symbols, the longest first."""
        return list(map(self._name, self._numbers([text])[0].tolist()))

    def _run(self, search: lookup.Search, symbols: Ints, starts: Ints, room: int = 1) -> Found:
        most = min(limit("analyses") * room, 1 << 40)
        with self._lock:
            counts, ends, weights, arcs = search.run(symbols, starts, _PATHS * most, _STEPS * most)
        return Found(counts, np.append(0, ends), weights, arcs, symbols, starts)

    def search(self, texts: Sequence[str]) -> Found:
        return self._run(self._search, *self._numbers(texts))

    def written_symbols(self, found: Found) -> Ints:
        """What each arc of the paths writes. An unknown symbol that is copied has its number from the word."""
        written = self.written[found.arcs]
        if (copied := written == 2).any():
            words = np.repeat(np.arange(len(found.counts)), np.maximum(found.counts, 0))
            read = found.symbols[ranges(found.starts[words], np.diff(found.starts)[words])]
            written[copied] = read[copied[self.keys[found.arcs] > 0]]
        return written

    @cached_property
    def _spellings(self) -> tuple[Ints, Ints]:
        texts = ["" if silent else symbol for symbol, silent in zip(self.symbols, self._silent.tolist(), strict=True)]
        texts[1:3] = "?", "?"
        return code_points("".join(texts)), bounds_of(list(map(len, texts)))

    def _texts(self, symbols: Ints, bounds: Ints) -> list[str]:
        """The text of each run of symbols."""
        (letters, starts), known = self._spellings, len(self.symbols)
        strange = symbols >= known
        numbers = np.where(strange, 1, symbols)
        lengths = np.diff(starts)[numbers]
        points, places = letters[ranges(starts[numbers], lengths)], bounds_of(lengths)
        points[places[:-1][strange]] = symbols[strange] - known
        text = text_of(points)
        return [text[start:end] for start, end in pairwise(places[bounds].tolist())]

    def texts(self, found: Found) -> list[str]:
        """What each path writes."""
        return self._texts(self.written_symbols(found), found.bounds)

    def many(self, texts: Sequence[str]) -> list[list[tuple[str, float]] | None]:
        """For each word its distinct results, the lightest first; None for one that passes the limit `analyses`."""
        starts = range(0, len(texts), _WORDS_AT_ONCE)
        return [one for start in starts for one in self._results(self.search(texts[start : start + _WORDS_AT_ONCE]))]

    def listed(self, texts: Sequence[str]) -> list[list[str] | None]:
        """As `many`, and faster: the results in sorted order, without their weights."""
        listings: list[list[str] | None] = []
        for start in range(0, len(texts), _WORDS_AT_ONCE):
            found, most = self.search(texts[start : start + _WORDS_AT_ONCE]), limit("analyses")
            results, bounds = self.texts(found), bounds_of(np.maximum(found.counts, 0)).tolist()
            own: list[list[str] | None] = [
                sorted({*results[a:b]}) if b - a > 1 else results[a:b] for a, b in pairwise(bounds)
            ]
            for word in np.flatnonzero((found.counts < 0) | (found.counts > most)).tolist():
                own[word] = own[word] if 0 < len(own[word] or ()) <= most else None
            listings += own
        return listings

    def _results(self, found: Found) -> Iterator[list[tuple[str, float]] | None]:
        texts = self.texts(found)
        results, at, most = list(zip(texts, found.weights.round(5).tolist(), strict=True)), 0, limit("analyses")
        for count in found.counts.tolist():
            own = results[at : at + count] if count > 0 else []
            at += len(own)
            if count > 1:
                lightest = dict(sorted(own, reverse=True))
                own = sorted(lightest.items(), key=lambda result: result[::-1])
            yield own if count >= 0 and len(own) <= most else None

    def __call__(self, text: str) -> list[tuple[str, float]]:
        [results] = self.many([text])
        if results is None:
            raise LimitError(over_limit("analyses", "this word"))
        return results

    def paths(self, text: str | Sequence[str], obey_flags: bool = True) -> list[Path]:
        """The paths for a word or its symbols, the lightest first."""
        word = self.split(text) if isinstance(text, str) else [symbol for symbol in text if not is_silent(symbol)]
        numbers = np.array([self._number_of.get(symbol, len(self.symbols)) for symbol in word], np.int32)
        search = self._search if obey_flags else lookup.Search(self._tables, self._flags * [0, 1, 1] - [1, 0, 0])
        found = self._checked(self._run(search, numbers, bounds_of([len(word)])))
        rows = list(zip(*(column[found.arcs].tolist() for column in (self.keys, self.read, self.written)), strict=True))
        paths = []
        for (start, end), weight in zip(pairwise(found.bounds.tolist()), found.weights.round(5).tolist(), strict=True):
            pairs, ahead = [], iter(word)
            for key, read, written in rows[start:end]:
                one = next(ahead) if key else self.symbols[read]
                other = one if self.symbols[written] == IDENTITY else self.symbols[written]
                if one or other:
                    pairs.append((other, one) if self.reading == "lower" else (one, other))
            paths.append(Path(tuple(pairs), weight))
        return sorted(dict.fromkeys(paths), key=lambda path: path.weight)

    @cached_property
    def _number_of(self) -> dict[str, int]:
        return {symbol: number for number, symbol in enumerate(self.symbols)}

    def _checked(self, found: Found) -> Found:
        if found.counts[0] < 0:
            raise LimitError(over_limit("analyses", "this word"))
        return found

    @cached_property
    def _near_search(self) -> lookup.NearSearch:
        return lookup.NearSearch(self._tables, self._flags)

    def near(self, text: str, edits: int = 2) -> list[tuple[str, int]]:
        """The words that it reads within so many insertions, deletions, exchanges and swaps, the nearest first."""
        symbols, starts = self._numbers([text])
        nearest: dict[str, int] = {}
        for distance in range(edits + 1):
            with self._lock:
                self._near_search.prepare(len(symbols), distance)
                found = self._checked(self._run(self._near_search, symbols, starts, room=20))
            nearest = dict.fromkeys(self._texts(self.read[found.arcs], found.bounds), distance) | nearest
        return sorted(nearest.items(), key=lambda pair: pair[::-1])
