"""The entries of a translation stage's `table=`, found by their words."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from ruleengine.matching.trees.words import INHERITED, Word
from ruleengine.matching.trees.writing import Output, Setting, check_settable
from ruleengine.model.features import format_features, parse_features
from ruleengine.model.spans import SpanTable
from ruleengine.model.text import lower
from ruleengine.model.typography import fold

if TYPE_CHECKING:
    from ruleengine.files.tables import TableRow

_IF = "if "


@dataclass(frozen=True, eq=False)
class Glossary:
    """One row an entry. A column headed `if NAME` is a condition; the other columns are attributes to set."""

    sources: list[str]  # words joined by spaces
    targets: list[str]
    conditions: list[str]  # as feature bundles
    settings: list[str]
    spans: SpanTable

    @staticmethod
    def of(table: Sequence[TableRow], sources: Iterable[str] | None = None) -> Glossary:
        conditions, settings = [], []
        for name, span in {name: row.span for row in reversed(table) for name in row.features}.items():
            check_settable(name, span)
        for row in table:
            tested = {name[len(_IF) :]: row.features[name] for name in row.features if name.lower().startswith(_IF)}
            conditions.append(format_features(tested))
            settings.append(format_features({n: v for n, v in row.features.items() if not n.lower().startswith(_IF)}))
        lefts = [row.left for row in table] if sources is None else list(sources)
        return Glossary(lefts, [row.right for row in table], conditions, settings, SpanTable.of(r.span for r in table))

    def __len__(self) -> int:
        return len(self.sources)

    @cached_property
    def by_words(self) -> dict[str, tuple[int, ...]]:
        """Rows by their folded source in lower case; in tuples, which the garbage collector need not visit again."""
        rows: dict[str, list[int]] = {}
        for row, source in enumerate(self.sources):
            rows.setdefault(lower(fold(source)), []).append(row)
        return {source: tuple(found) for source, found in rows.items()}

    def fitting(self, spellings: Sequence[str], first: Word) -> list[int]:
        """The rows for any of these spellings whose conditions hold; those spelt exactly so come first."""
        rows = {row for spelling in spellings for row in self.by_words.get(lower(fold(spelling)), ())}
        folded = [fold(spelling) for spelling in spellings]
        return sorted(
            (
                row
                for row in rows
                if (fold(self.sources[row]) in folded or not self.sources[row].isupper()) and not self.unmet(row, first)
            ),
            key=lambda row: (fold(self.sources[row]) not in folded, self.sources[row] not in spellings, row),
        )

    def unmet(self, row: int, word: Word) -> str:
        """The first condition of the row that the word fails, or ""."""
        conditions = parse_features(self.conditions[row]).items()
        return next((f"{name}={value}" for name, value in conditions if word.value(name) != value), "")

    def output(self, row: int) -> Output:
        settings = parse_features(self.settings[row]).items()
        return Output((Setting("word", self.targets[row]), *(Setting(*pair) for pair in settings)))

    def assigned(self) -> set[tuple[str, str]]:
        return {pair for bundle in set(self.settings) for pair in parse_features(bundle).items()}

    def reads_source(self) -> bool:
        return any(name in INHERITED for bundle in set(self.conditions) for name in parse_features(bundle))

    def repeated(self, choose: str = "") -> Iterator[tuple[int, int]]:
        """Pairs of rows (earlier, later) where the earlier is taken wherever the later fits."""

        def chosen(row: int) -> str | None:
            return parse_features(self.settings[row]).get(choose)

        for rows in self.by_words.values():
            seen: dict[tuple[str, str, str | None], int] = {}
            for row in rows if len(rows) > 1 else ():
                source, conditions = self.sources[row], self.conditions[row]
                keys = [(source, tests, value) for tests in (conditions, "") for value in (chosen(row), None)]
                if earlier := [seen[key] for key in keys if key in seen]:
                    yield min(earlier), row
                seen.setdefault(keys[0], row)
