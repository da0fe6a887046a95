"""Where the grammars and the bundled packs are: inside an installed package, or at the top of a checkout."""

from __future__ import annotations

from pathlib import Path


def _folder(name: str) -> Path:
    package = Path(__file__).resolve().parent.parent
    installed = package / f"_{name}"
    return installed if installed.is_dir() else package.parent / name


def grammars_folder() -> Path:
    return _folder("grammars")


def packs_folder() -> Path:
    return _folder("rules")
