"""Where a tag, label, relation, set, feature, step or variable is defined and used."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ruleengine.editor.lexing import Token, tokens_of
from ruleengine.editor.project import Project
from ruleengine.model.diagnostics import Span

NOUNS = {
    "tag": "tag or label",
    "relation": "relation",
    "set": "set",
    "attribute": "feature",
    "value": "value",
    "step": "step",
    "variable": "variable",
}


def occurrences(project: Project, paths: Iterable[str], symbol: Token) -> Iterator[Token]:
    # An escape may spell any character of a name, but only a quote or a backslash has to be written so.
    holding = "" if set(symbol.text) & set("\"'\\") else symbol.text
    for path in paths:
        for token in tokens_of(project.source(path), holding):
            same = (token.role, token.text, token.scope) == (symbol.role, symbol.text, symbol.scope)
            if same and (symbol.role != "value" or token.owner == symbol.owner):
                yield token


def files_sharing(project: Project, symbol: Token) -> list[str]:
    """The files in which this name means the same thing: those that share a pipeline with a file that has it."""
    if symbol.scope:
        return [symbol.span.file]
    sharing: list[str] = []
    wider = [symbol.span.file]
    while set(wider) != set(sharing):
        sharing = wider
        # Two files that both include a pack are not thereby related.
        own = [path for path in sharing if not project.is_bundled(path) or path == symbol.span.file]
        around = project.included(project.including(own))
        wider = [path for path in around if path in sharing or any(occurrences(project, [path], symbol))]
    return sharing


def references(project: Project, symbol: Token) -> list[Token]:
    return list(occurrences(project, files_sharing(project, symbol), symbol)) if symbol.role in NOUNS else []


def definitions(project: Project, symbol: Token) -> Iterator[Span]:
    """Lazily, the nearest file first. A file that is only ever included may rely on its includer's definitions."""
    if symbol.role == "file":
        yield from (Span(path, 1, 1, 1, 1) for path in [project.target_of(symbol)] if path)
    elif symbol.role == "variable":
        yield next(occurrences(project, [symbol.span.file], symbol)).span
    elif symbol.role in NOUNS:
        found = False
        for token in occurrences(project, project.included([symbol.span.file]), symbol):
            if token.defines:
                found = True
                yield token.span
        if not found:
            yield from (token.span for token in references(project, symbol) if token.defines)
