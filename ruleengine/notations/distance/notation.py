"""Compiles @distance."""

from __future__ import annotations

from ruleengine.algorithms.edit_distance import CostRule, EditCosts
from ruleengine.framework.notation import Context, Notation, Option, Section
from ruleengine.matching.conditions import ANYTHING, Condition
from ruleengine.matching.resolver import Resolver
from ruleengine.model.diagnostics import Diagnostic
from ruleengine.model.stage import Signature
from ruleengine.model.text import letters
from ruleengine.model.thesaurus import HasThesaurus
from ruleengine.notations.distance.stage import DistanceStage
from ruleengine.notations.distance.syntax import SYNTAX, CostLine
from ruleengine.syntax.nodes import TokenTest
from ruleengine.syntax.roles import Style

_GIVES = frozenset({"distance", "alignment"})
_EDITS = {
    "insert": "the cost of adding something that the second text has",
    "delete": "the cost of removing something from the first text",
    "exchange": "the cost of putting one thing in the place of another",
    "swap": "the cost of turning two neighbours round",
    "generalise": "the cost of putting a word's hypernym in its place",
}


def _of_letter(test: TokenTest, resolver: Resolver) -> Condition:
    for value in resolver.expanded([test.primary]) if test.primary else ():
        if value.kind != "regex" and len(letters(value.text)) != 1:
            message, hint = f"{value.text} is not one letter", "write unit=words, or /[ab]/ for either of two letters"
            resolver.scope.report(Diagnostic(value.span, "syntax", message, hint))
    return resolver.test(test)


def compile_distance(section: Section[CostLine], context: Context) -> DistanceStage:
    unit, resolver, rules = section.options["unit"], Resolver(context), []
    for edit, tests, cost, span in section.rules:
        if edit == "generalise" and (unit != "words" or not context.stages_above(HasThesaurus)):
            message = "generalise needs unit=words, and a @thesaurus above"
            context.report(Diagnostic(span, "bad-option", message, "write @include wordnet above this section"))
        conditions = [resolver.test(test) if unit == "words" else _of_letter(test, resolver) for test in tests]
        first, second = [*conditions, ANYTHING, ANYTHING][:2]
        rules.append(CostRule(edit, first, second, cost, span))
    costs = EditCosts(unit, tuple(rules), resolver.attribute_name(section.options["key"]))
    if unit == "letters":
        return DistanceStage(Signature("distance", provides=_GIVES, reads_words=False), costs)
    return DistanceStage(resolver.signature("distance", provides=_GIVES), costs)


NOTATION = Notation(
    "Measures the cheapest edits that turn the first text of a pair into the second.",
    SYNTAX,
    compile_distance,
    {
        "unit": Option("what is edited", "letters", ("letters", "words")),
        "key": Option("the attribute by which two words are the same", "word", ("word", "lower", "lemma", "stem")),
    },
    style=Style(openers=_EDITS),
    may_be_empty=True,
)
