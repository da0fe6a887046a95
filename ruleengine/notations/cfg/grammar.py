"""A compiled @cfg section: its grammar, how its symbols print, and where each production is written."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from ruleengine.algorithms.logic.composition import Semantics, Template
from ruleengine.algorithms.parsing import cky
from ruleengine.algorithms.parsing.forest import Bounds
from ruleengine.algorithms.parsing.grammar import Grammar
from ruleengine.model.spans import SpanTable
from ruleengine.model.stage import Stage
from ruleengine.notations.cfg.terminals import Terminal, TerminalIndex


@dataclass(frozen=True, eq=False)
class CompiledCfg(Stage):
    grammar: Grammar
    terminals: tuple[Terminal, ...]
    labels: tuple[str, ...]  # as trees print each nonterminal; empty if its children stand in its place
    labels_matched: frozenset[str]  # phrases of earlier stages that serve as terminals
    rule_spans: SpanTable  # for each production
    alternative_spans: SpanTable  # for each production
    written_rules: SpanTable
    strategy: str
    tries_candidates: bool
    weighted: bool
    semantics: Semantics | None
    templates: tuple[Template, ...]  # for each production, if there are meanings

    @cached_property
    def index(self) -> TerminalIndex:
        return TerminalIndex(self.terminals, self.grammar.nonterminals)

    @cached_property
    def _parsers(self) -> dict[Bounds, cky.Parser]:
        return {}

    def parser(self, bounds: Bounds) -> cky.Parser:
        if bounds not in self._parsers:
            self._parsers[bounds] = cky.Parser(self.grammar, bounds)
        return self._parsers[bounds]

    @property
    def agenda_strategy(self) -> str | None:
        """The order of the agenda parser, or None for the CKY chart, which knows no features."""
        if self.strategy in ("auto", "cky") and not self.grammar.has_features:
            return None
        return "bottom-up" if self.strategy == "auto" else self.strategy
