"""What is composed with a lexicon: two-level rules, or a filter, which is any transducer."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ruleengine.algorithms import fst
from ruleengine.algorithms.fst import Transducer
from ruleengine.algorithms.xerox.labels import Pair
from ruleengine.algorithms.xerox.two_level import Breach, TwoLevelRules
from ruleengine.model.diagnostics import Span
from ruleengine.model.stage import Stage


@dataclass(frozen=True, eq=False)
class Filter:
    feasible: Transducer  # it has no rules apart from what it allows
    span: Span
    is_above: bool  # whether it changes the analyses, and not the spellings

    @property
    def spans(self) -> tuple[Span, ...]:
        return (self.span,)

    def applied(self, lexicon: Transducer) -> Transducer:
        order = (self.feasible, lexicon) if self.is_above else (lexicon, self.feasible)
        return fst.minimise(fst.compose(*order, transparent=True))

    def align(self, lexical: Sequence[str], surface: Sequence[str]) -> tuple[list[Pair], list[Breach]] | None:
        paths = fst.best_paths(
            fst.compose(fst.string(lexical), self.feasible, fst.string(surface), transparent=True), 1
        )
        return ([pair for pair in paths[0].pairs if any(pair)], []) if paths else None

    def at_work(self, pairs: Sequence[Pair]) -> list[tuple[int, Span]]:
        return [(place, self.span) for place, (upper, lower) in enumerate(pairs) if upper != lower]


Layer = TwoLevelRules | Filter


@dataclass(frozen=True, eq=False)
class LayerStage(Stage):
    """It only serves the lexicon below it."""

    layer: Layer

    def rules(self) -> Iterable[Span]:
        return self.layer.spans
