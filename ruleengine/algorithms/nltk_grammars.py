"""Turns the text of an NLTK grammar (.cfg, .pcfg or .fcfg) into the text of a @cfg section, line for line."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from itertools import accumulate
from typing import TYPE_CHECKING, NamedTuple

from ruleengine.model.diagnostics import Diagnostic, Error, RulesError, Span
from ruleengine.syntax.builder import Builder
from ruleengine.syntax.parsing import Syntax
from ruleengine.syntax.quoting import quote
from ruleengine.syntax.scanner import RuleText, scan

if TYPE_CHECKING:
    from lark import Token

SUFFIXES = (".cfg", ".pcfg", ".fcfg")

# Such a line means the same in @cfg.
_ALREADY_RULES = re.compile(r"""\s*\w+\s+->(?:\s+(?:[A-Za-z0-9_]+|"[^"\\]+"|'[^'\\]+'|\||\[\d*\.?\d+\]))*\s*""")
_DIRECTIVE = re.compile(r"""\s*%\s*(?:start\s+([^\s\[/#]+)|include\s+['"]?([^#'"]*[^\s#'"])['"]?)\s*(?:#.*)?""")
_CONSTANTS = {"True": "yes", "False": "no"}


class Conversion(NamedTuple):
    """`lines[n]` says what line n + 1 of the NLTK file says. They belong under `header`."""

    header: str
    lines: list[str]
    diagnostics: list[Diagnostic]
    start: str = ""  # what `% start` names

    @property
    def text(self) -> str:
        """A .rules file. The header takes the place of a blank line if there is one before the rules."""
        for number, line in enumerate(self.lines):
            if not line:
                return "\n".join([*self.lines[:number], self.header, *self.lines[number + 1 :]]) + "\n"
            if not line.startswith("//"):
                break
        return "\n".join([self.header, *self.lines]) + "\n"


def to_rules(text: str, file: str = "", include: Callable[[str, Span], Conversion] | None = None) -> Conversion:
    """A line that cannot be read is reported and left blank, so that one run finds every mistake.

    `include` converts the file that a `% include` names. Its productions all take that line.
    """
    sources = text.removesuffix("\n").split("\n")
    lines, problems = [""] * len(sources), list[Diagnostic]()
    start = inner_start = ""
    for number, source in _joined(sources):
        span, directive = Span(file, number + 1, 1, number + 1, len(source) + 1), _DIRECTIVE.fullmatch(source)
        try:
            if directive and directive[1]:
                start = directive[1]
            elif directive and include:
                inner = include(directive[2], span)
                rules = scan("\n".join(inner.lines), file, 1).rules
                lines[number], inner_start = "; ".join(rule.text for rule in rules), inner_start or inner.start
                problems += inner.diagnostics
            elif source.lstrip().startswith("%"):
                hint = "write % start NAME, with no features, or % include FILE"
                raise RulesError(Diagnostic(span, "syntax", "this directive cannot be read", hint))
            elif source.lstrip().startswith("#"):
                lines[number] = "//" + source.strip()[1:]
            elif _ALREADY_RULES.fullmatch(source):
                lines[number] = source.rstrip()
            elif source.strip():
                nesting = max(accumulate((sign == "[") - (sign == "]") for sign in source))
                lines[number] = _SYNTAX.parse_rule(RuleText(source.rstrip(), span, nesting))
        except Error as error:
            problems += (
                found._replace(source_line=source) if found.file == file else found for found in error.diagnostics
            )
    start = start or inner_start
    # Without `% start`, the file's own first production names the start symbol, wherever its includes stand.
    own = sorted(zip(lines, sources, strict=True), key=lambda pair: pair[1].lstrip()[:1] == "%")
    first = next((re.split(r"[\s\[/]", line.strip())[0] for line, _ in own if line and line[:2] != "//"), "")
    if not first and not problems:
        problems.append(Diagnostic(Span(file, 1), "syntax", "this grammar has no productions"))
    option = f" start={start or first}" if start or first else ""
    return Conversion(f"@cfg{option} terminals=quoted", lines, problems, start)


def _joined(sources: list[str]) -> Iterator[tuple[int, str]]:
    """Lines that end in a backslash go on; the whole counts as the first of them."""
    parts: list[str] = []
    for number, source in enumerate(sources):
        goes_on = source.rstrip().endswith("\\") and number + 1 < len(sources) and not source.lstrip().startswith("#")
        parts.append(source.rstrip()[:-1] if goes_on else source)
        if not goes_on:
            yield number + 1 - len(parts), " ".join(parts)
            parts = []


class _Piece(NamedTuple):
    column: int
    text: str


def _unescaped(text: str) -> str:
    return re.sub(r"\\(.)", r"\1", text)


class _Translator(Builder):
    """Builds the text of a @cfg rule from nltk.lark."""

    def start(self, left: _Piece, *rest: _Piece | Token | None) -> str:
        """Each piece keeps its column if it can, so that later messages point at the right place in the NLTK file."""
        pieces = [piece for piece in rest if isinstance(piece, _Piece)]
        if isinstance(comment := rest[-1], str):
            pieces.append(_Piece(comment.start_pos or 0, "//" + comment[1:]))
        line = " " * left.column + left.text
        for column, text in pieces:
            line += " " * max(column - len(line), 1) + text
        return line

    def category(self, *symbols: _Piece) -> _Piece:
        return _Piece(symbols[0].column, "/".join(symbol.text for symbol in symbols))

    def symbol(self, name: Token, features: str | None) -> _Piece:
        # These two stand for an empty right side in @cfg.
        return _Piece(name.start_pos or 0, name + "_" * (name in ("ε", "∅")) + (features or ""))

    def terminal(self, word: Token) -> _Piece:
        text = word[1:-1] if word.type == "LITERAL" else _unescaped(word[1:-1])
        return _Piece(word.start_pos or 0, quote(text) if text else "ε")

    def arrow(self, token: Token) -> _Piece:
        return _Piece(token.start_pos or 0, "->")

    def verbatim(self, token: Token) -> _Piece:
        return _Piece(token.start_pos or 0, "".join(token.split()))

    def features(self, _: Token, *features: str) -> str:
        return self.nested_features(*features)

    def nested_features(self, *features: str) -> str:
        return f"[{', '.join(features)}]"

    def feature(self, name: Token, value: str | None = None) -> str:
        return re.sub(r"\s|(?<!\w)\*|\*$", "", name) + ("" if value is None else f"={value}")

    def atom(self, atom: Token, features: str | None) -> str:
        return atom + features if features else _CONSTANTS.get(atom, atom)

    def string(self, token: Token) -> str:
        return quote(_unescaped(token.lstrip("uUrR")[1:-1]))

    def opaque(self, token: Token) -> str:
        return token[0] + quote(token[1:-1]) + {"<": ">", "(": ")", "{": "}"}[token[0]]


_SYNTAX = Syntax[str](("nltk",), _Translator, "S -> NP[NUM=?n] VP[NUM=?n] | 'yes', where a variable shares a value")
