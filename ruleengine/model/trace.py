"""What stages tell about their decisions when asked. With no trace, none of this is computed."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from ruleengine.model.arrays import Ints
from ruleengine.model.batch import Batch
from ruleengine.model.change import Change as Change
from ruleengine.model.diagnostics import Span


class Row(NamedTuple):
    """One step of a figure, with the rules behind it (the weightiest first) and the words that it concerns."""

    cells: tuple[str, ...]
    rules: tuple[Span, ...] = ()
    words: tuple[int, ...] = ()
    chosen: bool = False  # part of the result, such as a cell on the best path


class Figure(NamedTuple):
    """A notation's own picture of its work on one sentence, as a table whose rows are steps.

    `kind` is one of `alignment`, `derivation`, `stemming`, `candidates`, `trellis`, `changes`, `passes`, `chart`,
    `steps`, `rewrites` or `matches`, or a notation's own.
    Cells may hold several lines, and are shown in a fixed-width font.
    """

    kind: str
    sentence: int
    title: str
    columns: tuple[str, ...]
    rows: Sequence[Row]


# Draws figures of a batch as its stage received it. The text is what follows the = of a name that ends in one.
Working = Callable[[Batch, str], Iterable[Figure]]


class NearMiss(NamedTuple):
    """A place where a rule came close. `closeness` runs from 0 to 1, and is 1 where only another rule stopped it."""

    sentence: int
    start: int
    end: int
    closeness: float
    reason: str
    winner: Span | None = None


def mention(part: Span) -> str:
    """Stands in a near miss's reason for part of the rule's text, which a compiled stage does not keep."""
    return f"\0{part.line} {part.column} {part.end_line} {part.end_column}\0"


def with_mentions(reason: str, file: str, excerpt: Callable[[Span], str]) -> str:
    return re.sub(r"\0((?:\d+ ){3}\d+)\0", lambda found: excerpt(Span(file, *map(int, found[1].split()))), reason)


class Trace:
    """One stage's account of one batch. Figures are costly, so a stage draws them only if `wants_figures`."""

    def __init__(self, wants_figures: bool = False) -> None:
        self.wants_figures = wants_figures
        self.changes: list[Change] = []
        self.figures: list[Figure] = []
        # How often each rule and each alternative took effect, by its span. Stages count these themselves.
        self.uses: Counter[Span] = Counter()
        self.unknown: Counter[str] = Counter()
        self.untranslated: Counter[str] = Counter()

    def change_words(
        self,
        batch: Batch,
        layer: str,
        words: Ints,
        rules: Iterable[Span | None],
        old: Iterable[str],
        new: Iterable[str],
        default: str = "",
    ) -> None:
        """Records a change to each of these words of the batch. `default` is the note for those with no rule."""
        places = zip(batch.sentence_of[words].tolist(), batch.position[words].tolist(), strict=True)
        for (sentence, word), rule, before, after in zip(places, rules, old, new, strict=False):
            self.changes.append(Change(rule, layer, sentence, word, word + 1, before, after, "" if rule else default))
