"""Compiled stages, kept in memory and in the user's cache folder. A cache that fails only costs time."""

from __future__ import annotations

import hashlib
import mmap
import os
import sys
import threading
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from typing import BinaryIO, NamedTuple

from ruleengine.files.resources import grammars_folder
from ruleengine.interpreter import codec
from ruleengine.model.diagnostics import Diagnostic
from ruleengine.model.stage import Stage
from ruleengine.registry import BUILT_IN, REGISTRY

_MOST_IN_MEMORY = 128
_MOST_FILES = 4000
_MOST_BYTES = 1 << 30
_LEAST_MAPPED_BYTES = 1 << 22
_SHARED_CODE = ("model", "kernels", "files", "syntax", "matching", "algorithms", "framework", "interpreter")
_PACKAGE = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))


class Read(NamedTuple):
    """One thing that a compiler asked of its context, and a digest of the answer."""

    kind: str
    name: str
    digest: str


class Entry(NamedTuple):
    stage: Stage
    reads: tuple[Read, ...]
    diagnostics: tuple[Diagnostic, ...]


def digest(*parts: str | bytes) -> str:
    hashed = hashlib.sha256()
    for part in parts:
        data = part.encode("utf-8", "surrogatepass") if isinstance(part, str) else part
        hashed.update(b"%d:" % len(data))
        hashed.update(data)
    return hashed.hexdigest()[:32]


def _code_in(path: str) -> Iterator[bytes]:
    if path.endswith((".py", ".lark")):
        with open(path, "rb", buffering=0) as file:
            yield file.read()
    elif not path.endswith("__pycache__") and os.path.isdir(path):
        for name in sorted(os.listdir(path)):
            yield from _code_in(os.path.join(path, name))


@cache
def _shared_code() -> str:
    folders = [str(grammars_folder()), *(os.path.join(_PACKAGE, layer) for layer in _SHARED_CODE)]
    return digest(sys.version, *(code for folder in folders for code in _code_in(folder)))


@cache
def engine_digest(kind: str) -> str:
    """Covers every file that can take part in compiling this notation."""
    entry = REGISTRY.notations.entry(kind)
    if entry is None or entry.plugin == BUILT_IN:
        return digest(_shared_code(), *_code_in(os.path.join(_PACKAGE, "notations", kind)))
    package = find_spec(entry.module.partition(".")[0])
    places = (package.submodule_search_locations or [package.origin or ""]) if package else []
    return digest(_shared_code(), *(code for place in places for code in _code_in(place)))


def cache_folder() -> str | None:
    """RULEENGINE_CACHE moves the cache, and turns it off if it is `off`."""
    chosen = os.environ.get("RULEENGINE_CACHE")
    if chosen:
        return None if chosen == "off" else chosen
    from platformdirs import user_cache_dir

    return user_cache_dir("ruleengine")


_memory: OrderedDict[str, Entry] = OrderedDict()
_memory_lock = threading.Lock()


def forget() -> None:
    """Empties the cache in memory."""
    with _memory_lock:
        _memory.clear()


def _remember(key: str, entry: Entry) -> None:
    with _memory_lock:
        _memory[key] = entry
        _memory.move_to_end(key)
        if len(_memory) > _MOST_IN_MEMORY:
            _memory.popitem(last=False)


def _contents(file: BinaryIO) -> bytes | mmap.mmap:
    """A large entry is mapped, so that processes share its pages. Entries are replaced, and never written into."""
    if os.fstat(file.fileno()).st_size >= _LEAST_MAPPED_BYTES:
        with suppress(OSError):
            return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    return file.read()


def fetch(key: str) -> Entry | None:
    """The caller must still check that the entry's reads give the same answers."""
    entry = _memory.get(key)
    if entry is None and (folder := cache_folder()):
        with suppress(OSError, ValueError), open(os.path.join(folder, key + ".stage"), "rb", buffering=0) as file:
            entry = codec.loads(_contents(file))
    if not isinstance(entry, Entry):
        return None
    _remember(key, entry)
    return entry


def store(key: str, entry: Entry, on_disk: bool) -> None:
    _remember(key, entry)
    folder = cache_folder() if on_disk else None
    if folder is None:
        return
    try:
        data = codec.dumps(entry)
    except RecursionError:  # A stage with very deep terms is compiled each time.
        return
    # A name of its own for each writer, so that two runs may share the folder.
    scratch = os.path.join(folder, f"{key}.{os.urandom(6).hex()}.part")
    try:
        os.makedirs(folder, exist_ok=True)
        with open(scratch, "wb") as file:
            file.write(data)
        os.replace(scratch, os.path.join(folder, key + ".stage"))
        if key[0] == "0" or len(data) > _MOST_BYTES // 1000:
            _prune(folder)
    except OSError:
        with suppress(OSError):
            os.remove(scratch)


def _prune(folder: str) -> None:
    """Removes the entries that were used longest ago, past the cache's size."""
    entries = [(entry.stat(), entry.path) for entry in os.scandir(folder) if entry.name.endswith((".stage", ".part"))]
    entries.sort(key=lambda entry: -max(entry[0].st_atime, entry[0].st_mtime))
    size = 0
    for number, (status, path) in enumerate(entries):
        size += status.st_size
        if number >= _MOST_FILES or size > _MOST_BYTES:
            os.remove(path)
