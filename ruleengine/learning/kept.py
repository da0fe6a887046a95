"""The part of a learned file that a person wrote, which learning again must not lose."""

from __future__ import annotations

from pathlib import Path

from ruleengine.files.decoding import decode

MARK = "// Written, not learned:"


def written_end(path: Path) -> str:
    """All from the mark on. A `never` or a weight cannot be included: it belongs inside its section."""
    text = decode(path.read_bytes(), str(path))[0] if path.exists() else ""
    return "".join(text.replace("\r\n", "\n").partition(f"\n{MARK}")[1:])
