"""Scores word links against gold ones, by the alignment error rate of Och and Ney (2003)."""

from __future__ import annotations

import re
from typing import NamedTuple

from ruleengine.files.streams import Source, lines_of
from ruleengine.model.diagnostics import Diagnostic, InputError, Span

_LINK = re.compile(r"([0-9]{1,9})([-p?])([0-9]{1,9})")


class _Line(NamedTuple):
    sure: set[tuple[int, int]]
    possible: set[tuple[int, int]]  # with the sure ones


def _read(source: Source, encoding: str | None, first: int | None, problems: list[Diagnostic]) -> list[_Line]:
    """`first` is the number of a sentence's first word; None to go by whether any word is numbered 0."""
    rows = []
    for number, line in enumerate(lines_of(source, encoding, problems), 1):
        links = []
        for text in line.split():
            if not (link := _LINK.fullmatch(text)):
                hint = "write 2-3 for a link, or 2p3 for a possible one"
                raise InputError(Diagnostic(Span(source.name, number), "bad-input", f"{text[:40]} is not a link", hint))
            links.append((int(link[1]), int(link[3]), link[2] == "-"))
            if first and not min(links[-1][:2]):
                raise InputError(Diagnostic(Span(source.name, number), "bad-input", f"{text} does not count from 1"))
        rows.append(links)
    settled, first = first is not None, first or 0
    if not settled and any(rows) and all(i and j for links in rows for i, j, _ in links):
        first = 1
        message, hint = "no word is numbered 0, so these links are taken to count from 1", "--count-from settles it"
        problems.append(Diagnostic(Span(source.name), "links-from-one", message, hint, "notice"))
    return [
        _Line({(i - first, j - first) for i, j, sure in links if sure}, {(i - first, j - first) for i, j, _ in links})
        for links in rows
    ]


def score_links(
    found_path: str, gold_path: str, encoding: str | None, first: int | None, problems: list[Diagnostic]
) -> dict[str, float]:
    """Percentages. `first` is the number of a sentence's first word in the gold file."""
    found = _read(Source(found_path), encoding, 0, problems)
    gold = _read(Source(gold_path), encoding, first, problems)
    for path, lines, other, others in ((found_path, found, gold_path, gold), (gold_path, gold, found_path, found)):
        if any(line.possible for line in lines[len(others) :]):
            message = f"this file has {len(lines):,} lines, and {other} has {len(others):,}"
            hint = "align --train learns from further files without printing their links"
            raise InputError(Diagnostic(Span(path, len(others) + 1), "unequal-files", message, hint))
    made, needed = sum(len(line.possible) for line in found), sum(len(line.sure) for line in gold)
    if not needed:
        raise InputError(Diagnostic(Span(gold_path), "nothing-to-score", "this file has no sure links"))
    sure, possible = (
        sum(len(ours.possible & theirs[kind]) for ours, theirs in zip(found, gold, strict=False)) for kind in (0, 1)
    )
    shares = {
        "aer": 1 - (sure + possible) / (made + needed),
        "precision": possible / (made or 1),
        "recall": sure / needed,
    }
    return {name: round(100 * share, 4) for name, share in shares.items()}
