"""The files that the page may open and save: those under one folder, and (only to read) the bundled packs."""

from __future__ import annotations

import difflib
import hashlib
import os
import threading
from collections.abc import Container
from itertools import islice
from pathlib import Path
from typing import Any

from ruleengine.editor.project import rules_under
from ruleengine.files.decoding import Encoding, decode, encoding_of, unix_lines
from ruleengine.files.resources import packs_folder
from ruleengine.files.writing import write_text
from ruleengine.model.diagnostics import Error
from ruleengine.registry import REGISTRY

BUNDLED = "pack:"
_TABLES = (".tsv", ".csv")
_MOST_LISTED = 500


class Conflict(Error):
    """A save that would destroy somebody else's text."""

    def __init__(self, message: str, theirs: dict[str, str | None]) -> None:
        super().__init__(message)
        self.theirs = theirs


def _version(data: bytes | None) -> str | None:
    return None if data is None else hashlib.sha256(data).hexdigest()


def _runnable() -> tuple[str, ...]:
    """The endings of rules, and of other tools' grammars."""
    return (".rules", *(f".{ending}" for entry in REGISTRY.importers.entries().values() for ending in entry.extensions))


def is_editable(name: str) -> bool:
    return name.lower().endswith((*_runnable(), *_TABLES))


def _kind(name: str) -> str:
    return "table" if name.lower().endswith(_TABLES) else "rules" if name.lower().endswith(".rules") else "grammar"


def _label(encoding: Encoding) -> str:
    return "Windows-1252 (Latin-1)" if encoding.codec == "cp1252" else encoding.codec.upper()


class Folder:
    """A file's name is its path from the folder, or `pack:` and its path from the bundled packs."""

    def __init__(self, root: Path) -> None:
        self.root = Path(os.path.realpath(root))
        self._saving = threading.Lock()

    def path_of(self, name: str) -> Path:
        """Whatever the folder holds besides rules and tables is none of the page's business."""
        if "\0" in name or not is_editable(name):
            endings = ", ".join([*_runnable(), *_TABLES])
            raise Error(f"{name} is not a file of rules or a table: its name must end in {endings}")
        base = packs_folder() if name.startswith(BUNDLED) else self.root
        path = Path(os.path.realpath(base / name.removeprefix(BUNDLED)))
        if not path.is_relative_to(base):
            raise Error(f"{name} is outside the folder that the playground was started on")
        return path

    def holds(self, path: Path) -> bool:
        return path.is_relative_to(self.root) or path.is_relative_to(packs_folder())

    def owns(self, file: str) -> bool:
        return not self.name_of(file).startswith(BUNDLED)

    @property
    def key(self) -> str:
        """Tells this folder's drafts from those of another that was served at the same address."""
        return hashlib.sha256(os.fsencode(self.root)).hexdigest()[:16]

    def name_of(self, file: str | Path) -> str:
        path = Path(os.path.realpath(self.root / file))
        if path.is_relative_to(self.root):
            return path.relative_to(self.root).as_posix()
        if path.is_relative_to(packs_folder()):
            return BUNDLED + path.relative_to(packs_folder()).as_posix()
        return str(file)

    def listing(self) -> list[str]:
        inside = (
            path
            for path in rules_under(self.root, _runnable())
            if Path(os.path.realpath(path)).is_relative_to(self.root)
        )
        return [path.relative_to(self.root).as_posix() for path in islice(inside, _MOST_LISTED)]

    def unused_name(self, taken: Container[str] = ()) -> str:
        name, number = "untitled.rules", 1
        while name in taken or os.path.lexists(self.root / name):
            number += 1
            name = f"untitled-{number}.rules"
        return name

    def _bytes(self, name: str) -> bytes | None:
        path = self.path_of(name)
        try:
            if path.exists() and not path.is_file():
                raise Error(f"{name} is not an ordinary file")
            return path.read_bytes()
        except FileNotFoundError:
            return None
        except (OSError, UnicodeError) as error:
            raise Error(f"cannot read {name}: {getattr(error, 'strerror', error)}") from None

    def open(self, name: str) -> dict[str, Any]:
        """A file that does not exist yet is empty, and has no version."""
        data = self._bytes(name)
        if data is None and name.startswith(BUNDLED):
            raise Error(f"there is no bundled file named {name.removeprefix(BUNDLED)}")
        name = self.name_of(self.path_of(name))
        text = unix_lines(decode(data or b"", name)[0])
        return {**self._about(name, data), "text": text}

    def _about(self, name: str, data: bytes | None) -> dict[str, Any]:
        """A file of plain ASCII has no `encoding` that could be lost."""
        encoding = "" if not data or (data.isascii() and b"\0" not in data) else _label(encoding_of(data, name))
        name = self.name_of(self.path_of(name))
        about = {"name": name, "kind": _kind(name), "bundled": name.startswith(BUNDLED)}
        return {**about, "version": _version(data), "encoding": encoding}

    def save(self, name: str, text: str, version: str | None) -> dict[str, Any]:
        """Writes only over the `version` that the page last saw, and keeps that file's encoding and line ends."""
        if name.startswith(BUNDLED):
            raise Error("a bundled file cannot be changed; save it under a name of your own")
        with self._saving:
            data = self._bytes(name)
            old = decode(data or b"", name)[0]
            if data is not None and _version(data) != version and unix_lines(old) != text:
                raise _conflict(name, unix_lines(old), text, _version(data), is_new=version is None)
            encoding = encoding_of(data or b"", name)
            text = text.replace("\n", "\r\n" if "\r\n" in old else "\r" if "\r" in old and "\n" not in old else "\n")
            write_text(self.path_of(name), text, encoding=encoding)
        return self._about(name, encoding.encode(text))

    def rename(self, name: str, new_name: str) -> dict[str, Any]:
        """Never over another file. One that was not yet saved only has its new name checked."""
        if name.startswith(BUNDLED) or new_name.startswith(BUNDLED):
            raise Error("a bundled file cannot be renamed; save it under a name of your own")
        old, new = self.path_of(name), self.path_of(new_name)
        with self._saving:
            # Where the disk ignores case, a.rules and A.rules are the same file.
            if new.exists() and not (old.exists() and new.samefile(old)):
                raise Error(f"{new_name} already exists")
            try:
                if old.exists():
                    old.rename(new)
            except OSError as error:
                raise Error(f"cannot rename {name}: {error.strerror}") from None
        return self._about(new_name, self._bytes(new_name))


def _conflict(name: str, theirs: str, mine: str, version: str | None, is_new: bool) -> Conflict:
    message = f"{name} already exists." if is_new else f"{name} was changed by another program after you opened it."
    diff = difflib.unified_diff(theirs.split("\n"), mine.split("\n"), "theirs", "mine", n=1, lineterm="")
    return Conflict(message, {"text": theirs, "version": version, "diff": "\n".join(diff)})
