"""Whose the submitted files are, and which of the files around them are their own."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ruleengine.interpreter.files import PACK_FILE
from ruleengine.registry import REGISTRY


class Submission(NamedTuple):
    student: str
    path: str  # a file of rules, or a folder
    own: str  # the real path of the folder that belongs to this student alone, or else of the file


def _is_rules(path: Path) -> bool:
    return path.is_file() and (path.suffix == ".rules" or REGISTRY.importers.for_path(path) is not None)


def _entries(folder: Path) -> list[Path]:
    return [each for each in sorted(folder.iterdir()) if not each.name.startswith((".", "__MACOSX"))]


def _is_one(folder: Path) -> bool:
    return (folder / PACK_FILE).exists() or (folder / "main.rules").exists()


def main_file(path: str) -> str:
    """In a folder that is no pack: `main.rules`, or the only file of rules."""
    if not os.path.isdir(path) or Path(path, PACK_FILE).exists():
        return path
    rules = list(filter(_is_rules, _entries(Path(path))))
    return str(rules[0] if len(rules) == 1 else Path(path, "main.rules") if _is_one(Path(path)) else path)


def _paths(arguments: Sequence[str]) -> Iterator[Path]:
    """A folder that is named alone, and is no pack, holds the submissions. Whatever lies there gets a row."""
    for path in map(Path, arguments):
        yield from _entries(path) if len(arguments) == 1 and path.is_dir() and not _is_one(path) else [path]


def find_submissions(arguments: Sequence[str], teacher_s: Sequence[str]) -> list[Submission]:
    """`teacher_s` are the files of the assignment and the marks, which a wildcard may have caught too."""
    others = [Path(os.path.realpath(path)) for path in teacher_s]
    paths = list({os.path.abspath(each): each for each in _paths(arguments) if each.resolve() not in others}.values())
    within = Counter(folder for path in (*others, *map(Path.resolve, paths)) for folder in path.parents)
    names = [path.resolve().name if path.is_dir() else path.stem for path in paths]
    for rename in (lambda path: path.absolute().parent.name, str):
        counts = Counter(map(str.casefold, names))
        names = [
            name if counts[name.casefold()] == 1 else rename(path) for name, path in zip(names, paths, strict=True)
        ]
    folders = (path.absolute().parent.resolve() for path in paths)
    return [
        Submission(name, str(path), str(folder if within[folder] == 1 and not path.is_dir() else folder / path.name))
        for name, path, folder in zip(names, paths, folders, strict=True)
    ]
