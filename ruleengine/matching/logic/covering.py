"""Finds the rules of a list that an earlier one covers, without comparing every pair."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import TypeVar

from ruleengine.matching.conditions import ANYTHING, AllOf, AnyOf, Condition, Is
from ruleengine.matching.logic.solver import implies, satisfiable
from ruleengine.matching.logic.verdicts import ANY_WORD, Domain, Token, value_of

Slot = TypeVar("Slot", bound=Hashable)


def keys_of(condition: Condition) -> list[frozenset[tuple[str, str]]]:
    """Sets of (attribute, value): whatever passes has a pair from each."""
    if isinstance(condition, Is):
        return [frozenset((condition.attribute, value) for value in condition.strings)] if condition.is_literal else []
    if isinstance(condition, AllOf):
        return [keys for part in condition.parts for keys in keys_of(part)]
    if isinstance(condition, AnyOf) and all(options := [keys_of(part) for part in condition.parts]):
        return [frozenset().union(*(min(keys, key=len) for keys in options))]
    return []


def first_covering(
    rules: Sequence[Mapping[Slot, Condition]],
    domain: Domain = ANY_WORD,
    applies: Callable[[int, int], bool] = lambda earlier, later: True,
) -> Iterator[tuple[int, int]]:
    """Pairs (earlier, later) where the earlier rule's tests provably hold wherever the later one's do.

    A rule is a test for each of some slots, such as stack positions; the earlier may test only slots that the later
    tests too. `applies` adds the notation's own conditions. A rule that can never match is not reported.
    """
    options = [
        [frozenset((slot, *key) for key in keys) for slot, test in rule.items() for keys in keys_of(test)]
        for rule in rules
    ]
    frequency = Counter(key for sets in options for keys in sets for key in keys)
    index: dict[tuple[Slot, str, str], list[int]] = defaultdict(list)
    attributes: dict[Slot, set[str]] = defaultdict(set)
    unindexed: list[int] = []
    examples: dict[Condition, Token | None] = {}
    for later, rule in enumerate(rules):
        for test in rule.values():
            if test not in examples:
                examples[test] = satisfiable(test, domain).witness
        # Whatever covers the rule passes its example, and the index finds those that may.
        example = {slot: value_of(token) for slot, test in rule.items() if (token := examples[test]) is not None}
        if len(example) == len(rule):
            probes = ((slot, name, example[slot](name)) for slot in rule for name in attributes[slot])
            for earlier in sorted({*unindexed, *(number for probe in probes for number in index.get(probe, ()))}):
                tests = rules[earlier].items()
                if (
                    all(slot in example and test.holds(example[slot]) for slot, test in tests)
                    and applies(earlier, later)
                    and all(test == ANYTHING or implies(rule[slot], test, domain).proved for slot, test in tests)
                ):
                    yield earlier, later
                    break
        if not options[later]:
            unindexed.append(later)
        for key in min(options[later], key=lambda keys: sum(map(frequency.__getitem__, keys)), default=()):
            index[key].append(later)
            attributes[key[0]].add(key[1])
