"""What @logic tells `explain`: each proof, or the goals that failed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

from ruleengine.algorithms.logic.terms import Term, parts, variant
from ruleengine.model.trace import Change, Figure, NearMiss, Row, Trace
from ruleengine.notations.logic.answers import ANSWERS, Result
from ruleengine.notations.logic.program import NEGATION, TERMINAL, Clause, named, predicate_of
from ruleengine.notations.logic.solver import Solver, Table
from ruleengine.notations.logic.writing import show

_MOST_PROOFS, _MOST_ROWS, _DEEPEST_INDENT = 5, 500, 30


def _indented(depth: int, text: str) -> str:
    return "· " * min(depth, _DEEPEST_INDENT) + text


def _goal(goal: Term) -> str:
    return show(variant(goal)[0])


def record(
    trace: Trace,
    sentence: int,
    length: int,
    results: Sequence[Result],
    solver: Solver | None,
    tables: Sequence[Table],
    remembered: Result | None,
) -> None:
    shown = [*results, *([remembered] if remembered else [])]
    trace.uses.update(step.rule for result in shown for step in result.steps if step.rule)
    queries = [state.clause.span for table in tables for state in table.furthest.values() if state.clause.span]
    trace.uses.update(queries)
    rules = dict.fromkeys([*(step.rule for result in results for step in result.steps if step.rule), *queries])
    for rule in rules or [None]:
        note = "" if rule else "no clause was needed"
        trace.changes.append(Change(rule, ANSWERS.name, sentence, 0, length, "", ANSWERS.text(results), note))
    if not trace.wants_figures:
        return
    for result in shown:
        for answer in result.answers[:_MOST_PROOFS]:
            rows = [
                Row((_indented(depth, step.goal), "as above" if again else step.note), (*filter(None, [step.rule]),))
                for depth, step, again in islice(result.walk(answer), _MOST_ROWS)
            ]
            trace.figures.append(Figure("steps", sentence, f"Proof of {answer.text}", ("goal", "because"), rows))
    for result, table in zip(results, tables, strict=False):
        if solver and not table.answers:
            rows = list(islice(_failures(solver, table), _MOST_ROWS))
            trace.figures.append(Figure("steps", sentence, f"Why {result.query} fails", ("goal", "because"), rows))


def _failures(solver: Solver, query: Table) -> Iterator[Row]:
    """For each clause that was tried, the furthest goal that it reached, and in turn why that failed."""
    seen, stack = {query}, [(0, state) for state in query.furthest.values()]
    while stack:
        depth, state = stack.pop()
        goal, table = state.goals[0], solver.table_of(state.goals[0])
        predicate, because = predicate_of(goal), "it is not so"
        if predicate == NEGATION and (opposite := solver.table_of(parts(goal)[0])) and opposite.answers:
            because = f"{_goal(next(iter(opposite.answers)))} holds"
        elif predicate == TERMINAL:
            because = "the list has another word there"
        elif table in seen:
            because = "as above"
        elif table and table.furthest:
            because = "each of its clauses fails"
            stack += [(depth + 1, each) for each in reversed(table.furthest.values())]
            seen.add(table)
        elif table:
            because = (
                "no clause or fact fits it" if solver.database.defines(predicate) else f"no {named(predicate)} is known"
            )
        yield Row((_indented(depth, _goal(goal)), because), (*filter(None, [state.clause.span]),))


def near_misses(clause: Clause, tables: Sequence[Table], sentence: int, length: int) -> Iterator[NearMiss]:
    predicate = predicate_of(clause.head)
    asked = [table for table in tables if predicate_of(table.goal) == predicate]
    if not asked:
        yield NearMiss(sentence, 0, length, 0.0, f"no goal asks for {named(predicate)}")
    for table in asked:
        state, goal = table.furthest.get(id(clause)), _goal(table.goal)
        proved = [answer for answer, proof in table.answers.items() if proof.clause is clause]
        if proved:
            yield NearMiss(sentence, 0, length, 0.9, f"it proves {_goal(proved[0])}, but no answer's proof needs that")
        elif state:
            closeness = min(0.8, (len(state.proofs) + 1) / (len(clause.body) + 2))
            reason = f"for {goal} it gets as far as {_goal(state.goals[0])}, which gives no new answer"
            yield NearMiss(sentence, 0, length, closeness, reason)
        else:
            yield NearMiss(sentence, 0, length, 0.1, f"its head does not fit the goal {goal}, or gives no new answer")
