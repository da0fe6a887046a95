"""Which categories can stand next to which in a word, features aside.

This is the local approximation of the categorial grammar (Pereira and Wright 1991, Finite-State Approximation of
Phrase Structure Grammars): it allows every word and a few sequences more, which parsing then rejects.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass

from ruleengine.algorithms.categories import Atom, Category, Functor

Combination = tuple[Category, Category, Category]


@dataclass(frozen=True, slots=True)
class Neighbours:
    """Shapes by number: those that may begin a word, those that may end one, and those that may follow each."""

    first: tuple[int, ...]
    last: tuple[int, ...]
    following: tuple[tuple[int, ...], ...]

    def usable(self) -> set[int]:
        return set(self.first).union(*self.following)


def neighbours(shapes: Sequence[Category], words: Collection[str]) -> Neighbours:
    """The neighbours among featureless categories, where a word is one of the named atoms."""
    made, combinations = closure(shapes)
    goals = [category for category in made if isinstance(category, Atom) and category.name in words]
    useful = below(goals, combinations)
    firsts = _edges(shapes, ((left, whole) for left, _, whole in useful))
    lasts = _edges(shapes, ((right, whole) for _, right, whole in useful))
    following: list[set[int]] = [set() for _ in shapes]
    for left, right, _ in useful:
        for shape in lasts[left]:
            following[shape] |= firsts[right]
    return Neighbours(
        tuple(sorted({shape for goal in goals for shape in firsts[goal]})),
        tuple(sorted({shape for goal in goals for shape in lasts[goal]})),
        tuple(tuple(sorted(shapes)) for shapes in following),
    )


def _wanted_functors(category: Category) -> Iterator[Functor]:
    if isinstance(category, Functor):
        if isinstance(category.argument, Functor):
            yield category.argument
        yield from _wanted_functors(category.result)
        yield from _wanted_functors(category.argument)


def closure(shapes: Sequence[Category]) -> tuple[set[Category], set[Combination]]:
    """All that the shapes combine to. Composition adds words only where something wants a functor."""
    passed_on = {(functor.argument, functor.rightward) for shape in shapes for functor in _wanted_functors(shape)}
    wanting: dict[Category, list[Functor]] = defaultdict(list)
    giving: dict[Category, list[Functor]] = defaultdict(list)
    made: set[Category] = set()
    combinations: set[Combination] = set()
    agenda = list(shapes)

    def combine(functor: Functor, other: Category, whole: Category) -> None:
        combinations.add((functor, other, whole) if functor.rightward else (other, functor, whole))
        agenda.append(whole)

    def compose(functor: Functor, other: Functor) -> None:
        if functor.rightward == other.rightward:
            combine(functor, other, Functor(functor.result, other.argument, other.rightward))

    while agenda:
        if (category := agenda.pop()) in made:
            continue
        made.add(category)
        for functor in wanting[category]:
            combine(functor, category, functor.result)
        if isinstance(category, Functor):
            wanting[category.argument].append(category)
            if category.argument in made:
                combine(category, category.argument, category.result)
            for other in giving[category.argument]:
                compose(category, other)
            if (category.argument, category.rightward) in passed_on:
                giving[category.result].append(category)
                for functor in wanting[category.result]:
                    compose(functor, category)
    return made, combinations


def below(goals: Iterable[Category], combinations: Iterable[Combination]) -> list[Combination]:
    """The combinations that help to make a goal."""
    making: dict[Category, list[Combination]] = defaultdict(list)
    for combination in combinations:
        making[combination[2]].append(combination)
    useful, agenda = [], list(goals)
    while agenda:
        for combination in making.pop(agenda.pop(), ()):
            useful.append(combination)
            agenda += combination[:2]
    return useful


def _edges(shapes: Sequence[Category], parts: Iterable[tuple[Category, Category]]) -> dict[Category, set[int]]:
    """For each category, the shapes that can stand at one edge of it, given each whole's part at that edge."""
    wholes: dict[Category, set[Category]] = defaultdict(set)
    for part, whole in parts:
        wholes[part].add(whole)
    edges: dict[Category, set[int]] = defaultdict(set)
    for number, shape in enumerate(shapes):
        agenda = [shape]
        while agenda:
            if number not in edges[category := agenda.pop()]:
                edges[category].add(number)
                agenda += wholes[category]
    return edges
