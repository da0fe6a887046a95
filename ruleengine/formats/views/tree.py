"""Phrases in Penn brackets, one line a tree."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

import numpy as np

from ruleengine.formats.results import within_limits
from ruleengine.formats.views.base import LineView
from ruleengine.formats.views.interleaving import Strand, either, one_line, plain
from ruleengine.formats.views.nesting import nest
from ruleengine.model.arrays import Ints, bounds_of
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.phrases import Phrases
from ruleengine.model.results import Parse

NO_PARSE = "NOPARSE"

_TREES_AT_ONCE = 500


def _escaped(word: str) -> str:
    return word.replace("(", "-LRB-").replace(")", "-RRB-")


def _label(label: str) -> str:
    return _escaped(label) if label in ("(", ")") else one_line(label).replace("(", "{").replace(")", "}")


def tree_lines(form: Column[str], tags: Column[str], bounds: Ints, phrases: Phrases) -> str:
    top = phrases.depth == 0
    items = np.diff(bounds) + np.bincount(
        phrases.sentence[top], 1 - (phrases.end - phrases.start)[top], len(bounds) - 1
    ).astype(np.intp)
    words = plain(form)
    together = "".join(words.texts)
    if "(" in together or ")" in together:
        words = Strand(words.codes, [_escaped(text) if "(" in text or ")" in text else text for text in words.texts])
    parts = [
        Strand(tags.codes, [f" ({_label(tag)} " if tag else " " for tag in tags.values]),
        words,
        either(tags.test(bool), ")"),
    ]
    opens = Strand(phrases.label.codes, [f" ({_label(label)}" for label in phrases.label.values])
    closes = Strand(np.zeros(len(phrases), np.intp), [")"])
    text = nest(bounds, phrases, parts, (opens, closes), (either(items > 1, "(ROOT"), either(items > 1, ")\n", "\n")))
    return text.replace("\n ", "\n").removeprefix(" ")


def _parse_lines(parses: Sequence[tuple[Sequence[str], Parse]]) -> list[str]:
    bounds = bounds_of([len(parse.tags) for _, parse in parses])
    form = Column.of(chain.from_iterable(words[: len(parse.tags)] for words, parse in parses))
    tags = Column.of(chain.from_iterable(parse.tags for _, parse in parses))
    phrases = Phrases.from_lists([parse.phrases for _, parse in parses], bounds)
    return tree_lines(form, tags, bounds, phrases).split("\n")[:-1]


class TreeView(LineView):
    """With more than one parse asked for, each has a line, and a blank line ends the sentence."""

    def render(self, batch: Batch, first: int) -> Iterable[str]:
        if batch.parses is None or batch.shows_parse is None or not batch.shows_parse.any():
            text = tree_lines(batch.column("form"), self.tags(batch), batch.bounds, batch.phrases)
            yield text if self.parses == 1 else text.replace("\n", "\n\n")
            return
        items = self._items(batch)
        while some := list(islice(items, _TREES_AT_ONCE)):
            lines = iter(_parse_lines([item for item in some if not isinstance(item, str)]))
            yield "".join(f"{item if isinstance(item, str) else next(lines)}\n" for item in some)

    def _items(self, batch: Batch) -> Iterator[str | tuple[Sequence[str], Parse]]:
        """Each line, or the words and parse to make it from."""
        assert batch.parses is not None and batch.shows_parse is not None
        others: list[str] = []
        if not batch.shows_parse.all():
            others = tree_lines(batch.column("form"), self.tags(batch), batch.bounds, batch.phrases).split("\n")
        for sentence, forest in enumerate(batch.parses):
            if not batch.shows_parse[sentence]:
                yield others[sentence]
            elif forest.parsed():
                words = batch.words_of(sentence)
                parses = within_limits(batch, sentence, islice(forest.trees(), self.parses))
                yield from ((words, parse) for parse in parses)
            else:
                yield NO_PARSE
            if self.parses != 1:
                yield ""
