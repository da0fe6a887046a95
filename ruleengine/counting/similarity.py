"""How alike two words are, in a thesaurus or in a corpus, with the working."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ruleengine.algorithms.taxonomy import Meeting, Taxonomy
from ruleengine.files.cells import rows_of
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.running import run_batch
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, Error, InputError, Span, did_you_mean
from ruleengine.model.terminal import printable, tabulate
from ruleengine.model.text import lower, nfc
from ruleengine.model.thesaurus import last_thesaurus

if TYPE_CHECKING:
    from ruleengine.counting.contexts import WordSpace
    from ruleengine.counting.terms import Terms

_RATING = re.compile(r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,2})?")
_HEADING = re.compile(r"(?:word|term|lemma)[ _-]?[12ab]?|w[12]|first|second|[ab]", re.IGNORECASE)


class WordPair(NamedTuple):
    place: Span
    first: str
    second: str
    rating: float | None


def read_word_pairs(text: str, file: str) -> list[WordPair]:
    """Cells are separated by tabs, semicolons, commas or spaces: by the first of these that the file has."""
    delimiter = next((mark for mark in "\t;," if mark in text), " ")
    rows = [(line, [cell.strip() for cell in cells if cell.strip()]) for line, cells in rows_of(text, delimiter)]
    rows, pairs = [(line, cells) for line, cells in rows if cells and not cells[0].startswith(("#", "//"))], []
    for line, cells in rows:
        rated = len(cells) > 2 and _RATING.fullmatch(cells[2])
        is_heading = len(cells) > 2 or (len(cells[0]) > 1 and all(map(_HEADING.fullmatch, cells)))
        if line == rows[0][0] and len(rows) > 1 and len(cells) == len(rows[1][1]) and not rated and is_heading:
            continue
        if len(cells) < 2 or (len(cells) > 2 and not rated):
            message = f"{cells[2][:40]} is not a rating" if len(cells) > 2 else "this line has one word, not two"
            hint = "a line is two words and perhaps a number, between tabs; // begins a comment"
            raise InputError(Diagnostic(Span(file, line), "bad-input", message, hint))
        pairs.append(WordPair(Span(file, line), *cells[:2], float(cells[2].replace(",", ".")) if rated else None))  # type: ignore[call-arg,arg-type]
    if not pairs:
        raise InputError(Diagnostic(Span(file), "bad-input", "this file has no pairs of words"))
    return pairs


def spearman(first: Sequence[float], second: Sequence[float]) -> float:
    """NaN if either is constant. scipy's own takes longer to import than a whole run."""
    ranks = []
    for values in (first, second):
        _, places, ties = np.unique(np.round(values, 9), return_inverse=True, return_counts=True)
        ranks.append((np.cumsum(ties) - (ties - 1) / 2)[places])
    return float(np.asarray(np.corrcoef(np.array(ranks)))[0, 1]) if all(np.ptp(each) for each in ranks) else math.nan


def _unknown(word: str, where: str) -> Diagnostic:
    return Diagnostic(Span(""), "unknown-word", f"{word} is not in the {where}", witness=word)


def _suggestion(word: str, words: Iterable[str]) -> str:
    word = lower(word)
    return did_you_mean(word, (other for other in words if other[0] == word[:1] and abs(len(other) - len(word)) < 4))


class ByThesaurus:
    def __init__(self, program: Program, measure: str) -> None:
        thesaurus = last_thesaurus(program.stages)
        if thesaurus is None:
            hint = "add one, or @include wordnet; or compare contexts, with --corpus"
            raise Error(Diagnostic(Span(""), "missing-layer", "these rules have no @thesaurus", hint))
        self.thesaurus, self.taxonomy, self.measure = thesaurus, Taxonomy(thesaurus), measure

    def lacks(self, word: str) -> Diagnostic | None:
        return None if self.thesaurus.named(nfc(word)) else _unknown(word, "thesaurus")

    def suggestion(self, word: str) -> str:
        return _suggestion(word, self.thesaurus.words)

    def _closest(self, *words: str) -> Meeting | None:
        first, second = (self.thesaurus.named(nfc(word)) for word in words)
        return self.taxonomy.closest(first, second, self.measure)

    def score(self, *words: str) -> float:
        return meeting.score if (meeting := self._closest(*words)) else 0.0

    def working(self, first: str, second: str, top: int) -> list[str]:
        meeting, names = self._closest(first, second), self.thesaurus.names
        if meeting is None:
            return [f"nothing is above both {first} and {second}"]
        path = [names[meeting.first]]
        path += (f"{'=' if link.relation == 'synonym' else '<'} {names[link.target]}" for link in meeting.paths[0])
        path += (
            f"{'=' if link.relation == 'synonym' else '>'} {names[link.source]}" for link in meeting.paths[1][::-1]
        )
        return [" ".join(path), f"{self.measure}: {meeting.working}"]


class ByContexts:
    def __init__(self, program: Program, terms: Terms, space: WordSpace, measure: str) -> None:
        from ruleengine.algorithms.vectors.weighting import positive_pmi

        self.program, self.terms, self.space, self.measure = program, terms, space, measure
        self.vectors, self._rows = positive_pmi(space.counts), {word: row for row, word in enumerate(space.words)}

    def _row(self, word: str) -> int | None:
        """The word as it stands, or else its stem or lemma."""
        found = self._rows.get(nfc(word), self._rows.get(lower(nfc(word))))
        if found is None and word.split() and self.terms.attribute in ("stem", "lemma"):
            stages = [self.terms.attribute in signature.provides for signature in self.program.signatures]
            needed = self.program.first(len(stages) - stages[::-1].index(True) if any(stages) else 0)
            return self._rows.get(
                " ".join(self.terms.values(run_batch(needed, Batch.of_words([word.split()]))).tolist())
            )
        return found

    def lacks(self, word: str) -> Diagnostic | None:
        return _unknown(word, "contexts of the corpus") if self._row(word) is None else None

    def suggestion(self, word: str) -> str:
        return _suggestion(word, self.space.words)

    def score(self, *words: str) -> float:
        from ruleengine.algorithms.vectors.likeness import shares

        first, second = (self.vectors[[self._row(word)]] for word in words)
        return shares(first, second, self.measure)[0]

    def working(self, first: str, second: str, top: int) -> list[str]:
        from ruleengine.algorithms.vectors.likeness import shares

        a, b, counts = self._row(first), self._row(second), self.space.counts
        shared = shares(self.vectors[[a]], self.vectors[[b]], self.measure)[1]
        rows = [["context", first, "PMI", second, "PMI", "share"]]
        for column, mine, theirs, share in shared[:top]:
            numbers = f"{counts[a, column]:.0f} {mine:.2f} {counts[b, column]:.0f} {theirs:.2f} {share:.4f}"
            rows.append([printable(self.space.contexts[column]), *numbers.split()])
        return [f"shared contexts: {len(shared):,}", *(tabulate(rows, range(1, 6)) if len(rows) > 1 else ())]

    def nearest(self, word: str, top: int) -> list[tuple[str, float]]:
        from ruleengine.algorithms.vectors.likeness import rankings

        row = self._row(word)
        [(rows, scores)] = rankings(self.vectors[[row]], self.vectors, self.measure, top + 1)
        pairs = zip(rows.tolist(), scores.tolist(), strict=True)
        return [(self.space.words[other], score) for other, score in pairs if other != row][:top]
