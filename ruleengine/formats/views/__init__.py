"""Views: the ways to print a batch."""

from __future__ import annotations

import os
from collections.abc import Sequence
from importlib import import_module

from ruleengine.formats.views.base import View, fields_of
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, Error, Span, did_you_mean
from ruleengine.model.slicing import select
from ruleengine.model.stage import Signature

__all__ = ["VIEWS", "SentencePrinter", "View", "fields_of", "format_sentence", "make_view", "view_for_path"]

# The view `tagged` is the class `TaggedView` in its module, which is imported on first use.
_MODULES = {
    **dict.fromkeys(("tokens", "stems", "lemmas", "morphs", "tagged", "candidates", "deps"), "words"),
    "tree": "tree",
    **dict.fromkeys(("matches", "count", "prob", "inside"), "results"),
    "text": "translation",
    "table": "table",
    **dict.fromkeys(("conllu", "iob"), "conll"),
    "xml": "xml",
    "jsonl": "jsonl",
    "csv": "csv",
    **dict.fromkeys(("svg", "html", "latex"), "drawings"),
}
VIEWS = tuple(_MODULES)

# What ends a sentence in the views whose output for a batch can be cut into sentences.
_ENDINGS = {
    name: "\n" for name, module in _MODULES.items() if module in ("words", "tree", "results", "translation", "jsonl")
}
_ENDINGS |= dict.fromkeys(("conllu", "iob", "table"), "\n\n")

_BY_EXTENSION = {
    **{name: name for name in ("conllu", "iob", "xml", "jsonl", "csv", "svg", "html", "tagged", "tokens", "tree")},
    **dict.fromkeys(("conll", "bio"), "iob"),
    **dict.fromkeys(("ptb", "mrg", "trees"), "tree"),
    **dict.fromkeys(("ndjson", "json"), "jsonl"),
    "conllx": "conllu",
    "htm": "html",
    "tex": "latex",
    "pos": "tagged",
    "tok": "tokens",
}


def view_for_path(path: str | os.PathLike[str]) -> str | None:
    return _BY_EXTENSION.get(os.path.splitext(os.fspath(path).lower().removesuffix(".gz"))[1][1:])


def make_view(
    name: str, signatures: Sequence[Signature] = (), parses: int | None = 1, fields: Sequence[str] = ()
) -> View:
    """`parses` is None for all of them; `fields` are the record fields that get a column in `csv`."""
    name = "tree" if name == "ptb" else name
    if name not in _MODULES:
        hint = did_you_mean(name, VIEWS) or "the views are " + ", ".join(VIEWS)
        raise Error(Diagnostic(Span(""), "usage", f"there is no view named {name}", hint))
    module = import_module(f"{__name__}.{_MODULES[name]}")
    view: View = getattr(module, f"{name.capitalize()}View")(signatures, parses, fields)
    return view


def format_sentence(batch: Batch, sentence: int, name: str, signatures: Sequence[Signature] = ()) -> str:
    """One sentence as a whole document, with no line end after it."""
    alone = batch if batch.sentence_count == 1 else select(batch, [sentence])
    view = make_view(name, signatures, fields=fields_of(alone))
    return "".join(view.document(view.render(alone, sentence))).rstrip("\r\n")


class SentencePrinter:
    """`format_sentence` for a batch that no longer changes. Asked for a second sentence, it prints them all at once."""

    def __init__(self, batch: Batch, signatures: Sequence[Signature] = ()) -> None:
        self._batch, self._signatures = batch, signatures
        self._asked: set[str] = set()
        self.printed: dict[str, list[str]] = {}

    def needs(self, name: str) -> frozenset[str]:
        return make_view(name, self._signatures).needs

    def format(self, sentence: int, name: str) -> str:
        if name in self.printed:
            return self.printed[name][sentence]
        if name in self._asked and name in _ENDINGS and (_ENDINGS[name] == "\n" or self._batch.lengths.all()):
            text = "".join(make_view(name, self._signatures).render(self._batch, 0))
            self.printed[name] = text.split(_ENDINGS[name])
            return self.printed[name][sentence]
        self._asked.add(name)
        return format_sentence(self._batch, sentence, name, self._signatures)
