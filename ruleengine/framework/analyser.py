"""The stage of every notation that comes down to one transducer: it analyses words, and generates them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import exp
from typing import Any, cast

import numpy as np

from ruleengine.algorithms.fst import Lookup, Path, Transducer, without_marks
from ruleengine.framework.multiwords import join_multiwords
from ruleengine.framework.notation import Context, Option, Section
from ruleengine.framework.tagged_paths import gloss_of, paradigm_of
from ruleengine.model.analyses import analysis_of, reading_of
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span
from ruleengine.model.generation import Cell
from ruleengine.model.glosses import Gloss
from ruleengine.model.limits import over_limit
from ruleengine.model.readings import Cohort, Reading, tags_of
from ruleengine.model.stage import Signature, Stage, Tokeniser
from ruleengine.model.streams import LISTINGS, Listings
from ruleengine.model.tagging import by_giver, promise_candidates, set_candidates, show_first, trace_shown
from ruleengine.model.trace import Change, Figure, Row, Trace

CASE = Option("with fold, a word with capitals also gets the analyses of its lower case", "exact", ("exact", "fold"))
LIKE = Option("whose results to give where the two differ", "hfst", ("hfst", "foma"))

_MANY_WORDS = 1000
_TAG = re.compile(r"<([^<>]+)>|\+(.+)")


@dataclass(frozen=True)
class Account:
    """Why a word has one of its analyses or, with no `analysis`, why it has none."""

    analysis: str
    rules: tuple[Span, ...] = ()  # the first is the one to name
    note: str = ""
    rows: tuple[Row, ...] = ()  # each a step and what it does

    @staticmethod
    def of_rows(analysis: str, rows: Sequence[Row], first: Span | None) -> Account:
        rules = dict.fromkeys([*filter(None, [first]), *(rule for row in rows for rule in row.rules)])
        return Account(analysis, tuple(rules), rows=tuple(rows))

    def giver(self, name: str, value: str) -> Span | None:
        """The first step that writes the tag behind a word's xpos or one of its features."""
        tag = re.escape(value if name == "xpos" else name if value == "yes" else f"{name}={value}")
        written = re.compile(rf"<{tag}>|\+{tag}(?![^\W_])")
        return next((row.rules[0] for row in self.rows if row.rules and written.search(row.cells[-1])), None)


def analyser_fields(
    transducer: Transducer, section: Section[Any], context: Context
) -> tuple[Signature, Transducer, Tokeniser, bool]:
    """The fields that all analysers have, in order."""
    tags = frozenset(found[1] or found[2] for symbol in transducer.symbols if (found := _TAG.fullmatch(symbol)))
    values = {**dict.fromkeys(tags, frozenset(["yes"])), "xpos": tags or None}
    signature = Signature(
        "apertium", provides=frozenset(["candidates", "morphs", "xpos", "lemma", "feats"]), values=values
    )
    return signature, transducer, context.tokeniser(), section.options.get("case") == "fold"


