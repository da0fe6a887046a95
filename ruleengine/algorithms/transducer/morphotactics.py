"""Which sequences of morphemes are words, and with what features: CKY over kinds, with every span remembered."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TypeAlias

from ruleengine.algorithms import categories, unification
from ruleengine.algorithms.categories import Atom, Category
from ruleengine.algorithms.transducer.lexicon import Kind, Lexicon
from ruleengine.algorithms.transducer.rules import Pairs
from ruleengine.model.limits import check_limit

Kinds: TypeAlias = tuple[int, ...]
WORD_START = -1
MEMO_SIZE = 1 << 16


@dataclass(frozen=True, eq=False)
class Reading:
    """What a sequence of morphemes is as a word."""

    category: str
    pairs: Pairs

    @cached_property
    def features(self) -> dict[str, str]:
        return dict(self.pairs)


@dataclass(frozen=True, eq=False)
class Node:
    """A category that is hashed by identity, which is many times quicker."""

    category: Category


@dataclass(frozen=True)
class Derivation:
    """How the morphemes from `start` on make a category; a single morpheme has no parts."""

    category: Category
    start: int
    combinator: str = ""
    parts: "tuple[Derivation, ...]" = ()


class Order:
    """Which kinds of morpheme may follow which."""

    def __init__(self, kinds: Sequence[Kind]) -> None:
        self.kinds = kinds
        self.reachable = lru_cache(1 << 10)(self._reachable)

    def after_shape(self, shape: int) -> frozenset[int]:
        raise NotImplementedError

    def ends_with(self, shape: int) -> bool:
        raise NotImplementedError

    def shape(self, kind: int) -> int:
        return WORD_START if kind == WORD_START else self.kinds[kind].shape

    def following(self, kind: int) -> frozenset[int]:
        """The kinds that may come after this one, or at WORD_START."""
        return self.after_shape(self.shape(kind))

    def may_end(self, kind: int) -> bool:
        return self.ends_with(self.shape(kind))

    def _reachable(self, kinds: frozenset[int]) -> set[int]:
        """These kinds, and all that may come anywhere after them."""
        reached, agenda = set(kinds), list({self.kinds[kind].shape for kind in kinds})
        shapes = set(agenda)
        for shape in agenda:
            new = self.after_shape(shape) - reached
            reached |= new
            agenda += (more := {self.kinds[kind].shape for kind in new} - shapes)
            shapes |= more
        return reached


class Morphotactics(Order):
    def __init__(self, lexicon: Lexicon) -> None:
        super().__init__(lexicon.kinds)
        self.words = frozenset(lexicon.words)
        self._gathered = lexicon.gathered
        self._neighbours = lexicon.neighbours
        self._last = frozenset(lexicon.neighbours.last)
        self._of_shape: list[list[int]] = [[] for _ in lexicon.neighbours.following]
        for number, kind in enumerate(self.kinds):
            self._of_shape[kind.shape].append(number)
        self._after_shape: dict[int, frozenset[int]] = {}
        self.node = lru_cache(MEMO_SIZE)(Node)
        self.combine = lru_cache(MEMO_SIZE)(self._combinations)
        self._span = lru_cache(MEMO_SIZE)(self._categories)
        self.readings = lru_cache(MEMO_SIZE)(self._readings)

    def after_shape(self, shape: int) -> frozenset[int]:
        if shape not in self._after_shape:
            shapes = self._neighbours.first if shape == WORD_START else self._neighbours.following[shape]
            self._after_shape[shape] = frozenset(kind for one in shapes for kind in self._of_shape[one])
        return self._after_shape[shape]

    def ends_with(self, shape: int) -> bool:
        return shape in self._last

    def _combinations(self, left: Node, right: Node) -> tuple[tuple[str, Node], ...]:
        found = list(categories.combinations(left.category, right.category))
        depths = (unification.depth(atom.features) for _, made in found for atom in categories.atoms(made))
        check_limit("feature-nesting", max(depths, default=0), "this word")
        return tuple((name, self.node(made)) for name, made in found)

    def _categories(self, kinds: Kinds) -> tuple[Node, ...]:
        if len(kinds) == 1:
            return (self.node(self.kinds[kinds[0]].category),)
        made = (
            whole
            for cut in range(1, len(kinds))
            for right in self._span(kinds[cut:])
            for left in self._span(kinds[:cut])
            for _, whole in self.combine(left, right)
        )
        return tuple(dict.fromkeys(made))

    def _words(self, kinds: Kinds) -> Iterable[Atom]:
        made = (node.category for node in self._span(kinds))
        return (category for category in made if isinstance(category, Atom) and category.name in self.words)

    def _readings(self, kinds: Kinds) -> tuple[Reading, ...]:
        """Where morphemes that never unify differ in a feature, the word's own category decides, else the last."""
        own = [pair for kind in kinds for pair in self.kinds[kind].features]
        found = {(word.name, self.merged([*own, *unification.atoms(word.features)])) for word in self._words(kinds)}
        return tuple(Reading(*reading) for reading in sorted(found))

    def merged(self, pairs: Sequence[tuple[str, str]]) -> Pairs:
        """The last value of each feature; of one that is gathered, all of them, as in `Cau,Pass`."""
        features = dict(pairs)
        for name in features.keys() & self._gathered:
            values = {one for key, value in pairs if key == name for one in value.split(",")}
            features[name] = ",".join(sorted(values - {"no"})) or "no"
        return tuple(sorted(features.items()))

    def derivation(self, kinds: Sequence[int], category: str) -> Derivation:
        """One way in which the kinds make a word of that category, for explanations."""
        word = next(word for word in self._words(tuple(kinds)) if word.name == category)
        return self._derive(tuple(kinds), word, 0)

    def _derive(self, kinds: Kinds, category: Category, start: int) -> Derivation:
        for cut in range(len(kinds) - 1, 0, -1):
            for left in self._span(kinds[:cut]):
                for right in self._span(kinds[cut:]):
                    for name, whole in self.combine(left, right):
                        if whole.category == category:
                            first = self._derive(kinds[:cut], left.category, start)
                            second = self._derive(kinds[cut:], right.category, start + cut)
                            return Derivation(category, start, name, (first, second))
        return Derivation(category, start)
