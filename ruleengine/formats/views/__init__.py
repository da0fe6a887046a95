"""Views: the ways to print a batch."""

from __future__ import annotations

import os
from collections.abc import Sequence

from ruleengine.formats.views.base import View, fields_of
from ruleengine.model.batch import Batch
from ruleengine.model.slicing import select
from ruleengine.model.stage import Signature
from ruleengine.registry import REGISTRY, Table

__all__ = [
    "VIEWS",
    "SentencePrinter",
    "View",
    "fields_of",
    "format_item",
    "format_sentence",
    "make_view",
    "view_for_path",
]

VIEWS: Table[type[View]] = REGISTRY.views


def view_for_path(path: str | os.PathLike[str]) -> str | None:
    return VIEWS.for_path(path)


def make_view(
    name: str, signatures: Sequence[Signature] = (), parses: int | None = 1, fields: Sequence[str] = ()
) -> View:
    """`parses` is None for all of them; `fields` are the record fields that get a column in `csv`."""
    return VIEWS["tree" if name == "ptb" else name](signatures, parses, fields)


def format_item(batch: Batch, sentences: range, name: str, signatures: Sequence[Signature] = (), first: int = 0) -> str:
    """These sentences as a whole document, with no line end after it. `first` sentences came before the batch."""
    alone = batch if len(sentences) == batch.sentence_count else select(batch, sentences)
    view = make_view(name, signatures, fields=fields_of(alone))
    return "".join(view.document(view.printed(alone, first + sentences.start))).rstrip("\r\n")


def format_sentence(batch: Batch, sentence: int, name: str, signatures: Sequence[Signature] = ()) -> str:
    return format_item(batch, range(sentence, sentence + 1), name, signatures)


class SentencePrinter:
    """`format_sentence` for a batch that no longer changes. Asked for a second sentence, it prints them all at once."""

    def __init__(self, batch: Batch, signatures: Sequence[Signature] = (), first: int = 0) -> None:
        self._batch, self.signatures, self.first = batch, signatures, first
        self._asked: set[str] = set()
        self.printed: dict[str, list[str]] = {}

    def format(self, sentence: int, name: str) -> str:
        if name in self.printed:
            return self.printed[name][sentence]
        view = make_view(name, self.signatures)
        if name in self._asked and view.ending and (view.ending == "\n" or self._batch.lengths.all()):
            self.printed[name] = "".join(view.render(self._batch, self.first)).split(view.ending)
            return self.printed[name][sentence]
        self._asked.add(name)
        return format_item(self._batch, range(sentence, sentence + 1), name, self.signatures, self.first)
