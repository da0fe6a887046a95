"""The entries of @gazetteer."""

from __future__ import annotations

from typing import NamedTuple

from ruleengine.model.diagnostics import Span
from ruleengine.model.features import format_features
from ruleengine.syntax.assignments import assigned
from ruleengine.syntax.builder import Attached, Builder
from ruleengine.syntax.nodes import Value
from ruleengine.syntax.parsing import Syntax
from ruleengine.syntax.typography import escaped_words


class Name(NamedTuple):
    text: str
    label: str
    feats: str
    span: Span
    escaped: bool = False  # it writes a quote, dash or the like as an escape, and so matches only those characters


class GazetteerBuilder(Builder):
    def words(self, *words: Value) -> str:
        return " ".join(word.text for word in words)

    def start(self, text: str, label: Value, attached: Attached | None) -> Name:
        if not text.strip() or not label.text:
            self.fail(self.rule.span, "an entry needs a name and a label", "write New York : CITY")
        feats = format_features(assigned(attached.attributes)) if attached else ""
        return Name(text, label.text, feats, self.rule.span, bool(escaped_words(self.rule.text)))


SYNTAX: Syntax[Name] = Syntax(("gazetteer",), GazetteerBuilder, "Chicago Blackhawks : TEAM[league=NHL]", regexes=False)
