"""Compiles @transducer."""

from __future__ import annotations

import numpy as np

from ruleengine.algorithms.fst.transducer import RESERVED, Columns, Transducer
from ruleengine.framework.analyser import CASE, analyser_fields
from ruleengine.framework.notation import Context, Notation, Section
from ruleengine.model.diagnostics import Diagnostic, RulesError
from ruleengine.model.spans import SpanTable
from ruleengine.notations.transducer.stage import TransducerStage
from ruleengine.notations.transducer.syntax import SYNTAX, Line
from ruleengine.syntax.roles import Style


def compile_transducer(section: Section[Line], context: Context) -> TransducerStage:
    """It starts in the source of the first arc."""
    lines = section.rules
    # An AT&T file gets a state before its first, which only several transducers in one file need.
    if sum(not line.span.file for line in lines) == 1:
        states, lines = {lines[0].target or "": 0}, lines[1:]
    else:
        states = {line.sources[0]: 0 for line in [line for line in lines if line.target is not None][:1]}
    symbols = {symbol: number for number, symbol in enumerate(RESERVED)}
    arcs, weights, ends = [], [], dict[int, tuple[float, int]]()
    for number, (sources, target, labels, _) in enumerate(lines):
        for source in [states.setdefault(name, len(states)) for name in sources]:
            for upper, lower, weight in labels:
                if target is None:
                    ends[source] = min(ends.get(source, (weight, number)), (weight, number))
                else:
                    above, below = symbols.setdefault(upper, len(symbols)), symbols.setdefault(lower, len(symbols))
                    arcs.append((source, above, below, states.setdefault(target, len(states)), number))
                    weights.append(weight)
    if not ends:
        hint = "add a line such as: final 1; in an AT&T file, a line with the state alone"
        raise RulesError(Diagnostic(section.span, "bad-rules", "this transducer has no final state", hint))
    table = np.array(arcs, np.int32).reshape(-1, 5)
    order = np.lexsort(table.T[2::-1])
    *columns, arc_lines = table[order].T
    final, final_lines = np.full(len(states), np.inf), np.full(len(states), -1, np.int32)
    final[list(ends)], final_lines[list(ends)] = zip(*ends.values(), strict=True)
    transducer = Transducer.of(list(symbols), Columns(*columns, np.array(weights, np.float32)[order]), final)  # type: ignore[call-arg]
    spans = SpanTable.of(line.span for line in lines)
    fields = analyser_fields(transducer, section, context)
    return TransducerStage(*fields, list(states), spans, np.ascontiguousarray(arc_lines), final_lines)


NOTATION = Notation(
    "A weighted transducer, arc by arc, that analyses and generates words.",
    SYNTAX,
    compile_transducer,
    {"case": CASE},
    style=Style(
        openers={"final": "a word may end in these states"},
        left="word",
        right="word",
        brackets="letters",
        unspaced=(":",),
    ),
    respells=False,
)
