"""Lays the words of a stretch of text out as arrays, and finds where its sentences end."""

from __future__ import annotations

from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from ruleengine.files.splitting import code_points, spaces_among, words_between
from ruleengine.model.arrays import Bools, Ints, ranges
from ruleengine.model.batch import Batch, Origin
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span
from ruleengine.model.limits import limit, over_limit
from ruleengine.notations.tokens.automata import Tokens
from ruleengine.notations.tokens.contexts import REACH
from ruleengine.notations.tokens.defaults import CLOSER, MARK, OPENER, QUOTE, WIDE_MARK
from ruleengine.notations.tokens.runs import Runs


class Decisions(NamedTuple):
    """The rules behind a word: the one that made it, and the one that ended its sentence there or forbade that."""

    token: Span | None
    sentence: Span | None


class Stretch:
    """The words of a text, as rows of a table of the distinct words. Offsets and lines count from its start.

    With `by_line` each line is a paragraph. Unless the text is `whole`, only the first `settled` words are sure to
    come out the same whatever follows.
    """

    def __init__(self, text: str, runs: Runs, by_line: bool, whole: bool = True) -> None:
        self.text, self.contexts, self._by_line = text, runs.contexts, by_line
        points = code_points(text)
        spaces = spaces_among(points)
        between, run_starts, _ = words_between(text, spaces)
        following = points.take(spaces + 1, mode="clip")
        self.line_ends = spaces[(points[spaces] == 10) | ((points[spaces] == 13) & (following != 10))]

        numbers, self._table = runs.look_up(between.values)
        numbers = numbers.take(between.codes)
        counts = self._table.sizes.take(numbers)
        self._run_starts = run_starts
        self._lay_out(ranges(self._table.firsts.take(numbers), counts), np.repeat(np.arange(len(counts)), counts))
        self._is_open = not whole and len(self) > 0 and self.breaks_after[-1] <= (0 if by_line else 1)
        self.settled = len(self)
        self._apply_options()

    def _lay_out(self, rows: Ints, run: Ints) -> None:
        self.rows, self._run = rows, run
        start, end, self.role, self.token_size, inner, self._has_options = self._table.numbers.take(rows, axis=1)
        run_start = self._run_starts.take(run)
        self.start, self.end, self.inner = start + run_start, end + run_start, inner.astype(bool)
        self.joined = np.diff(run, append=-1) == 0
        self.line = np.cumsum(np.bincount(np.searchsorted(self.start, self.line_ends), minlength=len(rows) + 1))
        # How many line ends follow each word; `line` has one more entry, for the end of the text.
        self.breaks_after = np.diff(self.line)
        self._sentence_rules: Column[Span | None] = Column.filled(len(rows), None)

    def __len__(self) -> int:
        return len(self.rows)

    def tokens(self) -> Tokens:
        """As contexts read them."""
        is_last, after = self.breaks_after > (0 if self._by_line else 1), np.where(self.breaks_after, 2, ~self.joined)
        is_last[-1], after[-1] = True, 2
        kinds = self.contexts.kinds.kinds_of(self._table.classes.take(self._table.forms.codes.take(self.rows)), after)
        return Tokens(kinds, is_last, self.settled if self._is_open else None)

    def _apply_options(self) -> None:
        """Applies the `keep` and `split` rules that have contexts. All of them see the words as they were before."""
        holders = np.flatnonzero(self._has_options)
        if not len(holders):
            return
        tokens, rows, counts = self.tokens(), self.rows.copy(), np.ones(len(self), np.intp)
        free, settled_at, changed = 0, len(self.text), False
        options = self._table.options.of(self.rows[holders]).tolist()
        for word, slot, own in zip(holders.tolist(), tokens.slots[holders].tolist(), options, strict=True):
            for guard, covers, distance, size in own if word >= free else ():
                holds = self.contexts.holds(guard, tokens, slot - 1, slot + covers)
                if holds is None:
                    settled_at = min(settled_at, int(self.start[word]))
                elif holds:
                    free, changed = word + covers, True
                    counts[word:free] = 0
                    rows[word], counts[word] = rows[word] + distance, size
                    break
        if changed:
            self._lay_out(ranges(rows, counts), np.repeat(self._run, counts))
        self.settled = int(np.searchsorted(self.end, settled_at, "right"))

    def _ends_by_marks(self) -> Bools:
        role, same_line = self.role, np.append(False, self.breaks_after[:-1] == 0)
        touches = np.append(False, self.joined[:-1])
        is_mark = (role == MARK) | (role == WIDE_MARK)
        # A quote trails its sentence if it touches the mark, or, as in French, stands alone.
        loose, alone = np.flatnonzero((role == QUOTE) & ~self.joined), np.zeros(len(self), bool)
        alone[loose] = self._table.forms.of(self.rows[loose]).test("»›".__contains__)
        trails = same_line & (is_mark | (role == CLOSER) | ((role == QUOTE) & (touches | alone)))
        deciding = np.maximum.accumulate(np.where(is_mark | ~trails, np.arange(len(self)), 0))
        ends: Bools = is_mark[deciding] & (~self.joined | (role[deciding] == WIDE_MARK))
        ends[:-1] &= ~trails[1:]
        ends[:-1] |= role[1:] == OPENER
        return ends

    def sentence_ends(self) -> Bools:
        """The words that are sure to end a sentence. The last word does so only if a line end settles it."""
        if self._by_line:
            return self.breaks_after > 0
        ends, guards = self._ends_by_marks(), self.contexts.guards
        if self.contexts.has_sentence_rules and len(self):
            is_free = (self.breaks_after < 2) & ~np.append(self.inner[1:], False)
            decisions = list(self.contexts.decisions(self.tokens(), np.flatnonzero(is_free[: self.settled]), ends))
            deciding = np.zeros(len(self), np.intp)
            for word, rule in decisions:
                if rule is None:
                    self.settled = min(self.settled, word)
                else:
                    ends[word], deciding[word] = guards[rule].ends, rule + 1
            self._sentence_rules = Column(deciding, [None, *(guard.rule for guard in guards)])
        ends[self.settled :] = False
        ends[-1:] &= self.breaks_after[-1:] > 0
        ended: Bools = ends | (self.breaks_after > 1)
        return ended

    def bounds(self, ends: Bools, first: int = 0) -> tuple[Ints, list[int]]:
        """Where sentences start from this word on, and the words at which one was cut because it passed the limit."""
        bounds, most, cuts = np.append(first, np.flatnonzero(ends[first:]) + first + 1), limit("sentence-words"), []
        stops = np.append(bounds[1:], self.settled)
        for sentence in np.flatnonzero(stops - bounds > most).tolist():
            cut = int(bounds[sentence]) + most
            while cut < stops[sentence]:
                if not self.inner[cut]:
                    cuts.append(cut)
                cut += 1 if self.inner[cut] else most
        return np.sort(np.append(bounds, np.array(cuts, np.intp))), cuts

    def context_start(self, word: int) -> int:
        """Where the text begins that the contexts of this word and later ones may read."""
        begin = max(word - REACH, 0)
        begin += int(np.flatnonzero(np.append(True, self.breaks_after[begin:word] > (0 if self._by_line else 1)))[-1])
        return int(self._run_starts[self._run[begin]]) if begin < len(self) else len(self.text)

    def _respelled(self, batch: Batch, rows: Ints) -> Ints:
        """The words, but the last, of tokens such as `du` whose words do not spell them, and so stand apart."""
        sizes, forms, tokens = batch.numbers["token_size"], batch.column("form"), batch.column("token")
        firsts = np.flatnonzero(sizes > 1)
        _, examples, kinds = np.unique(rows[firsts], return_index=True, return_inverse=True)
        differs = ["".join(forms.tolist(at, at + sizes[at])) != tokens[at] for at in firsts[examples].tolist()]
        firsts = firsts[np.array(differs, bool)[kinds]]
        return ranges(firsts, sizes[firsts] - 1)

    def batch(self, bounds: Ints, cuts: list[int], file: str, offset: int, line: int) -> Batch:
        words = slice(int(bounds[0]), int(bounds[-1]))
        rows = self.rows[words]
        texts = map(
            self.text.__getitem__, map(slice, self.start[bounds[:-1]].tolist(), self.end[bounds[1:] - 1].tolist())
        )
        origins = list(map(Origin, repeat(file), (self.line[bounds[:-1]] + line).tolist(), texts))
        batch = Batch(self._table.forms.of(rows), bounds - bounds[0], origins)
        batch.numbers = {"start": self.start[words] + offset, "end": self.end[words] + offset}
        batch.numbers["joined"] = self.joined[words].astype(np.int8)
        if self.token_size[words].any():
            batch.columns["token"], batch.numbers["token_size"] = (
                self._table.tokens.of(rows),
                self.token_size[words].copy(),
            )
            batch.numbers["joined"][self._respelled(batch, rows)] = 0
        rules: Column[Any] = self._table.rules.of(rows).combine(self._sentence_rules.take(words), Decisions)
        if any(map(any, rules.values)):
            batch.token_rules = rules
        for cut in cuts:
            notice = over_limit("sentence-words", "this sentence", Span(file, int(self.line[cut]) + line))
            batch.problems.append(notice._replace(severity="notice"))
        return batch
