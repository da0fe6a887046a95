"""The work of `run`: each batch through the stages and into a view, with the same bytes however it is spread."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from io import TextIOWrapper
from itertools import chain
from pathlib import PurePath
from typing import NamedTuple, TextIO

from ruleengine.files.writing import atomic_write, write_text
from ruleengine.formats.reading import Input
from ruleengine.formats.views import View, fields_of, make_view, view_for_path
from ruleengine.formats.views.base import UNKNOWN, BinaryView, renumbered
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.running import is_stream, read_all_for, require, run_skipping, under_limits
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, Error, Span
from ruleengine.model.items import item_of, items_in
from ruleengine.model.limits import applying_limits
from ruleengine.model.slicing import select
from ruleengine.parallel.mapping import Workers, map_batches, map_parts


class Printing(NamedTuple):
    view: str
    parses: int | None = 1
    strict: bool = False
    fields: tuple[str, ...] = ()
    narrow: Callable[[Batch], Batch] | None = None  # picks the sentences to print; it must survive pickling
    one_file: bool = False

    def make_view(self, program: Program) -> View:
        return make_view(self.view, program.signatures, self.parses, self.fields)

    def run(self, program: Program, batch: Batch) -> Batch:
        batch = run_skipping(program, batch)
        return self.narrow(batch) if self.narrow else batch


class Account(NamedTuple):
    """What the user is told about a batch."""

    words: int
    sentences: int
    problems: list[Diagnostic]
    tally: Counter[str]


Note = Callable[[Account], None]


def _rendered(program: Program, batch: Batch, printing: Printing, view: View, first: int) -> Iterator[str]:
    require(batch, view.requires, f"the view {printing.view}")
    yield from under_limits(program, iter(view.printed(batch, first) if batch.sentence_count else ()))
    refusals = {problem.message for problem in batch.problems}
    with applying_limits(program.limits):
        for sentence, parses in enumerate(batch.parses or ()):
            is_shown = batch.lengths[sentence] and (batch.shows_parse is None or batch.shows_parse[sentence])
            if (is_shown or printing.strict) and not parses.parsed() and parses.reason() not in refusals:
                finding = Diagnostic(Span(""), "no-parse", parses.reason())
                batch.report(sentence, finding if printing.strict else finding._replace(severity="notice"))


def _account(batch: Batch) -> Account:
    return Account(len(batch), batch.sentence_count, batch.problems, batch.tally)


def _pieces_here(
    program: Program, batches: Iterable[Batch], printing: Printing, view: View, note: Note
) -> Iterator[str]:
    sentences = 0
    for read in batches:
        batch = printing.run(program, read)
        yield from _rendered(program, batch, printing, view, sentences)
        sentences += batch.sentence_count
        note(_account(batch))
        del batch  # Or two whole batches would be in memory while the next one runs.


def _printed(program: Program, batch: Batch, printing: Printing) -> tuple[bytes, Account]:
    batch = printing.run(program, batch)
    text = "".join(_rendered(program, batch, printing, printing.make_view(program), UNKNOWN))
    return text.encode("utf-8", "backslashreplace"), _account(batch)


def _pieces_from_workers(results: Iterable[tuple[bytes, Account]], view: View, note: Note) -> Iterator[bytes]:
    sentences = 0
    for output, account in results:
        yield renumbered(output, sentences) if view.numbered else output
        sentences += account.sentences
        note(account)


def _with_fields(printing: Printing, batches: Iterator[Batch]) -> tuple[Printing, Iterator[Batch]]:
    """The columns of `csv` depend on the first records."""
    seen = []
    for batch in batches if printing.view == "csv" else ():
        seen.append(batch)
        if batch.sentence_count:
            return printing._replace(fields=fields_of(batch)), chain(seen, batches)
    return printing, chain(seen, batches)


def _write(view: View, pieces: Iterator[str], stream: TextIO) -> None:
    # The header waits for the first result, so that a refused run prints nothing.
    stream.writelines(view.document(chain([next(pieces, "")], pieces)))


def _write_encoded(view: View, pieces: Iterator[bytes], stream: TextIO) -> None:
    """Only one process writes, so it skips decoding and encoding again where the stream would change nothing."""
    reworks_pieces = type(view).document is not View.document
    if reworks_pieces or not isinstance(stream, TextIOWrapper) or stream.encoding != "utf-8" or os.linesep != "\n":
        _write(view, map(bytes.decode, pieces), stream)
        return
    first = next(pieces, b"")
    stream.write(view.header())
    stream.flush()
    for piece in chain([first], pieces):
        stream.buffer.write(piece)
    stream.write(view.footer())


def _finished(
    program: Program, batches: Iterable[Batch], printing: Printing, view: View, note: Note
) -> Iterator[Batch]:
    for read in batches:
        batch = run_skipping(program, read)
        require(batch, view.requires, f"the view {printing.view}")
        yield batch
        note(_account(batch))


def _only_one_item(batches: Iterable[Batch], view: str) -> Iterator[Batch]:
    count = 0
    for batch in batches:
        if (count := count + len(items_in(batch))) > 1:
            message = f"a file of the view {view} holds one item, and the input has more"
            raise Error(Diagnostic(Span(""), "usage", message, "write a file for each, with -o FOLDER/"))
        yield batch


def _item_files(program: Program, batch: Batch, printing: Printing) -> tuple[list[tuple[str, str]], Account]:
    """Each item's name and document."""
    batch, view = run_skipping(program, batch), printing.make_view(program)
    require(batch, view.requires, f"the view {printing.view}")
    files = []
    for sentences in items_in(batch):
        item = item_of(batch.origins[sentences.start])
        text = "".join(view.document(view.printed(select(batch, sentences), 0)))
        files.append((PurePath(item.id or item.file).stem.strip("<>"), text))
    return files, _account(batch)


