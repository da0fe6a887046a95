"""What stages find about a whole sentence: parses, probabilities and matches."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Protocol, runtime_checkable

from ruleengine.model.change import Change
from ruleengine.model.diagnostics import Span
from ruleengine.model.phrases import Phrase

# In a batch's `numbers`: for each word, the rank from 0 of the parse that grammars are to take in place of the best.
WANTED_PARSE = "wanted parse"


class Parse(NamedTuple):
    """One tree. `tags` holds what is printed above each word ("" for nothing), and omits a last mark left out."""

    phrases: Sequence[Phrase]
    tags: Sequence[str]
    log_probability: float = 0.0


class Scores(Protocol):
    """Natural logarithms, since a long sentence's probability is below the smallest float. Computed on request."""

    def log_best(self) -> float: ...

    def log_total(self) -> float: ...


@runtime_checkable
class TagScores(Scores, Protocol):
    def log_given(self) -> float:
        """Of the words with the tags that they had in the input."""


class NeverZero:
    """Scores that need not be computed to know that the sentence is possible."""

    __slots__ = ()


def probability_text(logarithm: float) -> str:
    """`%.6g` of e to this power, also where that is beyond the range of a float."""
    if not math.isfinite(logarithm) or abs(logarithm) < 700:
        return f"{math.exp(logarithm):.6g}"
    exponent = math.floor(logarithm / math.log(10))
    digits = f"{math.exp(logarithm - exponent * math.log(10)):.6g}"
    return f"1e{exponent + 1:+03d}" if digits == "10" else f"{digits}e{exponent:+03d}"


class Parses(Protocol):
    """A sentence's forest. Everything is computed on request."""

    def parsed(self) -> bool: ...

    def count(self) -> int: ...

    def trees(self) -> Iterator[Parse]: ...

    def changes(self, rank: int, sentence: int) -> Sequence[Change]:
        """What a trace would hold if the tree of this rank were the best."""

    def reason(self) -> str:
        """Why there is no parse."""


class Capture(NamedTuple):
    """Words of the sentence, counted from 0, in order. A subtree's words need not be adjacent."""

    name: str
    words: Sequence[int]


class Stretch(NamedTuple):
    """Words as they stood in the input, with their offsets if those are known."""

    text: str
    start: int | None = None
    end: int | None = None


Field = str | int | float | list[Any] | dict[str, Any]

WHOLE = ""  # among the names of a match's captures, the match itself


class Match(NamedTuple):
    """It belongs to the sentence in which it begins, and has only the words that lie there."""

    name: str
    words: Sequence[int]
    captures: tuple[Capture, ...]
    rule: Span
    fields: Mapping[str, Field] | None = None  # if its rule lists any, views show these in place of the captures
    beyond: Mapping[str, Stretch] | None = None  # all of each part that goes on past the end of the sentence

    def summary(self, text_of: Callable[[Sequence[int]], str]) -> tuple[str, list[tuple[str, str]]]:
        """Its text, and the name and text of each field or capture. The first is "" if a field is there to show."""
        if self.fields:
            return "", [(name, field_text(value)) for name, value in self.fields.items()]
        beyond, parts = self.beyond or {}, ((WHOLE, self.words), *(self.captures if self.fields is None else ()))
        (_, whole), *captures = [(name, beyond[name].text if name in beyond else text_of(own)) for name, own in parts]
        return whole, captures


def field_text(value: Field | None) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, list):
        return f"[{', '.join(map(field_text, value))}]"
    if isinstance(value, dict):
        return f"{{{', '.join(f'{name}={field_text(inner)}' for name, inner in value.items())}}}"
    return ("yes" if value else "no") if isinstance(value, bool) else str(value)
