"""The work of `run`: each batch through the stages and into a view, with the same bytes however it is spread."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple, TextIO

from ruleengine.files.writing import atomic_write
from ruleengine.formats.reading import Input
from ruleengine.formats.views import View, fields_of, make_view, view_for_path
from ruleengine.formats.views.base import UNKNOWN, renumbered
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.running import read_for, require, run_batch, under_limits
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, Error, Span
from ruleengine.model.limits import applying_limits
from ruleengine.parallel.mapping import Workers, map_batches, map_parts

# The first line of these depends on the input, so one process must see it all.
_WHOLE_DOCUMENT_VIEWS = ("svg",)


class Printing(NamedTuple):
    view: str
    parses: int | None = 1
    strict: bool = False
    fields: tuple[str, ...] = ()

    def make_view(self, program: Program) -> View:
        return make_view(self.view, program.signatures, self.parses, self.fields)


class Account(NamedTuple):
    """What the user is told about a batch."""

    words: int
    sentences: int
    problems: list[Diagnostic]
    tally: Counter[str]


def _run(program: Program, batch: Batch, printing: Printing, view: View, first: int) -> Iterator[str]:
    run_batch(program, batch)
    require(batch, view.needs, f"the view {printing.view}")
    yield from under_limits(program, iter(view.render(batch, first) if batch.sentence_count else ()))
    with applying_limits(program.limits):
        for sentence, parses in enumerate(batch.parses or ()):
            is_shown = batch.shows_parse is None or batch.shows_parse[sentence]
            if (is_shown or printing.strict) and not parses.parsed():
                finding = Diagnostic(Span(""), "no-parse", parses.reason())
                batch.report(sentence, finding if printing.strict else finding._replace(severity="notice"))


def _account(batch: Batch) -> Account:
    return Account(len(batch), batch.sentence_count, batch.problems, batch.tally)


def _print_here(program: Program, batches: Iterator[Batch], printing: Printing, stream: TextIO) -> Iterator[Account]:
    printing.make_view(program)  # A misspelt view is refused before any input is awaited.
    view, sentences = None, 0
    for batch in batches:
        if batch.sentence_count:
            view = view or printing._replace(fields=fields_of(batch)).make_view(program)
            pieces = _run(program, batch, printing, view, sentences)
            # The header waits for the first result, so that a refused run prints nothing.
            stream.writelines(pieces if sentences else chain([view.header() + next(pieces, "")], pieces))
            stream.flush()
            sentences += batch.sentence_count
        yield _account(batch)
    if view is None:
        view = printing.make_view(program)
        stream.write(view.header())
    stream.write(view.footer())


def _printed(program: Program, batch: Batch, printing: Printing) -> tuple[bytes, Account]:
    text = "".join(_run(program, batch, printing, printing.make_view(program), UNKNOWN))
    return text.encode("utf-8", "backslashreplace"), _account(batch)


def print_stream(
    program: Program, sources: Sequence[Input], workers: Workers, printing: Printing, stream: TextIO
) -> Iterator[Account]:
    batches = (batch for source in sources for batch in read_for(program, source))
    carries_fields = printing.view == "csv" and any(_is_stream(source) for source in sources)
    if not workers.are_elsewhere or printing.view in _WHOLE_DOCUMENT_VIEWS or carries_fields:
        yield from _print_here(program, batches, printing, stream)
        return
    if printing.view == "csv":
        printing = printing._replace(fields=next((fields_of(batch) for batch in batches if batch.sentence_count), ()))
    view, sentences = printing.make_view(program), 0
    stream.write(view.header())
    stream.flush()
    for output, account in map_batches(program, sources, workers, _printed, printing):
        stream.buffer.write(renumbered(output, sentences) if view.numbered else output)
        stream.flush()
        sentences += account.sentences
        yield account
    stream.write(view.footer())


def _is_stream(source: Input) -> bool:
    """Such input cannot be read twice, once for the names of its fields and once by the workers."""
    return source.path is not None and not (os.path.isfile(source.path) or os.path.isdir(source.path))


def _write_part(
    program: Program, batches: Iterable[Batch], number: int, printing: Printing, pattern: str
) -> list[Account]:
    with atomic_write(pattern.replace("\0", f"{number:06}")) as stream:
        return list(_print_here(program, iter(batches), printing, stream))


def print_parts(
    program: Program, sources: Sequence[Input], workers: Workers, printing: Printing, folder: str
) -> Iterator[Account]:
    """Each part becomes a whole document of its own, written by the worker that ran it."""
    printing.make_view(program)
    inside = os.path.realpath(folder) + os.sep
    if any(source.path and inside.startswith(os.path.realpath(source.path) + os.sep) for source in sources):
        raise Error(Diagnostic(Span(folder), "cannot-write", "this folder is part of the input", "choose another"))
    os.makedirs(folder, exist_ok=True)
    if any(name.startswith("part-") for name in os.listdir(folder)):
        message = "this folder holds parts of an earlier run, which would be mixed with the new ones"
        raise Error(Diagnostic(Span(folder), "cannot-write", message, "remove them, or choose another folder"))
    extension = (
        printing.view if view_for_path(f"part.{printing.view}") else "tex" if printing.view == "latex" else "txt"
    )
    for accounts in map_parts(program, sources, workers, _write_part, printing, f"{inside}part-\0.{extension}"):
        yield from accounts
