"""The language server's answers, each a function from a request to the protocol's types."""

from __future__ import annotations

import os
from typing import Any, NamedTuple

from lsprotocol import types

from ruleengine.editor import completion, hovering, renaming, symbols
from ruleengine.editor.checking import check, full_message, seen_from_main
from ruleengine.editor.highlighting import highlights
from ruleengine.editor.lexing import Token, token_at
from ruleengine.editor.outline import outline
from ruleengine.editor.positions import Positions, path_of
from ruleengine.interpreter.files import Location
from ruleengine.linting.formatting import format_text
from ruleengine.model.diagnostics import Diagnostic, Error, Span
from ruleengine.syntax.sections import whole_file_kind

# The protocol's standard types, so that every colour scheme has a colour for each.
TOKEN_TYPES = {
    "comment": "comment",
    "section": "namespace",
    "keyword": "keyword",
    "operator": "operator",
    "number": "number",
    "regex": "regexp",
    "string": "string",
    "tag": "type",
    "label": "function",
    "attribute": "property",
    "set": "macro",
    "variable": "variable",
}
_SEVERITIES = {
    "error": types.DiagnosticSeverity.Error,
    "warning": types.DiagnosticSeverity.Warning,
    "notice": types.DiagnosticSeverity.Information,
}
_CHOICE_KINDS = {
    "section": types.CompletionItemKind.Module,
    "option": types.CompletionItemKind.Property,
    "attribute": types.CompletionItemKind.Field,
    "file": types.CompletionItemKind.File,
    "set": types.CompletionItemKind.Variable,
    "keyword": types.CompletionItemKind.Keyword,
}
_SYMBOL_KINDS = {"set": types.SymbolKind.Variable, "include": types.SymbolKind.File, "test": types.SymbolKind.Event}
_MOST_DEFINITIONS = 200
_MOST_LINES_COLOURED = 10_000


class Checked(NamedTuple):
    findings: list[Diagnostic]  # all placed in the checked file, and naming every file by its path
    read: frozenset[str] | None = None  # the paths that they depend on; None if any file might matter


def checked(positions: Positions, path: str) -> Checked:
    if positions.project.is_bundled(path):
        # Going to a definition may open a learned file, which is slow to lint and not the user's to mend.
        return Checked([], frozenset())
    # Another tool's file may be only part of a lexicon, or rules for one, so it is checked where it is included.
    main = [*positions.project.including([path])[1:], path][0] if whole_file_kind(path) else path
    also = positions.project.included([main]) if main != path else ()
    program, found, _ = check(Location(main, main), positions.project.files, also)

    def absolute(span: Span) -> Span:
        return span._replace(file=program.paths.get(span.file, span.file))

    placed = [seen_from_main(program, finding) for finding in found]
    if main != path:
        placed = [one._replace(span=absolute(one.span), fix=None) for one in found if absolute(one.span).file == path]
    findings = [finding._replace(related=finding.related and absolute(finding.related)) for finding in placed]
    return Checked(findings, frozenset(program.files.contents) if program.is_sound else None)


def diagnostic(positions: Positions, finding: Diagnostic) -> types.Diagnostic:
    related = finding.related and [types.DiagnosticRelatedInformation(positions.location(finding.related), "see here")]
    is_idle = finding.code.startswith(("unused-", "dead-", "shadowed-", "duplicate-"))
    return types.Diagnostic(
        positions.range(finding.span),
        full_message(finding),
        severity=_SEVERITIES[finding.severity],
        code=finding.code,
        source="ruleengine",
        tags=[types.DiagnosticTag.Unnecessary] if is_idle else None,
        related_information=related or None,
    )


def code_actions(
    positions: Positions, params: types.CodeActionParams, found: list[Diagnostic]
) -> list[types.CodeAction]:
    lines = range(params.range.start.line + 1, params.range.end.line + 2)
    return [
        types.CodeAction(
            finding.fix.title,
            kind=types.CodeActionKind.QuickFix,
            diagnostics=[diagnostic(positions, finding)],
            is_preferred=finding.fix.safe,
            edit=positions.workspace_edit(finding.fix.edits),
        )
        for finding in found
        if finding.fix and finding.line < lines.stop and max(finding.line, finding.span.end_line) >= lines.start
    ]


def _token(positions: Positions, params: Any) -> Token | None:
    path, line, column = positions.place(params)
    return token_at(positions.project.source(path), line, column)


