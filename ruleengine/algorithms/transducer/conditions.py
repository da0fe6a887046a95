"""The `if` of spelling rules.

Analysis meets a rule before it knows the word's features, so a path assumes that the condition holds, or that it does
not, and the features settle it afterwards. Assumptions are bits of an integer, two for each distinct condition.
"""

from collections.abc import Collection, Mapping

from ruleengine.algorithms.transducer.rules import Pairs, Sections, carries
from ruleengine.model.memo import memoized


class Conditions:
    def __init__(self, sections: Sections, several: Collection[str] = ()) -> None:
        """The values of the features in `several` do not exclude each other."""
        distinct = dict.fromkeys(rule.condition for rules in sections for rule in rules if rule.condition)
        self._conditions = list(distinct)
        self._holds = {condition: 1 << 2 * number for number, condition in enumerate(distinct)}
        self.excluded_by = memoized(self._excluded_by)
        self.refuted_by_pairs = memoized(self._refuted_by_pairs)
        self._naming: dict[str, int] = {}
        self._having: dict[tuple[str, str], int] = {}
        for condition, bit in self._holds.items():
            for pair in condition:
                self._naming[pair[0]] = self._naming.get(pair[0], 0) | bit * (pair[0] not in several)
                self._having[pair] = self._having.get(pair, 0) | bit

    def holds(self, condition: Pairs) -> int:
        return self._holds.get(condition, 0)

    def fails(self, condition: Pairs) -> int:
        return self.holds(condition) << 1

    def _excluded_by(self, assumed: int) -> int:
        """The assumptions that no word can share with these."""
        excluded = 0
        while assumed:
            bit = assumed.bit_length() - 1
            assumed ^= 1 << bit
            excluded |= 1 << (bit ^ 1)
            for pair in () if bit & 1 else self._conditions[bit // 2]:
                excluded |= self._naming[pair[0]] & ~self._having[pair]
        return excluded

    def refuted_by(self, features: Mapping[str, str]) -> int:
        """The assumptions that are wrong for a word with these features."""
        return self.refuted_by_pairs(tuple(features.items())) if self._conditions else 0

    def _refuted_by_pairs(self, pairs: Pairs) -> int:
        features = dict(pairs)
        return sum(bit << carries(features, condition) for condition, bit in self._holds.items())
