"""Formats a file with the grammars of all notations."""

from __future__ import annotations

from typing import Any

from ruleengine.framework.notation import notation_of
from ruleengine.model.diagnostics import Diagnostic, with_source_lines
from ruleengine.syntax.formatting import format_source
from ruleengine.syntax.parsing import Syntax
from ruleengine.syntax.roles import Style
from ruleengine.syntax.sections import RawSection, read_header
from ruleengine.syntax.source import Source


def syntax_of(section: RawSection) -> tuple[Syntax[Any] | None, Style]:
    if not (notation := notation_of(section.kind)):
        return None, Style()
    settings = read_header(section, []).settings
    return notation.syntax_for({name: value.text for name, (_, value) in settings.items()}), notation.style


def format_text(text: str, name: str = "<rules>", problems: list[Diagnostic] | None = None) -> str:
    """With line feeds as line ends. Broken rules keep their spacing, and their errors are added to `problems`."""
    source, found = Source(name, text), list[Diagnostic]()
    formatted = format_source(source, syntax_of, found)
    if problems is not None:
        problems += with_source_lines(found, {name: source.lines})
    return formatted
