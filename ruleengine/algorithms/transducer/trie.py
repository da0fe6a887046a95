"""A trie of the forms of morphemes."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate, chain, filterfalse
from operator import itemgetter

from ruleengine.algorithms.transducer.letters import CAPITAL, split


class Trie:
    """A node is the text that leads to it, so the trie is a set of prefixes. A branch is built when first opened."""

    def __init__(self, keys: Iterable[str]) -> None:
        self._sorted = sorted(filter(None, keys))
        self._opened: set[str] = set()
        self.keys: set[str] = set()
        self.prefixes: set[str] = set()
        self.initials = sorted(set(self._initials()))

    def _initials(self) -> Iterator[str]:
        at = 0
        while at < len(self._sorted):
            first = self._sorted[at][0]
            branch = self._branch(first)
            at += len(branch)
            marked = [] if first == CAPITAL else list(filterfalse(str.isascii, branch))
            yield from [first] * (len(marked) < len(branch))
            yield from (split(key)[0] for key in marked)

    def _branch(self, first: str) -> list[str]:
        start = bisect_left(self._sorted, first)
        return self._sorted[start : bisect_right(self._sorted, first, start, key=itemgetter(0))]

    def open(self, initials: Iterable[str]) -> None:
        for first in {initial[0] for initial in initials} - self._opened:
            self.keys.update(branch := self._branch(first))
            self.prefixes.update(chain.from_iterable(map(accumulate, branch)))
            self._opened.add(first)
