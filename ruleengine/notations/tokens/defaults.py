"""What a token is, and what it does to its sentence, where no rule says otherwise."""

from __future__ import annotations

import re

from ruleengine.model.typography import INVISIBLE
from ruleengine.syntax.expressions import compiled

# What a word does to its sentence.
PLAIN, MARK, WIDE_MARK, CLOSER, QUOTE, OPENER = range(6)

_MARKS = ".!?…‼‽⁇⁈⁉؟۔।॥։።፧၊။᙮\u037e"
_WIDE_MARKS = "。！？｡．"  # No space follows these.
_ROLES = (
    dict.fromkeys(_MARKS, MARK)
    | dict.fromkeys(_WIDE_MARKS, WIDE_MARK)
    | dict.fromkeys(")]}”）」』】》〉", CLOSER)
    | dict.fromkeys("\"'’“‘«»‹›", QUOTE)
    | {"<s>": OPENER, "</s>": WIDE_MARK}
)


def _token(letter: str, single: str) -> str:
    return (
        r"(?:(?:https?|ftp)://|www\.|mailto:)(?:[^<>\"“”()\[\]]|\([^()]{0,200}\))*"
        r"(?:[^<>\"“”()\[\].,;:!?'’‘»]|\([^()]{0,200}\))"
        rf"|{letter}[\w.+-]{{0,63}}@{letter}[\w-]*(?:\.[\w-]+)*"
        rf"|(?:[a-zA-Z0-9-]{{1,63}}\.){{1,4}}(?:com|org|net|edu|gov|io)(?!{letter})(?:\.[a-z]{{2}}\b)?(?:/[\w/.~%-]*[\w/])?"
        r"|[0-9][0-9:.]{0,4}(?=[a-zA-Z]\.[a-zA-Z]\b)"  # 11p.m.
        rf"|{letter}+(?:(?:[-‐‑'’‘´′＇_]|(?<=\d)[.,:/٫٬](?=\d)){letter}+)*"
        rf"|[.!?]+|([-=*_~])\1+|<(?:/?s|unk|UNK)>|{single}"
    )


# The standard library's engine is the faster one, and ASCII needs nothing that it lacks.
_ASCII_TOKEN = re.compile(_token("[a-zA-Z0-9]", "."))
# An invisible character belongs to the token that it touches. In scripts without spaces, U+200B ends a word.
_UNSPACED = r"\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}\p{Tibetan}\p{Han}\p{Hiragana}\p{Katakana}"
_LETTER = rf"(?:[\p{{L}}\p{{N}}](?:(?!(?<=[{_UNSPACED}])\u200b)[\p{{M}}{INVISIBLE}])*+)"
_ANY_TOKEN = f"[{INVISIBLE}]*(?:" + _token(_LETTER, r"\X") + f")[{INVISIBLE}]*"


def token_end(text: str, start: int) -> int:
    found = (_ASCII_TOKEN if text.isascii() else compiled(_ANY_TOKEN)).match(text, start)
    return found.end() if found else start + 1


def role_of(token: str) -> int:
    return _ROLES.get(token) or _ROLES.get(token.lstrip(INVISIBLE)[:1], PLAIN)
