"""A file's sections, with what each defines."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ruleengine.editor.lexing import Token, sections_of, style_of, tokens_of
from ruleengine.model.diagnostics import Span
from ruleengine.syntax.source import Source

_MOST_LINES = 2000


class Heading(NamedTuple):
    title: str
    kind: str
    span: Span
    extent: Span
    names: list[Token]


def outline(source: Source) -> Iterator[Heading]:
    for raw in sections_of(source.name, source.text)[1:]:
        last = raw.span.line + f"{raw.header}\n{raw.body}".rstrip().count("\n")
        extent = Span(source.name, raw.span.line, 1, last, len(source.lines[last - 1]) + 1)
        names: dict[str, Token] = {}
        if style_of(raw.kind).outlined:
            for token in tokens_of(source, lines=range(raw.span.line, min(last + 1, raw.span.line + _MOST_LINES))):
                if token.defines and token.role in ("tag", "step") and raw.span.line <= token.span.line <= last:
                    names.setdefault(token.text, token)
        title = raw.header.partition("=" if raw.kind == "set" else " //")[0]
        yield Heading(" ".join(title.split()), raw.kind, raw.span, extent, list(names.values()))
