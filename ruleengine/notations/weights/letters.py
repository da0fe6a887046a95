"""`scope=letter`: says what ends after each letter, and so cuts raw text again after the tokeniser above.

Xue (2003), "Chinese word segmentation as character tagging".
"""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from ruleengine.algorithms.linear.reading import Words
from ruleengine.model import attributes, text
from ruleengine.model.arrays import Ints, bounds_of, ranges
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span
from ruleengine.model.stage import Tokeniser
from ruleengine.model.trace import NearMiss, Trace
from ruleengine.model.typography import applying_typography
from ruleengine.notations.weights.decoding import Choices, Decoder, Task
from ruleengine.notations.weights.explaining import NO_VOTE, Account, Site
from ruleengine.notations.weights.stage import WeightedStage

# What ends after a letter: nothing; a word of a multiword token; a token; a sentence; nothing, though a space follows.
BOUNDARIES = ("inside", "word", "token", "sentence", "space")
INSIDE, WORD, TOKEN, SENTENCE, SPACE = range(5)
ATTRIBUTES = ("letter", "script", "space", "left", "right", "tag")

_LONGEST_PART = 24


def _script(letter: str) -> str:
    """`LATIN`, `CJK` or `HIRAGANA` for a letter, and Unicode's category, such as `Nd` or `Po`, for anything else."""
    category = unicodedata.category(letter[0])
    return unicodedata.name(letter[0], "?").split()[0].partition("-")[0] if category[0] == "L" else category


