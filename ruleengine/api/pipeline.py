"""Loading rules and running them from Python."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping

from ruleengine.api.corpus import Corpus, Item, batches_of, warn_of_problems
from ruleengine.api.sentence import Sentence, sentences_of
from ruleengine.formats.reading import Input
from ruleengine.interpreter.loader import load_program, load_text
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.running import read_for, run_skipping
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, InputError


class Pipeline:
    """Loaded rules. It never changes, so threads may share it."""

    __slots__ = ("_program",)

    def __init__(self, program: Program) -> None:
        self._program = program

    def run(self, text: str, format: str | None = None) -> list[Sentence]:
        """`format` is as `--from`, and is guessed from the text if left out."""
        if not isinstance(text, str):
            advice = ": decode it" if isinstance(text, bytes) else ": use pipe" if isinstance(text, Iterable) else ""
            raise InputError(f"run takes one string, not a {type(text).__name__}{advice}")
        return list(self._sentences(read_for(self._program, Input(text=text, format=format))))

    def pipe(self, items: Corpus | Iterable[Item]) -> Iterator[Sentence]:
        """Runs lazily, in batches, over a corpus or over raw texts, sentences, or lists of words or (word, tag)."""
        return self._sentences(batches_of(items, self._program))

    def _sentences(self, batches: Iterable[Batch]) -> Iterator[Sentence]:
        signatures, view = self._program.signatures, self._program.default_view
        for read in batches:
            batch = run_skipping(self._program, read)
            warn_of_problems(batch)
            yield from sentences_of(batch, signatures, view)

    def __repr__(self) -> str:
        return f"<Pipeline {self._program.main.name}: {', '.join(placed.title for placed in self._program.placed)}>"


def program_of(pipeline: Pipeline) -> Program:
    """For this package's own layers."""
    return pipeline._program


def load(
    rules: str | os.PathLike[str], *, until: str | None = None, limits: Mapping[str, int] | None = None
) -> Pipeline:
    """Loads a `.rules` file, a pack folder, or a bundled pack such as `en` or `en/tagger`."""
    if isinstance(rules, str) and rules.lstrip().startswith(("@", "//")) and "\n" in rules:
        raise InputError("load takes the name of a file or pack: use loads for the text of rules")
    return Pipeline(load_program(rules, limits=limits).checked().until(until))


def loads(source: str, *, until: str | None = None, limits: Mapping[str, int] | None = None) -> Pipeline:
    """Loads rules from a string. The paths in them are relative to the working folder."""
    if not isinstance(source, str):
        raise InputError(f"loads takes rules as a string, not a {type(source).__name__}: use load for a file")
    return Pipeline(load_text(source, limits=limits).checked().until(until))


def lint(rules: str | os.PathLike[str]) -> list[Diagnostic]:
    """Every finding, syntax errors included."""
    from ruleengine.linting.linter import lint_program

    return lint_program(load_program(rules, keep_syntax=True))
