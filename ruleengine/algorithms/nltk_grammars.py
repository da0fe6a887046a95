"""Turns the text of an NLTK grammar (.cfg, .pcfg or .fcfg) into the text of a @cfg section, line for line."""

import re
from collections.abc import Iterator
from typing import NamedTuple, NoReturn

from ruleengine.model.diagnostics import Diagnostic, RulesError, Span
from ruleengine.model.limits import limit, over_limit
from ruleengine.syntax.quoting import quote

SUFFIXES = (".cfg", ".pcfg", ".fcfg")

_SYMBOL = r"\w(?:[\w^<>$.\u0300-\u036f]|-(?!>))*|-\w+-"
_NAME = re.compile(_SYMBOL)
_PLAIN_WORD = r""""[^"\\]*"|'[^'\\]*'"""
_PLAIN_LINE = re.compile(rf"\s*\w+\s+->(?:\s+(?:[A-Za-z0-9_]+|{_PLAIN_WORD}|\||\[\d*\.?\d+\]))*\s*")
# NLTK has no escapes, so a backslash is itself unless the word would not end at the quote after it.
_WORD = re.compile(r"""(?P<literal>("[^"]*"|'[^']*')(?![^\s|\[#'"]))|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'""")
_STRING = re.compile(r"""[uUrR]?("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*')""")
_WEIGHT = re.compile(r"\[\s*(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\s*\]")
_FEATURE = re.compile(r"([+-]?)\s*(\*?\w(?:[\w.*]|-(?!>))*)")
_VARIABLE = re.compile(r"\?\w+")
_ATOM = re.compile(r"-?\w[\w.-]*")
_FORMULA = re.compile(r"<(.*?)(?<!-)>")
_START = re.compile(r"\s*%\s*start\s+")
_ARROW, _SPACE, _END = re.compile(r"\s*(->|→)"), re.compile(r"\s*"), re.compile(r"\s*(#.*)?$")
_CONSTANTS = {"True": "yes", "False": "no"}


class Conversion(NamedTuple):
    """`lines[n]` says what line n + 1 of the NLTK file says. They belong under `header`."""

    header: str
    lines: list[str]
    diagnostics: list[Diagnostic]

    @property
    def text(self) -> str:
        """A .rules file. The header takes the place of a blank line if there is one before the rules."""
        for number, line in enumerate(self.lines):
            if not line:
                return "\n".join([*self.lines[:number], self.header, *self.lines[number + 1 :]]) + "\n"
            if not line.startswith("//"):
                break
        return "\n".join([self.header, *self.lines]) + "\n"


def to_rules(text: str, file: str = "") -> Conversion:
    """A line that cannot be read is reported and left blank, so that one run finds every mistake."""
    sources = text.removesuffix("\n").split("\n")
    lines, problems = [""] * len(sources), list[Diagnostic]()
    start = first = ""
    for number, source in _joined(sources):
        line = _Line(source, Span(file, number + 1))
        try:
            if source.lstrip().startswith("#"):
                lines[number] = "//" + source.strip()[1:]
            elif source.lstrip().startswith("%"):
                start = line.start_symbol()
            elif source.strip():
                lines[number] = source.rstrip() if first and _PLAIN_LINE.fullmatch(source) else line.production()
                first = first or line.left
        except RulesError as error:
            problems += error.diagnostics
    if not first and not problems:
        problems.append(Diagnostic(Span(file, 1), "syntax", "this grammar has no productions"))
    option = f" start={start or first}" if start or first else ""
    return Conversion(f"@cfg{option} terminals=quoted", lines, problems)


def _joined(sources: list[str]) -> Iterator[tuple[int, str]]:
    """Lines that end in a backslash go on; the whole counts as the first of them."""
    parts: list[str] = []
    for number, source in enumerate(sources):
        goes_on = source.rstrip().endswith("\\") and number + 1 < len(sources) and not source.lstrip().startswith("#")
        parts.append(source.rstrip()[:-1] if goes_on else source)
        if not goes_on:
            yield number + 1 - len(parts), " ".join(parts)
            parts = []


