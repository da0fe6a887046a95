"""Phrases and readings as rows that conditions can be asked of. A batch is already the rows of its words."""

from __future__ import annotations

from collections.abc import Callable

from ruleengine.model import attributes
from ruleengine.model.column import Column


class PhraseRows:
    """A phrase has its label and its features, and nothing else."""

    def __init__(self, label: Column[str], feats: Column[str] | None = None) -> None:
        self._label, self._feats = label, feats
        self._absent = Column.filled(len(label), "")

    def __len__(self) -> int:
        return len(self._label)

    def attribute(self, name: str) -> Column[str]:
        if name == "label":
            return attributes.normalised(self._label)
        if self._feats is not None and (attributes.is_feature(name) or attributes.is_carried(name)):
            return attributes.feature(self._feats, name)
        return self._absent


def row(rows: attributes.Rows, index: int) -> Callable[[str], str]:
    """One row, for `Condition.holds`."""
    return lambda name: rows.attribute(name)[index]
