"""Morphotactics with some morphemes left out, for searches that need only part of the language."""

from collections.abc import Callable
from functools import cache

from ruleengine.algorithms import categories
from ruleengine.algorithms.transducer.lexicon import Kind
from ruleengine.algorithms.transducer.morphotactics import WORD_START, Order
from ruleengine.algorithms.transducer.rules import Pairs


class LemmaOrder(Order):
    """The order of the written morphemes of a lemma, passing over all others."""

    def __init__(self, whole: Order) -> None:
        super().__init__(whole.kinds)
        self._whole = whole
        self._passing = cache(self._pass_over)

    def _pass_over(self, shape: int) -> tuple[frozenset[int], bool]:
        written, agenda = set(), [shape]
        shapes = set(agenda)
        for one in agenda:
            for kind in self._whole.after_shape(one):
                if self.kinds[kind].in_lemma and not self.kinds[kind].empty:
                    written.add(kind)
                elif self.shape(kind) not in shapes:
                    shapes.add(self.shape(kind))
                    agenda.append(self.shape(kind))
        return frozenset(written), any(map(self._whole.ends_with, shapes))

    def after_shape(self, shape: int) -> frozenset[int]:
        return self._passing(shape)[0]

    def ends_with(self, shape: int) -> bool:
        return self._passing(shape)[1]


class Subset(Order):
    """The words made of these kinds alone."""

    def __init__(self, whole: Order, allowed: frozenset[int]) -> None:
        super().__init__(whole.kinds)
        self._whole, self._allowed = whole, allowed

    def after_shape(self, shape: int) -> frozenset[int]:
        return self._whole.after_shape(shape) & self._allowed

    def ends_with(self, shape: int) -> bool:
        return self._whole.ends_with(shape)


def trimmed(order: Order, allowed: frozenset[int]) -> frozenset[int]:
    """Those of the kinds that can still be part of a word when the others are gone."""
    subset = Subset(order, allowed)
    reached = subset.reachable(subset.following(WORD_START))
    before: dict[int, set[int]] = {}
    for shape in set(map(order.shape, reached)):
        for following in set(map(order.shape, subset.after_shape(shape))):
            before.setdefault(following, set()).add(shape)
    agenda = list(filter(order.ends_with, set(map(order.shape, reached))))
    ending = set(agenda)
    for shape in agenda:
        agenda += (more := before.get(shape, set()) - ending)
        ending |= more
    return frozenset(kind for kind in reached if order.shape(kind) in ending)


def allowing(order: Order, wanted: Pairs) -> frozenset[int]:
    """The kinds that can be part of a word with these features."""
    barred = {kind for name, value in wanted for kind, own in final_values(order, name).items() if own != value}
    return trimmed(order, frozenset(range(len(order.kinds))) - barred)


def final_values(order: Order, name: str) -> dict[int, str]:
    """The kinds whose value for a feature is the value of every word that they are part of, with that value."""
    values = {number: value for number, kind in enumerate(order.kinds) for key, value in kind.features if key == name}
    deciding = _where(order, lambda kind: any(key == name for key, _ in categories.innermost(kind.category).features))
    overruled = set().union(*(order.reachable(order.after_shape(shape)) for shape in set(map(order.shape, deciding))))
    giving = deciding.union(values)
    is_last = cache(lambda shape: giving.isdisjoint(order.reachable(order.after_shape(shape))))
    return {kind: value for kind, value in values.items() if kind not in overruled and is_last(order.shape(kind))}


def _where(order: Order, test: Callable[[Kind], bool]) -> set[int]:
    return {number for number, kind in enumerate(order.kinds) if test(kind)}
