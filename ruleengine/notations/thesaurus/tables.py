"""A table of synsets: a row has a name, its words, and the columns that the header names."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ruleengine.files.tables import TableRow
from ruleengine.model.diagnostics import Diagnostic, RulesError, did_you_mean
from ruleengine.model.thesaurus import INVERSES
from ruleengine.notations.thesaurus.draft import Draft

COLUMNS = ("keys", "counts", "ranks", "gloss", "examples", *INVERSES)
# `bank.1`, `bank.n.01`, or `bank.n` for the first sense as a noun.
SENSE_NAME = re.compile(r"(?P<word>.*?\D.*?)(?=\.[nvars\d])(?:\.(?P<pos>[nvars]))?(?:\.(?P<number>\d+))?")
_BETWEEN_WORDS = re.compile(r"(.+)>(.+)@(.+)")
_MOST_PROBLEMS = 20


def pos_in(name: str) -> str:
    found = SENSE_NAME.fullmatch(name)
    return (found["pos"] or "").replace("s", "a") if found else ""


def _items(cell: str) -> list[str]:
    return [item for item in map(str.strip, cell.split("|")) if item]


def add_table(draft: Draft, table: Sequence[TableRow]) -> None:
    rows = table[1:] if table and table[0].left.lower() in ("synset", "synsets") else table
    rules, problems = [draft.add_rule(row.span) for row in rows], list[Diagnostic]()
    # A link may name a synset of a later row.
    for add in (_add_synset, _add_links):
        for row, rule in zip(rows, rules, strict=True):
            try:
                add(draft, row, rule)
            except ValueError as error:
                problems.append(Diagnostic(row.span, "bad-table", *error.args))
            if len(problems) == _MOST_PROBLEMS:
                break
        if problems:
            raise RulesError(problems)


def _add_synset(draft: Draft, row: TableRow, rule: int) -> None:
    if draft.synset_named(row.left) is not None:
        raise ValueError(f"there is already a synset {row.left}", "rename one, or join the two rows")
    for name in row.features:
        if name.lower() not in COLUMNS:
            hint = did_you_mean(name, COLUMNS) or "the columns are synset, words, " + ", ".join(COLUMNS)
            raise ValueError(f"a table of synsets has no column {name}", hint)
    cells = {name.lower(): cell for name, cell in row.features.items()}
    synset, words = draft.add_synset(row.left, pos_in(row.left)), _items(row.right)
    draft.glosses[synset], draft.examples[synset] = cells.get("gloss", ""), cells.get("examples", "")
    defaults = {"keys": row.left, "counts": "0", "ranks": str(1 << 30)}
    lists = {name: _items(cells[name]) if name in cells else [blank] * len(words) for name, blank in defaults.items()}
    for name, items in lists.items():
        if len(items) != len(words):
            raise ValueError(f"this row has {len(words)} words but {len(items)} {name}", "give one for each word")
        if name != "keys" and not all(item.isascii() and item.isdigit() and int(item) < 1 << 31 for item in items):
            raise ValueError(f"{name} must be whole numbers, not {cells[name]}", "write 42|0|3")
    for word, key, seen, rank in zip(words, *lists.values(), strict=True):
        draft.add_sense(word, synset, rule, key, int(seen), int(rank))


def _synset(draft: Draft, name: str) -> int:
    synset = draft.synset_named(name)
    if synset is None:
        raise ValueError(f"there is no synset {name}", "a link names the first cell of another row")
    return synset


def _sense(draft: Draft, word: str, name: str) -> int:
    sense = draft.senses(word).get(_synset(draft, name))
    if sense is None:
        raise ValueError(f"{word} is not a word of {name}", "a link between words is written hot>cold@cold.a.01")
    return sense


def _add_links(draft: Draft, row: TableRow, rule: int) -> None:
    source = _synset(draft, row.left)
    for column, cell in row.features.items():
        for item in _items(cell) if (relation := column.lower()) in INVERSES else ():
            if found := _BETWEEN_WORDS.fullmatch(item):
                senses = _sense(draft, found[1], row.left), _sense(draft, found[2], found[3])
                draft.add_link(relation, source, _synset(draft, found[3]), rule, senses)
            else:
                draft.add_link(relation, source, _synset(draft, item), rule)
