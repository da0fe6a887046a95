"""What @morphemes tells `explain` and coverage."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ruleengine.algorithms import categories
from ruleengine.algorithms.transducer.alignment import Alignment, Pass, alignments, places, shown
from ruleengine.algorithms.transducer.morphotactics import Derivation
from ruleengine.algorithms.transducer.paradigms import Analysis
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import LimitError, Span
from ruleengine.model.readings import tags_of
from ruleengine.model.tagging import by_giver
from ruleengine.model.terminal import tabulate
from ruleengine.model.text import nfc
from ruleengine.model.trace import Change, Figure, Row, Trace
from ruleengine.notations.morphemes.choosing import Token
from ruleengine.notations.morphemes.compiled import Morphemes

_COMBINATORS = {">": "apply >", "<": "apply <", ">B": "compose >", "<B": "compose <"}
_NO_ANALYSIS = "no morphemes spell this word, or none that agree with its tags"
_OWN_LEMMA = "no analysis agrees with its tags, so it is its own lemma"


class Account:
    """One analysis of a word, with the rules behind it."""

    def __init__(self, stage: Morphemes, analysis: Analysis, word: str) -> None:
        self.stage, self.analysis, self.word = stage, analysis, word
        self.morphemes = "+".join(morph.form for morph in analysis.morphs if morph.form)
        self.text = f"{self.morphemes}:{analysis.reading.category}"

    @cached_property
    def alignment(self) -> Alignment:
        found = list(alignments(self.stage.morphology, self.analysis.morphs, self.analysis.reading.features))
        return next(
            (
                one
                for form in (form for form, _ in self.stage.morphology.attempts(self.word))
                for one in found
                if one.spelling == form
            ),
            found[0],
        )

    @property
    def stem(self) -> Span:
        kinds = self.stage.lexicon.kinds
        first = min(self.analysis.morphs, key=lambda morph: (not kinds[morph.kind].stem, not morph.form))
        return self.stage.sources.rules[first.entry]

    def giver(self, name: str, value: str) -> Span | None:
        """The outermost morpheme that has this feature."""
        kinds = self.stage.lexicon.kinds
        givers = (morph for morph in reversed(self.analysis.morphs) if (name, value) in kinds[morph.kind].features)
        return next((self.stage.sources.rules[morph.entry] for morph in givers), None)

    def rules(self) -> Iterator[Span]:
        sources = self.stage.sources
        yield from (sources.rules[morph.entry] for morph in self.analysis.morphs)
        yield from (sources.listed[piece.listed] for piece in self.alignment.pieces if piece.listed is not None)
        yield from (span for morph in self.analysis.morphs for span in self._copying(morph.entry))
        for spans, one in zip(sources.spelling, self.alignment.passes, strict=True):
            yield from (spans[application.rule] for application in one.applied)

    def _copying(self, entry: int) -> tuple[Span, ...]:
        return tuple(self.stage.sources.spelling[at][rule] for at, rule in self.stage.lexicon.copying.get(entry, ()))

    def alternatives(self) -> set[Span]:
        sources = self.stage.sources
        return {sources.forms[morph.entry] for morph in self.analysis.morphs} - set(self.rules())

    def spelling_rows(self) -> Iterator[tuple[str, str, tuple[Span, ...]]]:
        for piece in self.alignment.pieces:
            if piece.listed is not None:
                run = "+".join(morph.form for morph in self.analysis.morphs[piece.start : piece.end] if morph.form)
                yield (
                    "listed form",
                    f"{run}\n{self.stage.lexicon.listed[piece.listed].form}",
                    (self.stage.sources.listed[piece.listed],),
                )
            elif rules := self._copying((morph := self.analysis.morphs[piece.start]).entry):
                yield "copy", f"{morph.form}\n{shown(piece.key)}", rules
        for spans, one in zip(self.stage.sources.spelling, self.alignment.passes, strict=True):
            if one.applied:
                yield "spelling", _aligned(one), tuple(dict.fromkeys(spans[applied.rule] for applied in one.applied))

    def derivation_rows(self) -> Iterator[tuple[str, str, str, tuple[Span, ...]]]:
        kinds = [morph.kind for morph in self.analysis.morphs]
        yield from self._steps(
            self.stage.morphology.tactics.derivation(kinds, self.analysis.reading.category), len(kinds)
        )

    def _steps(self, step: Derivation, end: int) -> Iterator[tuple[str, str, str, tuple[Span, ...]]]:
        morphs = self.analysis.morphs[step.start : end]
        text = "+".join(morph.form or "∅" for morph in morphs)
        category = categories.show(step.category, "><", features=True)
        if step.parts:
            yield from self._steps(step.parts[0], step.parts[1].start)
            yield from self._steps(step.parts[1], end)
            yield text, _COMBINATORS[step.combinator], category, ()
        else:
            how = "guessed" if morphs[0].entry in self.stage.lexicon.guesses else "morpheme"
            yield text, how, category, (self.stage.sources.rules[morphs[0].entry],)


def _aligned(one: Pass) -> str:
    """The letters read, above what was written for each."""
    letters, joins = places(one.read)
    inserted = {found.start: shown(found.written) for found in one.applied if found.start == found.end}
    replaced = {found.start: found for found in one.applied if found.start < found.end}
    cells, at = [], 0
    while at <= len(letters):
        cells += [("∅", inserted[at])] if at in inserted else []
        cells += [("+", "+")] * (at in joins)
        end = replaced[at].end if at in replaced else at + 1
        read = "".join(
            "+" * (at < place and place in joins) + letter for place, letter in enumerate(letters[at:end], at)
        )
        cells.append((nfc(read), (shown(replaced[at].written) or "∅") if at in replaced else nfc(read)))
        at = end
    return "\n".join(tabulate(zip(*cells, strict=True), gap=" "))


def accounts_of(stage: Morphemes, token: Token) -> list[Account]:
    try:
        analyses = stage.chooser.analyses(*token)
    except LimitError:
        return []
    return [Account(stage, analysis, token[0]) for analysis in analyses]


def record(stage: Morphemes, before: Batch, after: Batch, trace: Trace) -> None:
    tokens = stage.tokens(before)
    found = [accounts_of(stage, token) for token in tokens.values]
    for (word, _), accounts, count in zip(
        tokens.values, found, np.bincount(tokens.codes, minlength=len(found)).tolist(), strict=True
    ):
        used = {span for account in accounts for span in (*account.rules(), *account.alternatives())}
        trace.uses.update(dict.fromkeys(used if count else (), count))
        if count and not accounts:
            trace.unknown[word] += count
    layers = {
        name: (before.column(name).tolist(), after.column(name).tolist()) for name in ("xpos", "upos", "lemma", "feats")
    }
    layers["candidates"] = _candidates(before), _candidates(after)
    codes = tokens.codes.tolist()
    for sentence in range(before.sentence_count):
        start, end = before.extent(sentence)
        for row in range(start, end):
            accounts = found[codes[row]]
            place = sentence, row - start, row - start + 1
            trace.changes += [Change(account.stem, "morphs", *place, "", account.text) for account in accounts]
            if not accounts:
                trace.changes.append(Change(None, "morphs", *place, "", "", _NO_ANALYSIS))
            for layer, (old, new) in layers.items():
                if old[row] != new[row] and accounts:
                    change = Change(accounts[0].stem, layer, *place, old[row], new[row])
                    trace.changes += by_giver(change, accounts[0].giver)
                elif old[row] != new[row]:
                    trace.changes.append(Change(None, layer, *place, old[row], new[row], _OWN_LEMMA))
        if trace.wants_figures:
            trace.figures += _figures(sentence, [found[code] for code in codes[start:end]])


def _candidates(batch: Batch) -> list[str]:
    return batch.candidates().map(lambda cohort: "|".join(tags_of(cohort))).tolist()


def _figures(sentence: int, words: list[list[Account]]) -> Iterator[Figure]:
    spelling, derivation = [], []
    for word, accounts in enumerate(words):
        for number, account in enumerate(accounts):
            chosen = number == 0
            for step, letters, rules in account.spelling_rows():
                spelling.append(Row((account.word, account.text, step, letters), rules, (word,), chosen))
            for *cells, rules in account.derivation_rows():
                derivation.append(Row((account.word, *cells), rules, (word,), chosen))
    if spelling:
        yield Figure("alignment", sentence, "Spelling", ("word", "analysis", "step", "letters"), spelling)
    if derivation:
        yield Figure("derivation", sentence, "Morphemes", ("word", "morphemes", "step", "category"), derivation)
