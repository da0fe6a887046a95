"""Finding and reading the files that rules consist of."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from ruleengine.files.decoding import decode
from ruleengine.files.resources import packs_folder
from ruleengine.model.diagnostics import Diagnostic, RulesError, Span, did_you_mean
from ruleengine.registry import REGISTRY
from ruleengine.syntax.remembering import recalled
from ruleengine.syntax.source import Source

PACK_FILE = "pack.yaml"


class Location(NamedTuple):
    """`name` is for spans and messages: the path as the user gave it, or `en/tagger.rules` in a bundled pack."""

    name: str
    path: str

    def beside(self, relative: str) -> Location:
        name, path = (os.path.normpath(os.path.join(os.path.dirname(own), relative)) for own in self)
        return Location(name, path)

    def inside(self, relative: str) -> Location:
        return Location(*(os.path.normpath(os.path.join(own, relative)) for own in self))


class Snapshot(NamedTuple):
    """Everything that a load read, as plain data from which another machine can load the same rules."""

    contents: dict[str, bytes]
    folder: str
    packs: str


class Files:
    """The disk as one load sees it.

    `overlay` holds unsaved texts by absolute path. With a `root`, nothing outside it is read but the bundled packs.
    """

    def __init__(
        self,
        overlay: Mapping[str, str] | None = None,
        root: str | os.PathLike[str] | None = None,
        *,
        snapshot: Snapshot | None = None,
    ) -> None:
        self._overlay = {
            os.path.abspath(path): text.encode("utf-8", "replace") for path, text in (overlay or {}).items()
        }
        self._root = None if root is None else os.path.realpath(root)
        self._use_disk = snapshot is None
        self.contents = dict(snapshot.contents) if snapshot else {}
        self.notices: list[Diagnostic] = []  # about the manifests of packs
        self.folder = snapshot.folder if snapshot else self._root or os.getcwd()
        self.packs = snapshot.packs if snapshot else str(packs_folder())

    def snapshot(self) -> Snapshot:
        return Snapshot(dict(self.contents), self.folder, self.packs)

    def at(self, name: str) -> Location:
        """A path relative to the root, or without one to the working folder."""
        return Location(name, os.path.normpath(os.path.join(self.folder, name)))

    def is_unsaved(self, location: Location) -> bool:
        return location.path in self._overlay

    def _allowed(self, path: str) -> bool:
        if self._root is None:
            return True
        real = Path(os.path.realpath(path))
        return real.is_relative_to(self._root) or real.is_relative_to(os.path.realpath(self.packs))

    def _exists(self, location: Location) -> bool:
        path = location.path
        if path in self.contents or path in self._overlay:
            return True
        return self._use_disk and os.path.exists(path) and not os.path.isdir(path) and self._allowed(path)

    def read(self, location: Location, asked_at: Span) -> bytes:
        path = location.path
        if path not in self.contents:
            try:
                self._refuse_outside(location, asked_at)
                if path not in self._overlay and not self._use_disk:
                    raise FileNotFoundError(2, "No such file")
                if os.path.exists(path) and Path(path).is_char_device():
                    raise OSError(0, "it is a device")
                self.contents[path] = self._overlay[path] if path in self._overlay else Path(path).read_bytes()
            except (OSError, ValueError) as error:
                message = f"cannot read {location.name}: {getattr(error, 'strerror', error)}"
                raise RulesError(Diagnostic(asked_at, "missing-file", message, self._near(location))) from None
        return self.contents[path]

    def _refuse_outside(self, location: Location, asked_at: Span) -> None:
        if "\0" not in location.path and not self._allowed(location.path):
            message = f"{location.name} lies outside the folder that may be read"
            raise RulesError(
                Diagnostic(asked_at, "outside-folder", message, "move it there, or start in a folder above")
            )

    def source(self, location: Location, asked_at: Span, notices: list[Diagnostic]) -> Source:
        data = self.read(location, asked_at)
        source, found = recalled((location, data), lambda: _decoded(location, data))
        notices += found
        return source

    def find(self, reference: str, asked_at: Span, beside: Location | None = None, bundled: bool = True) -> Location:
        """The file of rules that a path, a pack folder, or the name of a bundled pack or of one of its files means."""
        local = beside.beside(reference) if beside else self.at(reference)
        places = [local]
        if bundled and not os.path.isabs(reference) and ".." not in Path(reference).parts:
            places.append(Location(reference, os.path.normpath(os.path.join(self.packs, reference))))
        is_pack = "/" not in reference and self._exists(places[-1].inside(PACK_FILE))
        if is_pack and not self._exists(local) and not self._exists(local.inside(PACK_FILE)):
            # `en` is the pack, even beside a file en.rules.
            places.reverse()
        for place in places:
            for file in (place, Location(place.name + ".rules", place.path + ".rules")):
                if self._exists(file):
                    return self._main_of(file, asked_at) if os.path.basename(file.path) == PACK_FILE else file
                if file is place and self._exists(place.inside(PACK_FILE)):
                    return self._main_of(place.inside(PACK_FILE), asked_at)
        self._refuse_outside(local, asked_at)
        if os.path.isdir(local.path):
            message, hint = (
                f"the folder {local.name} is not a pack",
                f"name one of its .rules files, or add a {PACK_FILE}",
            )
        else:
            message = f"there is no file or pack named {reference}"
            hint = self._near(local) or (self._near_pack(reference) if bundled else "the path is relative to this file")
        raise RulesError(Diagnostic(asked_at, "missing-file", message, hint))

    def _main_of(self, manifest: Location, asked_at: Span) -> Location:
        from ruleengine.files.packs import parse_pack

        return manifest.beside(parse_pack(self.source(manifest, asked_at, self.notices).text, manifest.name).main)

    def _near(self, location: Location) -> str:
        folder, name = os.path.split(location.path)
        try:
            return did_you_mean(name, filter(_is_rules_or_table, os.listdir(folder))) if self._allowed(folder) else ""
        except (OSError, ValueError):
            return ""

    def _near_pack(self, reference: str) -> str:
        packs = sorted(path.parent.name for path in Path(self.packs).glob(f"*/{PACK_FILE}"))
        files = [f"{path.parent.name}/{path.stem}" for path in Path(self.packs).glob("*/*.rules")]
        return did_you_mean(reference, files if "/" in reference else packs) or "the bundled packs are " + ", ".join(
            packs
        )


def _is_rules_or_table(name: str) -> bool:
    return name.endswith((".rules", ".tsv", ".csv")) or REGISTRY.importers.for_path(name) is not None


def _decoded(location: Location, data: bytes) -> tuple[Source, list[Diagnostic]]:
    # foma zips the networks that it saves, under any name.
    zipped = location.path.endswith(".gz") or data.startswith(b"\x1f\x8b")
    text, notices = decode(_unzipped(data, location.name) if zipped else data, location.name)
    return Source(location.name, text), notices


def _unzipped(data: bytes, name: str) -> bytes:
    import gzip
    import zlib

    try:
        return gzip.decompress(data)
    except (OSError, EOFError, zlib.error) as error:
        raise RulesError(Diagnostic(Span(name), "bad-rules", f"this is not a whole gzip file: {error}")) from None
