"""One sentence of a batch as plain lists, which is what every drawing starts from."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import repeat
from typing import Any, NamedTuple, Protocol, runtime_checkable

from ruleengine.drawing.markup import Picture, Referent, is_right_to_left
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.glosses import Gloss
from ruleengine.model.layers import layer_notes, shown_values, value_layers
from ruleengine.model.readings import Cohort, Reading, tags_of
from ruleengine.model.results import Match, NeverZero, Parse, Parses, Scores


class Word(NamedTuple):
    form: str
    xpos: str
    upos: str
    lemma: str
    stem: str
    feats: str
    morphs: str
    candidates: tuple[str, ...]
    head: int  # from 1; 0 for the root, and -1 if it has none
    rel: str
    source: int  # in a translation, the word that it came from, or -1

    @property
    def tag(self) -> str:
        return self.xpos or self.upos

    @property
    def is_unanalysed(self) -> bool:
        return not (self.morphs or self.tag or self.candidates) and any(map(str.isalpha, self.form))


@runtime_checkable
class Drawn(Protocol):
    """A layer that has drawings of its own."""

    def draw(self, batch: Batch, sentence: int) -> Iterable[Picture]: ...


class Analysis(NamedTuple):
    words: Sequence[Word]
    text: str
    right_to_left: bool
    tree: Parse | None
    forest: Parses | None  # if the tree, or the lack of one, is a grammar's verdict
    matches: Sequence[Match] | None
    translation: Analysis | None
    notes: Sequence[tuple[str, str]] = ()  # the name and text of each further layer
    drawings: Sequence[Picture] = ()
    glosses: Sequence[Gloss] = ()
    values: Sequence[Referent] = ()  # those of `notes`, one by one
    refused: Sequence[int] = ()  # the words that an analyser could not analyse, and that nothing else tagged
    scores: Scores | None = None

    @property
    def no_parse(self) -> str | None:
        """The reason, if a grammar refused the sentence."""
        return self.forest.reason() if self.forest is not None and self.tree is None else None

    @property
    def log_probability(self) -> float:
        """0 where there is none to show."""
        return self.scores.log_best() if self.scores is not None and self.no_parse is None else 0.0

    @property
    def refusals(self) -> list[tuple[str, str]]:
        """Each way in which the rules reject the sentence, and its reason."""
        is_impossible = not isinstance(self.scores, NeverZero) and self.log_probability == -math.inf
        reasons = {
            "No parse": self.no_parse,
            "No analysis": ", ".join(self.words[at].form for at in self.refused) or None,
            "Probability 0": "the model rules this sentence out" if is_impossible else None,
        }
        return [(name, reason) for name, reason in reasons.items() if reason is not None]

    @property
    def has_arcs(self) -> bool:
        return any(word.head >= 0 for word in self.words)

    def with_only(self, tree: Parse) -> Analysis:
        """A further parse. Tags, arcs and all that later stages made belong to the first, so they are left out."""
        words = [Word(word.form, "", "", "", "", "", "", (), -1, "", -1) for word in self.words]
        return self._replace(
            words=words, tree=tree, matches=None, translation=None, notes=(), drawings=(), values=(), scores=None
        )

    def text_of(self, words: Iterable[int]) -> str:
        return " ".join(self.words[word].form for word in words)

    def describe(self, match: Match) -> str:
        text, parts = match.summary(self.text_of)
        return f"{match.name}({', '.join(map('='.join, parts)) or text})"


def analysis_of(batch: Batch, sentence: int) -> Analysis:
    words = _words(batch, sentence)
    tree, forest = _tree(batch, sentence, words)
    return Analysis(
        words,
        batch.text_of(sentence, range(len(words))),
        is_right_to_left(batch.words_of(sentence)),
        tree,
        forest,
        None if batch.matches is None else batch.matches[sentence],
        None if batch.translation is None else analysis_of(batch.translation, sentence),
        list(layer_notes(batch, sentence).items()),
        [
            picture
            for layer in value_layers(batch)
            if isinstance(layer, Drawn)
            for picture in layer.draw(batch, sentence)
        ],
        values=list(map(Referent._make, shown_values(batch, sentence))),
        refused=[at for at, word in enumerate(words) if word.is_unanalysed] if "morphs" in batch.given else (),
        scores=None if batch.scores is None else batch.scores[sentence],
    )


def _morphs(reading: Reading) -> str:
    return "+".join(filter(None, reading.morphs)) or reading.analysis


def _tags(cohort: Cohort) -> tuple[str, ...]:
    return tuple(tags_of(cohort))


def _words(batch: Batch, sentence: int) -> list[Word]:
    start, end = batch.extent(sentence)

    def numbers(name: str) -> list[int]:
        return batch.numbers[name][start:end].tolist() if name in batch.numbers else [-1] * (end - start)

    def shown(column: Column[Any] | None, show: Callable[[Any], Any], absent: object) -> list[Any]:
        if column is None:
            return [absent] * (end - start)
        return column.derive(show, lambda: column.map(show)).tolist(start, end)

    rows = zip(
        *(batch.words_of(sentence, name) for name in ("form", "xpos", "upos", "lemma", "stem", "feats")),
        shown(batch.selected_reading, _morphs, ""),
        shown(batch.cohorts.get("word"), _tags, ()),
        numbers("head"),
        batch.words_of(sentence, "rel"),
        numbers("source"),
        strict=True,
    )
    return list(map(tuple.__new__, repeat(Word), rows))


def _tree(batch: Batch, sentence: int, words: Sequence[Word]) -> tuple[Parse | None, Parses | None]:
    if batch.parses is not None and batch.shows_parse is not None and batch.shows_parse[sentence]:
        forest = batch.parses[sentence]
        return next(forest.trees()) if forest.parsed() else None, forest
    phrases = batch.phrases_of(sentence)
    return Parse(phrases, [word.tag for word in words]) if phrases else None, None