class _Line:
    def __init__(self, text: str, span: Span) -> None:
        self.text, self.span = text, span
        self.at = 0
        self.left = ""

    def start_symbol(self) -> str:
        self._expect(_START, "%start, the only directive,")
        name = self._expect(_NAME, "the start symbol")[0]
        self._expect(_END, "the end of the line, since a start symbol takes no features,")
        return name

    def production(self) -> str:
        """Each part keeps its column if it can, so that later messages point at the right place in the NLTK file."""
        self._take(_SPACE)
        line = " " * self.at + self._category(0)
        self.left = re.split(r"[\[/]", line.strip())[0]
        line = f"{line} ".ljust(self._expect(_ARROW, "->").start(1)) + "->"
        while not (end := self._take(_END)):
            self._take(_SPACE)
            line = f"{line} ".ljust(self.at) + self._part()
        return f"{line} ".ljust(end.start(1)) + "//" + end[1][1:] if end[1] else line

    def _part(self) -> str:
        if word := self._take(_WORD):
            inner = word[0][1:-1]
            return quote(inner if word["literal"] else re.sub(r"\\(.)", r"\1", inner))
        if weight := self._take(_WEIGHT):
            return "".join(weight[0].split())
        if self.text[self.at] in "'\"":
            self._fail("this word has no closing quote")
        return "|" if self._skip("|") else self._category(0)

    def _category(self, depth: int) -> str:
        self._check(depth)
        variable = self._take(_VARIABLE) if depth else None
        name = (variable or self._expect(_NAME, "a nonterminal or a quoted word"))[0]
        # These two stand for an empty right side in @cfg.
        text = name + "_" if name in ("ε", "∅") else name
        if self.text.startswith("[", self.at) and not _WEIGHT.match(self.text, self.at):
            text += self._features(depth)
        return f"{text}/{self._category(depth + 1)}" if self._skip("/") else text

    def _features(self, depth: int) -> str:
        self._check(depth)
        self._skip("[")
        features = []
        while self._take(_SPACE) and not self._skip("]"):
            sign, name = self._expect(_FEATURE, "a feature or ]").groups()
            self._take(_SPACE)
            if not sign and not self._skip("="):
                self._fail(f"expected = after the feature {name}", "to share a value, use a variable such as ?x")
            features.append(sign + name.strip("*") + ("" if sign else "=" + self._value(depth + 1)))
            self._take(_SPACE)
            if not self._skip(",") and not self.text.startswith("]", self.at):
                self._fail("expected a comma or ] here")
        return f"[{', '.join(features)}]"

    def _value(self, depth: int) -> str:
        self._take(_SPACE)
        if self.text.startswith("[", self.at):
            return self._features(depth)
        if self.text.startswith(("(", "{"), self.at):
            return self._collection()
        if formula := self._take(_FORMULA):
            return f"<{quote(formula[1])}>"
        if string := self._take(_STRING):
            return quote(re.sub(r"\\(.)", r"\1", string[1][1:-1]))
        if variable := self._take(_VARIABLE):
            return variable[0]
        atom = self._expect(_ATOM, "a value")[0]
        return atom + self._features(depth) if self.text.startswith("[", self.at) else _CONSTANTS.get(atom, atom)

    def _collection(self) -> str:
        """A tuple or a set, such as `(?a + ?b)`, as opaque text."""
        start, depth = self.at, 0
        while True:
            if self.at == len(self.text):
                self.at = start
                self._fail("this bracket is never closed")
            if not (self._take(_FORMULA) or self._take(_STRING)):
                depth += (self.text[self.at] in "({") - (self.text[self.at] in ")}")
                self.at += 1
            if not depth:
                opening = self.text[start]
                return opening + quote(self.text[start + 1 : self.at - 1]) + (")" if opening == "(" else "}")

    def _check(self, depth: int) -> None:
        if depth >= limit("rule-nesting"):
            raise RulesError(over_limit("rule-nesting", "this production", self.span))

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        found = pattern.match(self.text, self.at)
        if found:
            self.at = found.end()
        return found

    def _skip(self, mark: str) -> bool:
        found = self.text.startswith(mark, self.at)
        self.at += found
        return found

    def _expect(self, pattern: re.Pattern[str], what: str) -> re.Match[str]:
        return self._take(pattern) or self._fail(f"expected {what} here")

    def _fail(self, message: str, suggestion: str = "") -> NoReturn:
        self._take(_SPACE)
        span = Span(self.span.file, self.span.line, self.at + 1, self.span.line, self.at + 2)
        raise RulesError(Diagnostic(span, "syntax", message, suggestion, source_line=self.text))
