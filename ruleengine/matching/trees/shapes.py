"""The right side of a tree rule, compiled."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from ruleengine.matching.trees.patterns import ROOT_OTHERS, PatternNode, TreePattern, others_of
from ruleengine.matching.trees.writing import Output, compile_output, refuse, setting
from ruleengine.syntax.trees import Dependent, Tree


class Shape(NamedTuple):
    """A word or subtree of the result, with the dependents that the rule gives it."""

    output: Output
    dependents: tuple[Shape, ...] = ()
    others: tuple[str, ...] = ()  # which `...` of the left side it receives
    place: int | None = None  # how many of the dependents stand before `_`
    edge: int = 0  # -1 for `<<`, 1 for `>>`
    reordered: bool = False  # the variables stand in another order than on the left

    def walk(self) -> Iterator[Shape]:
        yield self
        for dependent in self.dependents:
            yield from dependent.walk()


def compile_shape(tree: Tree, pattern: TreePattern) -> Shape:
    return _shape(Dependent(tree), pattern, {name for part in pattern.root.walk() for name in part.others})


def _shape(dependent: Dependent, pattern: TreePattern, others: set[str]) -> Shape:
    node, roles = dependent.node, pattern.roles
    if dependent.optional:
        refuse(node.span, "only the left side has optional dependents", "remove the ? after it")
    output = compile_output(dependent.head, roles)
    if dependent.relations:
        output = output._replace(settings=(*output.settings, setting("rel", dependent.relations, roles)))
    edge = {"<<": -1, ">>": 1}.get(dependent.edge, 0)
    if not isinstance(node, Tree):
        return Shape(output, edge=edge)
    if roles.get(output.variable) == "many":
        refuse(
            node.head.span, f"?{output.variable} holds several subtrees, so it cannot be a head", "bind it with one ?"
        )
    # The first `...` is the head's own, if it had one; any other is the matched root's.
    own = [others_of(output.variable)] if output.variable and others_of(output.variable) in others else []
    dots = node.markers("...")
    received = tuple([*own, *[ROOT_OTHERS] * len(dots)][: len(dots)])
    if not others.issuperset(received):
        hint = "add ... to the left side, or remove this one"
        refuse(dots[-1].span, "the left side has no ... for this one to stand for", hint, "unbound-variable")
    listed = [item for item in node.items if isinstance(item, Dependent) or item.text == "_"]
    place = next((at for at, item in enumerate(listed) if not isinstance(item, Dependent)), None)
    shapes = tuple(_shape(item, pattern, others) for item in node.dependents)
    rank = {name: at for at, name in enumerate(roles)}
    ranks = [rank[shape.output.variable] for shape in shapes if shape.output.variable and not shape.edge]
    return Shape(output, shapes, received, place, edge, ranks != sorted(ranks))


def canonical(name: str, pattern: TreePattern) -> str:
    """The root's `...` has two names."""
    return ROOT_OTHERS if name in pattern.root.others else name


def uses(shape: Shape, pattern: TreePattern) -> Counter[str]:
    """How often the right side places each variable and each `...`."""
    return Counter(
        canonical(name, pattern) for part in shape.walk() for name in (part.output.variable, *part.others) if name
    )


def keeps_tree(part: PatternNode, shape: Shape) -> bool:
    """Whether the shape puts every word back where it was, so that the rule at most sets attributes."""
    dependents = part.dependents or ()
    return (
        bool(part.variable)
        and shape.output.variable == part.variable
        and shape.place is None
        and not (shape.edge or shape.reordered or shape.output.joins)
        and all(setting.attribute != "word" for setting in shape.output.settings)
        and len(shape.others) == bool(part.others)
        and len(dependents) == len(shape.dependents)
        and all(map(keeps_tree, dependents, shape.dependents))
    )
