"""The files around the one being edited, tied by their includes. Nothing is compiled, so errors are no obstacle."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from ruleengine.editor.lexing import Token, header_tokens, sections_of
from ruleengine.interpreter.files import Files, Location
from ruleengine.model.diagnostics import Error, Span
from ruleengine.syntax.source import Source

_UNLISTED = ("node_modules", "site-packages", "__pycache__")
_MOST_FOLDERS = 2000


def rules_under(folder: str | Path, suffixes: tuple[str, ...] = (".rules",)) -> Iterator[Path]:
    """Gives up after many folders, since an editor may be started in a home folder."""
    for _, (parent, folders, files) in zip(range(_MOST_FOLDERS), os.walk(folder), strict=False):
        folders[:] = sorted(name for name in folders if name[0] != "." and name not in _UNLISTED)
        yield from (Path(parent, name) for name in sorted(files) if name.lower().endswith(suffixes))


class Project:
    """One moment's view of the disk and the unsaved texts. Every file is named by its absolute path."""

    def __init__(self, unsaved: Mapping[str, str], folders: Iterable[str] = (), root: Path | None = None) -> None:
        self.unsaved, self.folders, self.root = unsaved, tuple(folders), root
        self.files = Files(unsaved, root)
        self._sources: dict[str, Source] = {}

    def source(self, path: str) -> Source:
        """Empty if the file cannot be read; loading reports why."""
        if path not in self._sources:
            self._sources[path] = Source(path, "")
            with suppress(Error):
                self._sources[path] = self.files.source(Location(path, path), Span(""), [])
        return self._sources[path]

    def target_of(self, token: Token) -> str | None:
        """The file that an include or an option names."""
        here = Location(token.span.file, token.span.file)
        if token.owner == "table":
            return here.beside(token.text).path
        try:
            return self.files.find(token.text, token.span, here, bundled=bool(token.owner) or not token.quoted).path
        except Error:
            return None

    def links(self, path: str) -> Iterator[tuple[Token, str]]:
        for raw in sections_of(path, self.source(path).text):
            for token in header_tokens(raw):
                if token.role == "file" and (target := self.target_of(token)):
                    yield token, target

    def included(self, paths: Iterable[str]) -> list[str]:
        """These files, then all the rules that they include or use."""
        found = list(dict.fromkeys(paths))
        for path in found:
            linked = dict.fromkeys(target for token, target in self.links(path) if token.owner != "table")
            found += [target for target in linked if target not in found]
        return found

    def including(self, paths: Iterable[str]) -> list[str]:
        """These files, then those in the project's folders that include or use any of them, at any remove."""
        around = dict.fromkeys([*self.unsaved, *(str(path) for folder in self.folders for path in rules_under(folder))])
        targets = {path: {target for _, target in self.links(path)} for path in around}
        found = list(dict.fromkeys(paths))
        for included in found:
            found += [path for path in around if included in targets[path] and path not in found]
        return found

    def is_bundled(self, path: str) -> bool:
        """Whether it came with the package. In a checkout that is open as a project, the packs are the user's own."""
        is_own = any(Path(self.files.packs).is_relative_to(folder) for folder in self.folders)
        return Path(path).is_relative_to(self.files.packs) and not (is_own and Path(self.files.packs).name == "rules")
