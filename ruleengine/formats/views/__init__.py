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

__all__ = ["VIEWS", "View", "fields_of", "format_sentence", "make_view", "view_for_path"]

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
