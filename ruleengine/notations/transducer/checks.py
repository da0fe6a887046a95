"""Lint checks for @transducer."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ruleengine.algorithms.fst import Transducer, is_silent, reverse
from ruleengine.framework.checks import Finding, Unit, check, removal
from ruleengine.kernels.automata import reachable
from ruleengine.model.arrays import Bools
from ruleengine.model.diagnostics import Span
from ruleengine.notations.transducer.stage import TransducerStage
from ruleengine.notations.transducer.syntax import Line

TransducerUnit = Unit[Line, TransducerStage]
_ARC = "@transducer\n0 -> 1 a\nfinal 1\n"
_MOST_FINDINGS = 100


def _reached(one: Transducer) -> Bools:
    return np.asarray(reachable(one.first, one.target, [0]), bool)


@check(
    "dead-rule",
    reason="An arc or a final state lies on no path from the first state to a final one, so no word can use it.",
    bad=_ARC + "1 -> 2 b",
    good=_ARC + "1 -> 0 b",
)
def dead(unit: TransducerUnit) -> Iterator[Finding]:
    stage, one = unit.stage, unit.stage.transducer
    reached, ending, sources = _reached(one), _reached(reverse(one))[1:], one.columns.source
    causes = {
        int(stage.final_lines[state]): f"no path leads to the state {stage.state_names[state]}"
        for state in one.finals[~reached[one.finals]].tolist()
    }
    # An arc to nowhere keeps its symbol out of `?`.
    excludes = (
        ((one.upper == 1) | (one.upper == 2) | (one.lower == 1)).any() & (sources == 0) & (one.upper == one.lower)
    )
    for arc in np.flatnonzero(~reached[sources] | (~ending[one.target] & ~excludes))[:_MOST_FINDINGS].tolist():
        source, target = stage.state_names[sources[arc]], stage.state_names[one.target[arc]]
        cause = f"from the state {target} to a final one" if reached[sources[arc]] else f"to the state {source}"
        causes[int(stage.arc_lines[arc])] = f"no path leads {cause}"
    for line, cause in sorted(causes.items()):
        if stage.spans[line].file:
            yield Finding(stage.spans[line], cause, "check the names of the states, and which of them are final")


@check(
    "duplicate-rule",
    reason="A line of a transducer is given twice, which adds nothing.",
    bad=_ARC + "0 -> 1 a",
    good=_ARC + "0 -> 1 b",
)
def duplicate(unit: TransducerUnit) -> Iterator[Finding]:
    first: dict[object, Span] = {}
    for line in unit.section.rules:
        if (earlier := first.setdefault(line[:3], line.span)) != line.span:
            message = f"this line repeats {earlier.seen_from(line.span)}"
            yield Finding(line.span, message, "remove it", related=earlier, fix=removal(line.span, True))


@check(
    "silent-cycle",
    reason="""Arcs that read nothing of the word form a cycle, which would give it endless analyses. Analysis never goes
    round such a cycle.""",
    bad=_ARC + "1 -> 1 +Pl:ε",
    good=_ARC + "1 -> 1 +Pl:s",
)
def silent_cycle(unit: TransducerUnit) -> Iterator[Finding]:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    stage, arcs = unit.stage, unit.stage.transducer.columns
    silent = np.array(list(map(is_silent, stage.transducer.symbols)))
    quiet = silent[arcs.lower]
    graph = coo_array((np.ones(quiet.sum()), (arcs.source[quiet], arcs.target[quiet])), (len(stage.state_names),) * 2)
    groups = connected_components(graph, connection="strong")[1]
    cyclic = np.flatnonzero(quiet & ~silent[arcs.upper] & (groups[arcs.source] == groups[arcs.target]))
    for line in np.unique(stage.arc_lines[cyclic])[:_MOST_FINDINGS].tolist():
        message = "this arc is on a cycle that reads nothing of the word, so analysis never goes round it"
        yield Finding(stage.spans[line], message, "let an arc of the cycle read a letter, or break the cycle")


CHECKS = [dead, duplicate, silent_cycle]
