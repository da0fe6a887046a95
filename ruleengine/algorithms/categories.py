"""Categories and their combinators (Steedman 2000, The Syntactic Process).

`X/Y` and `X>Y` are both Functor(X, Y, RIGHT); `X\\Y` and `X<Y` are both Functor(X, Y, LEFT). The atoms of one category
share their variables: build their features with one `variables` dictionary (see `unification.structure`).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

from ruleengine.algorithms import unification
from ruleengine.algorithms.unification import Features, Node

RIGHT, LEFT = True, False


@dataclass(frozen=True, slots=True)
class Atom:
    name: str
    features: Features = ()


@dataclass(frozen=True, slots=True)
class Functor:
    """Wants `argument` on one side to make `result`."""

    result: "Category"
    argument: "Category"
    rightward: bool


Category: TypeAlias = Atom | Functor


def atoms(category: Category) -> Iterator[Atom]:
    """The atoms in written order; the first is the innermost result."""
    if isinstance(category, Atom):
        yield category
    else:
        yield from atoms(category.result)
        yield from atoms(category.argument)


def innermost(category: Category) -> Atom:
    """What the category makes once it has all its arguments."""
    return next(atoms(category))


def with_features(category: Category, features: Iterator[Features]) -> Category:
    """The same shape, its atoms taking the given features in written order."""
    if isinstance(category, Atom):
        return Atom(category.name, next(features))
    result = with_features(category.result, features)
    return Functor(result, with_features(category.argument, features), category.rightward)


def bare(category: Category) -> Category:
    """The category without features."""
    return with_features(category, (() for _ in atoms(category)))


def show(category: Category, slashes: str = "/\\", brackets: str = "()", features: bool = False) -> str:
    """The category as text; `slashes="><"` gives the notation of morphemes."""
    if isinstance(category, Atom):
        return category.name + (unification.show(category.features) if features else "").removesuffix("[]")

    def part(inner: Category) -> str:
        text = show(inner, slashes, brackets, features)
        return text if isinstance(inner, Atom) else brackets[0] + text + brackets[1]

    return part(category.result) + slashes[0 if category.rightward else 1] + part(category.argument)


def matches(wanted: Category, found: Category) -> bool:
    """Whether two categories have one shape and features that unify."""
    return bare(wanted) == bare(found) and _merge_all(_thaw(wanted), _thaw(found))


@lru_cache(maxsize=1 << 16)
def apply(functor: Category, argument: Category, rightward: bool) -> Category | None:
    """`X/Y Y → X` if rightward, else `Y X\\Y → X`; None if they do not combine."""
    if not isinstance(functor, Functor) or functor.rightward != rightward or bare(functor.argument) != bare(argument):
        return None
    nodes, found = _thaw(functor), _thaw(argument)
    kept = len(nodes) - len(found)
    return _freeze(functor.result, nodes[:kept]) if _merge_all(nodes[kept:], found) else None


@lru_cache(maxsize=1 << 16)
def compose(functor: Category, other: Category, rightward: bool) -> Category | None:
    """`X/Y Y/Z → X/Z` if rightward, else `Y\\Z X\\Y → X\\Z`; `functor` is the one that makes X."""
    if not isinstance(functor, Functor) or not isinstance(other, Functor):
        return None
    if not functor.rightward == other.rightward == rightward or bare(functor.argument) != bare(other.result):
        return None
    outer, inner = _thaw(functor), _thaw(other)
    shared = sum(1 for _ in atoms(functor.argument))
    if not _merge_all(outer[-shared:], inner[:shared]):
        return None
    return _freeze(Functor(functor.result, other.argument, rightward), outer[:-shared] + inner[shared:])


def combinations(left: Category, right: Category, composing: bool = True) -> Iterator[tuple[str, Category]]:
    """All that two neighbours make, each with its combinator: `>`, `<`, `>B` or `<B`."""
    made = [(">", apply(left, right, RIGHT)), ("<", apply(right, left, LEFT))]
    if composing:
        made += [(">B", compose(left, right, RIGHT)), ("<B", compose(right, left, LEFT))]
    return ((name, category) for name, category in made if category is not None)


def raised(atom: Atom, seeker: Functor) -> Category | None:
    """`T/(T\\X)` for the seeker `T\\X`, or `T\\(T/X)` for `T/X`. T takes any features."""
    if bare(seeker.argument) != Atom(atom.name):
        return None
    target = [Node(arcs={}) for _ in atoms(seeker.result)]
    return _freeze(Functor(seeker.result, seeker, not seeker.rightward), target + target + _thaw(atom))


def _thaw(category: Category) -> list[Node]:
    return unification.thaw(atom.features for atom in atoms(category))


def _merge_all(wanted: Sequence[Node], found: Sequence[Node]) -> bool:
    merged = all(unification.merge(one, other) for one, other in zip(wanted, found, strict=True))
    return merged and unification.freeze(wanted) is not None


def _freeze(shape: Category, nodes: Sequence[Node]) -> Category | None:
    features = unification.freeze(nodes)
    return None if features is None else with_features(shape, iter(features))
