"""The rules of @extract: patterns over the sequence, or with on=deps over the tree."""

from __future__ import annotations

from typing import NamedTuple

from ruleengine.model.diagnostics import Span
from ruleengine.syntax.builder import Builder
from ruleengine.syntax.nodes import Macro, Pattern, Surroundings, Value
from ruleengine.syntax.parsing import Syntax
from ruleengine.syntax.trees import Guard, Tree, TreeBuilder


class SequenceRule(NamedTuple):
    name: Value
    pattern: Pattern
    contexts: tuple[Surroundings, ...]
    span: Span


class DependencyRule(NamedTuple):
    name: Value
    tree: Tree
    guards: tuple[Guard, ...]
    span: Span


ExtractRule = SequenceRule | DependencyRule | Macro


class SequenceBuilder(Builder):
    def sequence_rule(self, name: Value, pattern: Pattern, contexts: tuple[Surroundings, ...]) -> SequenceRule:
        return SequenceRule(name, pattern, contexts, self.rule.span)


class DependencyBuilder(TreeBuilder):
    def dependency_rule(self, name: Value, tree: Tree, guards: tuple[Guard, ...]) -> DependencyRule:
        return DependencyRule(name, tree, guards, self.rule.span)


SEQUENCES: Syntax[ExtractRule] = Syntax(
    ("extract",), SequenceBuilder, "meal = (who: NP) [lemma=eat] (what: NP); tree patterns need on=deps in the header"
)
TREES: Syntax[ExtractRule] = Syntax(
    ("extract_deps", "trees"), DependencyBuilder, "meal = [eat, nsubj: ?who, obj: ?what, ...]"
)
