"""A trie of the forms of morphemes."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import accumulate, chain

from ruleengine.algorithms.transducer.letters import CAPITAL, split


class Trie:
    """A node is the text that leads to it, so the trie is a set of prefixes. A branch is built when first opened."""

    def __init__(self, keys: Iterable[str]) -> None:
        self.keys = set(keys) - {""}
        self.prefixes: set[str] = set()
        self._branches: dict[str, list[str]] = defaultdict(list)
        for key in self.keys:
            self._branches[key[0] if key.isascii() or key[0] == CAPITAL else split(key)[0]].append(key)
        self.initials = sorted(self._branches)

    def open(self, initials: Iterable[str]) -> None:
        for initial in initials:
            self.prefixes.update(chain.from_iterable(map(accumulate, self._branches[initial])))
            self._branches[initial] = []
