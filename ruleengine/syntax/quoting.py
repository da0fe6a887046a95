"""Strings and their escapes, read and written."""

from __future__ import annotations

import re
import unicodedata

from ruleengine.model.text import nfc
from ruleengine.syntax import pasted

STRING = r""""(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'"""
REGEX = r"/(?:\[(?:[^\]\\\n]|\\.){0,2000}+\]|[^/\\\n\[]|\\.)++/"

KEYWORDS = frozenset({"if", "unless", "and", "or", "not", "also", "then", "keep", "split", "_", "...", "ε"})

_ESCAPE = re.compile(r"\\(u[0-9a-fA-F]{4}|.)")
_ESCAPED = {"n": "\n", "t": "\t", "r": "\r", "\\": "\\", '"': '"', "'": "'"}
_ESCAPES = {letter: "\\" + name for name, letter in _ESCAPED.items() if name != "'"}
_ASCII_NAME = re.compile(r"[\w.-](?:[\w.$'-]|(?<=[^\W_]):(?=[^\W_]))*", re.ASCII)


def _unescape(found: re.Match[str]) -> str:
    if len(found[1]) == 1:
        # Any other backslash stays, so that "s\vp" needs no doubling.
        return _ESCAPED.get(found[1], found[0])
    code = int(found[1][1:], 16)
    return found[0] if 0xD800 <= code <= 0xDFFF else chr(code)


def unquote(string: str) -> str:
    """The text of a quoted string, in NFC."""
    inner = string[1:-1]
    return nfc(_ESCAPE.sub(_unescape, inner) if "\\" in inner else inner)


def is_name(text: str) -> bool:
    if not text.isascii():
        if unicodedata.category(text[0])[0] == "M" or any(letter in pasted.IN_CODE for letter in text):
            return False
        text = "".join("a" if unicodedata.category(letter)[0] in "LMN" else letter for letter in text)
    return _ASCII_NAME.fullmatch(text) is not None


def quote(text: str) -> str:
    """Always a string, which `unquote` turns back."""
    return '"' + "".join(map(_escape, text)) + '"'


def _escape(letter: str) -> str:
    if letter in _ESCAPES:
        return _ESCAPES[letter]
    hidden = letter in pasted.IN_STRINGS or (not letter.isprintable() and ord(letter) <= 0xFFFF)
    return f"\\u{ord(letter):04x}" if hidden else letter


def spelled(text: str) -> str:
    """A word or value as a rule must write it: bare where that means the same."""
    bare = is_name(text) and text not in KEYWORDS and (text == "." or not text.endswith("."))
    return text if bare else quote(text)
