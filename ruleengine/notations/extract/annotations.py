"""What the stages above say about a batch: its words, and the phrases, names and matches over them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from ruleengine.model.arrays import Ints
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.features import parse_features
from ruleengine.model.host import day_of, host_in_force
from ruleengine.model.results import Field, Match
from ruleengine.model.text import lower
from ruleengine.notations.extract.dates import Calendar
from ruleengine.notations.extract.headings import HEADING, by_layout, headings_of

Words = Sequence[int]  # in order

TODAY = "today"  # the field of a record that dates it
_LAYERS = ("crossing", "unreported", "matches")
_OF_ANY = ("label", "text")
_OF_ALL_WORDS = frozenset({"word", "lower", "start", "end"})


class Annotation(NamedTuple):
    """A phrase, a name or a match."""

    label: str
    start: int
    end: int
    fields: Mapping[str, Any]
    sentence: int
    match: Match | None = None


def names_in(matches: Iterable[Match]) -> set[str]:
    """Those of all their fields and captures."""
    names: set[str] = set()
    for match in matches:
        names.update(match.fields or ())
        for name, _ in match.captures:
            names.add(name)
    return names


class Annotations:
    def __init__(self, batch: Batch, today: str = "", dates: str = "", finds_headings: bool = False) -> None:
        """`today` and `dates` are the section's options, which the host's override."""
        self.batch, self._finds_headings, host = batch, finds_headings, host_in_force()
        today, self._day_first = host.today or today, (host.dates or dates) == "day-first"
        self.calendar = Calendar(day_of(today) if today else None, self._day_first)
        self.bounds: list[int] = batch.bounds.tolist()
        self._values: dict[str, Column[str]] = {}
        self.named: set[str] = set()  # the labels that the section's tests have asked for
        self._indexes: dict[str, tuple[dict[tuple[int, int], Field], dict[int, Annotation]]] = {}

    def calendar_of(self, sentence: int) -> Calendar:
        record = self.batch.origins[sentence].fields
        return Calendar(day_of(record[TODAY]), self._day_first) if record and record.get(TODAY) else self.calendar

    @cached_property
    def _by_name(self) -> dict[str, list[tuple[int, int, Match]]]:
        """Each with its place in the order of the sections, and its sentence."""
        found, number = defaultdict(list), count()
        for layer in _LAYERS:
            for sentence, matches in enumerate(self.batch.layers.get(layer, ())):
                for match in matches:
                    found[match.name].append((next(number), sentence, match))
        return dict(found)

    def _matches(self, names: Iterable[str]) -> list[Annotation]:
        placed = sorted(each for name in names for each in self._by_name.get(name, ()))
        return [
            Annotation(match.name, first + words[0], first + words[-1] + 1, match.fields or {}, sentence, match)
            for _, sentence, match in placed
            for first, words in [(self.bounds[sentence], match.words)]
            if words
        ]

    @cached_property
    def labels(self) -> frozenset[str]:
        return frozenset([*self._by_name, *self.batch.phrases.label.values])

    @cached_property
    def _attributes(self) -> dict[str, set[str]]:
        return {name: names_in([each[2] for each in own]) for name, own in self._by_name.items()}

    def _phrases(self, wanted: Any) -> Iterator[Annotation]:
        table = self.batch.phrases.take(wanted & (self.batch.phrases.end > self.batch.phrases.start))
        feats = map(parse_features, table.feats.tolist())
        return map(
            Annotation, table.label.tolist(), table.start.tolist(), table.end.tolist(), feats, table.sentence.tolist()
        )

    def labelled(self, labels: Collection[str], phrases: bool = True) -> list[Annotation]:
        found = self._matches(labels)
        return [*self._phrases(self.batch.phrases.label.test(labels.__contains__)), *found] if phrases else found

    @cached_property
    def _spaced(self) -> list[str]:
        forms, joined = self.batch.column("form"), self.batch.number("joined") > 0

        def each_word() -> list[str]:
            both = np.array([[f"{form} " for form in forms.values], forms.values], object).reshape(2, -1)
            spaced: list[str] = both[joined.astype(np.intp), forms.codes].tolist()
            return spaced

        return forms.derive(("spaced", joined.tobytes()), each_word)

    def text(self, words: Words, first: int = 0) -> str:
        start, last = first + words[0], first + words[-1]
        if last - start + 1 == len(words):
            return "".join(self._spaced[start : last + 1]).removesuffix(" ")
        return self.batch.text_of(0, [first + word for word in words])

    def column(self, name: str) -> Column[str]:
        return self._headings if name == HEADING and self._finds_headings else self.batch.attribute(name)

    @cached_property
    def _headings(self) -> Column[str]:
        marked = self.labelled([HEADING], phrases=False)
        if marked:
            return headings_of(self.batch, ((each.start, self._heading_text(each)) for each in marked))
        return headings_of(self.batch, by_layout(self.batch))

    def _heading_text(self, heading: Annotation) -> str:
        return str(self._read(heading, "text"))

    def values(self, name: str) -> Column[str]:
        """As fields give them: a lemma keeps its own characters."""
        if name not in self._values:
            stored = name == "lemma" and self.batch.column("lemma").otherwise(self.batch.column("form"))
            self._values[name] = stored or self.column(name)
        return self._values[name]

    @cached_property
    def _heads(self) -> Ints:
        """Each word's head, or -1."""
        head = self.batch.number("head")
        return np.where(head > 0, self.batch.bounds[self.batch.sentence_of] + head - 1, -1)

    @cached_property
    def _is_parsed(self) -> bool:
        return self.batch.has("deps")

    def tops(self, words: Words) -> list[int]:
        """Those that depend on none of the others. With no tree, the last."""
        if len(words) == 1 or not self._is_parsed:
            return [words[-1]]
        head_of, inside = self._heads.item, words if isinstance(words, range) else set(words)
        tops = [word for word in words if head_of(word) not in inside]
        if len(tops) > 1:
            relations = self.values("rel")
            tops = [word for word in tops if relations[word] not in ("punct", "case", "det", "cc")] or tops
        return tops or [words[-1]]

    def own(self, annotation: Annotation, name: str) -> Field | None:
        """Its field or feature, or else the text of its capture."""
        value: Field | None = annotation.fields.get(name)
        if value is None and annotation.match:
            for capture, words in annotation.match.captures:
                if capture == name and words:
                    return self.batch.text_of(annotation.sentence, words)
        return value

    @cached_property
    def _extents(self) -> set[tuple[int, int]]:
        return {each[1:3] for each in self._matches(self._by_name)}

    def _read(self, annotation: Annotation, name: str) -> Field | None:
        value = self.own(annotation, name)
        if value is None and name in _OF_ANY:
            return annotation.label if name == "label" else self.text(range(annotation.start, annotation.end))
        return value

    def _index(self, name: str) -> tuple[dict[tuple[int, int], Field], dict[int, Annotation]]:
        """What has this attribute, by its extent and by its head word. Of two, one that a test named wins."""
        if name not in self._indexes:
            exact, headed = self._indexes[name] = dict[tuple[int, int], Field](), dict[int, Annotation]()
            phrases = self.batch.phrases.feats.test(lambda bundle: name in _OF_ANY or name in parse_features(bundle))
            having = [label for label, names in self._attributes.items() if name in names or name in _OF_ANY]
            listed = [*(self._phrases(phrases) if phrases.any() else ()), *self._matches(having)]
            for each in sorted(listed, key=lambda each: each.label in self.named):
                if (value := self._read(each, name)) is not None:
                    exact[each[1:3]] = value
                    headed |= dict.fromkeys(self.tops(range(each.start, each.end)), each)
        return self._indexes[name]

    def attributes(self, runs: Iterable[tuple[Words, int]], name: str) -> list[Field | None]:
        """`attribute` of each. Most are one word that no annotation speaks for."""
        exact, headed = self._index(name)
        if name in _OF_ALL_WORDS or name == "text":
            return [self.attribute(words, first, name) for words, first in runs]
        column = self.values(name)
        values, code_of = column.values, column.codes.item
        return [
            values[code_of(word)] or None
            if len(words) == 1 and (word := first + words[0]) not in headed and (word, word + 1) not in exact
            else self.attribute(words, first, name)
            for words, first in runs
        ]

    def attribute(self, words: Words, first: int, name: str) -> Field | None:
        """That of the annotation with just these words, else of one with the same head, else of the head word."""
        exact, headed = self._indexes.get(name) or self._index(name)
        extent = first + words[0], first + words[-1] + 1
        if extent in exact and name != "text":
            return exact[extent]
        if name in _OF_ALL_WORDS:
            if name in ("word", "lower"):
                return self.text(words, first) if name == "word" else lower(self.text(words, first))
            offset = int(self.batch.number(name)[extent[0] if name == "start" else extent[1] - 1])
            return None if offset < 0 else offset
        head = extent[0] if len(words) == 1 else self.tops([first + word for word in words])[0]
        if head in headed and (name == "text" or headed[head].match is None or extent not in self._extents):
            return self._read(headed[head], name)
        return self.text(words, first) if name == "text" else self.values(name)[head] or None
