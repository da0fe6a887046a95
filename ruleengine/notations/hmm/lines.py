"""Brings matrices, `P(VB|TO) = .83` and `π` to plain lines of transitions and emissions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ruleengine.framework.notation import Context, Section
from ruleengine.model.diagnostics import Diagnostic
from ruleengine.notations.hmm.matrices import Matrix, matrices, table_rows, transposed
from ruleengine.notations.hmm.syntax import (
    END,
    START,
    Definition,
    Emissions,
    Item,
    Line,
    MatrixRow,
    Probabilities,
    Probability,
    Transitions,
    WrittenLine,
    emissions,
    transitions,
)

_STARTS = ("φ", "ϕ", "π")
_OTHER_EDGES = {START: ("start", "begin", "bos", "q0", "s0", "ε", "ø", "pi"), END: ("end", "stop", "eos", "qf")}
_EDGES = frozenset({START, END, *_STARTS})


def _labels(matrix: Matrix) -> tuple[set[str], set[str]]:
    return {row.cells[0].name for row in matrix.rows}, {column.name for column in matrix.columns}


def _plainly_transitions(matrix: Matrix) -> bool:
    """A few words, such as the full stop, are spelt like their tags."""
    rows, columns = _labels(matrix)
    return START in rows or END in columns or rows <= _EDGES or 2 * len(rows & columns) > min(len(rows), len(columns))


def _states(written: Sequence[WrittenLine], grids: Sequence[Matrix]) -> Iterator[str]:
    for line in written:
        if isinstance(line, Transitions):
            yield from (item.name for item in (*line.history, *line.items))
        elif isinstance(line, Emissions | Definition):
            yield line.state.name
        elif isinstance(line, Probabilities):
            yield from (item.name for outcome, given in line.entries for item in given or (outcome,))
    for matrix in filter(_plainly_transitions, grids):
        yield from set.union(*_labels(matrix))


def _of_matrix(matrix: Matrix, states: set[str]) -> Iterator[Line]:
    rows, columns = _labels(matrix)
    if _plainly_transitions(matrix) or rows | columns <= states:
        for (label, *items), span in matrix.rows:
            if label.name != END or any(item.number for item in items):
                yield transitions(
                    (label,), tuple(each for each in items if each.number or each.name not in (START, *_STARTS)), span
                )
        return
    if columns <= states and not rows <= states:
        matrix = transposed(matrix)
    # A word is listed under the states that can give it, or if none can, so that it is not taken for unknown.
    possible = {item.name for row in matrix.rows for item in row.cells[1:] if item.number}
    for (label, *items), span in matrix.rows:
        if kept := tuple(item for item in items if item.number or item.name not in possible):
            yield emissions(label, kept, span)


def _is_state(entry: Probability, states: set[str]) -> bool:
    outcome, given = entry
    if len(given) != 1 or given[0].name in _EDGES:
        return True
    if outcome.is_quoted:
        return outcome.name in states and outcome.name != given[0].name
    return outcome.name in states or (len(outcome.name) > 1 and outcome.name.isupper() and given[0].name.isupper())


def _of_probabilities(line: Probabilities, states: set[str]) -> Iterator[Line]:
    for entry in line.entries:
        if _is_state(entry, states):
            yield transitions(entry.given or (Item(START, entry.outcome.span),), (entry.outcome,), line.span)
        else:
            yield emissions(entry.given[0], (entry.outcome,), line.span)


def _with_start(lines: list[Line], tags: frozenset[str]) -> list[Line]:
    """With no `<s>`, φ or π is the start, unless it is a tag, gives words, or has something leading to it."""
    steps = [line for line in lines if isinstance(line, Transitions)]
    firsts = {item.name for line in steps for item in line.history}
    if START in firsts or firsts.isdisjoint(_STARTS):
        return lines
    starts = set(_STARTS) - tags - {item.name for line in steps for item in line.items}
    starts -= {line.state.name for line in lines if not isinstance(line, Transitions)}

    def started(line: Transitions) -> Transitions:
        history = tuple(item._replace(name=START) if item.name in starts else item for item in line.history)
        return transitions(history, line.items, line.span)

    return [started(line) if isinstance(line, Transitions) else line for line in lines]


def unmarked_edges(lines: Sequence[Line]) -> Iterator[Diagnostic]:
    """Other books' names for the edges of a sentence are plain states here, whose numbers would be passed over."""
    steps = [line for line in lines if isinstance(line, Transitions)]
    sides = {
        START: [each for line in steps for each in line.history],
        END: [each for line in steps for each in line.items],
    }
    giving = {line.state.name for line in lines if not isinstance(line, Transitions)}
    for edge, items in sides.items() if giving else ():
        named = [item for item in items if item.name.lower() in _OTHER_EDGES[edge] and item.name not in giving]
        if named and all(item.name != edge for item in items):
            message = f"{named[0].name} is a plain state that gives no word, so its numbers are not used"
            yield Diagnostic(
                named[0].span, "unmarked-edge", message, f"for the sentence's edge, write {edge}", "warning"
            )


def lines_of(section: Section[WrittenLine], context: Context) -> list[Line]:
    tables = [section.table_source] if section.table_source else []
    if section.options["emissions"]:
        tables.append(context.read(section.options["emissions"], section.span_of("emissions")))
    grids = matrices(line for line in section.rules if isinstance(line, MatrixRow))
    grids += (matrix for table in tables for matrix in matrices(table_rows(table)))
    lines = [line for line in section.rules if isinstance(line, Transitions | Emissions | Definition)]
    if grids or len(lines) < len(section.rules):
        states = {END, *_states(section.rules, grids), *context.known()}
        for line in section.rules:
            lines += _of_probabilities(line, states) if isinstance(line, Probabilities) else ()
        lines += (line for matrix in grids for line in _of_matrix(matrix, states))
        lines.sort(key=lambda line: (line.span.file != section.span.file, line.span))
    return _with_start(lines, context.known())
