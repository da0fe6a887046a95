"""A compiled @spelling section, in the form in which the @morphemes below it receives it."""

from collections.abc import Iterable
from dataclasses import dataclass

from ruleengine.algorithms.transducer.rules import Rule
from ruleengine.model.diagnostics import Span
from ruleengine.model.spans import SpanTable
from ruleengine.model.stage import Stage


@dataclass(frozen=True, eq=False)
class SpellingStage(Stage):
    """It changes no sentence itself."""

    serves = "@morphemes"

    spelling: tuple[Rule, ...]
    spans: SpanTable  # for each clause
    optional_letters: tuple[Span, ...] = ()  # where `a?` stands without quotes

    def rules(self) -> Iterable[Span]:
        return dict.fromkeys(self.spans)
