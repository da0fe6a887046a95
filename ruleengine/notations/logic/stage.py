"""The stage of @logic: asks its queries about each sentence, and remembers what a document has said."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from ruleengine.algorithms.logic import lambdas
from ruleengine.algorithms.logic.clauses import skolem_names
from ruleengine.algorithms.logic.terms import Term, Var, compound, parts, standard_order, within_stack
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, Error, Span
from ruleengine.model.items import items_in
from ruleengine.model.stage import Stage
from ruleengine.model.trace import NearMiss, Trace
from ruleengine.notations.logic import models
from ruleengine.notations.logic.answers import ANSWERS, REFUSED, REMEMBERED, Answer, Result, Step
from ruleengine.notations.logic.builtins import BadGoal, Predicate
from ruleengine.notations.logic.facts import MEANING, facts_about
from ruleengine.notations.logic.program import HOLDS, Clause, Database, clause_of, strata_of
from ruleengine.notations.logic.solver import Proof, Solver, Table
from ruleengine.notations.logic.writing import show

REMEMBER = ("remember", 1)
_QUESTION_MARKS = ("?", "؟", "？")


class Query(NamedTuple):
    """The arguments of the clause's head are the variables whose values are shown."""

    text: str
    names: tuple[str, ...]
    clause: Clause


def query_of(text: str, shown: Sequence[Var], goals: Iterable[Term], span: Span | None) -> Query:
    return Query(text, tuple(str(each.name) for each in shown), clause_of(compound("?-", *shown), goals, span))


_WHAT_TO_REMEMBER = query_of("remember(Fact)", [Var("Fact")], [compound(REMEMBER[0], Var("Fact"))], None)


class Inquiry(NamedTuple):
    """What was done about one sentence."""

    results: Sequence[Result]
    solver: Solver | None = None
    tables: Sequence[Table] = ()  # for each result
    remembered: Result | None = None


class _Memory:
    """The clauses that hold in one document so far."""

    def __init__(self, stage: LogicStage) -> None:
        self.database, self.strata = Database((), stage.database), stage.strata
        self._skolems = skolem_names(clause.head for clause in stage.clauses)
        self._known: set[Term] = set()

    def add(self, statement: Term, note: str) -> None:
        if statement not in self._known:
            clauses = models.as_clauses(statement, self._skolems, note)
            if any(clause.body for clause in clauses):
                self.strata = strata_of(chain(self.database, clauses))
            self._known.add(statement)
            for clause in clauses:
                self.database.add(clause)


@dataclass(frozen=True, eq=False)
class LogicStage(Stage):
    clauses: tuple[Clause, ...]  # with those of the sections above
    library: tuple[Clause, ...]
    declared: tuple[Predicate, ...]
    strata: Mapping[Predicate, int]
    queries: tuple[Query, ...]
    facts: tuple[Predicate, ...]  # those about the sentence that are asked for
    lines: tuple[Span, ...]

    @cached_property
    def database(self) -> Database:
        return Database((*self.clauses, *self.library))

    def inquiries(self, batch: Batch) -> Iterator[Inquiry]:
        for sentences in items_in(batch):
            memory = _Memory(self)
            for sentence in sentences:
                try:
                    with within_stack():
                        inquiry = self._inquire(batch, sentence, memory)
                except Error as error:
                    cause, inquiry = error.diagnostics[0], Inquiry([Result("", otherwise=REFUSED)])
                    if not cause.file:
                        batch.report(sentence, cause)
                    elif cause not in batch.problems:
                        batch.problems.append(cause)
                yield inquiry

    def _inquire(self, batch: Batch, sentence: int, memory: _Memory) -> Inquiry:
        facts = Database(facts_about(batch, sentence, self.facts), memory.database)
        meanings = [parts(clause.head)[0] for clause in facts.clauses.get(MEANING, ())]
        stated = (clause.head for clause in chain(self.clauses, *memory.database.clauses.values()))
        solver = Solver(facts, memory.strata, chain(stated, meanings))
        keeps = self.signature.whole_items
        is_statement = keeps and not batch.text_of(sentence, range(batch.lengths[sentence])).endswith(_QUESTION_MARKS)
        queries = self.queries or ([] if is_statement else list(map(_truth_query, meanings[:1])))
        tables = [solver.solve(query.clause) for query in queries]
        results = list(map(_result, queries, tables))
        remembered, statements = None, [] if self.queries or not is_statement else meanings[:1]
        if keeps and self.database.defines(REMEMBER):
            asked = solver.solve(_WHAT_TO_REMEMBER.clause)
            remembered, statements = _result(_WHAT_TO_REMEMBER, asked), [parts(each)[0] for each in asked.answers]
        kept = [self._remember(batch, sentence, memory, statement) for statement in statements]
        otherwise = REMEMBERED if kept and all(kept) else "NOPARSE" if not meanings else REFUSED
        return Inquiry(results or [Result("", otherwise=otherwise)], solver, tables, remembered)

    def _remember(self, batch: Batch, sentence: int, memory: _Memory, statement: Term) -> bool:
        try:
            memory.add(statement, f'said in "{batch.text_of(sentence, range(batch.lengths[sentence]))}"')
        except BadGoal as cause:
            message, hint = f"{show(statement)} is not remembered: {cause}", "only facts and Horn clauses can be"
            batch.report(sentence, Diagnostic(Span(""), "not-remembered", message, hint, "warning"))
            return False
        return True

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        if ANSWERS.name not in self.signature.provides:
            return
        results = []
        for sentence, inquiry in enumerate(self.inquiries(batch)):
            results.append(inquiry.results)
            if trace is not None:
                from ruleengine.notations.logic.explaining import record

                record(trace, sentence, int(batch.lengths[sentence]), *inquiry)
        ANSWERS.set(batch, results)

    def rules(self) -> Iterable[Span]:
        return self.lines

    def borrows(self, lender: Stage) -> bool:
        return isinstance(lender, LogicStage)

    def why_not(self, rule: Span, batch: Batch) -> Iterator[NearMiss]:
        from ruleengine.notations.logic.explaining import near_misses

        clauses = [each for each in (*self.clauses, *(query.clause for query in self.queries)) if each.span == rule]
        for sentence, inquiry in enumerate(self.inquiries(batch)) if clauses else ():
            if inquiry.solver:
                tables = [*inquiry.tables, *inquiry.solver.tables.values()]
                yield from near_misses(clauses[0], tables, sentence, int(batch.lengths[sentence]))


def _truth_query(meaning: Term) -> Query:
    """Whether a meaning is true or, if it is a property, of whom."""
    subjects = lambdas.abstracted(meaning)[0]
    return query_of(lambdas.show(meaning), subjects, [compound(HOLDS, meaning, *subjects)], None)


def _result(query: Query, table: Table) -> Result:
    numbers: dict[Proof, int] = {}
    steps: list[Step] = []
    answers = []
    for answer in sorted(table.answers, key=standard_order):
        stack = [last := table.answers[answer]]
        while stack:
            if waiting := [premise for premise in stack[-1].premises if premise not in numbers]:
                stack += reversed(waiting)
            elif (proof := stack.pop()) not in numbers:
                numbers[proof], goal = len(steps), f"?- {query.text}" if proof is last else show(proof.goal)
                premises = tuple(numbers[premise] for premise in proof.premises)
                steps.append(Step(goal, proof.clause.span, proof.clause.note, premises))
        values = tuple(zip(query.names, (show(value, 699) for value in parts(answer)), strict=True))
        answers.append(Answer(values, numbers[last]))
    return Result(query.text, tuple(answers), tuple(steps))