def hover(positions: Positions, params: Any) -> types.Hover | None:
    found = hovering.hover(positions.project, *positions.place(params))
    if found is None:
        return None
    summary = "".join(f"\\{letter}" if letter in "\\`*_[]<>$|&" else letter for letter in found.summary)
    # An indented block cannot be ended early by what it quotes, as a fenced one could.
    code = "".join(f"\n    {line}" for line in found.code.splitlines())
    text = summary.replace("\n", "\n\n") + "\n" + code
    return types.Hover(types.MarkupContent(types.MarkupKind.Markdown, text.strip()), positions.range(found.span))


def definition(positions: Positions, params: Any) -> list[types.Location]:
    token = _token(positions, params)
    spans = symbols.definitions(positions.project, token) if token else ()
    return [positions.location(span) for _, span in zip(range(_MOST_DEFINITIONS), spans, strict=False)]


def references(positions: Positions, params: types.ReferenceParams) -> list[types.Location]:
    token = _token(positions, params)
    found = symbols.references(positions.project, token) if token else []
    return [positions.location(use.span) for use in found if params.context.include_declaration or not use.defines]


def prepare_rename(positions: Positions, params: Any) -> types.Range | None:
    token = _token(positions, params)
    if token is None or not renaming.is_renamable(token):
        return None
    span = token.span
    return positions.range(span._replace(column=span.column + token.quoted, end_column=span.end_column - token.quoted))


def rename(positions: Positions, params: types.RenameParams) -> types.WorkspaceEdit:
    token = _token(positions, params)
    if token is None:
        raise Error("there is no name here")
    return positions.workspace_edit(renaming.rename(positions.project, token, params.new_name))


def complete(positions: Positions, params: Any) -> types.CompletionList:
    path, line, column = positions.place(params)
    start, choices = completion.complete(positions.project, path, line, column)
    typed = positions.range(Span(path, line, start, line, column))
    items = [
        types.CompletionItem(
            text,
            kind=_CHOICE_KINDS.get(role, types.CompletionItemKind.EnumMember),
            detail=detail or None,
            text_edit=types.TextEdit(typed, text),
        )
        for text, role, detail in choices
    ]
    return types.CompletionList(is_incomplete=False, items=items)


def document_symbols(positions: Positions, params: types.DocumentSymbolParams) -> list[types.DocumentSymbol]:
    def child(token: Token) -> types.DocumentSymbol:
        place = positions.range(token.span)
        return types.DocumentSymbol(token.text or '""', types.SymbolKind.Class, place, place)

    return [
        types.DocumentSymbol(
            heading.title,
            _SYMBOL_KINDS.get(heading.kind, types.SymbolKind.Module),
            positions.range(heading.extent),
            positions.range(heading.span),
            children=list(map(child, heading.names)),
        )
        for heading in outline(positions.project.source(path_of(params.text_document.uri)))
    ]


def folding_ranges(positions: Positions, params: types.FoldingRangeParams) -> list[types.FoldingRange]:
    extents = (heading.extent for heading in outline(positions.project.source(path_of(params.text_document.uri))))
    return [types.FoldingRange(span.line - 1, span.end_line - 1) for span in extents if span.end_line > span.line]


def formatting(positions: Positions, params: types.DocumentFormattingParams) -> list[types.TextEdit]:
    path = path_of(params.text_document.uri)
    source = positions.project.source(path)
    formatted = format_text(source.text, os.path.basename(path))
    if formatted == source.text:
        return []
    whole = Span(path, 1, 1, len(source.lines), len(source.lines[-1]) + 1)
    line_end = "\r\n" if "\r\n" in positions.project.unsaved.get(path, "") else "\n"
    return [types.TextEdit(positions.range(whole), formatted.replace("\n", line_end))]


def semantic_tokens(positions: Positions, params: Any) -> types.SemanticTokens:
    """Past the first lines of a huge file, only a request for a range is answered."""
    path, asked = path_of(params.text_document.uri), getattr(params, "range", None)
    lines = range(asked.start.line + 1, asked.end.line + 2) if asked else range(1, _MOST_LINES_COLOURED)
    kinds, data, last = list(TOKEN_TYPES), [], types.Position(0, 0)
    for line, column, end_column, kind in highlights(positions.project.source(path), lines):
        start, end = positions.position(path, line, column), positions.position(path, line, end_column)
        step = start.character - (last.character if start.line == last.line else 0)
        data += [start.line - last.line, step, end.character - start.character, kinds.index(kind), 0]
        last = start
    return types.SemanticTokens(data)
