"""Gives each word a sense: that of the first line that fits it, or the one that it has, or the method's choice."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from textwrap import shorten
from typing import NamedTuple

import numpy as np

from ruleengine.framework.borrowing import run_on_copy
from ruleengine.matching.lattice import Lattice
from ruleengine.matching.near import attempts
from ruleengine.matching.patterns import Matcher
from ruleengine.model.arrays import Ints
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span
from ruleengine.model.stage import Stage
from ruleengine.model.thesaurus import HasThesaurus, Thesaurus, last_thesaurus
from ruleengine.model.trace import Figure, NearMiss, Row, Trace
from ruleengine.notations.senses.choosing import Choices, FirstSense, Method, Working, senses_of

_GLOSS_WIDTH = 50


class Override(NamedTuple):
    matcher: Matcher
    senses: tuple[int, ...]  # one, or those of a synset's words
    span: Span


@dataclass(frozen=True, eq=False)
class SensesStage(Stage):
    overrides: tuple[Override, ...]
    method: Method
    lemmatiser: tuple[Stage, ...]
    linked_thesaurus: Thesaurus | None = None

    def linked(self, stages_above: Callable[[type], Sequence[Stage]]) -> Stage:
        return replace(self, linked_thesaurus=last_thesaurus(stages_above(HasThesaurus)))

    @property
    def thesaurus(self) -> Thesaurus:
        assert self.linked_thesaurus is not None
        return self.linked_thesaurus

    def first_senses(self) -> Stage:
        return replace(self, overrides=(), method=FirstSense())

    def _lemmatised(self, batch: Batch) -> Batch:
        """A copy in which the lemmatiser has filled in the tags and lemmas that words lack."""
        is_tagged = batch.attribute("tag").test(bool)
        if not self.lemmatiser or (is_tagged.all() and batch.column("lemma").test(bool).all()):
            return batch
        found, filled = run_on_copy(self.lemmatiser, batch), batch.copy()
        filled.columns["lemma"] = batch.column("lemma").otherwise(found.column("lemma"))
        for name in ("upos", "xpos"):
            filled.columns[name] = batch.column(name).where(is_tagged, found.column(name))
        return filled

    def _lines(self, batch: Batch) -> Ints:
        """For each word, the first line that fits it, or -1."""
        lines, lattice = np.full(len(batch), -1), Lattice.of_words(batch)
        for number in reversed(range(len(self.overrides))):
            starts = self.overrides[number].matcher.longest(lattice)[0]
            lines[starts - lattice.sentence_at(starts)] = number
        return lines

    def _choices(self, batch: Batch, lines: Ints) -> Choices:
        def listed(names: tuple[str, str], tag: str) -> tuple[int, ...]:
            return senses_of(self.thesaurus, *names, tag)

        def narrowed(senses: tuple[int, ...], settled: tuple[int, str]) -> tuple[int, ...]:
            line, key = settled
            if line >= 0:
                named = self.overrides[line].senses
                return (next((sense for sense in named if sense in senses), named[0]),)
            if key:
                own = [sense for sense in senses if self.thesaurus.keys[sense] == key]
                return tuple(own[:1])
            return senses

        names = batch.attribute("lemma").combine(batch.attribute("word"), lambda lemma, word: (lemma, word))
        senses = names.combine(batch.attribute("upos").otherwise(batch.attribute("xpos")), listed)
        line_numbers = Column(lines + 1, range(-1, len(self.overrides)))
        settled = line_numbers.combine(batch.column("sense"), lambda line, key: (line, key))
        return Choices(batch, self.thesaurus, senses.combine(settled, narrowed))

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        lemmatised, old = self._lemmatised(batch), batch.column("sense")
        lines = self._lines(lemmatised)
        choices = self._choices(lemmatised, lines)
        scores, working = self.method.scores(choices, bool(trace and trace.wants_figures))
        best = choices.best(scores)
        senses, codes = np.unique(np.append(choices.senses, -1)[best], return_inverse=True)
        keys = Column.gathered(codes, (self.thesaurus.keys[sense] if sense >= 0 else "" for sense in senses.tolist()))
        batch.columns["sense"] = keys.otherwise(old)
        if not trace:
            return
        words = np.flatnonzero((best >= 0) & ((lines >= 0) | old.equals("")))
        rules = [self.overrides[line].span if line >= 0 else None for line in lines[words].tolist()]
        trace.uses.update(filter(None, rules))
        trace.change_words(
            batch, "sense", words, rules, old.take(words).tolist(), keys.take(words).tolist(), self.method.title
        )
        for sentence in range(batch.sentence_count) if trace.wants_figures else ():
            own = words[slice(*np.searchsorted(words, batch.extent(sentence)))].tolist()
            rows = [row for word in own for row in self._rows(choices, word, best[word], lines[word], working)]
            columns = ("word", "sense", "gloss", *working.columns)
            trace.figures += [Figure("senses", sentence, self.method.title, columns, rows)] * bool(rows)
            trace.figures += (figure for word in own for figure in working.figures(word))

    def _rows(self, choices: Choices, word: int, best: int, line: int, working: Working) -> Iterator[Row]:
        thesaurus, place = self.thesaurus, int(choices.batch.position[word])
        for choice in choices.of_word(word):
            sense, name = int(choices.senses[choice]), f"{choices.batch.column('form')[word]}-{place + 1}"
            gloss = shorten(thesaurus.glosses[choices.synsets[choice]], _GLOSS_WIDTH, placeholder="…")
            cells = working.cells(choice) if choices.sizes[word] > 1 else ("",) * len(working.columns)
            rule = self.overrides[line].span if line >= 0 else thesaurus.rules[thesaurus.sense_rule[sense]]
            yield Row((name, thesaurus.keys[sense], gloss, *cells), (rule,), (place,), bool(choice == best))

    def rules(self) -> Iterable[Span]:
        return (override.span for override in self.overrides)

    def why_not(self, rule: Span, batch: Batch) -> Iterator[NearMiss]:
        batch = self._lemmatised(batch)
        lattice, lines, number = Lattice.of_words(batch), self._lines(batch), list(self.rules()).index(rule)

        def describe(slot: int) -> str:
            return batch.column("form")[slot - int(lattice.last_gaps.searchsorted(slot))]

        for start, end, closeness, reason in attempts(self.overrides[number].matcher, lattice, describe):
            sentence = int(lattice.last_gaps.searchsorted(start))
            first, winner = int(lattice.first_gaps[sentence]), -1 if reason else lines[start - sentence]
            if winner != number:
                rival = None if reason else self.overrides[winner].span
                yield NearMiss(sentence, start - first, end - first, closeness, reason or "an earlier line fits", rival)
