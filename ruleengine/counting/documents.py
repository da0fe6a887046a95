"""Documents as rows of term counts."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ruleengine.algorithms.vectors.weighting import Matrix
from ruleengine.counting.terms import Pairs, Terms, Vocabulary, matrix_of
from ruleengine.formats.reading import Input
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.running import run_skipping
from ruleengine.model.arrays import Ints
from ruleengine.model.batch import Batch, Origin
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Diagnostic, InputError, Span
from ruleengine.registry import extension_of


class Document(NamedTuple):
    place: Span
    name: str  # "" if the input gives none
    relevant: frozenset[str] | None  # for a query, the documents that it should find


class BatchCounts(NamedTuple):
    """What one batch holds. A document may go on in the next."""

    documents: list[Document]
    pairs: Pairs
    problems: list[Diagnostic]


def is_folder(source: Input) -> bool:
    return source.path is not None and os.path.isdir(source.path)


def as_collection(source: Input) -> Input:
    """One file of plain text would be one document, so there each line is one."""
    plain = source.path is not None and not is_folder(source) and extension_of(source.path) in ("", "txt")
    return replace(source, format="lines") if plain and not source.format and not source.field else source


def _document(origin: Origin, by_line: bool) -> Document:
    relevant = next((value for name, value in (origin.fields or {}).items() if name.lower() == "relevant"), None)
    names = relevant if isinstance(relevant, list) else str(relevant).replace(",", " ").replace(";", " ").split()
    wanted = None if relevant is None else frozenset(map(str, names))
    if origin.item is not None and origin.item.line:
        return Document(Span(origin.item.file, origin.item.line), origin.item.id, wanted)
    return Document(Span(origin.file, origin.line * by_line), "", wanted)


def count_terms(program: Program, batch: Batch, terms: Terms, by_line: bool) -> BatchCounts:
    batch = run_skipping(program, batch)
    documents = Column.of(_document(origin, by_line) for origin in batch.origins)
    words, values = terms.of(batch)
    rows = Column(documents.codes[batch.sentence_of[words]], [""] * len(documents.values))
    return BatchCounts(list(documents.values), Pairs.of(rows, values), batch.problems)


class Collection:
    """Gathers parts. Collections that share a vocabulary have the same columns."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary = vocabulary
        self._rows: dict[tuple[int, Document], int] = {}
        self._parts: list[tuple[Ints, Ints, Ints]] = []
        self._sources = 0

    def add(self, parts: Iterable[BatchCounts]) -> Iterator[Diagnostic]:
        """The parts of one input. Gives their problems as they come."""
        self._sources += 1
        for documents, pairs, problems in parts:
            rows = [self._rows.setdefault((self._sources, document), len(self._rows)) for document in documents]
            numbers = Column(pairs.rows.codes, rows).encode(dict(zip(rows, rows, strict=True)))
            self._parts.append((numbers, self.vocabulary.add(pairs.columns), pairs.counts))
            yield from problems

    @property
    def documents(self) -> list[Document]:
        return [document for _, document in self._rows]

    def names(self) -> list[str]:
        """A document's id; else its line, with its file if there are several; else its file. Typed texts count up."""
        documents = self.documents
        one_file, seen = len({document.place.file for document in documents}) == 1, dict[str, Document]()
        for number, document in enumerate(documents, 1):
            file, line = document.place[:2]
            usual = str(number) if file == "<text>" else str(line) if one_file and line else str(document.place)
            name = " ".join(document.name.split()) or usual
            if (first := seen.setdefault(name, document)) is not document:
                message = f"the id {name} is also that of {first.place.seen_from(document.place)}"
                raise InputError(Diagnostic(document.place, "bad-input", message, "give each its own id"))
        return list(seen)

    def counts(self) -> Matrix:
        return matrix_of(self._parts, (len(self._rows), len(self.vocabulary)))


def without_terms(documents: Sequence[Document], sizes: Ints) -> list[Diagnostic]:
    message = "this has no term of any weight, so it is in no cluster"
    return [
        Diagnostic(document.place, "no-terms", message, severity="notice")
        for document, size in zip(documents, sizes.tolist(), strict=True)
        if not size
    ]
