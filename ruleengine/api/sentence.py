"""Sentences and tokens: views of a batch, made on request."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import count, groupby, repeat
from types import MappingProxyType
from typing import Any, NamedTuple

from ruleengine.formats.results import stretches_of
from ruleengine.formats.views import SentencePrinter, format_item, make_view
from ruleengine.interpreter.running import require
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import InputError
from ruleengine.model.features import parse_features
from ruleengine.model.layers import LAYERS, SentenceLayer, WordLayer
from ruleengine.model.phrases import Phrase
from ruleengine.model.readings import tags_of
from ruleengine.model.results import WHOLE, Match
from ruleengine.model.slicing import concatenate, select
from ruleengine.model.stage import Signature


def _portable(batch: Batch, sentence: int) -> Batch:
    """One sentence, without the rest of its batch or the stages that made it."""
    alone = select(batch, [sentence])
    alone.layers = {name: LAYERS[name].portable(held) for name, held in alone.layers.items()}
    return alone


class Token:
    """One word. Whatever neither the input nor a stage supplied is None."""

    __slots__ = ("_batch", "_word")

    def __init__(self, batch: Batch, word: int) -> None:
        self._batch, self._word = batch, word

    def _text(self, name: str) -> str | None:
        return self._batch.column(name)[self._word] or None

    def _number(self, name: str) -> int | None:
        numbers = self._batch.numbers.get(name)
        return None if numbers is None or numbers[self._word] < 0 else int(numbers[self._word])

    @property
    def id(self) -> int:
        """Its place in the sentence, from 1."""
        return int(self._batch.position[self._word]) + 1

    @property
    def word(self) -> str:
        return self._text("form") or ""

    @property
    def start(self) -> int | None:
        return self._number("start")

    @property
    def end(self) -> int | None:
        return self._number("end")

    @property
    def lemma(self) -> str | None:
        return self._text("lemma")

    @property
    def stem(self) -> str | None:
        return self._text("stem")

    @property
    def upos(self) -> str | None:
        return self._text("upos")

    @property
    def xpos(self) -> str | None:
        return self._text("xpos")

    @property
    def tag(self) -> str | None:
        return self.xpos or self.upos

    @property
    def features(self) -> dict[str, str]:
        return dict(parse_features(self._text("feats") or ""))

    @property
    def candidates(self) -> list[str]:
        """Their tags, the likeliest first."""
        stored = self._batch.cohorts.get("word")
        return (tags_of(stored[self._word]) if stored else []) or ([self.tag] if self.tag else [])

    @property
    def head(self) -> int | None:
        """The `id` of the word that it depends on, or 0 for the root."""
        return self._number("head")

    @property
    def rel(self) -> str | None:
        return self._text("rel")

    def layer(self, name: str) -> Any:
        """Its value in a layer over words, such as a plug-in's."""
        layer = LAYERS[name]
        if not isinstance(layer, WordLayer):
            raise InputError(f"the layer {name} has no value for each word")
        return None if (value := layer.get(self._batch)[self._word]) == "" else value

    def __reduce__(self) -> tuple[Any, ...]:
        return Token, (_portable(self._batch, int(self._batch.sentence_of[self._word])), self.id - 1)

    def __deepcopy__(self, copied: object) -> Token:
        return Token(self._batch, self._word)

    def __repr__(self) -> str:
        return f"<Token {self.word}{'/' + self.tag if self.tag else ''}>"


class _Extract(NamedTuple):
    rule: str
    text: str
    start: int
    end: int
    captures: dict[str, str]


class Extract(_Extract):
    """A match of an @extract rule. `start` and `end` index `Sentence.tokens`.

    `fields` are those after its rule's `==>`, with their types. `offsets` has the characters of each capture, and
    under "" those of the whole. Neither is one of the five members that it unpacks to.
    """

    fields: Mapping[str, Any] = MappingProxyType({})
    offsets: Mapping[str, tuple[int | None, int | None]] = MappingProxyType({})


