"""Which of a program's files are its author's."""

from __future__ import annotations

import os

from ruleengine.interpreter.program import Program


def own_files(program: Program) -> list[str]:
    """All but those of a bundled pack that the program merely includes, which its author cannot change."""
    packs = program.files.packs + os.sep

    def pack_of(path: str) -> str | None:
        return path.removeprefix(packs).partition(os.sep)[0] if path.startswith(packs) else None

    return [name for name in program.sources if pack_of(program.paths[name]) in (None, pack_of(program.main.path))]