@dataclass(frozen=True, eq=False)
class AnalyserStage(Stage):
    """It is also the pipeline's tokeniser: tokens of raw text that make one of its words are joined."""

    transducer: Transducer
    tokeniser: Tokeniser
    folds_case: bool

    @cached_property
    def analyser(self) -> Lookup:
        return Lookup(self.transducer)

    @cached_property
    def generator(self) -> Lookup:
        return Lookup(self.transducer, "upper")

    def variants(self, word: str) -> list[str]:
        """The word as it stands and then, if they differ, its other spellings that are looked up."""
        forms = [word]
        if self.folds_case and not word.islower():
            forms += [word[0].lower() + word[1:], *([word.lower(), word.title()] if word.isupper() else [])]
        if self._strange_letter.search(word):
            forms += [*(unicodedata.normalize("NFC", form) for form in forms), *map(self._decomposed, forms)]
        return list(dict.fromkeys(forms)) if len(forms) > 1 else forms

    def _decomposed(self, word: str) -> str:
        return self._strange_letter.sub(lambda letter: unicodedata.normalize("NFD", letter[0]), word)

    @cached_property
    def _strange_letter(self) -> re.Pattern[str]:
        """An accent that is typed apart from its letter, or a letter that the grammar may write in that way."""
        letters = {
            letter for symbol in self.transducer.symbols for letter in symbol if not unicodedata.combining(letter)
        }
        return re.compile(f"[^\\0-\\x7f{re.escape(''.join(sorted(letters)))}]")

    def cohorts(self, words: Sequence[str]) -> list[Cohort | None]:
        """None for a word that passes the limit `analyses`."""
        found = self.analyser.many(words)
        again = [at for at, own in enumerate(found) if own == [] or (own and self.folds_case)]
        others = [(at, form) for at in again for form in self.variants(words[at])[1:]]
        for (at, _), more in zip(others, self.analyser.many([form for _, form in others]), strict=True):
            own = found[at]
            found[at] = None if own is None or more is None else list(dict.fromkeys(own + more))
        return [
            None if own is None else tuple([reading_of(text, exp(-max(w, -700)) if w else 1.0) for text, w in own])
            for own in found
        ]

    def _listings(self, words: Sequence[str]) -> list[list[str] | None]:
        """The analyses alone, sorted."""
        found, strange = self.analyser.listed(words), self._strange_letter.search
        again = [at for at, word in enumerate(words) if (self.folds_case and not word.islower()) or strange(word)]
        again = [at for at in again if self.folds_case or not found[at]]
        others = [(at, form) for at in again for form in self.variants(words[at])[1:]]
        for (at, _), more in zip(others, self.analyser.listed([form for _, form in others]), strict=True):
            own = found[at]
            found[at] = None if own is None or more is None else sorted({*own, *more})
        return found

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        if trace or batch.has("tag") or "word" in batch.cohorts or len(batch) < _MANY_WORDS:
            self._analyse(batch, trace)
            return
        # Readings cost far more than the search, so they are made only if something reads more than their text.
        before, words = batch.copy(), batch.column("form").compact()
        found = self._listings(words.values)
        if None in found:
            self._analyse(batch)
            return
        promise_candidates(batch, lambda: self._analyse(before))
        batch.cohorts["word"].derive(
            LISTINGS, lambda: Listings(batch.column("form"), words, cast("list[list[str]]", found))
        )
        batch.given |= {"morphs", "candidates", "tag"}

    def _analyse(self, batch: Batch, trace: Trace | None = None) -> Batch:
        before, words = batch.copy() if trace else batch, batch.column("form").compact()
        found = self.cohorts(words.values)
        for code in (code for code, cohort in enumerate(found) if cohort is None):
            for sentence in np.unique(batch.sentence_of[words.codes == code]).tolist():
                batch.report(sentence, over_limit("analyses", words.values[code][:80]))
        cohorts = Column.gathered(words.codes, (cohort or () for cohort in found))
        earlier = batch.cohorts.get("word")
        set_candidates(batch, cohorts if earlier is None else cohorts.otherwise(earlier))
        show_first(batch, cohorts, where=cohorts.test(bool))
        batch.given |= {"morphs", "candidates", "tag"}
        if trace:
            self._record(before, batch, words, found, trace)
        return batch

    def paths(self, word: str) -> list[Path]:
        """One for each analysis."""
        found = [path for form in self.variants(word) for path in self.analyser.paths(form)]
        return list({"".join(path.upper): path for path in reversed(found)}.values())[::-1]

    def accounts(self, word: str, cohort: Cohort, thorough: bool) -> Iterable[Account]:
        """One for each analysis. Only if `thorough` does it say why a word has no analysis."""
        return [Account(analysis_of(reading)) for reading in cohort]

    def _record(
        self, before: Batch, batch: Batch, words: Column[str], found: list[Cohort | None], trace: Trace
    ) -> None:
        accounts = [
            [] if cohort is None else list(self.accounts(word, cohort, trace.wants_figures))
            for word, cohort in zip(words.values, found, strict=True)
        ]
        places = zip(batch.sentence_of.tolist(), batch.position.tolist(), words.codes.tolist(), strict=True)
        for sentence, at, code in places:
            word, own = words.values[code], accounts[code]
            trace.unknown.update([word] * (not found[code]))
            trace.uses.update({rule for account in own if account.analysis for rule in account.rules})
            for account in own if found[code] else own[:1] or [Account("", note="no path spells this word")]:
                rule = account.rules[0] if account.rules else None
                note = account.note or ("" if rule else "a path of the transducer")
                trace.changes.append(Change(rule, "morphs", sentence, at, at + 1, "", account.analysis, note))
            if len(tags := tags_of(found[code] or ())) > 1:
                rule = next((rule for account in own for rule in account.rules), None)
                note = "" if rule else "a path of the transducer"
                trace.changes.append(Change(rule, "candidates", sentence, at, at + 1, "", "|".join(tags), note))
            for account in own if trace.wants_figures else ():
                title = f"{word}-{at + 1}: {account.analysis or account.note.partition(': ')[0]}"
                rows = [
                    row._replace(words=(at,)) for row in account.rows or [Row(("", account.analysis or account.note))]
                ]
                trace.figures.append(Figure("derivation", sentence, title, ("step", "form"), rows))
        firsts = (own[0].rules[0] if own and own[0].rules else None for own in accounts)
        shown = Trace()
        trace_shown(shown, before, batch, Column.gathered(words.codes, firsts), default="a path of the transducer")
        for change in shown.changes:
            own = accounts[words.codes[batch.bounds[change.sentence] + change.start]]
            trace.changes += by_giver(change, own[0].giver) if own else [change]

    def rules(self) -> Iterable[Span]:
        return ()

    def spell(self, request: str) -> list[str]:
        """`cat+N+Pl`, which may also be written `cat +N +Pl`."""
        request = request.strip()
        for analysis in dict.fromkeys((request, unicodedata.normalize("NFC", re.sub(r"\s+(?=[+<])", "", request)))):
            if spellings := self.generator(analysis):
                return sorted({text for text, _ in spellings} - {""})
        return []

    def paradigm(self, request: str) -> list[Cell]:
        request = unicodedata.normalize("NFC", re.sub(r"\s+(?=[+<])", "", request.strip()))
        return paradigm_of(self.transducer, self.generator, request)

    def gloss(self, word: str, reading: Reading) -> Gloss | None:
        """Constraints may have added tags to the reading."""
        tags = {tag for part in reading.parts() for tag in part.tags}
        found = [(path, reading_of("".join(path.upper))) for path in self.paths(word)] if reading.lemma else []
        fitting = [path for path, own in found if own.analysis == reading.analysis]
        fitting += [path for path, own in found if own.lemma == reading.lemma and tags.issuperset(own.tags)]
        return gloss_of(fitting[0], word, reading.is_guess()) if fitting else None

    def near(self, word: str, edits: int) -> list[tuple[str, int]]:
        return self.analyser.near(word, edits)

    def as_transducer(self) -> tuple[Transducer, list[str]]:
        return without_marks(self.transducer), []

    @cached_property
    def _beginnings(self) -> Lookup | None:
        """Accepts what a space may follow."""
        transducer = self.transducer
        if " " not in transducer.symbols:
            return None
        final = np.full(transducer.states, np.inf, np.float32)
        final[transducer.columns.source[transducer.lower == transducer.symbols.index(" ")]] = 0
        return Lookup(replace(transducer, final=final))

    def _accepted(self, lookup: Lookup | None, texts: Sequence[str]) -> list[bool]:
        if lookup is None:
            return [False] * len(texts)
        forms = list(map(self.variants, texts)) if self.folds_case else [[text] for text in texts]
        counts = iter(lookup.search([form for own in forms for form in own]).counts.tolist())
        return [any([next(counts) > 0 for _ in own]) for own in forms]  # noqa: C419

    def _joined(self, batch: Batch) -> Batch:
        return join_multiwords(
            batch,
            lambda texts: self._accepted(self.analyser, texts),
            lambda texts: self._accepted(self._beginnings, texts),
        )

    def split(
        self, pieces: Iterable[str], file: str = "", *, lines: bool = False, offset: int = 0, line: int = 1
    ) -> Iterator[Batch]:
        return map(self._joined, self.tokeniser.split(pieces, file, lines=lines, offset=offset, line=line))

    def split_each(self, texts: Sequence[str], one_sentence: bool = False) -> tuple[Batch, list[int]]:
        batch, owners = self.tokeniser.split_each(texts, one_sentence)
        return self._joined(batch), owners
