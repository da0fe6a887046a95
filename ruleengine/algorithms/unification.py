"""Feature structures. `kernels/unification.py` has their form, and the algorithm that unifies them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from ruleengine.kernels.unification import SHARED, Node, consume, depth, freeze, merge, size, thaw
from ruleengine.model.memo import memoized

__all__ = ["SHARED", "Node", "consume", "depth", "freeze", "merge", "size", "thaw"]

Value: TypeAlias = "str | int | tuple[tuple[str, Value], ...]"
Features: TypeAlias = tuple[tuple[str, Value], ...]
Written: TypeAlias = "Mapping[str, str | Variable | Written]"


@dataclass(frozen=True, slots=True)
class Variable:
    """`?name` in a rule, before variables are numbered."""

    name: str


def structure(written: Written, variables: dict[str, int] | None = None) -> Features:
    """The structure for a nested mapping. Pass one `variables` dictionary for all the structures of one rule."""
    numbers = {} if variables is None else variables

    def convert(value: "str | Variable | Written") -> Value:
        if isinstance(value, Variable):
            return numbers.setdefault(value.name, len(numbers))
        return value if isinstance(value, str) else structure(value, numbers)

    return tuple((name, convert(written[name])) for name in sorted(written))


@memoized
def unify(left: Features, right: Features) -> Features | None:
    """The most general structure that satisfies both, or None. Their variables are distinct."""
    (first,), (second,) = thaw([left]), thaw([right])
    frozen = freeze([first]) if merge(first, second) else None
    return None if frozen is None else frozen[0]


def atoms(features: Features, prefix: str = "") -> Iterator[tuple[str, str]]:
    """Each path that leads to an atom, joined by dots, with that atom."""
    for name, value in features:
        if isinstance(value, str):
            yield prefix + name, value
        elif isinstance(value, tuple):
            yield from atoms(value, f"{prefix}{name}.")


def show(value: Value) -> str:
    """A value as a message shows it: `[AGR=[NUM=sg], CASE=?0]`."""
    if isinstance(value, tuple):
        return "[" + ", ".join(f"{name}={show(inner)}" for name, inner in value if name != SHARED) + "]"
    return value if isinstance(value, str) else f"?{value}"
