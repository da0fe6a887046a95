"""The colour class of each token."""

from __future__ import annotations

from typing import NamedTuple

from ruleengine.editor.lexing import Token, tokens_of
from ruleengine.syntax.source import Source

_CLASSES = {"option": "attribute", "file": "string", "value": "string", "relation": "label", "step": "label"}


class Highlight(NamedTuple):
    line: int
    column: int
    end_column: int
    kind: str


def highlights(source: Source, lines: range | None = None) -> list[Highlight]:
    """In order, and never overlapping. Words have no colour."""
    tokens = sorted(tokens_of(source, lines=lines), key=lambda token: token.span)
    defined = {token.text for token in tokens if token.role == "tag" and token.defines}
    found = [Highlight(0, 0, 0, "")]
    for token in tokens:
        _, line, column, _, end_column = token.span
        if token.role in ("set", "variable"):
            column = len(source.lines[line - 1][: column - 1].rstrip("$?")) + 1
        kind = _kind(token, defined)
        if kind != "word" and (line, column) >= (found[-1].line, found[-1].end_column) and (not lines or line in lines):
            found.append(Highlight(line, column, end_column, kind))
    return found[1:]


def _kind(token: Token, defined: set[str]) -> str:
    if token.role == "word" and token.quoted:
        return "string"
    # Whether an included file gives a tag is not known here; tags nearly always have capitals.
    if token.role == "tag" and token.is_test and token.text not in defined and token.text == token.text.lower():
        return "word"
    return _CLASSES.get(token.role, token.role)
