"""`variables=X,Y`: plain names that stand for runs of words, as in `X used to Y`."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from dataclasses import replace

from ruleengine.framework.notation import Section
from ruleengine.model.diagnostics import Diagnostic, RulesError
from ruleengine.notations.rewrite.syntax import RewriteRule
from ruleengine.syntax.nodes import Attribute, Choice, Named, Pattern, Repeat, Series, TokenTest, Value, tests_in
from ruleengine.syntax.trees import Term

_USUAL_NAME = re.compile(r"[U-Z][0-9]?")


def _name(test: TokenTest) -> str:
    return test.primary.text if test.primary and test.primary.kind == "name" and not test.negated else ""


def _declared(section: Section[RewriteRule]) -> list[str]:
    return section.options["variables"].replace(",", " ").split()


def _words(test: TokenTest) -> Pattern:
    """One or more, of which the last is not the mark that ends the sentence."""
    word = replace(test, primary=None)
    marks = Attribute("word", tuple(Value("string", mark, test.span) for mark in ".?!"), test.span, negated=True)
    return Series((Repeat(word, 0, None), replace(word, attributes=(*word.attributes, marks))))


def _expanded(pattern: Pattern, names: Collection[str], capturing: bool) -> Pattern:
    def inner(part: Pattern) -> Pattern:
        return _expanded(part, names, capturing)

    match pattern:
        case TokenTest() if _name(pattern) in names:
            return Named(_name(pattern), _words(pattern), pattern.span) if capturing else _words(pattern)
        case Series(items):
            return Series(tuple(map(inner, items)))
        case Choice(options):
            return replace(pattern, options=tuple(map(inner, options)))
        case Repeat(item) | Named(item=item):
            return replace(pattern, item=inner(item))
    return pattern


def _placed(term: Term, names: Collection[str]) -> Term:
    name = _name(term.test)
    return replace(term, test=replace(term.test, primary=None), variable=name) if name in names else term


def _with_captures(rule: RewriteRule, names: Collection[str]) -> RewriteRule:
    items = rule.pattern.items if isinstance(rule.pattern, Series) else ()
    variables = [item for item in items if isinstance(item, TokenTest) and _name(item) in names]
    for number, test in enumerate(variables):
        if _name(test) in map(_name, variables[:number]):
            message = f"{_name(test)} stands twice on the left side, and a pattern cannot ask for the same words again"
            raise RulesError(Diagnostic(test.span, "syntax", message, "give each run of words its own variable"))
    contexts = tuple(
        each._replace(left=_expanded(each.left, names, False), right=_expanded(each.right, names, False))
        for each in rule.contexts
    )
    replacement = tuple(_placed(term, names) for term in rule.replacement)
    return RewriteRule(_expanded(rule.pattern, names, True), replacement, contexts, rule.span)


def rules_of(section: Section[RewriteRule]) -> list[RewriteRule]:
    """With each variable written as a capture."""
    names = _declared(section)
    return [_with_captures(rule, names) if names else rule for rule in section.rules]


def undeclared(section: Section[RewriteRule]) -> Iterator[Diagnostic]:
    """A warning for each rule with what looks like a variable on both sides."""
    declared = _declared(section)
    for rule in section.rules:
        placed = {_name(term.test) for term in rule.replacement}.difference(declared)
        tests = [
            test for test in tests_in(rule.pattern) if _name(test) in placed and _USUAL_NAME.fullmatch(_name(test))
        ]
        if tests:
            names, first = dict.fromkeys([*declared, *map(_name, tests)]), _name(tests[0])
            hint = f'for a variable, write @rewrite variables={",".join(names)}; for the word, "{first}"'
            yield Diagnostic(tests[0].span, "undeclared-variable", f"{first} is a word or a tag here", hint, "warning")
