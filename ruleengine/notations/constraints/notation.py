"""Compiles @constraints."""

from __future__ import annotations

from dataclasses import replace

from ruleengine.framework.notation import COLUMN, Context, Notation, Section
from ruleengine.matching.conditions import Condition, Is
from ruleengine.matching.patterns import Matcher
from ruleengine.matching.resolver import Resolver
from ruleengine.model.diagnostics import Diagnostic
from ruleengine.notations.constraints.candidates import COHORT_TEST, CohortTest
from ruleengine.notations.constraints.rules import Constraint
from ruleengine.notations.constraints.stage import ConstraintsStage
from ruleengine.notations.constraints.syntax import SURE, SYNTAX, ConstraintRule
from ruleengine.syntax.nodes import NOTHING, Attribute, TokenTest
from ruleengine.syntax.roles import GUARDS, Style


class _ContextResolver(Resolver):
    """A test in a context is asked of a word's candidates together, so patterns see only its number."""

    def __init__(self, context: Context, column: str | None) -> None:
        super().__init__(context, column=column)
        self.cohort_tests: dict[CohortTest, int] = {}

    def target(self, test: TokenTest) -> Condition:
        for attribute in test.attributes:
            if attribute.name == SURE:
                message = "a rule's target is one candidate, so it cannot be sure or unsure"
                self.scope.report(Diagnostic(attribute.span, "syntax", message, "use sure only after if or unless"))
        return super().test(test)

    def test(self, test: TokenTest) -> Condition:
        plain = tuple(attribute for attribute in test.attributes if attribute.name != SURE)
        demands = frozenset(self._is_sure(attribute) for attribute in test.attributes if attribute.name == SURE)
        condition = super().test(replace(test, attributes=plain, negated=False))
        cohort_test = CohortTest(condition, True in demands, False in demands, test.negated)
        return Is(COHORT_TEST, frozenset([str(self.cohort_tests.setdefault(cohort_test, len(self.cohort_tests)))]))

    def _is_sure(self, attribute: Attribute) -> bool:
        values = [value.text for value in attribute.values]
        if values not in (["yes"], ["no"]):
            self.scope.report(Diagnostic(attribute.span, "syntax", "sure is yes or no", "write +sure or -sure"))
        return (values == ["yes"]) != attribute.negated


def compile_constraints(section: Section[ConstraintRule], context: Context) -> ConstraintsStage:
    # With no column named, the rules work on whatever tags the candidates have.
    column = section.options["column"] if "column" in section.settings else None
    resolver = _ContextResolver(context, column)
    constraints = tuple(
        Constraint(
            rule.selects,
            resolver.target(rule.target),
            Matcher.compile(NOTHING, rule.contexts, resolver, rule.span),
            rule.span,
            rule.target.span,
        )
        for rule in section.rules
    )
    view, needs = ("tree", "phrases") if column == "chunk" else ("tagged", column or "tag")
    signature = resolver.signature(view, needs=[needs], gives=["candidates"])
    return ConstraintsStage(signature, column or "tag", constraints, tuple(resolver.cohort_tests))


NOTATION = Notation(
    "Removes or selects candidates by their context.",
    SYNTAX,
    compile_constraints,
    options={"column": COLUMN},
    style=Style(
        GUARDS,
        {
            "remove": "drop the candidates that pass the test, but never the last one",
            "select": "keep only the candidates that pass the test",
        },
        captures=True,
    ),
    precedence=5,
)