def _extract(batch: Batch, sentence: int, match: Match) -> Extract:
    stretches = stretches_of(batch, sentence, match)
    captures = {name: part.text for name, part in stretches.items() if name != WHOLE}
    extract = Extract(match.name, stretches[WHOLE].text, match.words[0], match.words[-1] + 1, captures)
    extract.fields, extract.offsets = dict(match.fields or {}), {name: part[1:] for name, part in stretches.items()}
    return extract


class Sentence:
    __slots__ = ("_batch", "_index", "_item", "_printer", "_view")

    def __init__(
        self, batch: Batch, index: int, printer: SentencePrinter | None = None, view: str = "tokens", item: int = 0
    ) -> None:
        self._batch, self._index, self._view, self._item = batch, index, view, item
        self._printer = printer or SentencePrinter(batch)

    @property
    def tokens(self) -> list[Token]:
        return [Token(self._batch, word) for word in range(*self._batch.extent(self._index))]

    @property
    def text(self) -> str:
        """As it stood in the input."""
        return self._batch.origins[self._index].text or self._batch.text_of(self._index, range(len(self)))

    @property
    def phrases(self) -> list[Phrase]:
        """Outer phrases before inner ones, each with `label`, `depth`, and a `start` and `end` that index `tokens`."""
        return self._batch.phrases_of(self._index)

    @property
    def matches(self) -> list[Extract]:
        batch, index = self._batch, self._index
        return [_extract(batch, index, match) for match in (batch.matches[index] if batch.matches else ())]

    @property
    def translation(self) -> str | None:
        return None if self._batch.translation is None else self.format("text")

    @property
    def fields(self) -> Mapping[str, Any]:
        """The other fields of the record that it came from."""
        return dict(self._batch.origins[self._index].fields or {})

    @property
    def item(self) -> int:
        """The place in the input of the document or pair that it belongs to, from 0."""
        return self._item

    @property
    def side(self) -> int:
        """1 in the second text of a pair, and else 0."""
        return self._batch.origins[self._index].side

    def layer(self, name: str) -> Any:
        """Its value in a layer over sentences or items, such as a plug-in's."""
        layer = LAYERS[name]
        if not isinstance(layer, SentenceLayer):
            raise InputError(f"the layer {name} has no value for each sentence")
        return layer.get(self._batch)[self._index]

    def format(self, view: str | None = None) -> str:
        """In any view of the command line; by default, that of the last stage."""
        view = view or self._view
        if view not in self._printer.printed:
            require(self._batch, make_view(view).requires, f"the view {view}")
        return self._printer.format(self._index, view)

    def __reduce__(self) -> tuple[Any, ...]:
        alone = _portable(self._batch, self._index)
        printer = SentencePrinter(alone, self._printer.signatures, self._printer.first + self._index)
        return Sentence, (alone, 0, printer, self._view, self._item)

    def __deepcopy__(self, copied: object) -> Sentence:
        """Nothing in it ever changes, so a copy may share it all."""
        return Sentence(self._batch, self._index, self._printer, self._view, self._item)

    def __len__(self) -> int:
        return int(self._batch.lengths[self._index])

    def __iter__(self) -> Iterator[Token]:
        return iter(self.tokens)

    def __str__(self) -> str:
        return self.format()

    def __repr__(self) -> str:
        return f"<Sentence {self.text!r}>"

    def _repr_html_(self) -> str:
        from ruleengine.formats.views.drawings import sentence_html

        return sentence_html(self._batch, self._index)


def sentences_of(
    batch: Batch, items: Sequence[int], signatures: Sequence[Signature] = (), view: str = "tokens"
) -> Iterator[Sentence]:
    return map(Sentence, repeat(batch), count(), repeat(SentencePrinter(batch, signatures)), repeat(view), items)


def format_together(sentences: Sequence[Sentence], view: str | None) -> str:
    runs = groupby(sentences, lambda sentence: sentence._batch)
    batch = concatenate([select(batch, [sentence._index for sentence in run]) for batch, run in runs])
    view = view or sentences[0]._view
    require(batch, make_view(view).requires, f"the view {view}")
    return format_item(batch, range(batch.sentence_count), view, sentences[0]._printer.signatures)


def place_of(sentence: Sentence) -> tuple[Batch, int]:
    """For this package's own layers."""
    return sentence._batch, sentence._index
