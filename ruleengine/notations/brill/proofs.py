"""Reasoning about transformations. `<s>` and `</s>` are taken for the edges, never for a word or a tag."""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import islice, product

from ruleengine.matching.conditions import AllOf, Condition, Is, Not
from ruleengine.matching.logic import Domain, Token, Verdict, implies, satisfiable
from ruleengine.matching.logic.verdicts import FrozenDomain
from ruleengine.model.attributes import function_of_word
from ruleengine.notations.brill.stage import OffsetTest

EDGES = frozenset({"<s>", "</s>"})

_MOST_PLACEMENTS = 200


def _of_words(offset_test: OffsetTest) -> Condition:
    test = Is(offset_test.test.attribute, offset_test.test.strings - EDGES, offset_test.test.expressions)
    return Not(test) if offset_test.negated else test


def _side(places: dict[int, list[OffsetTest]], sign: int, domain: Domain) -> Verdict[list[Token]]:
    """Outwards from the word come words, then the edge, then nothing. The witness is the words."""
    edge, tokens, unsure = "<s>" if sign < 0 else "</s>", list[Token](), False
    furthest = max(
        (
            sign * at
            for at, offset_tests in places.items()
            if any(not offset_test.negated for offset_test in offset_tests)
        ),
        default=0,
    )
    for distance in range(1, max(map(abs, places)) + 2):
        offset_tests = places.get(sign * distance, [])
        if distance >= furthest and all(
            offset_test.test.accepts(edge) != offset_test.negated for offset_test in offset_tests
        ):
            break
        word = satisfiable(AllOf(tuple(map(_of_words, offset_tests))), domain)
        if word.refuted:
            return Verdict("no")
        unsure |= not word.proved
        tokens.append(word.witness or {})
    return Verdict("unknown") if unsure else Verdict("yes", tokens)


def can_hold(offset_tests: Sequence[OffsetTest], domain: Domain) -> Verdict[list[Token]]:
    """Whether some word of some sentence passes all the tests. The witness is the sentence."""
    return _can_hold(tuple(offset_tests), frozenset(domain.items()))


@lru_cache(maxsize=4096)
def _can_hold(offset_tests: tuple[OffsetTest, ...], frozen: FrozenDomain) -> Verdict[list[Token]]:
    domain = dict(frozen)
    choices = [
        [offset_test.offsets] if offset_test.negated else [(offset,) for offset in offset_test.offsets]
        for offset_test in offset_tests
    ]
    placements = list(islice(product(*choices), _MOST_PLACEMENTS + 1))
    unsure = len(placements) > _MOST_PLACEMENTS
    for placement in placements:
        places: dict[int, list[OffsetTest]] = {0: []}
        for offset_test, offsets in zip(offset_tests, placement, strict=True):
            for offset in offsets:
                places.setdefault(offset, []).append(offset_test)
        word = satisfiable(AllOf(tuple(map(_of_words, places[0]))), domain)
        left, right = (_side(places, sign, domain) for sign in (-1, 1))
        if word.witness and left.witness is not None and right.witness is not None:
            return Verdict("yes", [*left.witness[::-1], word.witness, *right.witness])
        unsure |= not (word.refuted or left.refuted or right.refuted)
    return Verdict("unknown" if unsure else "no")


def _narrower(first: Is, second: Is) -> bool:
    """Whether all that passes the first test passes the second, an edge included."""
    if first.attribute == second.attribute:
        return set(first.expressions) <= set(second.expressions) and all(map(second.accepts, first.strings))
    related = function_of_word(first.attribute) and function_of_word(second.attribute)
    return (
        bool(related) and not any(map(first.accepts, EDGES)) and implies(first, second, {"label": frozenset()}).proved
    )


def entails(first: OffsetTest, second: OffsetTest) -> bool:
    if not second.negated:
        return not first.negated and set(first.offsets) <= set(second.offsets) and _narrower(first.test, second.test)
    if first.negated:
        return set(second.offsets) <= set(first.offsets) and _narrower(second.test, first.test)
    same_value = len({*first.offsets, *second.offsets}) == 1 and first.test.attribute == second.test.attribute
    return same_value and first.test.is_literal and not any(map(second.test.accepts, first.test.strings))


def all_follow(premises: Sequence[OffsetTest], conclusions: Iterable[OffsetTest]) -> bool:
    return all(any(entails(premise, conclusion) for premise in premises) for conclusion in conclusions)


class RuleIndex:
    """Finds the rules whose tests may all follow from some others, by the rarest value that each asks for."""

    def __init__(self, rules: Sequence[Sequence[OffsetTest]]) -> None:
        options = [
            [
                offset_test.test
                for offset_test in offset_tests
                if offset_test.test.is_literal and not offset_test.negated
            ]
            for offset_tests in rules
        ]
        frequency = Counter((test.attribute, value) for tests in options for test in tests for value in test.strings)
        self._rules: dict[tuple[str, str] | None, list[int]] = defaultdict(list)
        for number, tests in enumerate(options):
            rarest = min(
                tests, key=lambda test: sum(frequency[test.attribute, value] for value in test.strings), default=None
            )
            for key in [(rarest.attribute, value) for value in rarest.strings] if rarest else [None]:
                self._rules[key].append(number)
        self._needs = [[{(test.attribute, value) for value in test.strings} for test in tests] for tests in options]
        self._derived = {name: derive for name, _ in frequency if (derive := function_of_word(name))}

    def _keys(self, premises: Sequence[OffsetTest]) -> Iterator[tuple[str, str] | None]:
        yield None
        for test, _, negated in premises:
            if test.strings and not negated:
                yield test.attribute, (value := min(test.strings))
                if function_of_word(test.attribute):
                    yield from ((name, derive(value)) for name, derive in self._derived.items())

    def within(self, premises: Sequence[OffsetTest], first: int, last: int) -> list[int]:
        """Candidates among the rules from `first` up to `last`, in order."""
        keys = set(self._keys(premises))
        lists = (self._rules.get(key, []) for key in keys)
        found = {rule for rules in lists for rule in rules[bisect_left(rules, first) : bisect_left(rules, last)]}
        return sorted(rule for rule in found if not any(map(keys.isdisjoint, self._needs[rule])))
