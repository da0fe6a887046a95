"""The rules of @chunks."""

from __future__ import annotations

from typing import NamedTuple

from ruleengine.model.diagnostics import Span
from ruleengine.model.features import format_features
from ruleengine.syntax.assignments import assigned
from ruleengine.syntax.builder import Attached, Builder
from ruleengine.syntax.nodes import Macro, Pattern, Surroundings, Value
from ruleengine.syntax.parsing import Syntax


class ChunkRule(NamedTuple):
    label: Value
    feats: str
    pattern: Pattern
    contexts: tuple[Surroundings, ...]
    span: Span


class ChunksBuilder(Builder):
    def chunk_rule(
        self, label: Value, attached: Attached | None, pattern: Pattern, contexts: tuple[Surroundings, ...]
    ) -> ChunkRule:
        if not label.text:
            self.fail(label.span, "a label cannot be empty", "name the phrase, as in NP = DET NOUN")
        feats = format_features(assigned(attached.attributes)) if attached else ""
        return ChunkRule(label, feats, pattern, contexts, self.rule.span)


SYNTAX: Syntax[ChunkRule | Macro] = Syntax(("chunks",), ChunksBuilder, "NP = DET? ADJ* NOUN")
