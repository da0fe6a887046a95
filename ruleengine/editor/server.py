"""The language server: which requests it answers, and when it checks the open files."""

from __future__ import annotations

import asyncio
import os
import traceback
from collections.abc import Callable
from importlib.metadata import version
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer

from ruleengine.editor import features
from ruleengine.editor.positions import Positions, path_of
from ruleengine.editor.project import Project
from ruleengine.model.diagnostics import Diagnostic, Error, Span

_LEGEND = types.SemanticTokensLegend(list(features.TOKEN_TYPES.values()), [])
_REQUESTS: dict[str, tuple[Callable[[Positions, Any], Any], Any]] = {
    types.TEXT_DOCUMENT_HOVER: (features.hover, None),
    types.TEXT_DOCUMENT_DEFINITION: (features.definition, None),
    types.TEXT_DOCUMENT_REFERENCES: (features.references, None),
    types.TEXT_DOCUMENT_PREPARE_RENAME: (features.prepare_rename, None),
    types.TEXT_DOCUMENT_RENAME: (features.rename, None),
    types.TEXT_DOCUMENT_COMPLETION: (features.complete, types.CompletionOptions(trigger_characters=list("@$=["))),
    types.TEXT_DOCUMENT_DOCUMENT_SYMBOL: (features.document_symbols, None),
    types.TEXT_DOCUMENT_FOLDING_RANGE: (features.folding_ranges, None),
    types.TEXT_DOCUMENT_FORMATTING: (features.formatting, None),
    types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL: (features.semantic_tokens, _LEGEND),
    types.TEXT_DOCUMENT_SEMANTIC_TOKENS_RANGE: (features.semantic_tokens, _LEGEND),
}


class Server(LanguageServer):
    """Work is done in threads, each on a snapshot of the open files, so a slow check never holds up a hover."""

    def __init__(self) -> None:
        super().__init__("ruleengine", version("ruleengine"), types.TextDocumentSyncKind.Full)
        self._waiting: dict[str, None] = {}  # the files to check, in order
        self._checker: asyncio.Task[None] | None = None
        self._checked: dict[str, features.Checked] = {}
        for method, (answer, options) in _REQUESTS.items():
            self._route(method, self._answering(answer), options)
        self._route(
            types.TEXT_DOCUMENT_CODE_ACTION,
            self._code_actions,
            types.CodeActionOptions([types.CodeActionKind.QuickFix]),
        )
        for method in (types.TEXT_DOCUMENT_DID_OPEN, types.TEXT_DOCUMENT_DID_CHANGE, types.TEXT_DOCUMENT_DID_SAVE):
            self._route(method, self._changed)
        self._route(types.TEXT_DOCUMENT_DID_CLOSE, self._closed)
        self._route(types.WORKSPACE_DID_CHANGE_WATCHED_FILES, self._changed)
        self._route(types.INITIALIZED, self._watch_files)

    def _route(self, method: str, handler: Callable[[Any], Any], options: Any = None) -> None:
        # pygls sets attributes on a handler, which a bound method does not allow.
        async def handle(params: Any) -> Any:
            return await handler(params)

        self.feature(method, options)(handle)

    def _snapshot(self) -> Positions:
        documents = {path_of(document.uri): document for document in self.workspace.text_documents.values()}
        folders = [path_of(uri) for uri in (*self.workspace.folders, self.workspace.root_uri) if uri]
        beside = [os.path.dirname(path) for path in documents] if not folders else []
        project = Project({path: document.source for path, document in documents.items()}, {*folders, *beside})
        encoding = self.workspace.position_encoding or types.PositionEncodingKind.Utf16
        return Positions(
            project,
            types.PositionEncodingKind(encoding).value,
            {path: document.uri for path, document in documents.items()},
        )

    def _answering(self, answer: Callable[[Positions, Any], Any]) -> Callable[[Any], Any]:
        async def handle(params: Any) -> Any:
            try:
                return await asyncio.to_thread(answer, self._snapshot(), params)
            except Error as error:
                first = error.diagnostics[0]
                message = f"line {first.line}: {first.message}" if first.line else first.message
                raise JsonRpcException(message, types.LSPErrorCodes.RequestFailed.value) from None

        return handle

    async def _watch_files(self, _: types.InitializedParams) -> None:
        workspace = self.client_capabilities.workspace
        if workspace and workspace.did_change_watched_files and workspace.did_change_watched_files.dynamic_registration:
            watchers = [types.FileSystemWatcher("**/*.{rules,tsv,csv,yaml}")]
            options = types.DidChangeWatchedFilesRegistrationOptions(watchers)
            registration = types.Registration("files", types.WORKSPACE_DID_CHANGE_WATCHED_FILES, options)
            self.client_register_capability(types.RegistrationParams([registration]))

    async def _changed(self, params: Any) -> None:
        """Queues the file that changed, then the open files that read it. After a change on disk, all of them."""
        changed = params.text_document.uri if hasattr(params, "text_document") else None
        opened = [document.uri for document in self.workspace.text_documents.values()]
        for uri in opened:
            read = self._checked[uri].read if uri in self._checked else None
            if changed is None or read is None or path_of(changed) in read:
                self._waiting[uri] = None
        if changed and changed in opened:
            self._waiting = {changed: None, **self._waiting}
        if self._checker is None or self._checker.done():
            self._checker = asyncio.create_task(self._check_waiting())

    async def _closed(self, params: types.DidCloseTextDocumentParams) -> None:
        uri = params.text_document.uri
        self._checked.pop(uri, None)
        self._waiting.pop(uri, None)
        self.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, []))
        await self._changed(params)

    async def _check_waiting(self) -> None:
        while self._waiting:
            uri, positions = next(iter(self._waiting)), self._snapshot()
            del self._waiting[uri]
            self._checked.pop(uri, None)
            checked = await asyncio.to_thread(_check, positions, path_of(uri))
            versions = {document.uri: document.version for document in self.workspace.text_documents.values()}
            if uri in versions and uri not in self._waiting:
                self._checked[uri] = checked
                diagnostics = [features.diagnostic(positions, finding) for finding in checked.findings]
                self.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, diagnostics, versions[uri]))

    async def _code_actions(self, params: types.CodeActionParams) -> list[types.CodeAction]:
        # A fix names places in the text that was checked, so it must come from the present text.
        if self._checker:
            await asyncio.shield(self._checker)
        checked = self._checked.get(params.text_document.uri)
        return features.code_actions(self._snapshot(), params, checked.findings if checked else [])


def _check(positions: Positions, path: str) -> features.Checked:
    try:
        return features.checked(positions, path)
    except Error as error:
        return features.Checked([found._replace(span=found.span._replace(file=path)) for found in error.diagnostics])
    except Exception as error:
        traceback.print_exc()
        message = f"ruleengine itself failed ({error!r}); the server's log has the details"
        return features.Checked([Diagnostic(Span(path, 1), "internal", message)])
