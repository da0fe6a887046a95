"""Finds the rules that a word could set off, at a cost that does not depend on how many rules there are."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from ruleengine.kernels.words import Index
from ruleengine.matching.conditions import AllOf, AnyOf, Condition, Is
from ruleengine.matching.trees.words import LEXICAL

Keys = frozenset[tuple[str, str]]

# Roughly how many words have one given value of an attribute, if one has a given word.
_COMMONNESS = {"rel": 30, "upos": 60, "xpos": 50, "tag": 50} | dict.fromkeys(LEXICAL, 1)
_FEATURE_COMMONNESS = 20


def _keys(condition: Condition) -> Iterator[Keys]:
    """Sets of attribute values. A word that passes has one value from each set."""
    if isinstance(condition, Is):
        if not condition.expressions and "" not in condition.strings:
            yield frozenset((condition.attribute, string) for string in condition.strings)
    elif isinstance(condition, AllOf):
        for part in condition.parts:
            yield from _keys(part)
    elif isinstance(condition, AnyOf):
        options = [next(_keys(part), None) for part in condition.parts]
        if None not in options:
            yield frozenset().union(*filter(None, options))


class RuleIndex(Index):
    """Files each rule under the rarest thing that it requires."""

    def __init__(self, requirements: Iterable[Sequence[Condition]]) -> None:
        """For each rule, tests that some word must pass."""
        options = [[keys for condition in required for keys in _keys(condition)] for required in requirements]
        uses = Counter(key for sets in options for keys in sets for key in keys)

        def cost(keys: Keys) -> int:
            commonness = min((_COMMONNESS.get(name, _FEATURE_COMMONNESS) for name, _ in keys), default=0)
            return commonness * max((uses[key] for key in keys), default=0)

        filed: dict[str, dict[str, list[int]]] = {}
        for rule, sets in enumerate(options):
            for name, value in min(sets, key=cost, default=()):
                filed.setdefault(name, {}).setdefault(value, []).append(rule)
        super().__init__(filed, [rule for rule, sets in enumerate(options) if not sets])
