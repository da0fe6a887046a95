"""What a phrase means, given what its parts mean. This follows the parse, and so can never change it.

A phrase's value is its features as one term, which, unlike those that the parser unifies, holds the lambda terms.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ruleengine.algorithms.logic import lambdas
from ruleengine.algorithms.logic.terms import Bindings, Compound, Term, Var, compound, subterms
from ruleengine.model.diagnostics import Diagnostic, Error, Span
from ruleengine.syntax.features import Feature, Nested, Opaque

STRUCTURE = "[]"
# Stands for a semantic value that is no term. Its argument is the number of its diagnostic.
NO_TERM = "!"
_STORES = ("BO", "STORE")


def structure(values: Mapping[str, Term]) -> Term:
    return Compound(STRUCTURE, tuple(compound(f"={name}", value) for name, value in values.items()))


def features_of(value: Term) -> dict[str, Term] | None:
    if type(value) is not Compound or value.functor != STRUCTURE:
        return None
    return {each.functor[1:]: each.arguments[0] for each in value.arguments if type(each) is Compound}


def is_meaning_name(name: str) -> bool:
    return name.upper() == "SEM"


def meaning_of(value: Term) -> Term | None:
    """The `SEM` of a phrase of @cfg; a category's value is its meaning itself."""
    if (features := features_of(value)) is None:
        return value
    return next((meaning for name, meaning in features.items() if is_meaning_name(name)), None)


def with_meaning(value: Term, meaning: Term) -> Term:
    if (features := features_of(value)) is None:
        return meaning
    return structure({name: meaning if is_meaning_name(name) else old for name, old in features.items()})


def stored_quantifiers(meaning: Term) -> tuple[Term, list[Term]] | None:
    """The core and the store of a meaning that is written for Cooper storage, as NLTK's `bindop` grammar is."""
    from ruleengine.algorithms.logic.reading import STORE

    features = {name.upper(): value for name, value in (features_of(meaning) or {}).items()}
    store = next((features[name] for name in _STORES if name in features), None)
    if store is None or "CORE" not in features:
        return None
    return features["CORE"], list(lambdas.operands(store, STORE))


class Semantics(NamedTuple):
    """What is common to the meanings of a grammar."""

    faults: tuple[Diagnostic, ...]
    every_scope: bool


class SemanticValues:
    """Reads a section's semantic values. One that is no term is kept, to be an error if a meaning ever needs it."""

    def __init__(self) -> None:
        self.faults: list[Diagnostic] = []

    def term(self, text: str, span: Span) -> Term:
        from ruleengine.algorithms.logic.reading import no_term, read_term

        try:
            return read_term(text, span)
        except Error as error:
            return self.fault(span, no_term(text, error), r"a term looks like: \x.chase(x,rex)")

    def fault(self, span: Span, message: str, hint: str) -> Term:
        self.faults.append(Diagnostic(span, "bad-meaning", message, hint))
        return compound(NO_TERM, len(self.faults) - 1)

    def values(self, features: Iterable[Feature]) -> dict[str, Term]:
        return {feature.name: self._value(feature) for feature in features}

    def _value(self, feature: Feature) -> Term:
        if isinstance(feature, Nested):
            return structure(self.values(feature.features))
        if isinstance(feature, Opaque):
            inner, is_store = feature.text[1:-1], feature.text[0] == "{" or feature.name.upper() in _STORES
            text = inner if feature.text[0] == "<" else f"{{{inner}}}" if is_store else feature.text
            return self.term(text, feature.span)
        kind, text, _ = feature.values[0]
        if feature.negated or len(feature.values) > 1 or kind in ("regex", "set"):
            return structure({})  # a test of a word, which gives no value
        return Var(f"?{text}") if kind == "variable" else text

    def notices(self) -> Iterator[Diagnostic]:
        """One for the whole section."""
        for span, _, message, *_ in self.faults[:1]:
            more = f", nor are {len(self.faults) - 1:,} more" if self.faults[1:] else ""
            hint = "it is kept as text, and is an error only if a meaning that needs it is asked for"
            yield Diagnostic(span, "semantic-values", message.replace(": ", f"{more}: ", 1), hint, "notice")


def first_fault(meaning: Term, faults: Sequence[Diagnostic]) -> Diagnostic | None:
    marks = (part.arguments[0] for part in subterms(meaning) if type(part) is Compound and part.functor == NO_TERM)
    return next((faults[mark] for mark in marks if isinstance(mark, int)), None)


def placeholders(term: Term) -> list[Var]:
    """The `?x` that are still open, and the `@x` of stored quantifiers, in written order."""
    found = (part for part in subterms(term) if type(part) is Var and str(part.name)[0] in "?@")
    return list(dict.fromkeys(found))


def _marked(term: Term, mark: str) -> Term:
    """Each use of a rule has placeholders of its own."""
    found = placeholders(term)
    names: Bindings = {old: Var(f"{lambdas.show(old)}'{mark}{number}") for number, old in enumerate(found)}
    return lambdas.substitute(term, names) if names else term


class Template(NamedTuple):
    """The features of one production."""

    left: Term
    right: tuple[Term, ...]

    def compose(self, parts: Sequence[Term]) -> tuple[Term, bool]:
        """The value of the phrase, and whether the plain features of its parts agreed."""
        bindings: Bindings = {}
        pairs = enumerate(zip(self.right, parts, strict=True))
        agreed = [_bind(wanted, _marked(part, f"{place}."), bindings) for place, (wanted, part) in pairs]
        value = self.left
        for _ in bindings:  # A value may hold further placeholders.
            if bindings.keys().isdisjoint(placeholders(value)):
                break
            value = lambdas.reduced(lambdas.substitute(value, bindings))
        return _marked(lambdas.reduced(value), ""), all(agreed)


def _bind(wanted: Term, found: Term, bindings: Bindings) -> bool:
    while isinstance(wanted, Var) and wanted in bindings:
        wanted = bindings[wanted]
    while isinstance(found, Var) and found in bindings:
        found = bindings[found]
    for variable, value in ((wanted, found), (found, wanted)):
        if isinstance(variable, Var) and str(variable.name)[0] == "?":
            if variable not in placeholders(value):
                bindings[variable] = value
            return True
    ours, theirs = features_of(wanted), features_of(found)
    if ours is None or theirs is None:
        return wanted == found or not (isinstance(wanted, str) and isinstance(found, str))
    agreed = [_bind(value, theirs[name], bindings) for name, value in ours.items() if name in theirs]
    return all(agreed)
