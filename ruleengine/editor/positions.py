"""Between spans, which count code points from 1, and the protocol's ranges, which count the client's units from 0."""

from __future__ import annotations

import os
from bisect import bisect_right
from collections.abc import Iterable, Mapping
from itertools import accumulate

from lsprotocol import types
from pygls.uris import from_fs_path, to_fs_path

from ruleengine.editor.project import Project
from ruleengine.model.diagnostics import Edit, Span

_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


def path_of(uri: str) -> str:
    """A buffer that was never saved is taken to lie in the working folder."""
    return os.path.abspath((uri.startswith("file:") and to_fs_path(uri)) or uri.replace("/", "_"))


class Positions:
    """Lines are the engine's own: those of pygls also end at a form feed or U+2028, where editors' lines do not."""

    def __init__(self, project: Project, encoding: str, uris: Mapping[str, str]) -> None:
        self.project, self._uris = project, uris
        self._codec, self._unit = _CODECS[encoding]

    def _units(self, text: str) -> int:
        return len(text) if text.isascii() else len(text.encode(self._codec, "surrogatepass")) // self._unit

    def _line(self, path: str, line: int) -> str:
        lines = self.project.source(path).lines
        return lines[line - 1] if 0 < line <= len(lines) else ""

    def _mark(self, path: str, line: int) -> str:
        """A byte-order mark that the client counts and the engine does not."""
        return "\ufeff" if line == 1 and self.project.unsaved.get(path, "").startswith("\ufeff") else ""

    def place(self, params: types.TextDocumentPositionParams) -> tuple[str, int, int]:
        path, line = path_of(params.text_document.uri), params.position.line + 1
        ends = list(accumulate(map(self._units, self._line(path, line))))
        return path, line, 1 + bisect_right(ends, params.position.character - self._units(self._mark(path, line)))

    def position(self, path: str, line: int, column: int) -> types.Position:
        before = self._mark(path, line) + self._line(path, line)[: max(column - 1, 0)]
        return types.Position(max(line - 1, 0), self._units(before))

    def range(self, span: Span) -> types.Range:
        """A span with no end runs to the end of its line."""
        path, line = span.file, max(span.line, 1)
        end = (span.end_line, span.end_column) if span.end_line else (line, len(self._line(path, line)) + 1)
        return types.Range(self.position(path, line, span.column), self.position(path, *end))

    def uri(self, path: str) -> str:
        return self._uris.get(path) or from_fs_path(path) or path

    def location(self, span: Span) -> types.Location:
        return types.Location(self.uri(span.file), self.range(span))

    def workspace_edit(self, edits: Iterable[Edit]) -> types.WorkspaceEdit:
        changes: dict[str, list[types.TextEdit]] = {}
        for span, text in edits:
            changes.setdefault(self.uri(span.file), []).append(types.TextEdit(self.range(span), text))
        return types.WorkspaceEdit(changes=changes)
