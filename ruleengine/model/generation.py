"""What a morphology offers to the stages that spell words with it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple, Protocol, runtime_checkable

from ruleengine.model.diagnostics import Span


class Inflection(NamedTuple):
    """A form, its morphemes as `walk+ed`, and the morphemes, listed forms and spelling rules that made it."""

    form: str
    morphemes: str
    rules: tuple[Span, ...]


class Cell(NamedTuple):
    """A form in the paradigm of `title`. Its labels are features; a tag is one with no name."""

    title: str
    labels: tuple[tuple[str, str], ...]
    form: str
    guessed: bool = False


@runtime_checkable
class Inflector(Protocol):
    def inflect(self, lemma: str, features: Mapping[str, str], guess: bool = True) -> str | None:
        """Of the forms that contradict no feature, one that carries the most, and of those the first in the file."""

    def inflection(self, lemma: str, features: Mapping[str, str], guess: bool = True) -> Inflection | None:
        """The same form with the reasons for it, which cost more to find."""
