"""The files of rules that the arguments of `lint`, `test` and `fmt` stand for."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from ruleengine.interpreter.files import PACK_FILE, Files, Location
from ruleengine.model.diagnostics import Diagnostic, RulesError, Span
from ruleengine.syntax.sections import split_sections

_NOT_SEARCHED = ("node_modules", "site-packages", "__pycache__")


class Target(NamedTuple):
    location: Location
    is_named: bool  # by an argument of its own, and not found in a folder


def has_tests(location: Location, files: Files) -> bool:
    return any(section.kind == "test" for section in split_sections(files.source(location, Span(""), [])))


def _within(folder: Location) -> Iterator[Location]:
    for parent, folders, names in os.walk(folder.path):
        folders[:] = sorted(name for name in folders if not name.startswith(".") and name not in _NOT_SEARCHED)
        for name in sorted(names):
            if name.endswith(".rules") and not name.startswith("."):
                yield folder.inside(os.path.relpath(os.path.join(parent, name), folder.path))


def _folder_meant(argument: str, files: Files) -> Location | None:
    local, bundled = files.at(argument), Location(argument, os.path.normpath(os.path.join(files.packs, argument)))
    if os.path.basename(local.path) == PACK_FILE and os.path.isfile(local.path):
        return local.beside(".")
    if os.path.isdir(local.path):
        return local
    is_local = os.path.exists(local.path) or os.path.exists(local.path + ".rules")
    return bundled if not is_local and ".." not in Path(argument).parts and os.path.isdir(bundled.path) else None


def rule_files(arguments: Iterable[str], allow_none: bool = False) -> list[Target]:
    """A folder or a pack stands for every `.rules` file in it and below it."""
    files, found = Files(), dict[str, Target]()
    for argument in arguments:
        folder = _folder_meant(argument, files)
        if folder and os.path.isfile(folder.inside(PACK_FILE).path):
            files.read(files.find(argument, Span("")), Span(folder.inside(PACK_FILE).name))
        locations = list(_within(folder)) if folder else [files.find(argument, Span(""))]
        if not locations and not allow_none:
            raise RulesError(Diagnostic(Span(""), "missing-file", f"the folder {argument} holds no .rules file"))
        for location in locations:
            found.setdefault(os.path.realpath(location.path), Target(location, not folder))
    return list(found.values())
