"""Lays the words of a stretch of text out as arrays, and finds where its sentences end."""

from __future__ import annotations

from itertools import repeat

import numpy as np

from ruleengine.model.arrays import Bools, Ints, ranges
from ruleengine.model.batch import Batch, Origin
from ruleengine.model.diagnostics import Span
from ruleengine.model.limits import limit, over_limit
from ruleengine.model.splitting import code_points, spaces_among, words_between
from ruleengine.notations.tokens.runs import Runs
from ruleengine.notations.tokens.words import CLOSER, MARK, QUOTE, WIDE_MARK


class Stretch:
    """The words of a text, as rows of a table of the distinct words. Offsets and lines count from its start."""

    def __init__(self, text: str, runs: Runs) -> None:
        self.text = text
        points = code_points(text)
        spaces = spaces_among(points)
        between, run_starts, _ = words_between(text, spaces)
        following = points.take(spaces + 1, mode="clip")
        self.line_ends = spaces[(points[spaces] == 10) | ((points[spaces] == 13) & (following != 10))]

        numbers, self._table = runs.look_up(between.values)
        numbers = numbers.take(between.codes)
        firsts = self._table.bounds.take(numbers)
        counts = self._table.bounds[1:].take(numbers) - firsts
        self.rows = rows = ranges(firsts, counts)
        self.start, self.end, self.role, self.token_size, inner = self._table.numbers.take(rows, axis=1)
        run_start = np.repeat(run_starts, counts)
        self.start, self.end, self.inner = self.start + run_start, self.end + run_start, inner.astype(bool)
        self.joined = np.ones(len(rows), bool)
        self.joined[np.cumsum(counts) - 1] = False
        self.line = np.cumsum(np.bincount(np.searchsorted(self.start, self.line_ends), minlength=len(rows) + 1))
        # How many line ends follow each word; `line` has one more entry, for the end of the text.
        self.breaks_after = np.diff(self.line)

    def __len__(self) -> int:
        return len(self.rows)

    def ends_by_marks(self) -> Bools:
        """The words that end a sentence. The last word does so only if a line end settles it."""
        role, same_line = self.role, np.append(False, self.breaks_after[:-1] == 0)
        touches = np.append(False, self.joined[:-1])
        is_mark = (role == MARK) | (role == WIDE_MARK)
        # A quote trails its sentence if it touches the mark, or, as in French, stands alone.
        loose, alone = np.flatnonzero((role == QUOTE) & ~self.joined), np.zeros(len(self), bool)
        alone[loose] = self._table.forms.of(self.rows[loose]).test("»›".__contains__)
        trails = same_line & (is_mark | (role == CLOSER) | ((role == QUOTE) & (touches | alone)))
        deciding = np.maximum.accumulate(np.where(is_mark | ~trails, np.arange(len(self)), 0))
        ends = is_mark[deciding] & (~self.joined | (role[deciding] == WIDE_MARK))
        ends[:-1] &= ~trails[1:]
        ends[-1:] &= self.breaks_after[-1:] > 0
        ended: Bools = ends | (self.breaks_after > 1)
        return ended

    def bounds(self, ends: Bools) -> tuple[Ints, list[int]]:
        """Where sentences start, and the words at which one was cut because it passed the limit."""
        bounds, most, cuts = np.append(0, np.flatnonzero(ends) + 1), limit("sentence-words"), []
        stops = np.append(bounds[1:], len(self))
        for sentence in np.flatnonzero(stops - bounds > most).tolist():
            cut = int(bounds[sentence]) + most
            while cut < stops[sentence]:
                if not self.inner[cut]:
                    cuts.append(cut)
                cut += 1 if self.inner[cut] else most
        return np.sort(np.append(bounds, np.array(cuts, np.intp))), cuts

    def _respelled(self, batch: Batch) -> Ints:
        """The words, but the last, of tokens such as `du` whose words do not spell them, and so stand apart."""
        sizes, forms, tokens = batch.numbers["token_size"], batch.column("form"), batch.column("token")
        firsts = np.flatnonzero(sizes > 1)
        _, examples, kinds = np.unique(self.rows[firsts], return_index=True, return_inverse=True)
        differs = ["".join(forms.tolist(at, at + sizes[at])) != tokens[at] for at in firsts[examples].tolist()]
        firsts = firsts[np.array(differs, bool)[kinds]]
        return ranges(firsts, sizes[firsts] - 1)

    def batch(self, bounds: Ints, cuts: list[int], file: str, offset: int, line: int) -> Batch:
        words = slice(0, int(bounds[-1]))
        rows = self.rows[words]
        texts = map(
            self.text.__getitem__, map(slice, self.start[bounds[:-1]].tolist(), self.end[bounds[1:] - 1].tolist())
        )
        origins = list(map(Origin, repeat(file), (self.line[bounds[:-1]] + line).tolist(), texts))
        batch = Batch(self._table.forms.of(rows), bounds, origins)
        batch.numbers = {"start": self.start[words] + offset, "end": self.end[words] + offset}
        batch.numbers["joined"] = self.joined[words].astype(np.int8)
        if self.token_size[words].any():
            batch.columns["token"], batch.numbers["token_size"] = (
                self._table.tokens.of(rows),
                self.token_size[words].copy(),
            )
            batch.numbers["joined"][self._respelled(batch)] = 0
        if any((rules := self._table.rules.of(rows)).values):
            batch.token_rules = rules
        for cut in cuts:
            notice = over_limit("sentence-words", "this sentence", Span(file, int(self.line[cut]) + line))
            batch.problems.append(notice._replace(severity="notice"))
        return batch
