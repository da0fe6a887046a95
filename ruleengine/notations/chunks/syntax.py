"""The rules of @chunks."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from ruleengine.model.diagnostics import Span
from ruleengine.model.features import format_features
from ruleengine.syntax.assignments import assigned
from ruleengine.syntax.builder import Attached, Builder
from ruleengine.syntax.nodes import Macro, Pattern, Surroundings, Value
from ruleengine.syntax.parsing import Syntax

if TYPE_CHECKING:
    from lark import Token


class ChunkRule(NamedTuple):
    label: Value
    feats: str
    pattern: Pattern
    contexts: tuple[Surroundings, ...]
    span: Span


class _QuotedBuilder(Builder):
    def start(self, pattern: Pattern) -> Pattern:
        return pattern

    def value(self, token: Token) -> Value:
        if token.type == "TAG_EXPRESSION":
            return Value("regex", token.replace("$", r"\$"), self.span_of(token))
        return super().value(token)


_QUOTED: Syntax[Pattern] = Syntax(("quoted_pattern",), _QuotedBuilder, "'np': '(det? adj* noun)|pron'")


class ChunksBuilder(Builder):
    def quoted_rule(self, label: Value, _: Token, quoted: Token) -> ChunkRule:
        if not quoted[1:-1].strip():
            self.fail(self.span_of(quoted), "this pattern is empty", f"write one such as {_QUOTED.example}")
        inside = self.rule.part((quoted.start_pos or 0) + 1, (quoted.end_pos or 0) - 1)
        return self.chunk_rule(label, None, _QUOTED.parse_rule(inside._replace(nesting=quoted.count("("))), ())

    def chunk_rule(
        self, label: Value, attached: Attached | None, pattern: Pattern, contexts: tuple[Surroundings, ...]
    ) -> ChunkRule:
        if not label.text:
            self.fail(label.span, "a label cannot be empty", "name the phrase, as in NP = DET NOUN")
        feats = format_features(assigned(attached.attributes)) if attached else ""
        return ChunkRule(label, feats, pattern, contexts, self.rule.span)


_ADVICE = (
    (
        r"""^(\w+\s*=\s*)?\{\s*["']|["']\s*,\s*["'][^"']*["']\s*:""",
        "write one entry a line, with no braces: 'noun': 'NN.'",
    ),
)
SYNTAX: Syntax[ChunkRule | Macro] = Syntax(("chunks",), ChunksBuilder, "NP = DET? ADJ* NOUN", advice=_ADVICE)
