"""The view `text`: a translation as a sentence, with its spaces and its capitals."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from ruleengine.formats.alternatives import ALTERNATIVES
from ruleengine.formats.results import unless_refused
from ruleengine.formats.views.base import LineView
from ruleengine.matching.trees.nodes import translation_of
from ruleengine.matching.trees.translating import NO_CAPITAL
from ruleengine.matching.trees.words import TRANSLATED
from ruleengine.model.batch import Batch
from ruleengine.model.results import probability_text
from ruleengine.syntax.trees import JOINS_LEFT, JOINS_RIGHT

_CLOSING = frozenset(".,;:!?…%،؛؟۔।॥。、，；：！？")
_OPENING = frozenset("¿¡")
_OPENING_QUOTES = frozenset("«“„‘")
_STRAIGHT_QUOTES = ('"', "'")
_NAME_TAGS = frozenset({"PROPN", "NNP", "NNPS", "NP0"})


class _Word(NamedTuple):
    form: str
    source: int
    joins: int
    written: bool
    is_name: bool


class TextView(LineView):
    """Without a translation stage it prints the source. In a list of translations, each has its score."""

    def render(self, batch: Batch, first: int) -> Iterable[str]:
        return self._ranked(batch) if self.parses != 1 and ALTERNATIVES.name in batch.layers else self._best(batch)

    def _ranked(self, batch: Batch) -> Iterator[str]:
        for sentence, (own, line) in enumerate(zip(ALTERNATIVES.get(batch), self._best(batch), strict=True)):
            ranked = unless_refused(batch, sentence, partial(own.best, self.parses)) if own else None
            if ranked is not None:
                rows = zip(self._best(ranked), ranked.scores or (), strict=True)
                line = "".join(f"{text[:-1]}\t{probability_text(score.log_best())}\n" for text, score in rows)
            yield line + "\n"

    def _best(self, batch: Batch) -> Iterator[str]:
        layer = translation_of(batch)
        names = layer.column("upos").test(_NAME_TAGS.__contains__) | layer.column("xpos").test(_NAME_TAGS.__contains__)
        numbers = (layer.number("source"), layer.number("joins"), layer.attribute(TRANSLATED).equals("yes"), names)
        words = list(map(_Word, layer.column("form").tolist(), *(array.tolist() for array in numbers)))
        joined = batch.number("joined").tolist()
        for sentence in range(batch.sentence_count):
            own = words[slice(*layer.extent(sentence))]
            forms = _cased(own, batch.words_of(sentence), NO_CAPITAL not in layer.given)
            if NO_CAPITAL not in layer.given:
                _begin_quotations(own, forms, batch.words_of(sentence))
                forms = _in_capitals(own, forms, batch.words_of(sentence), batch.words_of(sentence, "lemma"))
            spaces = _spaces(own, joined[slice(*batch.extent(sentence))])
            yield "".join(space + form for space, form in zip(spaces, forms, strict=False)) + "\n"


def _is_markup(form: str) -> bool:
    return form[:1] + form[-1:] == "<>" and len(form) > 2


def _in_capitals(words: Sequence[_Word], forms: list[str], source: Sequence[str], lemmas: Sequence[str]) -> list[str]:
    """A sentence in capitals stays so, and so does a word whose lemma shows that its capitals are for emphasis."""
    loud = [at for at, form in enumerate(source) if form.isupper() and len(form) > 1 and not _is_markup(form)]
    if not loud:
        return forms
    whole = len(loud) > 1 and all(form == form.upper() or _is_markup(form) for form in source)
    stressed = {at for at in loud if lemmas[at].islower()}
    return [
        form.upper() if word.written and (whole or word.source in stressed) else form
        for word, form in zip(words, forms, strict=True)
    ]


def _begin_quotations(words: Sequence[_Word], forms: list[str], source: Sequence[str]) -> None:
    """A quotation that began with a capital still does."""
    for at, word in enumerate(words[:-1], 1):
        if word.form[:1] in _OPENING_QUOTES and words[at].written and words[at].source > word.source:
            following = "".join(source[word.source + 1 : word.source + 2])
            if following[:1].isupper() and _is_plain(forms[at]):
                forms[at] = forms[at][0].title() + forms[at][1:]


def _first_word(forms: Iterable[str]) -> int | None:
    return next((at for at, form in enumerate(forms) if not _is_sign(form)), None)


def _is_plain(form: str) -> bool:
    """`iPhone`, `NASA` and `McDonald` are not: their capitals are their own."""
    return not any(map(str.isupper, form[1:]))


def _cased(words: Sequence[_Word], source: Sequence[str], capitalize: bool) -> list[str]:
    forms = [word.form for word in words]
    old, new = _first_word(source), _first_word(forms)
    if old is None or new is None or not (source[old][0].isupper() or source[old][0].istitle()):
        return forms
    for at, word in enumerate(words):
        moved = at != new and word.source == old and not word.written
        if moved and not word.is_name and _is_plain(word.form) and word.form != "I":
            forms[at] = word.form[0].replace("İ", "i").lower() + word.form[1:]
    if capitalize and _is_plain(forms[new]):
        forms[new] = forms[new][0].title() + forms[new][1:]
    return forms


def _is_sign(form: str) -> bool:
    return not any(map(str.isalnum, form)) or _is_markup(form)


def _spaces(words: Sequence[_Word], joined: Sequence[int]) -> Iterator[str]:
    """What stands before each word. Neighbours that touched in the source still do, unless translation parted them."""
    open_quotes: set[str] = set()
    previous, glued = None, True
    for word in words:
        form, sign = word.form, _is_sign(word.form)
        opens = sign and all(letter in _OPENING or unicodedata.category(letter) in ("Ps", "Pi") for letter in form)
        closes = sign and all(letter in _CLOSING or unicodedata.category(letter) in ("Pe", "Pf") for letter in form)
        if _is_markup(form) and not form.endswith("/>"):
            opens, closes = form[1] != "/", form[1] == "/"
        if form in _STRAIGHT_QUOTES:
            # A single quote that touched the word before it is an apostrophe, or closes.
            closes = form in open_quotes or (form == "'" and word.source > 0 and bool(joined[word.source - 1]))
            opens = not closes
            open_quotes = open_quotes - {form} if closes else open_quotes | {form}
        if previous is not None and previous.source + 1 == word.source and joined[previous.source]:
            kept = [other for other in (previous, word) if not other.written]
            signs = [other.form for other in kept if _is_sign(other.form) and other.form not in _CLOSING]
            glued = glued or len(kept) == 2 or (bool(signs) and previous.form not in _CLOSING)
        # A word that brings its own space, as the French "\u00a0?" does, needs no other.
        opens, closes = opens or form[-1:].isspace(), closes or form[:1].isspace()
        yield "" if glued or closes or word.joins & JOINS_LEFT else " "
        previous, glued = word, opens or bool(word.joins & JOINS_RIGHT)
