"""A batch: many sentences, held as columns over their words."""

from __future__ import annotations

import copy
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from ruleengine.model import attributes
from ruleengine.model.arrays import Bools, Ints, bounds_of
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Diagnostic, Span
from ruleengine.model.phrases import Phrase, Phrases
from ruleengine.model.readings import NO_READING, Cohort, Reading, class_of
from ruleengine.model.results import Match, Parses, Scores

Held = TypeVar("Held")


class Item(NamedTuple):
    """A document or a pair, known by where it begins."""

    file: str = ""
    line: int = 0  # among texts that come from no file, its number
    id: str = ""
    label: str = ""  # a pair's gold label
    is_pair: bool = False


class Origin(NamedTuple):
    """Where a sentence came from, and what its format carried beside the words."""

    file: str = ""
    line: int = 0
    text: str | None = None  # the raw characters from its first word to its last
    comments: tuple[str, ...] | None = None  # whole CoNLL-U comment lines; None if it came from another format
    empty_nodes: tuple[tuple[int, str], ...] = ()  # CoNLL-U lines, each with the number of words before it
    fields: Mapping[str, Any] | None = None  # a record's other fields, and whatever else a reader must carry
    item: Item | None = None  # None in the only document of a run: then the file is the item
    side: int = 0  # 1 in the second text of a pair
    opens: str = ""  # "item" or "paragraph", if it begins one


