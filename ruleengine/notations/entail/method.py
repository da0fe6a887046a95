"""What a method of @entail is. `METHODS` names the module of each, which has a `compile_method`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any, NamedTuple

from ruleengine.algorithms.subsumption import Subsumption
from ruleengine.framework.notation import Context, Section
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, RulesError, Span
from ruleengine.model.items import Pair
from ruleengine.model.trace import Figure, NearMiss

METHODS = dict.fromkeys(("words", "subsumed", "ordered"), "words") | {
    "distance": "distance",
    "trees": "trees.method",
    "logic": "logic",
}
ENTAILMENT, CONTRADICTION, NEUTRAL = VERDICTS = ("entailment", "contradiction", "neutral")


class Step(NamedTuple):
    """One step from the premise towards the hypothesis. `rules` are the lines that allow it."""

    action: str
    old: str
    new: str
    rules: tuple[Span, ...] = ()
    polarity: str = ""


class Judgement(NamedTuple):
    verdict: str
    steps: tuple[Step, ...] = ()
    # These three need only be filled in when an explanation is wanted.
    unmatched: tuple[str, ...] = ()  # why there is no proof
    figures: tuple[Figure, ...] = ()
    used: tuple[Span, ...] = ()  # further lines that took part


@dataclass(frozen=True, eq=False)
class Method:
    """Plain data, as a stage is. It holds its own section's lines and those of the sections above."""

    requires: frozenset[str]  # layers

    def judge(
        self, batch: Batch, pairs: Sequence[Pair], subsumption: Subsumption | None, explain: bool
    ) -> Iterable[Judgement]:
        """One for each pair. A pair that passes a limit is reported to the batch, and is neutral."""
        raise NotImplementedError

    def why_not(
        self, rule: Span, batch: Batch, pairs: Sequence[Pair], subsumption: Subsumption | None
    ) -> Iterator[NearMiss]:
        return iter(())


# Given the section, its options with those that it inherits, its context, and the methods of the sections above.
Compiler = Callable[[Section[Any], Mapping[str, str], Context, Sequence[Method]], Method]


def compiler_of(method: str) -> Compiler:
    compiler: Compiler = import_module(f"{__package__}.{METHODS[method]}").compile_method
    return compiler


def refuse_lines(section: Section[Any], method: str) -> None:
    if section.rules:
        message, hint = f"method={method} reads no lines", "write method=trees, or remove them"
        raise RulesError(Diagnostic(section.rules[0].span, "bad-option", message, hint))


def words_in(batch: Batch, sentences: range) -> range:
    return range(batch.bounds[sentences.start], batch.bounds[sentences.stop])
