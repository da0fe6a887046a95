"""What `spell`, `coverage`, `generate --to paradigm` and `convert` ask of any stage that analyses words."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Protocol, runtime_checkable

from ruleengine.model.diagnostics import Diagnostic, Error, Span
from ruleengine.model.generation import Cell
from ruleengine.model.readings import Cohort
from ruleengine.model.stage import Signature, Stage

if TYPE_CHECKING:
    from ruleengine.algorithms.fst import Transducer


@runtime_checkable
class WordAnalyser(Protocol):
    @property
    def signature(self) -> Signature: ...

    def cohorts(self, words: Sequence[str]) -> list[Cohort | None]:
        """None for a word that passes a limit."""

    def near(self, word: str, edits: int) -> list[tuple[str, int]]:
        """Its words within so many insertions, deletions, exchanges and swaps, each with their number."""

    def paradigm(self, request: str) -> list[Cell]:
        """The forms of a lemma. Features or tags after it narrow them."""

    def as_transducer(self) -> tuple[Transducer, list[str]]:
        """And what had to be left out."""


def analysers_among(stages: Sequence[Stage], rules: str) -> list[WordAnalyser]:
    if found := [stage for stage in stages if isinstance(stage, WordAnalyser)]:
        return list(found)
    hint = "it needs @morphemes, @transducer, or a file of lexc, foma or AT&T"
    raise Error(Diagnostic(Span(""), "missing-layer", f"{rules} has nothing that analyses words", hint))
