"""Says each word of a batch: by a line, by the table, or by the letter rules."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import chain, islice, product
from typing import Any, NamedTuple

import numpy as np

from ruleengine.algorithms.speech.pronouncing import PHONES, UNSAYABLE, Piece, Pronunciation, headword
from ruleengine.matching.lattice import Lattice
from ruleengine.matching.placed import PlacedTest
from ruleengine.model.arrays import Bools, Ints
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span
from ruleengine.model.limits import check_limit
from ruleengine.model.memo import Memo
from ruleengine.model.stage import Stage
from ruleengine.model.text import nfc
from ruleengine.model.trace import Change, Figure, Row, Trace
from ruleengine.model.typography import straight
from ruleengine.notations.sounds.letters import EDGE, LetterRules
from ruleengine.notations.sounds.syntax import QUOTED
from ruleengine.syntax.expressions import match_whole

_MOST_VARIANTS = 4  # of a text of several words, each with its own
_LONGEST_RUN = 8  # tokens with no space between them that may be said as one


class Line(NamedTuple):
    words: frozenset[str]
    expressions: tuple[str, ...]
    sayings: tuple[tuple[str, ...], ...]
    place: PlacedTest | None
    span: Span

    def groups(self, word: str) -> Sequence[str] | None:
        """What `\\0`, `\\1` and so on stand for, if one of its expressions matches."""
        found = next(filter(None, (match_whole(each, word, self.span) for each in self.expressions)), None)
        return [found[0], *found.groups("")] if found else None


class Table(NamedTuple):
    """Sorted by word."""

    words: list[str]
    phones: list[str]
    lines: Ints
    lengths: Ints
    file: str

    def span(self, row: int) -> Span:
        return Span(self.file, int(self.lines[row]), 1, int(self.lines[row]), int(self.lengths[row]) + 1)

    def rows(self, word: str) -> range:
        return range(bisect_left(self.words, word), bisect_right(self.words, word))


class Said(NamedTuple):
    """Some tokens of a batch that are said as one word."""

    start: int
    end: int
    text: str
    pronunciation: Pronunciation | None


@dataclass(frozen=True, eq=False)
class Pronouncing(Stage):
    lines: tuple[Line, ...]
    table: Table
    letters: LetterRules
    above: tuple[Pronouncing, ...] = ()

    def linked(self, stages_above: Callable[[type], Sequence[Any]]) -> Pronouncing:
        return replace(self, above=tuple(stages_above(Pronouncing)))

    def borrows(self, lender: Stage) -> bool:
        return isinstance(lender, Pronouncing)

    @property
    def _sections(self) -> Sequence[Pronouncing]:
        return (self, *self.above[::-1])

    @cached_property
    def _listing(self) -> dict[str, list[Line]]:
        listing: dict[str, list[Line]] = {}
        for line in self.lines:
            for word in line.words:
                listing.setdefault(word, []).append(line)
        return listing

    @cached_property
    def _placed(self) -> list[Line]:
        return [line for section in self._sections for line in section.lines if line.place]

    @cached_property
    def _memo(self) -> Memo[tuple[str, Collection[Span] | None], list[Pronunciation]]:
        return Memo()

    @property
    def has_dictionary(self) -> bool:
        return any(section.table.words for section in self._sections)

    def phones_used(self) -> set[str]:
        listed = " ".join(text for each in self._sections for text in (*each.table.phones, *each.letters.phones))
        sayings = (saying for each in self._sections for line in each.lines for saying in line.sayings)
        return {*listed.split(), *(part for saying in sayings for part in saying if part[0] != QUOTED)}

    def pronunciations(self, word: str) -> Sequence[Pronunciation]:
        return self._say(straight(nfc(word)), None)

    def _say(self, word: str, holding: Collection[Span] | None, depth: int = 0) -> list[Pronunciation]:
        """`holding` are the lines whose contexts hold. With None, all that may hold count, after those with none."""
        if (known := self._memo.get((word, holding))) is not None:
            return known
        found = self._listed(word, holding, depth)
        if found is None:
            pieces, stuck = self.spell_out(word)
            phones = tuple(phone for piece in pieces for phone in piece.phones)
            found = [] if stuck else [Pronunciation(phones, tuple(pieces), bool(pieces))]
        return self._memo.keep((word, holding), found, 40 * len(word))

    def _matching(self, word: str) -> Iterator[tuple[Line | Table, Sequence[str]]]:
        """The lines and tables that speak of the word, in the order in which they are asked."""
        lower = headword(word)
        for section in self._sections:
            for line in chain.from_iterable(section._listing.get(key, ()) for key in dict.fromkeys((word, lower))):
                yield line, (word,)
            if section.table.rows(lower):
                yield section.table, (lower,)
        for line in (line for section in self._sections for line in section.lines if line.expressions):
            if groups := line.groups(word):
                yield line, groups

    def _listed(self, word: str, holding: Collection[Span] | None, depth: int) -> list[Pronunciation] | None:
        sometimes: list[Pronunciation] = []
        for source, groups in self._matching(word):
            if isinstance(source, Table):
                said = ((tuple(source.phones[row].split()), source.span(row)) for row in source.rows(groups[0]))
                return [*(Pronunciation(phones, (Piece(word, phones, span),)) for phones, span in said), *sometimes]
            if source.place is None or source.span in (holding or ()):
                return [*self._sayings(source, groups, depth), *sometimes]
            if holding is None:
                sometimes += self._sayings(source, groups, depth)
        return [*self._say(word, frozenset(), depth), *sometimes] if sometimes else None

    def _sayings(self, line: Line, groups: Sequence[str], depth: int) -> Iterator[Pronunciation]:
        check_limit("rule-nesting", depth, f"saying {groups[0][:40]}, which leads back to itself,", line.span)
        for saying in line.sayings:
            choices, shown = [], []
            for part in saying:
                if part[0] == QUOTED:
                    words = re.sub(r"\\(\d)", lambda found: "".join(groups[int(found[1]) :][:1]), part[1:]).split()
                    choices += [self._say(word, frozenset(), depth + 1) for word in words]
                else:
                    choices.append([Pronunciation((part,), ())])
                shown += words if part[0] == QUOTED else [part]
            for parts in islice(product(*choices), _MOST_VARIANTS):
                phones = tuple(phone for part in parts for phone in part.phones)
                pieces = (Piece(groups[0], tuple(shown), line.span), *(each for part in parts for each in part.pieces))
                yield Pronunciation(phones, pieces, any(part.guessed for part in parts))

    def letter_steps(self, word: str) -> Iterator[tuple[int, int, Piece | None]]:
        """Each start and end in the word between edges, with what is said there; None where no rule fits."""
        text, at = f"{EDGE}{headword(word)}{EDGE}", 1
        while at < len(text) - 1:
            piece, end = None, at + 1
            for letters in (section.letters for section in self._sections):
                if fit := letters.first_fit(text, at):
                    rule, end = fit
                    piece = Piece(text[at:end], tuple(letters.phones[rule].split()), letters.spans[rule])
                    break
            yield at, end, piece
            at = end

    def spell_out(self, word: str) -> tuple[list[Piece], str]:
        """By the letter rules, up to the first letter or digit that none fits, which is given too. Signs are silent."""
        pieces, lower = [], headword(word)
        for at, _, piece in self.letter_steps(word):
            if piece:
                pieces.append(piece)
            elif lower[at - 1].isalnum():
                return pieces, lower[at - 1]
        return pieces, ""

    def read(self, batch: Batch) -> Iterator[Said]:
        """Of tokens with no space between them, the longest run that a line or a table speaks of is said as one."""
        forms, lattice = batch.column("form").map(lambda form: straight(nfc(form))).tolist(), Lattice.of_words(batch)
        rest = batch.lengths[batch.sentence_of] - batch.position
        joined, start = ((batch.number("joined") > 0) & (rest > 1)).tolist(), 0

        @cache
        def masks(length: int) -> list[tuple[Span, Bools]]:
            lengths = np.minimum(length, rest)
            return [(line.span, line.place.mask(batch, lattice, lengths)) for line in self._placed if line.place]

        while start < len(forms):
            longest = start + 1
            while joined[longest - 1] and longest - start < _LONGEST_RUN:
                longest += 1
            for end in range(longest, start, -1):
                text, holding = (
                    "".join(forms[start:end]),
                    frozenset(span for span, own in masks(end - start) if own[start]),
                )
                if end == start + 1 or self._is_listed(text, holding):
                    break
            yield Said(start, end, text, next(iter(self._say(text, holding)), None))
            start = end

    @cached_property
    def _listed_runs(self) -> Memo[tuple[str, Collection[Span]], bool]:
        return Memo()

    def _is_listed(self, text: str, holding: Collection[Span]) -> bool:
        if (known := self._listed_runs.get((text, holding))) is None:
            sources = (source for source, _ in self._matching(text))
            known = any(isinstance(each, Table) or not each.place or each.span in holding for each in sources)
            self._listed_runs.keep((text, holding), known)
        return known

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        if "hearing" in batch.given:  # The phones that were heard stay.
            return
        phones, rows = [""] * len(batch), [list[Row]() for _ in batch.origins]
        for start, end, text, said in self.read(batch):
            phones[start] = " ".join(said.phones) if said else UNSAYABLE
            if trace is None or not phones[start]:
                continue
            sentence, place = int(batch.sentence_of[start]), int(batch.position[start])
            pieces, words = said.pieces if said else (), tuple(range(place, place + end - start))
            note = "" if said else f"no rule fits {self.spell_out(text)[1] or 'a part of it'}"
            rule = pieces[0].rule if pieces else None
            trace.changes.append(Change(rule, PHONES.name, sentence, place, place + 1, "", phones[start], note))
            trace.uses.update(piece.rule for piece in pieces)
            trace.unknown.update([] if said else [text])
            rows[sentence] += [Row((text, each.letters, " ".join(each.phones)), (each.rule,), words) for each in pieces]
        PHONES.set(batch, Column.of(phones))
        if trace and trace.wants_figures:
            columns = ("word", "letters", "said as")
            trace.figures += [Figure("steps", at, "Pronunciation", columns, own) for at, own in enumerate(rows) if own]

    def rules(self) -> Iterator[Span]:
        yield from (line.span for line in self.lines)
        yield from map(self.table.span, np.argsort(self.table.lines).tolist())
        yield from self.letters.spans
