"""Limits that turn runaway work into a quick refusal."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from ruleengine.model.diagnostics import Diagnostic, Error, LimitError, Span, did_you_mean


class Limit(NamedTuple):
    default: int
    meaning: str


LIMITS = {
    "chart-words": Limit(250, "words in a sentence given to a chart parser"),
    "chart-size": Limit(20_000_000, "entries in one sentence's chart"),
    "rule-nesting": Limit(50, "levels of brackets in a rule, of macros, or of includes"),
    "tree-nesting": Limit(10_000, "levels in a tree that is read"),
    "feature-nesting": Limit(10, "levels in a feature structure"),
    "repetition": Limit(1000, "as a count in `{m,n}`, or as characters of fixed text in an expression"),
    "automaton-size": Limit(100_000, "states in one pattern"),
    "transducer-states": Limit(5_000_000, "states in a transducer that is being built"),
    "drawn-states": Limit(300, "states in a transducer that is drawn"),
    "tree-steps": Limit(5_000_000, "steps to match one tree pattern at one word"),
    "entail-steps": Limit(100_000, "steps in the search for a proof of one pair"),
    "edit-cells": Limit(2_000_000_000, "cells in the grid of one edit distance; a hundredth as many for its alignment"),
    "word-morphemes": Limit(64, "morphemes in one word"),
    "spelling-letters": Limit(1000, "letters that spelling rules write for one letter"),
    "analyses": Limit(1000, "analyses or spellings of one word"),
    "term-depth": Limit(200, "levels in a term, or members in a list"),
    "term-size": Limit(10_000, "symbols in a term"),
    "search-steps": Limit(500, "states in the working of one search for a parse"),
    "reduction-steps": Limit(10_000, "β-reductions in one phrase's meaning"),
    "meanings": Limit(1000, "parses or scope readings whose meanings are worked out for one sentence"),
    "logic-steps": Limit(200_000, "steps to answer the queries about one sentence"),
    "proof-steps": Limit(10_000, "clauses that the prover makes in one search"),
    "ngram-order": Limit(12, "units in an n-gram"),
    "aligned-words": Limit(200, "words in a line that is aligned with its translation"),
    "alignment-cells": Limit(400_000_000, "cells in the grids of an alignment"),
    "decoder-words": Limit(1000, "words in a sentence that is translated by phrases"),
    "hypotheses": Limit(5_000_000, "hypotheses in the search for one sentence's translation"),
    "network-size": Limit(3_000_000, "arcs in the network that `@listen` compiles"),
    "search-size": Limit(30_000_000, "steps kept in the search, or the warping, of one utterance"),
    "utterance-seconds": Limit(600, "seconds in a recording that is aligned, learned from or analysed whole"),
    "line-length": Limit(1_000_000, "characters in a line of rules, a table or a corpus, or in one token"),
    "sentence-words": Limit(20_000, "words in a sentence; longer raw text is cut there, with a notice"),
    "item-words": Limit(1_000_000, "words in a document that a stage needs whole"),
    "regex-milliseconds": Limit(2000, "milliseconds for a regular expression on one word"),
}

# A translation may pass `sentence-words` if it is at most this many times as long as its source.
TRANSLATION_GROWTH = 4

_DEFAULTS = {name: limit.default for name, limit in LIMITS.items()}
_in_force: ContextVar[Mapping[str, int]] = ContextVar("limits", default=_DEFAULTS)


def limit(name: str) -> int:
    return _in_force.get()[name]


def limits_in_force() -> Mapping[str, int]:
    return _in_force.get()


@contextmanager
def applying_limits(changes: Mapping[str, int] | None) -> Iterator[None]:
    """Runs a block under other limits. Never hold it across a `yield`: it would leak to the caller."""
    for name, value in (changes or {}).items():
        if name not in LIMITS:
            hint = did_you_mean(name, LIMITS) or "the limits are " + ", ".join(LIMITS)
            raise Error(Diagnostic(Span(""), "usage", f"there is no limit named {name}", hint))
        if not isinstance(value, int) or value < 1:
            raise Error(f"the limit {name} must be a whole number above 0, not {value}")
    token = _in_force.set({**_in_force.get(), **(changes or {})})
    try:
        yield
    finally:
        _in_force.reset(token)


def over_limit(name: str, what: str, span: Span | None = None) -> Diagnostic:
    """The refusal for `what` ("this sentence"), which passes the limit `name`."""
    message = f"{what} passes the limit {name} ({limit(name):,} {LIMITS[name].meaning})"
    return Diagnostic(span or Span(""), "limit", message, f"raise it with --limit {name}=N")


def check_limit(name: str, amount: float, what: str, span: Span | None = None) -> None:
    if amount > limit(name):
        raise LimitError(over_limit(name, what, span))
