"""Runs @inflect: each distinct word is spelt once."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ruleengine.matching.trees.nodes import translation_of
from ruleengine.matching.trees.translating import TranslationStage
from ruleengine.matching.trees.words import TRANSLATED
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import LimitError, Span
from ruleengine.model.features import parse_features
from ruleengine.model.generation import Inflection, Inflector
from ruleengine.model.spans import SpanTable
from ruleengine.model.stage import Stage
from ruleengine.model.trace import Change, Figure, NearMiss, Row, Trace
from ruleengine.model.typography import fold, styled_like


class Request(NamedTuple):
    lemma: str
    upos: str
    xpos: str
    feats: str

    @property
    def features(self) -> dict[str, str]:
        tags = {"upos": self.upos, "xpos": self.xpos}
        return {**{name: tag for name, tag in tags.items() if tag}, **parse_features(self.feats)}

    @property
    def may_guess(self) -> bool:
        """A word that no rule wrote is not of the target language, and must not get its endings."""
        return parse_features(self.feats).get(TRANSLATED) == "yes"

    def __str__(self) -> str:
        features = ", ".join(f"{name}={value}" for name, value in self.features.items() if name != TRANSLATED)
        return f"{self.lemma}[{features}]" if features else self.lemma


def _requests(layer: Batch) -> Column[Request]:
    return Column.of(map(Request, *(layer.attribute(name).tolist() for name in Request._fields[:3]), _feats(layer)))


def _feats(layer: Batch) -> list[str]:
    return layer.column("feats").tolist()


@dataclass(frozen=True, eq=False)
class InflectStage(TranslationStage):
    morphology: Stage
    spans: SpanTable

    @cached_property
    def inflector(self) -> Inflector:
        assert isinstance(self.morphology, Inflector)
        return self.morphology

    @cached_property
    def spell(self) -> Callable[[Request], str]:
        """The form, or "" if there is none."""
        inflect = self.inflector.inflect
        return lru_cache(1 << 16)(lambda word: inflect(word.lemma, word.features, word.may_guess) or "")

    def rules(self) -> Iterable[Span]:
        return self.spans

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        layer = translation_of(batch).copy()
        requests, old = _requests(layer), layer.column("form")
        spelt = Column.gathered(requests.codes, [self._spelt(batch, layer, requests, at) for at in requests.values])
        # The lemma must be stored before the word stops standing in for it.
        layer.columns["lemma"] = layer.column("lemma").otherwise(old)
        layer.columns["form"] = spelt.otherwise(old).combine(old, _with_own_capitals)
        if trace:
            self._record(layer, requests.take(rows := np.flatnonzero(spelt.test(bool))), rows.tolist(), old, trace)
        self.finish(batch, layer, trace)

    def _spelt(self, batch: Batch, layer: Batch, requests: Column[Request], request: Request) -> str:
        try:
            return self.spell(request)
        except LimitError as error:
            for sentence in np.unique(layer.sentence_of[requests.equals(request)]).tolist():
                batch.report(sentence, error.diagnostics[0])
            return ""

    def _explained(self, request: Request) -> Inflection | None:
        try:
            return self.inflector.inflection(request.lemma, request.features, request.may_guess)
        except LimitError:
            return None

    def _record(self, layer: Batch, requests: Column[Request], rows: list[int], old: Column[str], trace: Trace) -> None:
        sources, figures = layer.number("source").tolist(), dict[int, list[Row]]()
        for row, request, found in zip(rows, requests.tolist(), requests.map(self._explained).tolist(), strict=True):
            if found is None:
                continue
            sentence, word, new = int(layer.sentence_of[row]), sources[row], layer.columns["form"][row]
            rules = tuple(dict.fromkeys(found.rules))
            trace.uses.update(rules)
            if new != old[row]:
                trace.changes.append(Change(rules[-1], "translation", sentence, word, word + 1, old[row], new))
                figures.setdefault(sentence, []).append(Row((str(request), found.morphemes, new), rules, (word,)))
        if trace.wants_figures:
            columns = ("before", "morphemes", "after")
            trace.figures += [Figure("rewrites", at, "Inflection", columns, steps) for at, steps in figures.items()]

    def borrows(self, lender: Stage) -> bool:
        return not set(lender.rules()).isdisjoint(self.morphology.rules()) or self.morphology.borrows(lender)

    def why_not(self, rule: Span, batch: Batch) -> Iterator[NearMiss]:
        layer = translation_of(batch)
        requests = _requests(layer)
        places = zip(layer.sentence_of.tolist(), layer.number("source").tolist(), strict=True)
        explained = requests.map(self._explained).tolist()
        for (sentence, word), request, found in zip(places, requests.tolist(), explained, strict=True):
            if found is None:
                yield NearMiss(sentence, word, word + 1, 0.1, f"the morphology has no form for {request}")
            elif rule not in found.rules:
                reason = f"{request} is {found.morphemes}, spelt {found.form} without this rule"
                yield NearMiss(sentence, word, word + 1, 0.3, reason)


def _with_own_capitals(spelt: str, old: str) -> str:
    """A word whose letters stay the same keeps its case, which its lemma may have lost, and any word its apostrophe."""
    return old if fold(spelt).lower() == fold(old).lower() else styled_like(spelt, old)
