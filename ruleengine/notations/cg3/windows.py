"""A batch as the windows that a constraint grammar works on."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from operator import attrgetter
from typing import Any

import numpy as np

from ruleengine.kernels.constraint_grammar import Candidate, Profile, Program, Run, Word, window_of
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.constraint_grammar import NONE, ConstraintGrammar, GrammarRule
from ruleengine.model.diagnostics import Diagnostic, LimitError, Span
from ruleengine.model.items import item_starts
from ruleengine.model.readings import Cohort, Reading
from ruleengine.model.streams import STATIC_TAGS, STREAM, readings_in
from ruleengine.model.tagging import show_first
from ruleengine.notations.cg3.readings import Encoder, Match

# As in CG-3: a soft delimiter ends a window that is this long, and any word one that is this long.
_SOFT_LIMIT, _HARD_LIMIT = 300, 500

_reading = attrgetter("reading")


class Windows:
    """The words of one item. `places` gives each one's place in the batch, and -1 for the `>>>` before a window."""

    def __init__(self) -> None:
        self.words: list[Word] = []
        self.places: list[int] = []
        self.firsts: list[int] = []


class Text:
    def __init__(self, batch: Batch, grammar: ConstraintGrammar, program: Program, encoder: Encoder) -> None:
        self.batch, self._grammar, self._program, self._encoder = batch, grammar, program, encoder
        self._before = readings_in(batch)
        forms = batch.column("form").combine(batch.column(STATIC_TAGS), lambda form, tags: (form, tags))
        cohorts = Column(self._before.codes, range(len(self._before.values)))
        self._types = forms.combine(cohorts, lambda form, cohort: (*form, cohort))
        self._encoded = [self._encode(*word) for word in self._types.values]
        self._last: dict[int, tuple[list[Candidate], Profile]] = {}
        self._edits: dict[Any, list[Candidate]] = {}
        start = encoder.numbers(("*", ">>>"))
        self._start = [encoder.candidate(Reading(tags=(">>>",)), start)], encoder.profile(start)
        self.texts = list(self._texts())

    def _encode(self, form: str, static_tags: str, cohort: int, *more: str) -> tuple[list[Candidate], Profile]:
        word = self._encoder.of_word(form, (*static_tags.split(), *more))
        return self._encoder.candidates(form, self._before.values[cohort], word), self._encoder.profile(word)

    def _delimiting(self, delimiters: int) -> list[bool]:
        return [delimiters != NONE and self._program.includes(delimiters, found) for found, _ in self._encoded]

    def targets(self, rule: GrammarRule, candidates: list[Candidate]) -> bool:
        return self._program.includes(rule.target, candidates)

    def _texts(self) -> Iterator[Windows]:
        """A stream has no sentences but those that the grammar's delimiters make."""
        batch, codes = self.batch, self._types.codes.tolist()
        hard, soft = map(self._delimiting, (self._grammar.delimiters, self._grammar.soft_delimiters))
        ends = np.array(hard, bool)[self._types.codes]
        last_words = batch.bounds[1:][batch.lengths > 0] - 1
        ends[last_words] |= batch.column(STREAM).equals("")[last_words]
        heads = batch.number("head")
        parents = np.where(
            heads > 0, heads - 1 + batch.bounds[batch.sentence_of], np.where(heads == 0, -1, -2)
        ).tolist()
        for start, end in pairwise(batch.bounds[[*item_starts(batch), batch.sentence_count]].tolist()):
            windows = Windows()
            for stop in [*(np.flatnonzero(ends[start:end]) + start + 1).tolist(), end]:
                while start < stop:
                    cut = stop
                    if stop - start > _SOFT_LIMIT:
                        softs = [at for at in range(start, min(stop, start + _HARD_LIMIT)) if soft[codes[at]]]
                        early = [at for at in softs if at < start + _SOFT_LIMIT - 1]
                        cut = (early[-1:] or softs or [min(stop, start + _HARD_LIMIT) - 1])[0] + 1
                    self._add_window(windows, codes, start, cut, parents if batch.has("deps") else None)
                    start = cut
            yield windows

    def _add_window(self, windows: Windows, codes: list[int], start: int, end: int, parents: list[int] | None) -> None:
        first, last = len(windows.words), codes[end - 1]
        if last not in self._last:
            self._last[last] = self._encode(*self._types.values[last], "<<<")
        inner = map(self._encoded.__getitem__, codes[start : end - 1])
        words = window_of([self._start, *inner, self._last[last]], first)
        for word, parent in zip(words[1:], parents[start:end] if parents else (), strict=False):
            word.parent = first if parent == -1 else first + 1 + parent - start if start <= parent < end else NONE
        windows.words += words
        windows.places += (-1, *range(start, end))
        windows.firsts.append(first)

    def run(self, listeners: Callable[[Windows], dict[str, Any]] | None = None) -> None:
        """A window that passes a limit is reported, and stays as it then was."""
        for windows in self.texts:
            ranked = partial(self._ranked, windows) if self._encoder.has_extremes else None
            listening = listeners(windows) if listeners else {}
            run = Run(self._program, windows.words, self._editor(windows), ranked, **listening)
            for first in windows.firsts:
                try:
                    run.window(first)
                except LimitError as error:
                    self.batch.report(int(self.batch.sentence_of[windows.places[first + 1]]), error.diagnostics[0])

    def _ranked(self, windows: Windows, position: int) -> list[Candidate]:
        word = windows.words[position]
        return self._encoder.ranked(word.candidates, word.form.tags)

    def _editor(self, windows: Windows) -> Callable[[int, int, list[Match]], list[Candidate]]:
        def edit(number: int, position: int, matches: list[Match]) -> list[Candidate]:
            word, rule = windows.words[position], self._grammar.rules[number]
            key = number, *word.candidates, *[(index, *map(repr, bound.items())) for index, bound in matches]
            if key not in self._edits:
                self._edits[key] = self._encoder.edited(rule, word.candidates, matches, word.form.tags)
            return self._edits[key]

        return edit

    def store(self) -> None:
        """Gives the batch the readings and the heads that the rules left."""
        batch = self.batch
        words = [word for text in self.texts for word, place in zip(text.words, text.places, strict=True) if place >= 0]
        left = Column.of([tuple(word.candidates) for word in words])
        after, changed = left.map(_cohort), np.array([word.changed for word in words], bool)
        batch.cohorts["word"] = after
        if changed.any():
            show_first(batch, after, where=changed)
        if any(rule.attachment for rule in self._grammar.rules):
            self._store_heads()

    def _store_heads(self) -> None:
        batch = self.batch
        heads, sentence_of, positions = batch.number("head").copy(), batch.sentence_of, batch.position
        for text in self.texts:
            for word, place in zip(text.words, text.places, strict=True):
                if place >= 0 and word.parent != NONE:
                    head = text.places[word.parent]
                    if head < 0 or sentence_of[head] == sentence_of[place]:
                        heads[place] = positions[head] + 1 if head >= 0 else 0
                    else:
                        message = f"the head of {batch.column('form')[place]} is in another sentence, so it is left out"
                        batch.report(int(sentence_of[place]), Diagnostic(Span(""), "bad-input", message, "", "warning"))
        prefix = self._grammar.mapping_prefix
        functions = batch.cohorts["word"].map(lambda cohort: function_of(cohort, prefix))
        batch.set_dependencies(heads, functions.otherwise(batch.column("rel")))


def _cohort(candidates: Sequence[Candidate]) -> Cohort:
    readings: Cohort = tuple(map(_reading, candidates))
    return () if len(readings) == 1 and readings[0].lemma[:1] == "*" and not readings[0].ordered_tags() else readings


def function_of(cohort: Cohort, prefix: str) -> str:
    """The first mapping tag names the word's relation to its head."""
    return next((tag[1:] for reading in cohort for tag in reading.tags if tag.startswith(prefix)), "")
