"""The lint checks of @logic."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from ruleengine.algorithms.logic import lambdas
from ruleengine.algorithms.logic.terms import Compound, Var, compound, parts, subterms, variables
from ruleengine.algorithms.parsing import graphs
from ruleengine.framework.checks import Finding, Unit, check, documented, removal
from ruleengine.model.diagnostics import Span, did_you_mean
from ruleengine.notations.logic.builtins import BUILTINS, Predicate
from ruleengine.notations.logic.facts import MEANING, SENTENCE_FACTS
from ruleengine.notations.logic.notation import called_by
from ruleengine.notations.logic.program import HOLDS, NEGATION, TERMINAL, Clause, named, predicate_of
from ruleengine.notations.logic.stage import REMEMBER, LogicStage
from ruleengine.notations.logic.syntax import Rule
from ruleengine.notations.logic.writing import show

LogicUnit = Unit[Rule, LogicStage]

_NAMES = "@logic\nname(john).\n"
_ASKED = _NAMES + "?- word(W, _, _), name(W)."


def _own(unit: LogicUnit) -> list[tuple[Clause, Span]]:
    lines, clauses = set(unit.stage.lines), (*unit.stage.clauses, *(query.clause for query in unit.stage.queries))
    return [(clause, clause.span) for clause in clauses if clause.span and clause.span in lines]


def _from_here(unit: LogicUnit) -> list[LogicStage]:
    return [each.stage for each in (unit, *unit.below) if isinstance(each.stage, LogicStage)]


def _remembered(stage: LogicStage) -> set[Predicate]:
    """What the statements that are remembered may name."""
    statements = (statement for clause in stage.database.clauses.get(REMEMBER, ()) for statement in parts(clause.head))
    return {predicate_of(part) for each in statements for part in subterms(each) if isinstance(part, Compound | str)}


@check(
    "undefined-predicate",
    reason="No clause, fact or match has this name with this number of arguments, so the goal always fails.",
    bad=_NAMES + "?- word(W, _, _), names(W).",
    good=_ASKED,
)
def undefined_predicate(unit: LogicUnit) -> Iterator[Finding]:
    last, matches = _from_here(unit)[-1], unit.context.values_above().get("match") or ()
    if last.signature.whole_items and MEANING in last.facts:
        return  # A sentence may say anything.
    known = {*last.database.clauses, *last.declared, *BUILTINS, *SENTENCE_FACTS, TERMINAL}
    known |= _remembered(last)
    for clause, span in _own(unit):
        for predicate in dict(called_by([clause])):
            if predicate not in known and predicate[0] not in (HOLDS, *matches):
                alike = [named(each) for each in sorted(known) if each[0] == predicate[0]]
                hint = f"there is {alike[0]}" if alike else did_you_mean(predicate[0], {name for name, _ in known})
                hint = hint or f"add a clause for it, or declare it: :- dynamic {named(predicate)}."
                yield Finding(span, f"nothing defines {named(predicate)}", hint)


@check(
    "singleton-variable",
    reason="A variable that stands once in a clause links nothing. It is often misspelt, or a name with a capital.",
    bad="@logic\nname(John).\n?- word(W, _, _), name(W).",
    good=_ASKED,
)
def singleton_variable(unit: LogicUnit) -> Iterator[Finding]:
    for rule in (rule for rule in unit.section.rules if rule.kind != "query"):
        counts = Counter(part.name for part in subterms(compound("", rule.head, rule.body)) if type(part) is Var)
        names = [name for name in counts if isinstance(name, str) and name[0] != "_"]
        for name in (name for name in names if counts[name] == 1):
            hint = did_you_mean(name, set(names) - {name}) or f"write _ for anything, or '{name}' for the name"
            yield Finding(rule.span, f"the variable {name} stands only once", hint)


@check(
    "unsafe-negation",
    reason="A negation comes before the goal that gives its variable a value, so it asks whether nothing at all fits.",
    bad=_NAMES + "?- \\+ name(W), word(W, _, _).",
    good=_NAMES + "?- word(W, _, _), \\+ name(W).",
)
def unsafe_negation(unit: LogicUnit) -> Iterator[Finding]:
    for rule in unit.section.rules:
        goals = list(lambdas.operands(rule.body, ","))
        plain = [goal if predicate_of(goal) != NEGATION else "" for goal in goals]
        for place, goal in (each for each in enumerate(goals) if not plain[each[0]]):
            earlier, later = variables(compound("", rule.head, *plain[:place])), variables(compound("", *plain[place:]))
            for variable in (each for each in variables(goal) if each in later and each not in earlier):
                yield Finding(
                    rule.span, f"{show(variable)} has no value yet in {show(goal)}", "move the negation later"
                )


@check(
    "unused-predicate",
    reason="No query leads to these clauses, so they change no answer.",
    bad=_NAMES + "?- word(_, 1, 2).",
    good=_ASKED,
)
def unused_predicate(unit: LogicUnit) -> Iterator[Finding]:
    stages = _from_here(unit)
    if not any(stage.signature.provides for stage in stages):
        yield Finding(unit.section.span, "this section asks nothing", "add a query: ?- s(1, End).")
        return
    database = stages[-1].database
    roots: list[Predicate] = [each for stage in stages for each, _ in called_by(one.clause for one in stage.queries)]
    roots += [REMEMBER, *_remembered(stages[-1])] if any(stage.signature.whole_items for stage in stages) else []
    used = set(graphs.reachable(roots, lambda each: dict(called_by(database.clauses.get(each, ())))))
    # A meaning may name any predicate.
    if any(MEANING in stage.facts for stage in stages) or any(name == HOLDS for name, _ in used):
        return
    for clause, span in _own(unit):
        if (predicate := predicate_of(clause.head)) not in used and predicate[0] != "?-":
            used.add(predicate)
            hint = "write scope=item in the header" if predicate == REMEMBER else "ask for it, or remove its clauses"
            yield Finding(span, f"no query leads to {named(predicate)}", hint)


@check(
    "duplicate-rule",
    reason="A clause is written twice. It counts once.",
    bad=_NAMES + _ASKED.removeprefix("@logic\n"),
    good=_ASKED,
)
def duplicate_clause(unit: LogicUnit) -> Iterator[Finding]:
    firsts: dict[object, Span] = {}
    for clause, span in _own(unit):
        if (first := firsts.setdefault(clause[:2], span)) != span:
            message = f"this repeats the clause on {first.seen_from(span)}"
            yield Finding(span, message, "remove one of the two", related=first, fix=removal(span))


CHECKS = [
    undefined_predicate,
    singleton_variable,
    unsafe_negation,
    unused_predicate,
    duplicate_clause,
    documented(
        "bad-goal",
        reason="A goal cannot be run: it is a cut or a variable, or it would act on the program or the system.",
        bad=_NAMES + "?- name(W), write(W).",
        good=_ASKED,
    ),
    documented(
        "unstratified",
        reason="A predicate depends on its own negation, so it has no one set of answers.",
        bad="@logic\nodd :- \\+ even.\neven :- \\+ odd.\n?- odd.",
        good="@logic\neven :- word(_, 2, 3).\nodd :- \\+ even.\n?- odd.",
    ),
]
