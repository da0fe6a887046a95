"""The files of the engine's disk in the browser, by their paths there."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from importlib.metadata import distribution
from importlib.util import find_spec
from pathlib import Path

import ruleengine
from ruleengine.files.resources import grammars_folder, packs_folder
from ruleengine.interpreter.files import Files, Location
from ruleengine.interpreter.loader import load_program
from ruleengine.linting.settings import SETTINGS_FILE
from ruleengine.playground.folder import BUNDLED, Folder

# By distribution, the modules that run as plain Python. They are copied from this installation.
_LIBRARIES = {
    "charset-normalizer": ["charset_normalizer"],
    "click": ["click"],
    "cython": ["cython", "Cython.__init__", "Cython.Shadow"],
    "lark": ["lark"],
    "pyyaml": ["yaml"],
    "rich": ["rich"],
}


def _under(folder: Path, prefix: str, pattern: str = "*") -> Iterator[tuple[str, bytes]]:
    for path in sorted(folder.rglob(pattern)):
        if path.is_file():
            yield f"{prefix}/{path.relative_to(folder).as_posix()}", path.read_bytes()


def _module(name: str) -> Iterator[tuple[str, bytes]]:
    spec, path = find_spec(name), name.replace(".", "/")
    assert spec and spec.origin
    if spec.submodule_search_locations and "." not in name:
        for pattern in ("*.py", "*.lark"):
            yield from _under(Path(spec.origin).parent, path, pattern)
    else:
        yield f"{path}.py", Path(spec.origin).read_bytes()


def code() -> dict[str, bytes]:
    files = dict(_under(Path(ruleengine.__file__).parent, "ruleengine", "*.py"))
    files.update(_under(grammars_folder(), "ruleengine/_grammars"))
    for modules in _LIBRARIES.values():
        files.update(file for module in modules for file in _module(module))
    return files


def packs() -> dict[str, bytes]:
    return dict(_under(packs_folder(), "ruleengine/_rules"))


def licences() -> Iterator[str]:
    for name in ("ruleengine", *_LIBRARIES):
        library = distribution(name)
        for file in library.files or ():
            if file.parts[0].endswith(".dist-info") and file.name.upper().startswith(("LICEN", "COPYING")):
                yield f"{name} {library.version}\n\n{file.read_text('utf-8')}"


def own_files(folder: Folder, main: str | None, tell: Callable[[str], None]) -> dict[str, bytes]:
    """`main`, or else all the folder's rules, and what they read. A table that no rule uses may be private."""
    found = {}
    for name in [main] if main else folder.listing():
        if name.startswith(BUNDLED):
            continue
        disk = Files(root=folder.root)
        if not load_program(Location(name, str(folder.path_of(name))), disk).is_sound:
            tell(f"notice: {name} has errors, and is exported as it is")
        for path, data in disk.contents.items():
            if not folder.name_of(path).startswith(BUNDLED):
                found[Path(path).relative_to(folder.root).as_posix()] = data
    if found and (settings := folder.root / SETTINGS_FILE).is_file():
        found[SETTINGS_FILE] = settings.read_bytes()
    return found
