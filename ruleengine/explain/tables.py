"""Explanations as tables, which the terminal and the HTML page both show."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from ruleengine.explain.explanation import Explanation, StageAccount
from ruleengine.explain.parts import Annotation
from ruleengine.explain.why_not import Inquiry, Place
from ruleengine.model.diagnostics import Span
from ruleengine.model.trace import Change, Figure

_NOTES = {"input": "from the input", "unknown": "no stage accounts for this"}
_MOST_WORDS_QUOTED = 6


class Line(NamedTuple):
    cells: tuple[str, ...]
    rules: tuple[Span, ...] = ()
    words: Sequence[int] = ()
    chosen: bool = False
    note: str = ""


class Table(NamedTuple):
    title: str
    columns: tuple[str, ...]
    lines: Sequence[Line]
    left_out: int = 0

    def shortened(self, most: int | None) -> Table:
        """Keeps the lines that are part of the result, and the first of the others."""
        if most is None or len(self.lines) <= most:
            return self
        room = most - sum(line.chosen for line in self.lines)
        others = [number for number, line in enumerate(self.lines) if not line.chosen][: max(room, 0)]
        kept = [line for number, line in enumerate(self.lines) if line.chosen or (others and number <= others[-1])]
        return self._replace(lines=kept, left_out=len(self.lines) - len(kept))


def quoted_words(words: Sequence[str], start: int, end: int) -> str:
    if end - start == 1:
        return f"{words[start]}-{start + 1}"
    run = words[start:end]
    return " ".join(run if len(run) <= _MOST_WORDS_QUOTED else [*run[:3], "…", *run[-2:]]) or "ε"


def shown_value(layer: str, value: str, words: Sequence[str], word: int) -> str:
    relation, _, head = value.rpartition(":")
    if layer != "arc" or not head.isdecimal():
        return value
    return f"{relation}({['ROOT', *words][int(head)]}-{head}, {words[word]}-{word + 1})"


def _is_telling(change: Change) -> bool:
    """A lone candidate only repeats the tag."""
    return change.layer != "candidates" or "|" in change.old + change.new


def change_lines(changes: Iterable[Change], words: Sequence[str]) -> Iterator[Line]:
    for rule, layer, _, start, end, old, new, note in filter(_is_telling, changes):
        old, new = (shown_value(layer, value, words, start) for value in (old, new))
        cells = (quoted_words(words, start, end), layer, new, "" if old == new else old)
        yield Line(cells, (rule,) if rule else (), range(start, end), note=note)


CHANGE_COLUMNS = ("words", "layer", "value", "replaced")


def figure_table(figure: Figure) -> Table:
    return Table(figure.title, figure.columns, [Line(*row) for row in figure.rows])


def stage_tables(account: StageAccount, words: Sequence[str]) -> list[Table]:
    """The notation's own figures; for one that has none, its changes."""
    if account.figures:
        return list(map(figure_table, account.figures))
    lines = list(change_lines(sorted(account.changes, key=lambda change: change.start), words))
    return [Table("", CHANGE_COLUMNS, lines)] if lines else []


def _part_line(part: Annotation, words: Sequence[str]) -> Line:
    last = part.history[-1].change if part.history else None
    old, new = (shown_value(part.layer, value, words, part.start) for value in (last.old if last else "", part.value))
    replaced = old if last and last.layer == part.layer and old != new else ""
    cells = (quoted_words(words, part.start, part.end), part.layer, new, replaced)
    rules = (last.rule,) if last and last.rule else ()
    return Line(cells, rules, range(part.start, part.end), note=part.note or _NOTES.get(part.origin, ""))


def parts_table(explanation: Explanation) -> Table:
    """A line for each decision; what no stage touched takes one line for each layer."""
    words, lines = explanation.words, []
    untouched = [
        part for part in explanation.parts if part.origin == "input" or (part.layer == "token" and not part.history)
    ]
    for layer, group in groupby(sorted(untouched, key=lambda part: part.layer), lambda part: part.layer):
        parts = list(group)
        whose = "all" if len(parts) == sum(part.layer == layer for part in explanation.parts) else "the others"
        lines.append(Line((whose, layer, "", ""), note=parts[0].note or _NOTES["input"]))
    left = set(map(id, untouched))
    lines += [_part_line(part, words) for part in explanation.parts if id(part) not in left]
    return Table("", CHANGE_COLUMNS, lines)


def about_words(table: Table, wanted: frozenset[int] | None) -> Table:
    if wanted is None:
        return table
    return table._replace(lines=[line for line in table.lines if not wanted.isdisjoint(line.words)])


def _in_context(place: Place) -> str:
    words, start, end = place.words, place.start, place.end
    inner = words[start:end] if end - start <= 8 else [*words[start : start + 4], "…", *words[end - 3 : end]]
    left, right = ["…"] * (start > 3) + [*words[max(start - 3, 0) : start]], [*words[end : end + 3]]
    return " ".join([*left, f"[{' '.join(inner)}]", *right, *["…"] * (end + 3 < len(words))])


def inquiry_tables(inquiry: Inquiry) -> Iterator[Table]:
    def lines(places: Sequence[Place]) -> list[Line]:
        return [
            Line((str(place.sentence), _in_context(place), place.reason), (place.winner,) if place.winner else ())
            for place in places
        ]

    if inquiry.fired:
        yield Table("Where it fired", ("sentence", "words", "result"), lines(inquiry.fired))
    if inquiry.misses:
        yield Table("Where it came closest", ("sentence", "words", "why not"), lines(inquiry.misses))


def verdict_of(inquiry: Inquiry) -> str:
    if inquiry.uses:
        return f"It fired {'once' if inquiry.uses == 1 else f'{inquiry.uses:,} times'}."
    return "It never fired." if inquiry.misses else "It never fired, and nothing in the input comes near it."
