"""Compiles @logic. A section adds its clauses to those of the one above, and asks only its own queries."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache

from ruleengine.algorithms.logic import lambdas
from ruleengine.algorithms.logic.terms import parts, variables, within_stack
from ruleengine.framework.notation import Context, Notation, Option, Section
from ruleengine.model.diagnostics import Diagnostic, RulesError, Span
from ruleengine.model.stage import Signature
from ruleengine.notations.logic.answers import ANSWERS
from ruleengine.notations.logic.builtins import IMPURE, LIBRARY, BadGoal, Predicate
from ruleengine.notations.logic.facts import MEANING, SENTENCE_FACTS
from ruleengine.notations.logic.program import TERMINAL, Clause, Unstratified, calls, named, predicate_of, strata_of
from ruleengine.notations.logic.stage import LogicStage, Query, query_of
from ruleengine.notations.logic.syntax import STYLE, SYNTAX, Rule
from ruleengine.notations.logic.translating import Translator
from ruleengine.notations.logic.writing import show


def called_by(clauses: Iterable[Clause]) -> Iterator[tuple[Predicate, Clause]]:
    return ((predicate_of(called), each) for each in clauses for goal in each.body for called, _ in calls(goal))


@cache
def _library() -> list[Clause]:
    rules = map(SYNTAX.parse_rule, SYNTAX.scan_text(LIBRARY, "", 1).rules)
    return [Translator().clause(rule.head, rule.body, None, "a list predicate") for rule in rules]


def _declared(rule: Rule) -> Iterator[Predicate]:
    """Every predicate is tabled anyway. One that is declared may have no clauses."""
    if rule.head not in ("dynamic", "table", "discontiguous"):
        raise BadGoal(f"{show(rule.head)} is no directive; there are only dynamic, table and discontiguous")
    for each in lambdas.operands(rule.body, ","):
        name, arity = parts(each) if predicate_of(each) == ("/", 2) else (None, None)
        if not isinstance(name, str) or not isinstance(arity, int):
            raise BadGoal(f"{show(each)} names no predicate, as likes/2 does")
        yield name, arity


def _query(rule: Rule) -> Query:
    shown = [each for each in variables(rule.body) if isinstance(each.name, str) and each.name[0] != "_"]
    return query_of(show(rule.body, 1200), shown, Translator().goals(rule.body), rule.span)


def compile_logic(section: Section[Rule], context: Context) -> LogicStage:
    above = next(reversed(context.stages_above(LogicStage)), None)
    clauses, declared = (list(above.clauses), list(above.declared)) if above else ([], [])
    queries, errors = [], []
    for rule in section.rules:
        try:
            with within_stack():
                if rule.kind == "directive":
                    declared += _declared(rule)
                elif rule.kind == "query":
                    queries.append(_query(rule))
                else:
                    translate = Translator().clause if rule.kind == "clause" else Translator().grammar_rule
                    clauses.append(translate(rule.head, rule.body, rule.span))
        except BadGoal as cause:
            errors.append(Diagnostic(rule.span, "bad-goal", str(cause)))
    defined = {predicate_of(clause.head) for clause in clauses}
    called = dict(called_by([*clauses, *(query.clause for query in queries)]))
    for predicate, clause in called.items():
        if predicate[0] in IMPURE and predicate not in defined and predicate not in declared:
            hint = "a goal is only true or false here; keep facts with remember, and collect answers with findall"
            errors.append(Diagnostic(clause.span or Span(""), "bad-goal", f"{named(predicate)} is not built in", hint))
    if errors:
        raise RulesError(errors)
    wanted = {name for name, _ in called.keys() - defined}
    library = [each for each in _library() if (own := predicate_of(each.head))[0] in wanted and own not in defined]
    try:
        strata = strata_of([*clauses, *library])
    except Unstratified as cause:
        hint = "negation and findall may only ask about predicates that do not lead back here"
        raise RulesError(Diagnostic(cause.span or section.span, "unstratified", str(cause), hint)) from None
    judges = not queries and any("meanings" in each.provides for each in context.signatures_above())
    asked = {*called, *([("word", 3)] if TERMINAL in called else []), *([MEANING] if judges else [])}
    facts = tuple(each for each in SENTENCE_FACTS if each in asked)
    requires = frozenset(SENTENCE_FACTS[each][0] for each in facts if each not in defined) - {""}
    whole_items = section.options["scope"] == "item"
    signature = Signature(ANSWERS.name, requires, frozenset({ANSWERS.name}), whole_items=whole_items)
    lines = tuple(rule.span for rule in section.rules if rule.kind != "directive")
    signature = signature if queries or judges else Signature()
    return LogicStage(signature, tuple(clauses), tuple(library), tuple(declared), strata, tuple(queries), facts, lines)


NOTATION = Notation(
    "Horn clauses and definite-clause grammars, whose queries are asked about each sentence",
    SYNTAX,
    compile_logic,
    {
        "scope": Option(
            "with item, what is remembered holds to the end of the document", "sentence", ("sentence", "item")
        )
    },
    style=STYLE,
    may_be_empty=True,
)
