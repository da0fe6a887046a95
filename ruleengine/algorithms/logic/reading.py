"""The terms of lambda.lark."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from ruleengine.algorithms.logic import lambdas
from ruleengine.algorithms.logic.terms import (
    ALL,
    AND,
    APPLY,
    CONNECTIVES,
    EQUALS,
    EXISTS,
    IFF,
    IMPLIES,
    IOTA,
    LAMBDA,
    NOT,
    OR,
    Binder,
    Compound,
    Term,
    Var,
    compound,
    measured,
    subterms,
    variables,
    with_parts,
    within_stack,
)
from ruleengine.model.diagnostics import Error, Span
from ruleengine.model.text import nfc
from ruleengine.syntax.builder import Builder
from ruleengine.syntax.parsing import Syntax
from ruleengine.syntax.quoting import unquote
from ruleengine.syntax.scanner import RuleText

if TYPE_CHECKING:
    from lark import Token

# The functor of a set of stored quantifiers.
STORE = "{}"


class Formula(NamedTuple):
    term: Term
    span: Span


def _bound(kind: str, names: list[Term], body: Term) -> Term:
    for name in reversed(names):
        body = Binder(kind, name if isinstance(name, Var) else Var(str(name)), body)
    return body


def _resolved(term: Term, bound: frozenset[Var], taken: set[Var]) -> Term:
    """Every name arrives as a variable. One that nothing binds is a constant, unless it looks like a variable."""
    if isinstance(term, Var):
        name = str(term.name)
        return term if term in bound or name[0] in "?@" or lambdas.is_variable_name(name) else name
    if isinstance(term, Binder):
        variable, body = term.variable, _resolved(term.body, bound | {term.variable}, taken)
        if str(variable.name)[0] == "@" or lambdas.is_variable_name(str(variable.name)):
            return Binder(term.kind, variable, body)
        # A longer name could not be told from a constant that reduction brings under it.
        short = lambdas.fresh(variable, taken)
        taken.add(short)
        return Binder(term.kind, short, lambdas.substitute(body, {variable: short}))
    term = with_parts(term, lambda part: _resolved(part, bound, taken))
    if not isinstance(term, Compound) or term.functor != APPLY:
        return term
    return lambdas.applied(*term.arguments)


class LambdaBuilder(Builder):
    def start(self, term: Term) -> Formula:
        measured(term, "this term", self.rule.span)
        taken = {*variables(term), *(part.variable for part in subterms(term) if isinstance(part, Binder))}
        with within_stack():
            return Formula(_resolved(term, frozenset(), taken), self.rule.span)

    def symbol(self, token: Token) -> Term:
        if token.type != "STRING":
            return Var(nfc(str(token)))
        if (name := unquote(str(token))) in (*CONNECTIVES, APPLY, STORE, ""):
            self.fail(self.span_of(token), f"{token} cannot be a name", "write it in letters")
        return name

    def symbols(self, *terms: Term) -> list[Term]:
        return list(terms)

    arguments = symbols

    def application(self, function: Term, arguments: list[Term]) -> Term:
        return compound(APPLY, function, *arguments)

    def iff(self, left: Term, right: Term) -> Term:
        return compound(IFF, left, right)

    def implies(self, left: Term, right: Term) -> Term:
        return compound(IMPLIES, left, right)

    def either(self, left: Term, right: Term) -> Term:
        return compound(OR, left, right)

    def both(self, left: Term, right: Term) -> Term:
        return compound(AND, left, right)

    def equals(self, left: Term, right: Term) -> Term:
        return compound(EQUALS, left, right)

    def differs(self, left: Term, right: Term) -> Term:
        return compound(NOT, self.equals(left, right))

    def negation(self, term: Term) -> Term:
        return compound(NOT, term)

    def abstraction(self, names: list[Term], body: Term) -> Term:
        return _bound(LAMBDA, names, body)

    def universal(self, names: list[Term], body: Term) -> Term:
        return _bound(ALL, names, body)

    def existential(self, names: list[Term], body: Term) -> Term:
        return _bound(EXISTS, names, body)

    def description(self, names: list[Term], body: Term) -> Term:
        return _bound(IOTA, names, body)

    def store(self, *members: Term) -> Term:
        return Compound(STORE, members)


SYNTAX: Syntax[Formula] = Syntax(("lambda",), LambdaBuilder, "all x.(dog(x) -> bark(x))", regexes=False)


def read_term(text: str, span: Span | None = None) -> Term:
    """`span` begins where the text does. Raises an Error."""
    return SYNTAX.parse_rule(RuleText(text, span or Span("", 1, 1))).term


def no_term(text: str, error: Error) -> str:
    """The message for text that `read_term` refused."""
    cause = error.diagnostics[0].message.partition(": expected")[0].replace("this rule", "it")
    return f"{text.strip()} is not a lambda term: {cause}"
