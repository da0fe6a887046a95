"""Explanations as text. Colour is dropped again where the output is no terminal."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

import click

from ruleengine.explain.explanation import Explanation, place_of, rule_text
from ruleengine.explain.tables import Line, Table, about_words, inquiry_tables, parts_table, stage_tables, verdict_of
from ruleengine.explain.why_not import Inquiry
from ruleengine.interpreter.program import LoadedSection, Program
from ruleengine.model.terminal import printable, tabulate
from ruleengine.model.text import lower, nfc

_LONGEST_RULE = 110
_WIDEST_COLUMN = 60


class Selection(NamedTuple):
    """What the reader asked to see."""

    brief: bool = False
    stages: Sequence[str] = ()
    words: Sequence[str] = ()
    rows: int | None = None
    working: Sequence[str] = ()  # with any, the result is left out

    def shows(self, placed: LoadedSection) -> bool:
        return not self.brief and (not self.stages or placed.kind in self.stages or placed.name in self.stages)

    def places(self, explanation: Explanation) -> frozenset[int] | None:
        wanted = {lower(nfc(word)) for word in self.words}
        found = (place for place, word in enumerate(explanation.words) if lower(nfc(word)) in wanted)
        return frozenset(found) if wanted else None

    def sections(self, explanation: Explanation) -> Iterator[tuple[LoadedSection, list[Table]]]:
        for account in explanation.stages:
            if self.shows(account.placed):
                tables = (
                    about_words(table, self.places(explanation)) for table in stage_tables(account, explanation.words)
                )
                yield account.placed, [table.shortened(self.rows) for table in tables if table.lines]


def _reasons(program: Program | None, line: Line) -> list[str]:
    rules = [
        f"{click.style(printable(place_of(rule)), fg='cyan')}  {printable(rule_text(program, rule, _LONGEST_RULE))}"
        for rule in line.rules
        if program
    ]
    return [*rules, click.style(f"({printable(line.note)})", dim=True)] if line.note else rules


def laid_out(program: Program | None, table: Table) -> tuple[list[Sequence[str]], list[bool]]:
    """The headings and each line of text, and which are marked as steps of the result: none, if all are.

    Columns with nothing in them are left out.
    """
    used = [at for at in range(len(table.columns)) if any(line.cells[at] for line in table.lines)]
    starred = len({bool(line.chosen) for line in table.lines}) > 1
    ruled = any(line.rules or line.note for line in table.lines)
    rows: list[Sequence[str]] = [[*(printable(table.columns[at]) for at in used), "rule" * ruled]]
    stars = [False]
    for line in table.lines:
        cells = (map(printable, line.cells[at].split("\n")) for at in used)
        for depth, row in enumerate(zip_longest(*cells, _reasons(program, line), fillvalue="")):
            rows.append(row)
            stars.append(bool(line.chosen) and starred and not depth)
    return rows, stars


def table_lines(program: Program | None, table: Table, indent: str = "  ") -> Iterator[str]:
    rows, stars = laid_out(program, table)
    starred = any(stars)
    heading, *body = (
        (indent + ("* " if star else "  ") * starred + text).rstrip()
        for star, text in zip(stars, tabulate(rows, widest=_WIDEST_COLUMN), strict=True)
    )
    if table.title:
        yield indent + printable(table.title)
    yield from (click.style(heading, dim=True), *body)
    if table.left_out:
        yield f"{indent}… and {table.left_out:,} more; --rows all shows them"


def _heading(text: str) -> str:
    return click.style(printable(text), bold=True)


def explanation_lines(program: Program, explanation: Explanation, selection: Selection) -> Iterator[str]:
    yield _heading(f"Sentence {explanation.number}: {explanation.text}")
    for placed, tables in selection.sections(explanation):
        if tables:
            yield from ("", f"{_heading(placed.title)}  {click.style(printable(place_of(placed.span)), fg='cyan')}")
        for table in tables:
            yield from table_lines(program, table)
    if selection.working:
        return
    yield from (
        "",
        _heading("Result"),
        *(f"  {printable(line.expandtabs())}" for line in explanation.output.split("\n")),
    )
    if reason := explanation.no_parse:
        yield from (f"  {printable(line)}" for line in f"No parse: {reason}".split("\n"))
    if (table := about_words(parts_table(explanation), selection.places(explanation))).lines:
        yield from ("", *table_lines(program, table))


def inquiry_lines(program: Program, inquiry: Inquiry) -> Iterator[str]:
    yield _heading(f"{place_of(inquiry.rule)}  {rule_text(program, inquiry.rule)}")
    yield verdict_of(inquiry)
    for table in inquiry_tables(inquiry):
        yield from ("", *table_lines(program, table))