def _print_items(
    program: Program, sources: Sequence[Input], workers: Workers, printing: Printing, folder: str, extension: str
) -> Iterator[Account]:
    """No file that is there is written over, since people correct these by hand."""
    used: Counter[str] = Counter()
    for files, account in map_batches(program, sources, workers, _item_files, printing):
        for name, text in files:
            used[name.lower()] += 1
            path = os.path.join(folder, f"{name}{f'-{used[name.lower()]}' * (used[name.lower()] > 1)}.{extension}")
            if os.path.lexists(path):
                hint = "remove it, or choose another folder"
                account.problems.append(Diagnostic(Span(path), "cannot-write", "this file is there already", hint))
            else:
                write_text(path, text)
        yield account


def print_stream(
    program: Program, sources: Sequence[Input], workers: Workers, printing: Printing, stream: TextIO, note: Note
) -> None:
    def flush_and_note(account: Account) -> None:
        stream.flush()
        note(account)

    printing, batches = _with_fields(printing, read_all_for(program, sources))
    view = printing.make_view(program)
    if view.file_an_item and printing.one_file:
        batches, workers = _only_one_item(batches, printing.view), Workers()
    if isinstance(view, BinaryView):
        if stream.isatty():
            hint = f"write a file with -o out.{printing.view}, or pipe it to a player"
            raise Error(Diagnostic(Span(""), "usage", f"the view {printing.view} is not for a terminal", hint))
        view.write(_finished(program, batches, printing, view, note), stream.buffer)
        return
    # A pipe cannot be read twice, once for the names of its fields and once by the workers.
    if workers.are_elsewhere and not (printing.view == "csv" and any(map(is_stream, sources))):
        results = map_batches(program, sources, workers, _printed, printing)
        _write_encoded(view, _pieces_from_workers(results, view, flush_and_note), stream)
    else:
        _write(view, _pieces_here(program, batches, printing, view, flush_and_note), stream)


def _write_part(
    program: Program, batches: Iterable[Batch], number: int, printing: Printing, pattern: str
) -> list[Account]:
    accounts: list[Account] = []
    printing, batches = _with_fields(printing, iter(batches))
    view = printing.make_view(program)
    with atomic_write(pattern.replace("\0", f"{number:06}")) as stream:
        _write(view, _pieces_here(program, batches, printing, view, accounts.append), stream)
    return accounts


def print_parts(
    program: Program, sources: Sequence[Input], workers: Workers, printing: Printing, folder: str
) -> Iterator[Account]:
    """Each part becomes a whole document of its own, written by the worker that ran it."""
    view = printing.make_view(program)
    if isinstance(view, BinaryView):
        raise Error(Diagnostic(Span(folder), "usage", f"the view {printing.view} writes one file", "name it with -o"))
    if view.file_an_item:
        os.makedirs(folder, exist_ok=True)
        yield from _print_items(program, sources, workers, printing, folder, view.file_an_item)
        return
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
