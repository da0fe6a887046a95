"""What stages find about a whole sentence: parses, probabilities and matches."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

from ruleengine.model.change import Change
from ruleengine.model.diagnostics import Span
from ruleengine.model.phrases import Phrase


class Parse(NamedTuple):
    """One tree. `tags` holds what is printed above each word ("" for nothing), and omits a last mark left out."""

    phrases: Sequence[Phrase]
    tags: Sequence[str]
    log_probability: float = 0.0


class Scores(Protocol):
    """Natural logarithms, since a long sentence's probability is below the smallest float. Computed on request."""

    def log_best(self) -> float: ...

    def log_total(self) -> float: ...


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


class Match(NamedTuple):
    name: str
    words: Sequence[int]
    captures: tuple[Capture, ...]
    rule: Span
