"""The networks that foma's `save stack` writes: lines of numbers, in a gzip file."""

from __future__ import annotations

import re

from ruleengine.algorithms import fst
from ruleengine.algorithms.fst import Transducer
from ruleengine.algorithms.fst.transducer import RESERVED
from ruleengine.model.diagnostics import Diagnostic, RulesError, Span
from ruleengine.model.limits import check_limit
from ruleengine.syntax.source import Source

_NETWORK = re.compile(r"##foma-net 1\.0##\n##props##\n.*\n##sigma##\n((?:.*\n)*?)##states##\n((?:[-\d ]+\n)*)")


def _network(sigma: str, states: str, span: Span) -> Transducer:
    symbols = {int(number): symbol for number, _, symbol in (line.partition(" ") for line in sigma.splitlines())}
    symbols |= dict(enumerate(RESERVED))
    builder, state, count = fst.Builder(symbols.values()), 0, 1
    for line in states.splitlines():
        numbers = list(map(int, line.split()))
        # A line of four or five numbers begins a state, and says whether it is final.
        if len(numbers) > 3:
            state, *numbers, final = numbers
            if final == 1:
                builder.final(state)
        check_limit("transducer-states", max(state, numbers[-1]), "this network", span)
        while count <= max(state, numbers[-1]):
            count = builder.state() + 1
        if numbers[0] >= 0:
            if min(state, numbers[-1]) < 0:
                raise ValueError(line)
            builder.arc(state, numbers[-1], symbols[numbers[0]], symbols[numbers[-2]])
    return builder.build()


def saved_networks(source: Source, span: Span) -> list[Transducer]:
    try:
        networks = [_network(found[1], found[2], span) for found in _NETWORK.finditer(source.text)]
    except (ValueError, LookupError):
        networks = []
    if not networks:
        hint = "read its source, or write it as text with hfst-fst2txt and use `read att`"
        raise RulesError(Diagnostic(span, "unsupported", f"{source.name} is not a network that foma saved", hint))
    return networks
