"""Writes weighted rules as the lines of a section, or as a table beside it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ruleengine.algorithms.linear.model import shown
from ruleengine.syntax.quoting import quote
from ruleengine.syntax.votes import ALWAYS, cell_text


class WeightedRule(NamedTuple):
    conditions: tuple[tuple[str, str], ...]  # each a name such as `lower[-1]`, and its value
    votes: tuple[tuple[str, float], ...]


def _number(weight: float) -> str:
    return f"{weight:.6f}".rstrip("0").rstrip(".")


def _line(rule: WeightedRule) -> str:
    votes = ", ".join(f"{label if label == '*' else shown(label)} {_number(weight)}" for label, weight in rule.votes)
    conditions = " and ".join(f"{name} = {shown(value)}" for name, value in rule.conditions)
    return f"{votes} if {conditions}\n" if conditions else f"{votes}\n"


def _row(rule: WeightedRule) -> str:
    conditions = " ".join(f"{name}={cell_text(value)}" for name, value in rule.conditions) or ALWAYS
    return f"{conditions}\t{' '.join(f'{cell_text(label)} {_number(weight)}' for label, weight in rule.votes)}\n"


def _header(kind: str, options: Mapping[str, str]) -> str:
    return " ".join([f"@{kind}", *(f"{name}={value}" for name, value in options.items())]) + "\n"


def section_text(rules: Iterable[WeightedRule], options: Mapping[str, str], kind: str = "weights") -> str:
    return _header(kind, options) + "".join(_line(rule) for rule in rules if rule.votes)


def section_and_table(
    rules: Iterable[WeightedRule], options: Mapping[str, str], table: str, kind: str = "weights"
) -> tuple[str, str]:
    """The section, which names the table, and the table's text. Rules that you add go under the header."""
    voting = [rule for rule in rules if rule.votes]
    if not voting:
        return _header(kind, options), ""
    # A section reads a long dash as `--`, as the learner did, only if one of its own lines names that.
    dash = next((rule for rule in voting if any(value == "--" for _, value in rule.conditions)), None)
    rows = "".join(_row(rule) for rule in voting if rule is not dash or len(voting) == 1)
    return section_text([dash] if dash and len(voting) > 1 else [], {**options, "table": quote(table)}, kind), rows


class Bulk:
    """Collects the tables of a learned file. Their names begin with `prefix`; with None, all rules stay in the file."""

    def __init__(self, prefix: str | None = None, suffix: str = ".tsv") -> None:
        self.prefix, self.suffix = prefix, suffix
        self.tables: dict[str, str] = {}

    def section(
        self, rules: Iterable[WeightedRule], options: Mapping[str, str], name: str, kind: str = "weights"
    ) -> str:
        if self.prefix is None:
            return section_text(rules, options, kind)
        text, rows = section_and_table(rules, options, f"{self.prefix}{name}{self.suffix}", kind)
        if rows:
            self.tables[f"{self.prefix}{name}{self.suffix}"] = rows
        return text
