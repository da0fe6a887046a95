"""Letters and letter case. A letter is a grapheme, and text is compared in NFC."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence


def nfc(text: str) -> str:
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def is_nfc(text: str) -> bool:
    return unicodedata.is_normalized("NFC", text)


def letters(word: str) -> Sequence[str]:
    # Below the combining marks at U+0300 every code point is a grapheme.
    if word.isascii() or max(word) < "\u0300":
        return word
    import regex

    return regex.findall(r"\X", word)


def lower(word: str) -> str:
    """Lower case in which the Turkish İ becomes a plain i, not an i with a second dot."""
    return word.lower() if word.isascii() else nfc(word.replace("İ", "i").lower())


def lower_variants(word: str) -> tuple[str, ...]:
    """Every lower-case spelling: the capital I is also that of the Turkish dotless ı."""
    return (lower(word), lower(word.replace("I", "ı"))) if "I" in word else (lower(word),)


def prefix(word: str, length: int) -> str:
    return word[:length] if word.isascii() else "".join(letters(word)[:length])


def suffix(word: str, length: int) -> str:
    return word[-length:] if word.isascii() else "".join(letters(word)[-length:])


def _shape_of_letter(letter: str) -> str:
    first = letter[0]
    if first.isdigit():
        return "d"
    if first.isalpha():
        return "X" if first.isupper() or first.istitle() else "x"
    return letter


def shape(word: str) -> str:
    """`Xx`, `x`, `X`, `d.d`: capitals, other letters and digits, with runs collapsed."""
    if word.isascii() and word.isalpha():
        if word.islower():
            return "x"
        if word[1:].islower():
            return "Xx"
    collapsed = [""]
    for kind in map(_shape_of_letter, letters(word)):
        if kind != collapsed[-1]:
            collapsed.append(kind)
    return "".join(collapsed)
