"""Positions in files, findings about them, and the errors that carry findings."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, NamedTuple

from ruleengine.model.terminal import display_width

Severity = Literal["error", "warning", "notice"]

_QUOTED_WIDTH = 160


class Span(NamedTuple):
    """A stretch of a file. Lines and columns count from 1, the end column is exclusive, and 0 means unknown.

    A rule's span is its identity in traces, coverage and lint findings.
    """

    file: str
    line: int = 0
    column: int = 0
    end_line: int = 0
    end_column: int = 0

    def __str__(self) -> str:
        return ":".join([self.file, *(str(number) for number in (self.line, self.column) if number)])

    def to(self, last: Span) -> Span:
        return Span(self.file, self.line, self.column, last.end_line, last.end_column)

    def seen_from(self, other: Span) -> str:
        """How a message placed at `other` refers to this place."""
        return f"line {self.line}" if self.file == other.file else f"{self.file}:{self.line}"


class Edit(NamedTuple):
    span: Span
    text: str


class Fix(NamedTuple):
    """A repair. An editor offers all, and `lint --fix` applies two kinds.

    A `safe` one cannot change any result. One that `corrects` does, where only one thing can have been meant.
    """

    title: str
    edits: tuple[Edit, ...]
    safe: bool = False
    corrects: bool = False


class Diagnostic(NamedTuple):
    """One finding: where, what, and what to do about it."""

    span: Span
    code: str
    message: str
    suggestion: str = ""
    severity: Severity = "error"
    witness: str = ""  # an input that shows the finding
    related: Span | None = None
    fix: Fix | None = None
    source_line: str = ""

    @property
    def file(self) -> str:
        return self.span.file

    @property
    def line(self) -> int:
        return self.span.line

    @property
    def column(self) -> int:
        return self.span.column

    def __str__(self) -> str:
        place = f"{self.span}: " if self.span.file else ""
        lines = [f"{place}{self.severity}[{self.code}]: {self.message}", *self._excerpt()]
        if self.witness:
            lines.append(f"   for example: {self.witness}")
        if self.suggestion:
            lines.append(f"   {self.suggestion}")
        return "\n".join(lines)

    def _excerpt(self) -> list[str]:
        if not self.source_line.strip():
            return []
        span, text = self.span, self.source_line.replace("\t", " ")
        start = max(span.column - 1, 0)
        end = span.end_column - 1 if span.end_line == span.line else len(text)
        first = max(0, start - _QUOTED_WIDTH // 2) if len(text) > _QUOTED_WIDTH else 0
        last = first + _QUOTED_WIDTH
        shown = "".join(letter if letter.isprintable() else " " for letter in text[first:last])
        quoted = [f"{span.line:>5} | {shown}"]
        if span.column:
            carets = "^" * max(1, display_width(text[start : min(end, last)]))
            quoted.append(f"{'':>{max(5, len(str(span.line)))}} | {' ' * display_width(text[first:start])}{carets}")
        return quoted


class Error(Exception):
    """Anything that ruleengine refuses. `diagnostics` holds every finding behind it."""

    def __init__(self, problem: str | Diagnostic | Iterable[Diagnostic]) -> None:
        if isinstance(problem, str):
            problem = Diagnostic(Span(""), self.default_code, problem)
        self.diagnostics: tuple[Diagnostic, ...] = (problem,) if isinstance(problem, Diagnostic) else tuple(problem)
        super().__init__(self.diagnostics)

    default_code = "usage"

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


class RulesError(Error):
    """Rules that cannot be loaded."""

    default_code = "bad-rules"


class InputError(Error):
    """Input that cannot be read, or that lacks what a stage needs."""

    default_code = "bad-input"


class LimitError(Error):
    """Work that would pass one of the limits."""

    default_code = "limit"


def closest(name: str, known: Iterable[str]) -> str | None:
    """The known name that `name` is most likely a slip for."""
    import difflib

    choices = sorted(set(known) - {name})
    for choice in choices:
        if choice.lower() == name.lower() or (len(name) > 1 and sorted(choice) == sorted(name)):
            return choice
    close = difflib.get_close_matches(name, choices, n=8, cutoff=0.5 if len(name) < 3 else 0.6)
    # One wrong letter is a likelier slip than a missing one.
    return min(close, key=lambda choice: not _differ_in_one_letter(choice, name), default=None)


def _differ_in_one_letter(first: str, second: str) -> bool:
    return len(first) == len(second) and sum(a != b for a, b in zip(first, second, strict=True)) == 1


def did_you_mean(name: str, known: Iterable[str], prefix: str = "") -> str:
    choice = closest(name, known)
    return f"did you mean {prefix}{choice}?" if choice else ""


def with_source_lines(diagnostics: Iterable[Diagnostic], lines: Mapping[str, Sequence[str]]) -> list[Diagnostic]:
    """The findings, each quoting its line where that is known."""
    quoted = []
    for diagnostic in diagnostics:
        source = lines.get(diagnostic.file, ())
        if not diagnostic.source_line and 0 < diagnostic.line <= len(source):
            diagnostic = diagnostic._replace(source_line=source[diagnostic.line - 1])
        quoted.append(diagnostic)
    return quoted
