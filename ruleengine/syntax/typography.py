"""Finds how a section writes apostrophes, quotes and dashes, whatever its notation."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from ruleengine.model.text import nfc
from ruleengine.model.typography import MARKS, PLAIN_FORMS, QUOTES, TYPOGRAPHIC, Typography
from ruleengine.syntax import pasted
from ruleengine.syntax.expressions import compiled
from ruleengine.syntax.nodes import Value
from ruleengine.syntax.quoting import REGEX, STRING, unquote

_WORTH_READING = re.compile(rf"{TYPOGRAPHIC.pattern}|--|\\[uxNp]")
_LITERAL = re.compile(
    rf"-+>|//.*|^\s*#(?:[\s#].*|$)|(?P<string>{STRING})|(?P<curly>{pasted.CURLY_STRING})|(?P<regex>(?<![\w/<]){REGEX})"
    r"""|(?P<name>[^\s"'“„/()\[\]{},;:=|!<>*+?][^\s"/()\[\]{},;:=|!<>*+?]*)"""
)
_STRING_ESCAPE = re.compile(r"\\u([0-9a-fA-F]{4})|\\.")
_REGEX_ESCAPE = re.compile(r"\\(u[0-9a-fA-F]{4}|x[0-9a-fA-F]{2}|N\{[^}]*\}|p\{(?:P[if]|Cf)\})|\\.")
_IN_CODE, _IN_STRINGS = str.maketrans(pasted.IN_CODE), str.maketrans(pasted.IN_STRINGS)


def _literals(lines: Iterable[str]) -> Iterator[tuple[str, str, set[str]]]:
    """The kind and text of each word and expression, and the marks that it writes as escapes."""
    for found in (found for line in lines for found in _LITERAL.finditer(line)):
        if found.lastgroup == "name":
            yield "name", nfc(found[0].translate(_IN_CODE)), set()
        elif found.lastgroup == "regex":
            yield "regex", found[0][1:-1], set()
        elif found.lastgroup:
            string = "".join(pasted.straightened(found[0])) if found.lastgroup == "curly" else found[0]
            escapes = {chr(int(code, 16)) for code in _STRING_ESCAPE.findall(string) if code}
            yield "string", unquote(string.translate(_IN_STRINGS)), escapes & MARKS


def _asked_for(expression: str) -> set[str]:
    """The typographic characters that an expression holds, as themselves or as escapes."""
    letters = set(TYPOGRAPHIC.findall(expression))
    for escape in filter(None, _REGEX_ESCAPE.findall(expression)):
        try:
            letters.update(compiled("\\" + escape).findall("".join(PLAIN_FORMS)))
        except Exception:  # It only looked like an expression; a real one was checked when its rule was parsed.
            continue
    return letters


def _gathered(literals: Iterable[tuple[str, str, set[str]]]) -> Typography:
    words: set[str] = set()
    escaped: set[str] = set()
    fixed: set[str] = set()
    for kind, text, escapes in literals:
        if kind == "regex":
            fixed |= _asked_for(text)
            words.update(letter for letter in text if letter in QUOTES or letter in "'\"")
        else:
            words.add(text)
            if escapes:
                escaped.add(text)
                fixed |= escapes & PLAIN_FORMS.keys()
    return Typography(frozenset(words), frozenset(escaped), frozenset(fixed))


def escaped_words(text: str) -> frozenset[str]:
    return _gathered(_literals(text.split("\n"))).escaped if "\\u" in text else frozenset()


def typography_of(
    body: str, cells: Iterable[str] = (), members: Iterable[Value] = (), borrowed: Typography | None = None
) -> Typography:
    """From a section's text, its table's first column, the sets that it uses, and the sections that it builds on."""
    others = [("name", cell, set[str]()) for cell in cells] + [(kind, text, set()) for kind, text, _ in members]
    lines, borrowed = body.split("\n"), borrowed or Typography()
    suspects = [*_literals(filter(_WORTH_READING.search, lines)), *(o for o in others if _WORTH_READING.search(o[1]))]
    found = _gathered(suspects) | borrowed
    if borrowed.is_plain and not (found.escaped or found.fixed or TYPOGRAPHIC.search("".join(found.words))):
        return Typography(found.words & {"--"})
    return _gathered([*_literals(lines), *others]) | borrowed
