"""Ranks a collection for its queries, and judges the ranking where they say what they should find."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ruleengine.algorithms.vectors import likeness
from ruleengine.algorithms.vectors.weighting import weighted
from ruleengine.counting.documents import Collection
from ruleengine.model.arrays import Ints
from ruleengine.model.diagnostics import Diagnostic


class Ranking(NamedTuple):
    query: int
    documents: list[int]
    names: list[str]
    scores: list[float]
    precision: float | None  # the average, if the query lists relevant documents
    problems: list[Diagnostic]


class Index:
    def __init__(
        self, documents: Collection, queries: Collection, weighting: str | None = None, measure: str | None = None
    ) -> None:
        weighting = weighting or ("tf-idf" if measure else "bm25")
        self.measure = measure or ("inner" if weighting == "bm25" else "cosine")
        self.names, self.query_names = documents.names(), queries.names()
        self._asked, self._vocabulary, self._counts = queries.documents, documents.vocabulary, documents.counts()
        self._documents, self._queries = weighted(self._counts, queries.counts(), weighting)

    def rankings(self, top: int | None = None) -> Iterator[Ranking]:
        names = np.array(self.names, object)
        for query, (found, scores) in enumerate(likeness.rankings(self._queries, self._documents, self.measure, top)):
            (place, _, relevant), ranked = self._asked[query], names[found].tolist()
            message = "no document shares a term of any weight with this query"
            problems = [Diagnostic(place, "no-match", message, severity="notice")] * (not ranked)
            precision = likeness.average_precision(ranked, relevant) if relevant else None
            yield Ranking(query, found.tolist(), ranked, scores.tolist(), precision, problems)

    @cached_property
    def _terms(self) -> tuple[list[str], Ints]:
        return list(self._vocabulary.ids), np.bincount(self._counts.indices, minlength=len(self._vocabulary))

    def shares(self, query: int, document: int) -> Iterator[tuple[str, float, float, float, float, float]]:
        """Each term, its count in the document, the documents that hold it, its two weights and its share."""
        terms, holding = self._terms
        for term, *numbers in likeness.shares(self._queries[[query]], self._documents[[document]], self.measure)[1]:
            yield terms[term], self._counts[document, term], holding[term], numbers[0], numbers[1], numbers[2]


def mean_average_precision(precisions: Iterable[float | None]) -> float | None:
    judged = [precision for precision in precisions if precision is not None]
    return sum(judged) / len(judged) if judged else None
