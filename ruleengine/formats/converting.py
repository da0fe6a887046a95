"""Writes a corpus in another format, and keeps count of what that format cannot hold."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, groupby

import numpy as np

from ruleengine.formats.readers.sentences import CARRIED, Record, as_text
from ruleengine.formats.reading import FORMATS
from ruleengine.formats.views import fields_of, make_view, view_for_path
from ruleengine.formats.views.csv import cell, is_formula
from ruleengine.formats.views.sentences import carried_columns, sentence_texts
from ruleengine.formats.views.xml import UNWRITABLE
from ruleengine.model.arrays import Bools
from ruleengine.model.batch import Batch, Origin
from ruleengine.model.diagnostics import Diagnostic, Span
from ruleengine.model.stage import Signature
from ruleengine.registry import extension_of

TARGETS_WITH_TRACES = ("ptb", "jsonl", "xml")

_COLUMNS = {
    "lemmas": "lemma",
    "stems": "stem",
    "features": "feats",
    "enhanced dependencies": "deps",
    "multiword tokens": "token",
}
_EVERYWHERE = ("jsonl", "xml")
_STREAMS = ("apertium", "cg")
# The other formats that hold each thing.
_HELD_BY = {
    "tags": ("tagged", "conllu", "iob", "ptb", "csv", *_STREAMS),
    "a second column of tags": ("conllu", "csv", *_STREAMS),
    "lemmas": ("conllu", "csv", *_STREAMS),
    "features": ("conllu", "csv", *_STREAMS),
    "dependencies": ("conllu", "csv", "cg"),
    "candidates": _STREAMS,
    "enhanced dependencies": ("conllu",),
    "multiword tokens": ("conllu",),
    "the MISC column": ("conllu",),
    "comments": ("conllu",),
    "empty nodes": ("conllu",),
    "phrases": ("iob", "ptb", "csv"),
    "phrases inside phrases": ("ptb",),
    "the spacing between words": ("conllu", "text", "lines", "csv", "records", "apertium"),
    "spaces inside words": ("conllu", "iob", "text", "lines", "csv", "records", *_STREAMS),
    "the fields of records": ("conllu", "csv", "records"),
}


def target_for_path(path: str | os.PathLike[str]) -> str | None:
    view = view_for_path(path) or {"txt": "lines", "tsv": "csv"}.get(extension_of(os.fspath(path)))
    return "ptb" if view == "tree" else view if view and view in FORMATS else None


def _sentences(batch: Batch, words: Bools) -> int:
    return len(np.unique(batch.sentence_of[words]))


def _contents(batch: Batch) -> Iterator[tuple[str, int]]:
    """What the batch holds, each with its number of sentences."""
    sentences = partial(_sentences, batch)
    xpos, upos = batch.column("xpos").test(bool), batch.column("upos").test(bool)
    yield "tags", sentences(xpos | upos)
    yield "a second column of tags", sentences(xpos & upos)
    yield from ((what, sentences(batch.column(name).test(bool))) for what, name in _COLUMNS.items())
    yield "dependencies", sentences(batch.number("head") >= 0)
    yield "the MISC column", sentences(batch.column("misc").test(lambda misc: misc not in ("", "SpaceAfter=No")))
    yield "comments", sum(bool(origin.comments) for origin in batch.origins)
    yield "empty nodes", sum(bool(origin.empty_nodes) for origin in batch.origins)
    yield "the fields of records", sum(bool(origin.fields) for origin in batch.origins)
    yield "phrases", len(np.unique(batch.phrases.sentence))
    yield "phrases inside phrases", len(np.unique(batch.phrases.sentence[batch.phrases.depth > 0]))
    yield "the features of phrases", len(np.unique(batch.phrases.sentence[batch.phrases.feats.test(bool)]))
    yield "candidates", sentences(batch.cohorts["word"].test(lambda each: len(each) > 1)) if batch.cohorts else 0
    yield "the spacing between words", sentences(batch.number("joined") != 0)
    yield "spaces inside words", sentences(batch.column("form").test(re.compile(r"\s").search))
    yield from (
        (f"the words' {name.removeprefix(CARRIED)}", sentences(batch.column(name).test(bool)))
        for name in carried_columns(batch)
    )


def _unwritable(batch: Batch, target: str) -> Iterator[tuple[str, int]]:
    """What one format alone stumbles over."""
    if target == "xml":
        yield "control characters", _sentences(batch, batch.column("form").test(UNWRITABLE.search))
    elif target == "tagged":
        yield "words with no tag", _sentences(batch, ~batch.attribute("tag").test(bool))


class Conversion:
    """`csv` is one row a token, except that records go back to being one row each."""

    def __init__(self, target: str, tabs: bool = False, column: str = "xpos") -> None:
        self.target, self.delimiter = target, "\t" if tabs else ","
        # Views show the tags that a pipeline gives.
        self.signatures = [Signature(provides=frozenset({column}))]
        self.lost: Counter[str] = Counter()
        self.sentences = self.guarded = 0

    def write(self, batches: Iterable[Batch]) -> Iterator[str]:
        filled = (batch for batch in batches if batch.sentence_count)
        first = next(filled, Batch.of_words([]))
        as_records = self.target == "csv" and (
            self.delimiter == "\t" or any(isinstance(origin.fields, Record) for origin in first.origins)
        )
        counted = self._counted(chain([first], filled), "records" if as_records else self.target)
        if as_records:
            yield from self._records(counted, first)
        elif self.target in ("text", "lines"):
            yield from (
                "".join(f"{' '.join(text.splitlines())}\n" for text in sentence_texts(batch)) for batch in counted
            )
        else:
            view = make_view(self.target, self.signatures, fields=fields_of(first))
            yield from view.document(piece for batch in counted for piece in view.render(batch, self.sentences))

    def _counted(self, batches: Iterable[Batch], target: str) -> Iterator[Batch]:
        for batch in batches:
            for what, count in () if target in _EVERYWHERE else _contents(batch):
                if target not in _HELD_BY.get(what, ()) and not (target == "iob" and re.search(r"column\d+$", what)):
                    self.lost[what] += count
            self.lost.update(dict(_unwritable(batch, target)))
            yield batch
            self.sentences += batch.sentence_count

    def _records(self, batches: Iterable[Batch], first: Batch) -> Iterator[str]:
        sample = next((origin.fields for origin in first.origins if isinstance(origin.fields, Record)), Record())
        names = [name for name in fields_of(first) if name != sample.field]
        names.insert(sample.column, sample.field)
        yield self._row(names)
        sentences = chain.from_iterable(map(_placed_texts, batches))
        for _, group in groupby(
            sentences, lambda item: item[0][:2] if isinstance(item[0].fields, Record) else object()
        ):
            text, fields = "", {}
            for origin, sentence, start in group:
                gap = (
                    start - len(text)
                    if isinstance(origin.fields, Record) and 0 <= start - len(text) < 1000
                    else bool(text)
                )
                text, fields = f"{text}{' ' * gap}{sentence}", dict(origin.fields or {})
            self.lost["fields that the first records lack"] += bool(fields.keys() - set(names))
            yield self._row(
                [text if name == sample.field else as_text(fields.get(name)) for name in names], sample.column
            )

    def _row(self, cells: Sequence[str], text_column: int = -1) -> str:
        self.guarded += sum(is_formula(text, at != text_column) for at, text in enumerate(cells))
        return (
            self.delimiter.join(cell(text, self.delimiter, at != text_column) for at, text in enumerate(cells)) + "\n"
        )

    def notices(self, file: str) -> Iterator[Diagnostic]:
        if losses := [
            f"{what} (in {count:,} of {self.sentences:,} sentences)" for what, count in self.lost.items() if count
        ]:
            message = f"{self.target} cannot hold " + ", ".join(losses)
            yield Diagnostic(Span(file), "left-out", message, "jsonl holds everything", "notice")
        if self.guarded:
            message = f"{self.guarded:,} cells that a spreadsheet would take for formulas now begin with an apostrophe"
            yield Diagnostic(Span(file), "formula", message, severity="notice")


def _placed_texts(batch: Batch) -> Iterator[tuple[Origin, str, int]]:
    starts = np.append(batch.number("start"), -1)[batch.bounds[:-1]].tolist()
    return zip(batch.origins, sentence_texts(batch), starts, strict=True)
