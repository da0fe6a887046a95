"""The compiled rules of @edit."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ruleengine.matching.trees.patterns import TreePattern
from ruleengine.matching.trees.shapes import Shape, canonical
from ruleengine.matching.trees.writing import Setting
from ruleengine.model.diagnostics import Span


class EditRule(NamedTuple):
    pattern: TreePattern
    shape: Shape
    span: Span

    def settings(self) -> Iterator[Setting]:
        return (setting for part in self.shape.walk() for setting in part.output.settings)


def moves_words(pattern: TreePattern, shape: Shape) -> bool:
    """Whether the right side gives any word another head than it has on the left."""
    old = {
        (head.variable, canonical(name, pattern))
        for head in pattern.root.walk()
        for name in (*head.others, *(part.variable for part in head.plan if not part.deep))
    }
    new = {
        (head.output.variable, canonical(name, pattern))
        for head in shape.walk()
        for name in (*head.others, *(part.output.variable for part in head.dependents))
    }
    return shape.output.variable != pattern.root.variable or not new <= old
