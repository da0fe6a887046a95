"""`method=logic`: a proof by refutation, from the meanings of the two texts and the section's axioms."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import permutations
from typing import Any, NamedTuple

from ruleengine.algorithms.logic import clauses, lambdas, prover
from ruleengine.algorithms.logic.formulas import formula_of
from ruleengine.algorithms.logic.meanings import AXIOMS, MEANINGS
from ruleengine.algorithms.logic.terms import (
    ALL,
    AND,
    CONNECTIVES,
    IMPLIES,
    NOT,
    Binder,
    Compound,
    Term,
    Var,
    compound,
    subterms,
    within_stack,
)
from ruleengine.algorithms.subsumption import Entry, Subsumption
from ruleengine.framework.notation import Context, Section
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, LimitError, RulesError, Span
from ruleengine.model.items import Pair
from ruleengine.model.thesaurus import headword
from ruleengine.model.trace import NearMiss
from ruleengine.notations.entail.method import CONTRADICTION, ENTAILMENT, NEUTRAL, Judgement, Method, Step


class Given(NamedTuple):
    role: str
    formula: Term
    rules: tuple[Span, ...] = ()


def _predicates(*formulas: Term) -> dict[tuple[str, int], None]:
    compounds = (part for formula in formulas for part in subterms(formula) if isinstance(part, Compound))
    return dict.fromkeys((name, len(arguments)) for name, arguments in compounds if name not in CONNECTIVES)


def _from_thesaurus(formulas: Sequence[Term], subsumption: Subsumption) -> Iterator[Given]:
    for (one, arity), (other, same) in permutations(_predicates(*formulas), 2):
        entries = [Entry(headword(name.replace("_", " "))) for name in (one, other)]
        places = [Var(f"x{place or ''}") for place in range(arity)]
        claim: Term = compound(other, *places)
        if arity == same and (links := subsumption.path(*entries)) is not None:
            rules = subsumption.rules(entries[0], entries[1], links)
        elif arity == same and (link := subsumption.opposition(*entries)):
            claim, rules = compound(NOT, claim), subsumption.rules(entries[0], entries[1], [link])
        else:
            continue
        axiom: Term = compound(IMPLIES, compound(one, *places), claim)
        yield Given("thesaurus", reduce(lambda body, place: Binder(ALL, place, body), places[::-1], axiom), rules)


def _proof(given: Sequence[Given]) -> tuple[Step, ...] | None:
    skolems = clauses.skolem_names([each.formula for each in given])
    found = prover.refutation([clauses.clauses_of(each.formula, skolems) for each in given])
    steps = []
    for number, (clause, rule, parents) in enumerate(found or (), 1):
        if rule == prover.INPUT:
            role, formula, rules = given[parents[0]]
            steps.append(Step(f"{number}. {role}", lambdas.show(formula), clauses.show(clause), rules))
        else:
            steps.append(Step(f"{number}. {rule}", ", ".join(str(at + 1) for at in parents), clauses.show(clause)))
    return tuple(steps) if found else None


@dataclass(frozen=True, eq=False)
class LogicMethod(Method):
    axioms: tuple[Given, ...] = ()

    def _problem(self, batch: Batch, pair: Pair, subsumption: Subsumption | None) -> tuple[list[Given], Term] | None:
        """What is given, and the hypothesis."""
        sides = [[formula_of(batch, sentence) for sentence in side] for side in pair[1:]]
        premises, claims = ([formula for formula in side if formula is not None] for side in sides)
        if [premises, claims] != sides:
            return None
        given = [*(Given("premise", formula) for formula in premises), *self.axioms]
        given += _from_thesaurus([*(each.formula for each in given), *claims], subsumption) if subsumption else ()
        return given, reduce(lambda left, right: compound(AND, left, right), claims)

    def judge(
        self, batch: Batch, pairs: Sequence[Pair], subsumption: Subsumption | None, explain: bool
    ) -> list[Judgement]:
        problems = [self._problem(batch, pair, subsumption) for pair in pairs]
        axioms = ((each.formula for each in (problem or [[]])[0] if each.role != "premise") for problem in problems)
        AXIOMS.set_items(batch, [list(map(lambdas.show, formulas)) for formulas in axioms])
        unparsed = Judgement(NEUTRAL, unmatched=("a sentence has no meaning that is a first-order formula",))
        return [_judge(batch, pair, *each) if each else unparsed for pair, each in zip(pairs, problems, strict=True)]

    def why_not(
        self, rule: Span, batch: Batch, pairs: Sequence[Pair], subsumption: Subsumption | None
    ) -> Iterator[NearMiss]:
        own = _predicates(*(axiom.formula for axiom in self.axioms if rule in axiom.rules))
        for pair in pairs:
            if problem := self._problem(batch, pair, subsumption):
                others = _predicates(problem[1], *(each.formula for each in problem[0] if rule not in each.rules))
                missing = [f"{name}/{arity}" for name, arity in own if (name, arity) not in others]
                reason = (
                    f"nothing else speaks of {', '.join(missing)}" if missing else "no proof was found that needs it"
                )
                closeness = 0.9 * (1 - len(missing) / (len(own) or 1))
                yield NearMiss(pair.second[-1], 0, int(batch.lengths[pair.second[-1]]), closeness, reason)


def _judge(batch: Batch, pair: Pair, given: Sequence[Given], claim: Term) -> Judgement:
    reasons, stopped = [], None
    trials = {
        ENTAILMENT: (Given("hypothesis denied", compound(NOT, claim)), "false"),
        CONTRADICTION: (Given("hypothesis", claim), "true"),
    }
    for verdict, (supposed, value) in trials.items():
        try:
            with within_stack():
                if steps := _proof([*given, supposed]):
                    return Judgement(verdict, steps)
            reasons.append(f"all consequences were drawn: the hypothesis can be {value} while the premise is true")
        except LimitError as error:
            stopped = error.diagnostics[0]
            reasons.append(f"the prover does not know whether the hypothesis can be {value}: {stopped.message}")
    if stopped:
        message = f"the prover does not know, so the pair counts as neutral: {stopped.message}"
        batch.report(pair.first[0], stopped._replace(message=message, severity="warning"))
    return Judgement(NEUTRAL, unmatched=tuple(reasons))


def compile_method(
    section: Section[Any], options: Mapping[str, str], context: Context, above: Sequence[Method]
) -> LogicMethod:
    axioms = [axiom for method in above if isinstance(method, LogicMethod) for axiom in method.axioms]
    errors = []
    for term, span in section.rules:
        try:
            with within_stack():
                axioms.append(Given("axiom", clauses.first_order(lambdas.reduced(term)), (span,)))
        except LimitError as error:
            errors.append(error.diagnostics[0]._replace(span=span))
        except clauses.NotFirstOrder as cause:
            message, hint = f"this axiom is no first-order formula: {cause}", "write one like all x.(dog(x) -> pet(x))"
            errors.append(Diagnostic(span, "bad-meaning", message, hint))
    if errors:
        raise RulesError(errors)
    return LogicMethod(frozenset({MEANINGS.name}), tuple(axioms))