class _Stored(Generic[Held]):
    """An attribute of a batch that stands for one of its layers, and is None without it."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, batch: Batch, owner: type) -> Held | None:
        held: Held | None = batch.layers.get(self._name)
        return held

    def __set__(self, batch: Batch, held: Held | None) -> None:
        if held is None:
            batch.layers.pop(self._name, None)
        else:
            batch.layers[self._name] = held


class Batch:
    """Stages replace columns and arrays and never write into them, so a shallow `copy` is a snapshot.

    `columns` holds strings, "" where nothing is known: `form` (the input's own characters), `lemma`, `stem`, `upos`,
    `xpos`, `chunk`, `feats`, `rel`, CoNLL-U's `deps` and `misc`, `token` (on the first word of a multiword token, that
    token's form), and any that a reader carries for a view.

    `numbers` holds integers: `head` (from 1 within the sentence, 0 for the root), `start` and `end` (character offsets
    into the input), `joined` (1 if no space follows the word), `token_size` (on the first word of a multiword token,
    its number of words) and, in a translation, `source` (the word it came from, from 0 within its sentence).

    `layers` holds all else, under the name of the registered `Layer` that knows how to slice, join and save it.
    """

    selected_reading = _Stored[Column[Reading]]()
    token_rules = _Stored["Column[Span | None]"]()
    parses = _Stored[Sequence[Parses]]()
    shows_parse = _Stored[Bools]()
    scores = _Stored[Sequence[Scores]]()
    matches = _Stored[Sequence[Sequence[Match]]]()
    translation = _Stored["Batch"]()

    def __init__(self, form: Column[str], bounds: Ints, origins: Sequence[Origin] | None = None) -> None:
        self.bounds = bounds
        self.origins: Sequence[Origin] = [Origin()] * (len(bounds) - 1) if origins is None else origins
        self.columns: dict[str, Column[str]] = {"form": form}
        self.numbers: dict[str, Ints] = {}
        self.layers: dict[str, Any] = {}
        self.given: frozenset[str] = frozenset()  # layers that a stage or reader supplied, even if left empty
        self.problems: list[Diagnostic] = []  # for the user; an error among them ends the run with status 1
        self.tally: Counter[str] = Counter()  # totals reported after a run, under phrases such as "words untranslated"
        self.input_tags: Mapping[str, Column[str]] = {}  # during a run, the columns of tags as they were before it
        self._phrases: Phrases | Callable[[], Phrases] = Phrases.empty

    @staticmethod
    def of_words(sentences: Sequence[Sequence[str]], origins: Sequence[Origin] | None = None) -> Batch:
        return Batch(Column.of(chain.from_iterable(sentences)), bounds_of(list(map(len, sentences))), origins)

    def __len__(self) -> int:
        """The number of words."""
        return int(self.bounds[-1])

    @property
    def sentence_count(self) -> int:
        return len(self.bounds) - 1

    @cached_property
    def lengths(self) -> Ints:
        return np.diff(self.bounds)

    @cached_property
    def sentence_of(self) -> Ints:
        return np.repeat(np.arange(self.sentence_count), self.lengths)

    @cached_property
    def position(self) -> Ints:
        """Each word's index within its sentence."""
        return np.arange(len(self)) - np.repeat(self.bounds[:-1], self.lengths)

    @property
    def cohorts(self) -> dict[str, Column[Cohort]]:
        """The candidates, under "word" or "chunk"."""
        held: dict[str, Column[Cohort]] = self.layers.setdefault("candidates", {})
        return held

    @property
    def underlying(self) -> Mapping[str, Column[str]]:
        """Lemmas and features from before the present candidates."""
        held: Mapping[str, Column[str]] = self.layers.get("underlying", {})
        return held

    def extent(self, sentence: int) -> tuple[int, int]:
        return int(self.bounds[sentence]), int(self.bounds[sentence + 1])

    def copy(self) -> Batch:
        twin = copy.copy(self)
        twin.columns, twin.numbers = dict(self.columns), dict(self.numbers)
        twin.layers = {
            name: held.copy() if isinstance(held, dict | Batch) else held for name, held in self.layers.items()
        }
        twin.problems, twin.tally = list(self.problems), Counter(self.tally)
        return twin

    def replace_words(self, sentences: Sequence[Sequence[str]]) -> None:
        """For a stage that finds the words, as a recogniser does. What was known of the old words is dropped."""
        fresh = Batch.of_words(sentences, self.origins)
        fresh.layers, fresh.given, fresh.problems, fresh.tally = self.layers, self.given, self.problems, self.tally
        self.__dict__ = fresh.__dict__

    def column(self, name: str) -> Column[str]:
        """A stored column, exactly as a view should print it."""
        if name in self.columns:
            return self.columns[name]
        return self.phrases.to_iob(len(self)) if name == "chunk" and self.has("phrases") else self._blank

    @cached_property
    def _blank(self) -> Column[str]:
        return Column.filled(len(self), "")

    def number(self, name: str) -> Ints:
        """A stored array; if there is none, -1 for positions and 0 for the rest."""
        if name in self.numbers:
            return self.numbers[name]
        return np.full(len(self), -1 if name in ("head", "start", "end", "source") else 0, np.intp)

    def attribute(self, name: str) -> Column[str]:
        """What rules see: in NFC and the running stage's typography, with the word standing in for a missing lemma.

        `candidates upos` is the ambiguity class in one column, as a stage with `column=upos` reads `candidates`.
        """
        if attributes.function_of_word(name):
            return attributes.from_form(self.columns["form"], name, self.bounds)
        if name == "tag":
            return self._either("xpos", "upos")
        if name == "lemma":
            return attributes.respelled(self._either("lemma", "form"))
        if name == "stem":
            return attributes.respelled(self.column(name))
        if name.partition(" ")[0] == "candidates":
            column = name.partition(" ")[2] or "tag"
            cohorts = self.candidates(column)
            return cohorts.derive(name, lambda: cohorts.map(lambda cohort: class_of(cohort, column)))
        if name in attributes.GIVEN and name in self.columns:  # A feature of that name still counts where it is empty.
            return self.columns[name].otherwise(attributes.feature(self.column("feats"), name))
        if attributes.is_carried(name):
            return self._carried(name).otherwise(attributes.feature(self.column("feats"), name))
        if name in attributes.NAMED:
            return attributes.normalised(self.column(name))
        return attributes.feature(self.column("feats"), name)

    def _carried(self, name: str) -> Column[str]:
        if name == "deps":
            return attributes.normalised(self.column(name))
        found = attributes.feature(self.column("misc"), name.removeprefix(attributes.MISC))
        return found.otherwise(Column(self.number("joined"), ["", "No"])) if name == "misc.SpaceAfter" else found

    def _either(self, first: str, second: str) -> Column[str]:
        preferred, fallback = self.column(first), self.column(second)
        if preferred is fallback or all(preferred.values) or not any(fallback.values):
            return attributes.normalised(preferred)
        if not any(preferred.values):
            return attributes.normalised(fallback)
        return preferred.derive(fallback, lambda: attributes.normalised(preferred.otherwise(fallback)))

    def candidates(self, column: str = "tag") -> Column[Cohort]:
        """Each word's candidates. A word that has none with a tag in this column has one: what it shows."""
        stored = self.cohorts.get("chunk" if column == "chunk" else "word")
        if stored is not None:
            listed = stored.derive(column, lambda: stored.test(lambda cohort: any(r.tag(column) for r in cohort)))
            if listed.all():
                return stored
        own = self._own_readings(column)
        return own if stored is None else stored.where(listed, own)

    def _own_readings(self, column: str) -> Column[Cohort]:
        if column == "chunk":
            return self.column("chunk").map(lambda tag: (Reading(tag),) if tag else ())
        tags = self.column("xpos").combine(self.column("upos"), lambda xpos, upos: (xpos, upos))
        rest = self.column("lemma").combine(self.column("feats"), lambda lemma, feats: (lemma, feats))
        return tags.combine(rest, lambda tag, more: (Reading(*tag, *more),) if any(tag) else ())

    def readings(self) -> Column[Reading]:
        return Column.filled(len(self), NO_READING) if self.selected_reading is None else self.selected_reading

    @property
    def phrases(self) -> Phrases:
        if not isinstance(self._phrases, Phrases):
            self._phrases = self._phrases()
        return self._phrases

    def set_phrases(self, phrases: Phrases | Callable[[], Phrases]) -> None:
        """Replaces the phrases. A function is called only if somebody asks for them."""
        self._phrases = phrases
        self.columns.pop("chunk", None)
        self.given |= {"phrases"}

    def phrases_of(self, sentence: int) -> list[Phrase]:
        return self.phrases.of_sentence(sentence, self.bounds)

    def set_dependencies(self, head: Ints, rel: Column[str]) -> None:
        self.numbers["head"], self.columns["rel"] = head, rel

    def has(self, layer: str) -> bool:
        """Whether the input or a stage supplied this layer (see `Signature`)."""
        if layer in self.given:
            return True
        if layer in ("tag", "candidates"):
            return self.has("xpos") or self.has("upos")
        if layer == "chunk":
            return self.has("phrases")
        if layer == "deps":
            return "head" in self.numbers and bool((self.numbers["head"] >= 0).any())
        if layer in self.columns:
            return bool(self.columns[layer].test(bool).any())
        return layer in self.layers

    def place_of(self, sentence: int) -> Span:
        origin = self.origins[sentence]
        return Span(origin.file, origin.line)

    def report(self, sentence: int, diagnostic: Diagnostic) -> None:
        """Tells the user about one sentence, such as one over a limit, and lets the run go on."""
        self.problems.append(diagnostic._replace(span=self.place_of(sentence)))

    def words_of(self, sentence: int, name: str = "form") -> list[str]:
        return self.column(name).tolist(*self.extent(sentence))

    def text_of(self, sentence: int, words: Iterable[int]) -> str:
        """These words of a sentence, spaced as they were in the input."""
        first, joined = int(self.bounds[sentence]), self.numbers.get("joined")
        pieces, previous = [], None
        for word in words:
            if previous is not None and (joined is None or word != previous + 1 or not joined[first + previous]):
                pieces.append(" ")
            pieces.append(self.columns["form"][first + word])
            previous = word
        return "".join(pieces)
