"""Pronunciations in the phones that an acoustic model has."""

from __future__ import annotations

from collections.abc import Collection

from ruleengine.algorithms.speech.acoustic import without_stress
from ruleengine.algorithms.speech.pronouncing import Pronouncer, Pronunciation


class Lexicon:
    """With None for the model's phones, as before there is a model, any will do."""

    def __init__(self, pronouncer: Pronouncer, phones: Collection[str] | None) -> None:
        self._pronouncer, self._phones = pronouncer, phones

    def _in_model(self, phone: str) -> str:
        return phone if self._phones is not None and phone in self._phones else without_stress(phone)

    def entries(self, word: str) -> dict[tuple[str, ...], Pronunciation]:
        """By the model's phones. Those that differ only in stress are one."""
        entries: dict[tuple[str, ...], Pronunciation] = {}
        for said in self._pronouncer.pronunciations(word):
            phones = tuple(map(self._in_model, said.phones))
            if self._phones is None or all(phone in self._phones for phone in phones):
                entries.setdefault(phones, said)
        return entries

    def phones(self, word: str) -> list[tuple[str, ...]]:
        return list(self.entries(word))

    def why_not(self, word: str) -> str:
        """For a word that has no entry."""
        said = [phone for each in self._pronouncer.pronunciations(word) for phone in each.phones]
        lacking = next((phone for phone in said if self._in_model(phone) not in (self._phones or ())), None)
        return f"{word} has the phone {lacking}, which the model lacks" if lacking else f"{word} has no pronunciation"