class Letters:
    """The letters of a tokenised batch. A word of a multiword token counts as one letter, and stays as it is."""

    def __init__(self, batch: Batch) -> None:
        self.batch, sizes = batch, batch.number("token_size")
        firsts = np.flatnonzero(sizes)
        self.is_part, goes_on = np.zeros(len(batch), bool), np.zeros(len(batch), bool)
        self.is_part[ranges(firsts, sizes[firsts])] = goes_on[ranges(firsts, sizes[firsts] - 1)] = True
        self._kinds = batch.column("form").combine(
            Column(self.is_part.astype(np.intp), [False, True]),
            lambda form, is_part: (form,) if is_part else tuple(text.letters(form)),
        )
        starts = bounds_of(list(map(len, self._kinds.values)))
        counts = np.diff(starts)[self._kinds.codes]
        self._rows = ranges(starts[self._kinds.codes], counts)
        self.word_bounds, self.word = bounds_of(counts), np.arange(len(batch)).repeat(counts)
        self.bounds, last = self.word_bounds[batch.bounds], self.word_bounds[1:] - 1
        self.form = Column.of(letter for kind in self._kinds.values for letter in kind).take(self._rows)
        ends = np.array([end for kind in self._kinds.values for end in accumulate(map(len, kind))], np.intp)
        self.end = batch.number("start")[self.word] + ends[self._rows]
        self.end[last] = batch.number("end")
        self.start = np.roll(self.end, 1)
        self.start[self.word_bounds[:-1]] = batch.number("start")
        self.spaced, self.given = np.zeros(len(self.word), bool), np.full(len(self.word), INSIDE)
        self.spaced[last] = (batch.number("joined") == 0) & ~goes_on
        self.given[last] = np.where(goes_on, WORD, TOKEN)
        self.given[self.bounds[1:] - 1] = SENTENCE

    def attribute(self, name: str) -> Column[str]:
        if name == "tag":
            return Column(self.given, BOUNDARIES)
        if name == "space":
            return Column(self.spaced.astype(np.intp), ["no", "yes"])
        if name == "script":
            return self.form.map(_script)
        if name in ("left", "right"):
            parts = (
                "".join(kind[max(at - _LONGEST_PART, 0) : at] if name == "left" else kind[at : at + _LONGEST_PART])
                for kind in self._kinds.values
                for at in range(1, len(kind) + 1)
            )
            return attributes.from_form(Column.of(parts), "lower", self.bounds).take(self._rows)
        return attributes.from_form(self.form, "word" if name == "letter" else name, self.bounds)

    def task(self, named: Sequence[str], one_sentence: bool = False) -> Task:
        """Each letter chooses first what the tokeniser above said. That one's sentence ends and splits are final."""
        numbers = {label: number for number, label in enumerate(dict.fromkeys([*named, *BOUNDARIES]))}
        part = self.is_part[self.word]
        beside_part = part | np.roll(part, -1)
        final = (self.given == SENTENCE) | (self.given == WORD)
        # A word may not reach into a multiword token that a rule made, nor out of it.
        situation = np.where(final, 0, np.where(beside_part, 1, np.where(self.spaced, 2, 3)))
        open_to = ((), (SENTENCE,), (SENTENCE, SPACE), (INSIDE, WORD, TOKEN, SENTENCE))

        def choices(kind: int) -> list[int]:
            others = [BOUNDARIES[other] for other in open_to[kind % 4] if not (one_sentence and other == SENTENCE)]
            allowed = [BOUNDARIES[kind // 4], *(label for label in others if label in named or label == "inside")]
            return [numbers[label] for label in dict.fromkeys(allowed)]

        kinds = Column(4 * self.given + situation, range(4 * len(BOUNDARIES)))
        words = Words(self.bounds, self.attribute, lambda: np.full(len(self.word), -1))
        return Task(words, "tag", list(numbers), Choices.of(kinds, choices))

    def cut(self, boundaries: Ints) -> tuple[Batch, Ints]:
        """The batch that these boundaries make, and the sentence that each of its sentences came from."""
        old, lasts = self.batch, np.flatnonzero((boundaries != INSIDE) & (boundaries != SPACE))
        if np.array_equal(boundaries, self.given):
            return old, np.arange(old.sentence_count)
        firsts, ending = np.append(0, lasts[:-1] + 1), boundaries[lasts]
        letters = self.form.objects()
        letters[boundaries == SPACE] += " "
        pieces = letters.tolist()
        forms = ["".join(pieces[first:end]) for first, end in pairwise([0, *(lasts + 1).tolist()])]
        bounds = np.append(0, np.flatnonzero(ending == SENTENCE) + 1)
        start, end, sources = self.start[firsts], self.end[lasts], self.word[firsts]
        joined = np.where(ending == WORD, old.number("joined")[self.word[lasts]], ~self.spaced[lasts])

        token_ends = np.flatnonzero(ending != WORD) + 1
        token_sizes, tokens, sizes = np.diff(token_ends, prepend=0), [""] * len(forms), np.zeros(len(forms), np.intp)
        for first, stop in np.column_stack([token_ends - token_sizes, token_ends])[token_sizes > 1].tolist():
            sizes[first], tokens[first] = stop - first, old.column("token")[sources[first]]
            if not tokens[first]:
                tokens[first], joined[first : stop - 1] = "".join(forms[first:stop]), 1

        origins, sentences = [], old.sentence_of[sources[bounds[:-1]]]
        offsets = old.number("start")[old.bounds[sentences]]
        spans = np.column_stack([sentences, start[bounds[:-1]] - offsets, end[bounds[1:] - 1] - offsets])
        for sentence, first, stop in spans.tolist():
            origin = old.origins[sentence]
            line, written = origin.line + (origin.text or "").count("\n", 0, first), origin.text or ""
            origins.append(origin._replace(line=line, text=written[first:stop], opens="" if first else origin.opens))
        batch = Batch(Column.of(forms), bounds, origins)
        batch.columns["token"], batch.given, batch.problems = Column.of(tokens), old.given, old.problems
        batch.numbers = {"start": start, "end": end, "joined": joined, "token_size": sizes}
        if old.token_rules is not None:
            batch.token_rules = old.token_rules.take(sources)
        return batch, sentences


@dataclass(frozen=True, eq=False)
class LetterStage(WeightedStage):
    """A tokeniser. As a stage it only accounts for what it did."""

    above: Tokeniser

    def _decoded(self, batch: Batch, one_sentence: bool) -> tuple[Letters, Decoder, Ints]:
        letters = Letters(batch)
        with applying_typography(self.signature.typography):
            decoder = Decoder(self.model, letters.task(self.model.labels, one_sentence), self.decoding)
        return letters, decoder, np.array(list(map(BOUNDARIES.index, decoder.labels)))[decoder.chosen]

    def _cut(self, batch: Batch, one_sentence: bool) -> tuple[Batch, Ints]:
        if not len(batch):
            return batch, np.arange(batch.sentence_count)
        letters, _, boundaries = self._decoded(batch, one_sentence)
        return letters.cut(boundaries)

    def split(
        self, pieces: Iterable[str], file: str = "", *, lines: bool = False, offset: int = 0, line: int = 1
    ) -> Iterator[Batch]:
        for batch in self.above.split(pieces, file, lines=lines, offset=offset, line=line):
            yield self._cut(batch, lines)[0]

    def split_each(self, texts: Sequence[str], one_sentence: bool = False) -> tuple[Batch, list[int]]:
        batch, text_of = self.above.split_each(texts, one_sentence)
        cut, sources = self._cut(batch, one_sentence)
        return cut, [text_of[sentence] for sentence in sources.tolist()]

    def _again(self, batch: Batch) -> tuple[Account, list[Site]] | None:
        """Decides the letters of the batch's raw sentences once more. A letter's site is its word."""
        raw = [
            at
            for at, origin in enumerate(batch.origins)
            if origin.text and batch.number("start")[batch.bounds[at]] >= 0
        ]
        if not raw:
            return None
        whole, text_of = self.above.split_each([batch.origins[sentence].text or "" for sentence in raw], True)
        letters, decoder, _ = self._decoded(whole, True)
        sites = []
        for at, (first, end) in enumerate(pairwise(letters.bounds.tolist())):
            sentence = raw[text_of[at]]
            starts = batch.number("start")[slice(*batch.extent(sentence))]
            words = np.searchsorted(starts - starts[0], letters.start[first:end] - letters.start[first], "right") - 1
            forms = letters.form.tolist(first, end)
            sites += [Site(sentence, word, word + 1, form) for word, form in zip(words.tolist(), forms, strict=True)]
        return Account(decoder), sites

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        if trace is None or (again := self._again(batch)) is None:
            return
        account, sites = again
        by_word = {
            int(batch.bounds[s.sentence]) + s.start: rule for s, rule in zip(sites, account.credit(trace), strict=True)
        }
        words = np.array([word for word, rule in by_word.items() if rule], np.intp)
        forms = batch.column("form").take(words).tolist()
        trace.change_words(batch, "token", words, filter(None, by_word.values()), forms, forms, NO_VOTE)
        if trace.wants_figures:
            trace.figures += account.figures(sites.__getitem__)

    def why_not(self, rule: Span, batch: Batch) -> Iterable[NearMiss]:
        if (again := self._again(batch)) is None:
            return [NearMiss(0, 0, int(batch.lengths[0]), 0.0, "the input came already split into words")]
        return again[0].near_misses(rule, again[1].__getitem__)
