"""Which spelling rules apply to no word at all: reachability in the product of the lexicon and the transducer.

Features and the blocking of listed forms are ignored, and a guessed or copied stem may be any string. That allows more
words than there are, so a rule that applies to none of these is proved to apply to none.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import TypeAlias

from ruleengine.algorithms.transducer import section
from ruleengine.algorithms.transducer.cascade import Cascade
from ruleengine.algorithms.transducer.inventory import symbols_of
from ruleengine.algorithms.transducer.letters import END, JOIN
from ruleengine.algorithms.transducer.limits import check_letters
from ruleengine.algorithms.transducer.morphology import Morphology
from ruleengine.algorithms.transducer.morphotactics import WORD_START
from ruleengine.algorithms.transducer.network import expansions

Parts: TypeAlias = tuple[section.State, ...]
# The transducer's state by number, the shape of the last morpheme, and whether that is a guessed stem still being read.
Node: TypeAlias = tuple[int, int, bool]
_ACCEPTED: Node = (-1, WORD_START, False)
_MOST_ARCS, _MOST_LETTERS = 4000, 400_000
# It stands for all the letters that the grammar never names.
_STRANGE = "þ", "§"


class _TooLargeError(Exception):
    pass


class _Product:
    def __init__(self, morphology: Morphology, cascade: Cascade) -> None:
        self.morphology, self.cascade, self.order = morphology, cascade, morphology.tactics
        self.offsets = list(accumulate((len(one.rules) for one in cascade.sections), initial=0))
        self._parts: list[Parts] = [cascade.start.parts]
        self._numbers = {cascade.start.parts: 0}
        self._arcs: dict[tuple[int, str], list[tuple[int, int]]] = {}
        self._letters = 0
        lexicon = morphology.lexicon
        self._guessed = {self.order.shape(lexicon.kind_of[entry]) for entry in (*lexicon.guesses, *lexicon.copying)}
        self._keys = self._keys_by_shape()

    def _keys_by_shape(self) -> dict[int, set[tuple[str, int]]]:
        """What can stand for a morpheme of each shape, and the shape on which that ends."""
        lexicon, shape = self.morphology.lexicon, self.order.shape
        keys: dict[int, set[tuple[str, int]]] = defaultdict(set)
        for key, kind in zip(lexicon.keys, lexicon.kind_of, strict=True):
            if shape(kind) not in self._guessed or lexicon.kinds[kind].empty:
                keys[shape(kind)].add((key, shape(kind)))
        for key, listed in zip(lexicon.listed_keys, lexicon.listed, strict=True):
            for run in expansions(self.morphology.inventory, self.order, listed):
                keys[shape(run[0].kind)].add((key, shape(run[-1].kind)))
        return keys

    def arcs(self, state: int, symbol: str) -> list[tuple[int, int]]:
        """The next states, each with the rules applied on the way as bits."""
        if (state, symbol) not in self._arcs:
            paths: list[tuple[tuple[str, ...], Parts, int]] = [((symbol,), (), 0)]
            for one, part, offset in zip(self.cascade.sections, self._parts[state], self.offsets, strict=False):
                paths = [
                    (output, (*done, following), rules | more << offset)
                    for symbols, done, rules in paths
                    for output, following, more in _read(one, part, symbols)
                ]
            self._arcs[state, symbol] = [(self._number(parts), rules) for _, parts, rules in paths]
            if max(len(self._arcs), len(self._parts)) > _MOST_ARCS:
                raise _TooLargeError
        return self._arcs[state, symbol]

    def _number(self, parts: Parts) -> int:
        if parts not in self._numbers:
            self._numbers[parts] = len(self._parts)
            self._parts.append(parts)
        return self._numbers[parts]

    def read(self, state: int, symbols: Sequence[str]) -> dict[int, int]:
        self._letters += len(symbols) + 1
        if self._letters > _MOST_LETTERS:
            raise _TooLargeError
        reached = {state: 0}
        for symbol in symbols:
            following: dict[int, int] = defaultdict(int)
            for current, rules in reached.items():
                for target, more in self.arcs(current, symbol):
                    following[target] |= rules | more
            reached = following
        return reached

    def edges(self, node: Node) -> Iterator[tuple[Node, int]]:
        state, shape, guessing = node
        if guessing:
            yield (state, shape, False), 0
            yield from self._guessed_letters(state, shape, ())
            return
        join = (JOIN,) if state else ()
        if self.order.ends_with(shape):
            yield from ((_ACCEPTED, rules) for rules in self.read(state, (END,)).values())
        for following in set(map(self.order.shape, self.order.after_shape(shape))):
            if following in self._guessed:
                yield from self._guessed_letters(state, following, join)
            for key, last in self._keys[following]:
                symbols = (*join, *symbols_of([key])) if key else ()
                yield from (((target, last, False), rules) for target, rules in self.read(state, symbols).items())

    def _guessed_letters(self, state: int, shape: int, before: tuple[str, ...]) -> Iterator[tuple[Node, int]]:
        for letter in (*self.cascade.alphabet, *_STRANGE):
            yield from (((target, shape, True), rules) for target, rules in self.read(state, (*before, letter)).items())


def _read(
    one: section.Section, state: section.State, symbols: Sequence[str]
) -> list[tuple[tuple[str, ...], section.State, int]]:
    check_letters(len(symbols))
    paths: list[tuple[tuple[str, ...], section.State, int]] = [((), state, 0)]
    for symbol in symbols:
        paths = [
            (output + step.output, step.state, rules | sum({1 << choice.rule for choice in step.applied}))
            for output, current, rules in paths
            for step in one.steps(current, symbol)
        ]
    return paths


def dead_rules(morphology: Morphology) -> set[tuple[int, int]]:
    """Each by its section and its number there. A grammar too large to search has none that are proved dead."""
    product = _Product(morphology, morphology.cascade("".join(_STRANGE)))
    sources: dict[Node, dict[Node, int]] = defaultdict(lambda: defaultdict(int))
    agenda = [(0, WORD_START, False)]
    try:
        for node in agenda:
            for target, rules in product.edges(node):
                if target not in sources and target != _ACCEPTED:
                    agenda.append(target)
                sources[target][node] |= rules
    except _TooLargeError:
        return set()
    live, agenda = 0, [_ACCEPTED]
    for node in agenda:
        for source, rules in sources.pop(node, {}).items():
            live |= rules
            agenda.append(source)
    sections = enumerate(zip(morphology.lexicon.spelling, product.offsets, strict=False))
    return {
        (at, rule) for at, (rules, offset) in sections for rule in range(len(rules)) if not live >> offset + rule & 1
    }.difference(*morphology.lexicon.copying.values())
