"""The labels of `column=lemma`: `*ies>*y` turns a word's ends into its lemma's, around a part that stays."""

from __future__ import annotations

import re
from collections.abc import Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from ruleengine.model.text import lower

_EDIT = re.compile(r"([^*~>]*)([*~])([^*~>]*)>([^*~>]*)\2([^*~>]*)")


class Edit(NamedTuple):
    """With `~` the word is read as written, and with `*` in lower case."""

    old_start: str
    middle: str
    old_end: str
    new_start: str
    new_end: str

    def __str__(self) -> str:
        return f"{self.old_start}{self.middle}{self.old_end}>{self.new_start}{self.middle}{self.new_end}"


def edit_in(label: str) -> Edit | None:
    found = _EDIT.fullmatch(label)
    return Edit(*found.groups()) if found else None


def whole_edit(label: str) -> tuple[str, str] | None:
    """`went>go`, which fits only that word, in any case."""
    word, arrow, lemma = label[1:].partition(">")
    return (label[0] + word, lemma) if arrow and lemma and not edit_in(label) else None


def edit_between(word: str, lemma: str) -> str:
    """The label that keeps the longest common part. Where letter case makes no difference, that is `*`."""
    options = []
    for middle, form in (("*", lower(word)), ("~", word)):
        start, new_start, size = SequenceMatcher(None, form, lemma, autojunk=False).find_longest_match()
        edit = Edit(form[:start], middle, form[start + size :], lemma[:new_start], lemma[new_start + size :])
        if size and edit_in(str(edit)) == edit:
            options.append((size, str(edit)))
    return max(options, key=lambda option: option[0], default=(0, f"{lower(word)}>{lemma}"))[1]


class Lemmatiser:
    """Finds the labels that fit a word, by its ends."""

    def __init__(self, labels: Sequence[str]) -> None:
        self._whole: dict[str, list[tuple[int, str]]] = {}
        self._by_end: dict[tuple[str, str], dict[str, list[tuple[int, Edit]]]] = {}
        self._longest = 0
        for number, label in enumerate(labels):
            if edit := edit_in(label):
                by_start = self._by_end.setdefault((edit.middle, edit.old_end), {})
                by_start.setdefault(edit.old_start, []).append((number, edit))
                self._longest = max(self._longest, len(edit.old_start), len(edit.old_end))
            elif whole := whole_edit(label):
                self._whole.setdefault(lower(whole[0]), []).append((number, whole[1]))

    def lemmas(self, word: str) -> dict[int, str]:
        """By the label's number, in order."""
        found = list(self._whole.get(lower(word), ()))
        for middle, form in (("*", lower(word)), ("~", word)):
            for end in range(len(form), max(len(form) - self._longest - 1, 0), -1):
                if by_start := self._by_end.get((middle, form[end:])):
                    for start in range(min(end, self._longest + 1)):
                        for number, edit in by_start.get(form[:start], ()):
                            found.append((number, edit.new_start + form[start:end] + edit.new_end))
        return dict(sorted(found))
