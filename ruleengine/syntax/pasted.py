"""Characters that slides and PDFs put in place of those that rules are written with."""

from __future__ import annotations

import re

from ruleengine.model.typography import LIGATURES

_SIGNS = {"⇒": "==>", "⟹": "==>", "→": "->", "⟶": "->", "…": "...", "≠": "!=", "∅": "ε", "∗": "*", "’": "'", "′": "'"}
_DASHES = dict.fromkeys("−–‐‑", "-")
_SPACES = dict.fromkeys("\u00a0\u202f\u3000" + "".join(map(chr, range(0x2000, 0x200B))), " ")
_INVISIBLE = dict.fromkeys("\ufeff\u200b\u00ad\u200e\u200f", "")

IN_STRINGS = LIGATURES
IN_CODE = LIGATURES | _SIGNS | _DASHES | _SPACES | _INVISIBLE

CURLY_STRING = r"""[“„”](?:[^“”"\\\n]|\\.)*[”“"]|(?<![^\s(\[{,=|!:>+;⇒→])[‘’](?:[^‘’'\\\n]|\\.|’(?=\w))*[’‘']"""

_LIGATURE = re.compile("[" + "".join(LIGATURES) + "]")


def without_ligatures(text: str) -> str:
    return _LIGATURE.sub(lambda found: LIGATURES[found[0]], text)


def straightened(curly: str) -> list[str]:
    """What stands for each character of a string in curly quotes."""
    quote = '"' if curly[0] in "“„”" or "’" in curly[1:-1] else "'"
    inner = {**IN_STRINGS, "’": "'"}
    return [quote, *(inner.get(letter, letter) for letter in curly[1:-1]), quote]
