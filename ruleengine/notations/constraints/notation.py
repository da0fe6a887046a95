"""Compiles @constraints."""

from __future__ import annotations

from dataclasses import replace

from ruleengine.framework.notation import COLUMN, Context, Notation, Section
from ruleengine.matching.conditions import Condition, Is, Not
from ruleengine.matching.patterns import Matcher
from ruleengine.matching.resolver import Resolver
from ruleengine.model.diagnostics import Diagnostic
from ruleengine.notations.constraints.agreement import Variable, variable_test
from ruleengine.notations.constraints.candidates import COHORT_TEST, CohortTest
from ruleengine.notations.constraints.rules import Constraint
from ruleengine.notations.constraints.stage import ConstraintsStage
from ruleengine.notations.constraints.syntax import SURE, SYNTAX, ConstraintRule
from ruleengine.syntax.nodes import NOTHING, Attribute, TokenTest, tests_in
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

    def attribute(self, attribute: Attribute) -> Condition:
        if attribute.values[0].kind != "variable":
            return super().attribute(attribute)
        name = self.attribute_name(attribute.name)
        agrees = variable_test(name, attribute.values[0].text)
        return Not(agrees) if attribute.negated else agrees

    def variables(self, rule: ConstraintRule) -> tuple[Variable, ...]:
        """Each takes its values from the first test that asks for it."""
        found: dict[str, Variable] = {}
        tests = [rule.target, *(test for one in rule.contexts for side in one[:2] for test in tests_in(side))]
        uses = [(test, part) for test in tests for part in test.attributes if part.values[0].kind == "variable"]
        for test, (name, [value], _, negated, _) in uses:
            if not negated:
                in_target = test is rule.target and not test.negated
                found.setdefault(value.text, Variable(value.text, self.attribute_name(name), in_target))
        for part in (*(part for _, part in uses), *rule.features):
            kind, text, span = part.values[0]
            if kind == "variable" and text not in found:
                hint = f"ask for it in the target or a context, as in N[{part.name}=?{text}]"
                self.scope.report(Diagnostic(span, "unbound-variable", f"nothing gives ?{text} a value", hint))
        return tuple(found.values())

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
            resolver.variables(rule),
            tuple((name, value.text, value.kind == "variable") for name, [value], *_ in rule.features),
        )
        for rule in section.rules
    )
    view, requires = ("tree", "phrases") if column == "chunk" else ("tagged", column or "tag")
    values: dict[str, frozenset[str] | None] = {}
    for constraint in constraints:
        if constraint.features and column == "chunk":
            context.report(Diagnostic(constraint.span, "syntax", "a chunk tag has no features to change"))
        for name, value, is_variable in constraint.features:
            known = values.get(name, frozenset())
            values[name] = None if is_variable or known is None else known | {value}
    signature = resolver.signature(view, [requires], ["candidates", *["feats"] * bool(values)], values)
    return ConstraintsStage(signature, column or "tag", constraints, tuple(resolver.cohort_tests))


NOTATION = Notation(
    "Removes, selects or changes candidates by their context.",
    SYNTAX,
    compile_constraints,
    options={"column": COLUMN},
    style=Style(
        GUARDS,
        {
            "remove": "drop the candidates that pass the test, but never the last one",
            "change": "give features to the candidates that pass the test",
            "select": "keep only the candidates that pass the test",
        },
        captures=True,
    ),
    precedence=5,
)
