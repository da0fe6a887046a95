"""NLTK's grammar files, as sections."""

from __future__ import annotations

from ruleengine.algorithms.nltk_grammars import to_rules
from ruleengine.model.diagnostics import Diagnostic, Span
from ruleengine.syntax.sections import RawSection
from ruleengine.syntax.source import Source


def nltk_sections(source: Source, problems: list[Diagnostic]) -> list[RawSection]:
    conversion = to_rules(source.text, source.name)
    problems += conversion.diagnostics
    return [RawSection("cfg", Span(source.name, 1, 1, 1, 5), conversion.header, "\n".join(conversion.lines), 1)]
