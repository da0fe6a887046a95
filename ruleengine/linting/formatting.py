"""Formats a file with the grammars of all notations."""

from __future__ import annotations

from typing import Any

from ruleengine.model.diagnostics import Diagnostic, with_source_lines
from ruleengine.notations import KINDS, notation
from ruleengine.syntax.formatting import format_source
from ruleengine.syntax.parsing import Syntax
from ruleengine.syntax.source import Source


def _syntax_of(kind: str) -> Syntax[Any] | None:
    return notation(kind).syntax if kind in KINDS else None


def format_text(text: str, name: str = "<rules>", problems: list[Diagnostic] | None = None) -> str:
    """With line feeds as line ends. Broken rules keep their spacing, and their errors are added to `problems`."""
    source, found = Source(name, text), list[Diagnostic]()
    formatted = format_source(source, _syntax_of, found)
    if problems is not None:
        problems += with_source_lines(found, {name: source.lines})
    return formatted
