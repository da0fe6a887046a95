"""What goes to standard error: findings and progress. Colour and progress appear only on a terminal."""

from __future__ import annotations

import os
import sys
import time
from collections import Counter
from collections.abc import Iterable

import click

from ruleengine.cli.process import abandon
from ruleengine.model.diagnostics import Diagnostic

_COLOURS = {"error": "red", "warning": "yellow", "notice": "cyan"}
_MOST_OF_A_KIND = 20
_SECONDS_BEFORE_PROGRESS = 1.0


def say(message: str) -> None:
    try:
        click.echo(message, err=True, color=False if os.environ.get("NO_COLOR") else None)
    except OSError:  # With nowhere to complain, the work and the exit status still count.
        abandon(sys.stderr)


def coloured(diagnostic: Diagnostic) -> str:
    """Click drops the colour again where the stream is no terminal."""
    label = f"{diagnostic.severity}[{diagnostic.code}]"
    return str(diagnostic).replace(label, click.style(label, fg=_COLOURS[diagnostic.severity], bold=True), 1)


def show(diagnostics: Iterable[Diagnostic]) -> None:
    for diagnostic in diagnostics:
        say(coloured(diagnostic))


class Reporter:
    """Accompanies a run over a corpus: its problems, its rate, and its totals."""

    def __init__(self, progress: bool = True) -> None:
        self.failed = False
        self.tally: Counter[str] = Counter()
        self._notices: Counter[str] = Counter()
        self._words, self._started = 0, time.monotonic()
        self._wants_progress, self._showing = progress and sys.stderr.isatty(), False

    def report(self, problems: Iterable[Diagnostic]) -> None:
        """Every error is shown, but only the first notices of each kind."""
        for problem in problems:
            self.failed |= problem.severity == "error"
            self._notices[problem.code] += problem.severity != "error"
            if problem.severity == "error" or self._notices[problem.code] <= _MOST_OF_A_KIND:
                self._clear()
                show([problem])

    def advance(self, words: int) -> None:
        self._words += words
        seconds = time.monotonic() - self._started
        if self._wants_progress and seconds > _SECONDS_BEFORE_PROGRESS:
            sys.stderr.write(f"\r{self._words:,} words in {seconds:.0f} s, {self._words / seconds:,.0f} a second\x1b[K")
            sys.stderr.flush()
            self._showing = True

    def _clear(self) -> None:
        if self._showing:
            sys.stderr.write("\r\x1b[K")
            self._showing = False

    def __enter__(self) -> Reporter:
        return self

    def __exit__(self, *exception: object) -> None:
        self._clear()
        for code, count in self._notices.items():
            if count > _MOST_OF_A_KIND:
                say(f"notice[{code}]: and {count - _MOST_OF_A_KIND:,} more of this kind")
        for what, count in self.tally.items():
            if count:
                say(f"{what}: {count:,}")
