"""NLTK's grammar files, as sections."""

from __future__ import annotations

import os
from collections.abc import Callable

from ruleengine.algorithms.nltk_grammars import Conversion, to_rules
from ruleengine.model.diagnostics import Diagnostic, Span
from ruleengine.model.limits import check_limit
from ruleengine.syntax.sections import RawSection
from ruleengine.syntax.source import Source


def nltk_sections(source: Source, problems: list[Diagnostic], read: Callable[[str, Span], Source]) -> list[RawSection]:
    included = {os.path.normpath(source.name)}

    def include(name: str, span: Span) -> Conversion:
        """A file that comes again adds nothing, so files may include each other."""
        other = read(name, span)
        if os.path.normpath(other.name) in included:
            return Conversion("", [], [])
        included.add(os.path.normpath(other.name))
        check_limit("rule-nesting", len(included), "the number of included grammars", span)
        return to_rules(other.text, other.name, include)

    conversion = to_rules(source.text, source.name, include)
    problems += conversion.diagnostics
    return [RawSection("cfg", Span(source.name, 1, 1, 1, 5), conversion.header, "\n".join(conversion.lines), 1)]
