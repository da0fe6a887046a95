"""The parts of a network, which `explain` follows one by one."""

from __future__ import annotations

from typing import NamedTuple

from ruleengine.algorithms.fst import Transducer
from ruleengine.algorithms.xerox.lexicon import Lexicon
from ruleengine.model.diagnostics import Span


class Step(NamedTuple):
    """One of the transducers that a network is the composition of."""

    name: str
    span: Span
    transducer: Transducer
    lexicon: Lexicon | None = None
