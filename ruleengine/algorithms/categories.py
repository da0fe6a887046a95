"""Categories and their combinators (Steedman 2000, The Syntactic Process).

`X/Y` and `X>Y` are both Functor(X, Y, RIGHT); `X\\Y` and `X<Y` are both Functor(X, Y, LEFT). The atoms of one category
share their variables: build their features with one `variables` dictionary (see `unification.structure`). An atom
whose name begins with `?` stands for any category.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TypeAlias, TypeGuard

from ruleengine.algorithms import unification
from ruleengine.algorithms.unification import Features, Node
from ruleengine.model.memo import memoized

RIGHT, LEFT = True, False
APPLIES_ONLY, HARMONIC = ",", "."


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
    mode: str = ""  # the signs that restrict its slash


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
    return Functor(result, with_features(category.argument, features), category.rightward, category.mode)


def bare(category: Category) -> Category:
    """The category without features, and with no restriction on its slashes."""
    if isinstance(category, Atom):
        return Atom(category.name)
    return Functor(bare(category.result), bare(category.argument), category.rightward)


def show(category: Category, slashes: str = "/\\", brackets: str = "()", features: bool = False) -> str:
    """The category as text; `slashes="><"` gives the notation of morphemes."""
    if isinstance(category, Atom):
        return category.name + (unification.show(category.features) if features else "").removesuffix("[]")

    def part(inner: Category) -> str:
        text = show(inner, slashes, brackets, features)
        return text if isinstance(inner, Atom) else brackets[0] + text + brackets[1]

    return part(category.result) + slashes[0 if category.rightward else 1] + part(category.argument)


def is_variable(category: Category) -> bool:
    return isinstance(category, Atom) and category.name[0] == "?"


def has_variables(category: Category) -> bool:
    return any(map(is_variable, atoms(category)))


def matches(wanted: Category, found: Category) -> bool:
    """Whether two categories have one shape and features that unify."""
    opened = _thaw(wanted)
    return _unify(opened, _thaw(found)) and _freeze(opened) is not None


@memoized
def apply(functor: Category, argument: Category, rightward: bool) -> Category | None:
    """`X/Y Y → X` if rightward, else `Y X\\Y → X`; None if they do not combine."""
    if not _faces(functor, rightward):
        return None
    result, wanted = _thaw(functor).parts
    return _freeze(result, wanted) if _unify(wanted, _thaw(argument)) else None


@memoized
def compose(functor: Category, other: Category, rightward: bool, crossed: bool = False) -> Category | None:
    """`X/Y Y/Z → X/Z` if rightward, else `Y\\Z X\\Y → X\\Z`. If crossed, Z's slash faces the other way."""
    barred = APPLIES_ONLY + HARMONIC * crossed
    if not _faces(functor, rightward, barred) or not _faces(other, rightward != crossed, barred):
        return None
    (x, wanted), inner = _thaw(functor).parts, _thaw(other)
    y, z = inner.parts
    return _freeze(_Open(inner.shape, (x, z)), wanted) if _unify(wanted, y) else None


@memoized
def substitute(functor: Category, other: Category, rightward: bool, crossed: bool = False) -> Category | None:
    """`(X/Y)/Z Y/Z → X/Z` if rightward, else `Y\\Z (X\\Y)\\Z → X\\Z`. If crossed, Z's slashes face the other way."""
    barred, side = APPLIES_ONLY + HARMONIC * crossed, rightward != crossed
    if not (_faces(functor, side, barred) and _faces(other, side, barred) and _faces(functor.result, rightward)):
        return None
    (outer, z), inner = _thaw(functor).parts, _thaw(other)
    x, wanted = outer.parts
    agree = _unify(wanted, inner.parts[0]) and _unify(z, inner.parts[1])
    return _freeze(_Open(inner.shape, (x, z)), wanted) if agree else None


# Each combinator that joins two categories, with how it does so once the functor and the direction are known.
JOINS: dict[str, Callable[[Category, Category, bool], Category | None]] = {
    "": apply,
    "B": compose,
    "Bx": lambda functor, other, rightward: compose(functor, other, rightward, True),
    "S": substitute,
    "Sx": lambda functor, other, rightward: substitute(functor, other, rightward, True),
}


def combinations(
    left: Category, right: Category, names: Iterable[str] = (">", "<", ">B", "<B")
) -> Iterator[tuple[str, Category]]:
    """All that two neighbours make by these combinators."""
    for name in names:
        made = JOINS[name[1:]](left, right, RIGHT) if name[0] == ">" else JOINS[name[1:]](right, left, LEFT)
        if made is not None:
            yield name, made


def raised(atom: Atom, seeker: Functor) -> Category | None:
    """`T/(T\\X)` for the seeker `T\\X`, or `T\\(T/X)` for `T/X`. T takes any features."""
    if bare(seeker.argument) != Atom(atom.name):
        return None
    target = _thaw(seeker.result)
    turned = Functor(seeker.result, seeker, not seeker.rightward)
    return _freeze(_Open(turned, (target, _Open(seeker, (target, _thaw(atom))))))


def _faces(category: Category, rightward: bool, barred: str = "") -> TypeGuard[Functor]:
    return isinstance(category, Functor) and category.rightward == rightward and not {*category.mode} & {*barred}


@dataclass(slots=True)
class _Open:
    """A category while it unifies: a slash with two `parts`, an atom with `features`, or a variable with a `value`."""

    shape: Category
    parts: "tuple[_Open, ...]" = ()
    features: Node | None = None
    value: "_Open | None" = None


def _thaw(category: Category) -> _Open:
    nodes = iter(unification.thaw(atom.features for atom in atoms(category)))
    variables: dict[Category, _Open] = {}

    def opened(part: Category) -> _Open:
        if isinstance(part, Functor):
            return _Open(part, (opened(part.result), opened(part.argument)))
        atom = _Open(part, features=next(nodes))
        return variables.setdefault(part, atom) if is_variable(part) else atom

    return opened(category)


def _unify(one: _Open, other: _Open) -> bool:
    one, other = one.value or one, other.value or other
    for variable, value in ((one, other), (other, one)):
        if is_variable(variable.shape):
            # Were it to stand for a conjunction, or for one with its second half, categories would grow without end.
            if has_variables(value.shape) or (isinstance(value.shape, Functor) and APPLIES_ONLY in value.shape.mode):
                return False
            variable.value = value
            return True
    if isinstance(one.shape, Functor):
        return _faces(other.shape, one.shape.rightward) and all(map(_unify, one.parts, other.parts))
    if not isinstance(other.shape, Atom) or one.shape.name != other.shape.name:
        return False
    assert one.features is not None and other.features is not None
    return bool(unification.merge(one.features, other.features))


def _nodes(opened: _Open) -> list[Node]:
    opened = opened.value or opened
    return [node for part in opened.parts for node in _nodes(part)] if opened.features is None else [opened.features]


def _shape(opened: _Open) -> Category:
    opened = opened.value or opened
    if not isinstance(opened.shape, Functor):
        return opened.shape
    result, argument = map(_shape, opened.parts)
    return Functor(result, argument, opened.shape.rightward, opened.shape.mode)


def _freeze(opened: _Open, consumed: _Open | None = None) -> Category | None:
    """None if the features of it, or of what it consumed, hold themselves."""
    if consumed and unification.freeze(_nodes(consumed)) is None:
        return None
    features = unification.freeze(_nodes(opened))
    return None if features is None else with_features(_shape(opened), iter(features))
