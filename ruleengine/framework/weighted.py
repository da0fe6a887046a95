"""Compiles the weighted rules and the table of a section, for the notations that have them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from ruleengine.algorithms.linear.model import Condition, LinearModel, Votes, build_model
from ruleengine.algorithms.linear.templates import Place
from ruleengine.framework.notation import Section
from ruleengine.kernels.perceptron import MOST_LABELS
from ruleengine.matching.conditions import Is
from ruleengine.matching.resolver import Resolver
from ruleengine.model.arrays import bounds_of
from ruleengine.model.diagnostics import Diagnostic, RulesError, Span
from ruleengine.syntax.votes import ALWAYS, Clause, Vote, WeightedRule, cell_value, weight_in

_MOST_PROBLEMS = 20
_ROW_HINT = "a row is such as: lower[0]=can tag[-1]=DT, a tab, and NN 1.5 MD -2"


class NameRefusedError(Exception):
    """A condition's name or a label means nothing here. The arguments are a message and a suggestion."""


class WeightedCompiler:
    """`place_of` gives a condition's place, and the attribute under which the resolver should read its values.

    `label_of` may rename a label. Both raise NameRefusedError.
    """

    def __init__(
        self,
        resolver: Resolver,
        place_of: Callable[[str], tuple[Place, str]],
        label_of: Callable[[str], str],
        first_labels: Sequence[str] = (),
    ) -> None:
        self.resolver, self.place_of, self.label_of = resolver, cache(place_of), label_of
        self.labels = {label: number for number, label in enumerate(first_labels)}
        self.conditions: dict[Condition, int] = {}

    def compile(
        self, section: Section[WeightedRule], weigh: Callable[[Vote], tuple[int, float]] | None = None
    ) -> LinearModel:
        rules, votes, problems = list[list[int]](), list[list[tuple[int, float]]](), list[Diagnostic]()
        for rule in section.rules:
            span = rule.span
            try:
                rules.append([])
                for clause in rule.clauses:
                    span = clause.span
                    rules[-1].append(self._numbered(self._condition(clause)))
                votes.append([])
                for vote in rule.votes:
                    span = vote.span
                    votes[-1].append((weigh or self.weigh)(vote))
            except NameRefusedError as refusal:
                problems.append(Diagnostic(span, "syntax", *refusal.args))
        condition_in, label_in, amount_in = cache(self._condition_in), cache(self._label_in), cache(_amount_in)
        for row in section.table:
            try:
                rules.append([] if row.left == ALWAYS else list(map(condition_in, row.left.split())))
                if row.features or len(cells := row.right.split()) % 2:
                    raise NameRefusedError("the second cell is the last, and gives each label a weight", _ROW_HINT)
                votes.append(list(zip(map(label_in, cells[::2]), map(amount_in, cells[1::2]), strict=True)))
            except NameRefusedError as refusal:
                problems.append(Diagnostic(row.span, "bad-table", *refusal.args))
        if len(self.labels) > MOST_LABELS:
            problems.append(Diagnostic(section.span, "bad-rules", f"a section names at most {MOST_LABELS:,} labels"))
        if problems:
            raise RulesError(problems[:_MOST_PROBLEMS])
        flat = np.array([vote for listed in votes for vote in listed], float).reshape(-1, 2)
        packed = Votes(bounds_of(list(map(len, votes))), flat[:, 0].astype(np.int32), flat[:, 1].copy())
        spans: list[Span] = [*(rule.span for rule in section.rules), *(row.span for row in section.table)]
        repeats = section.options.get("bag") == "each"
        return build_model(list(self.conditions), rules, list(self.labels), packed, spans, repeats)

    def weigh(self, vote: Vote) -> tuple[int, float]:
        if vote.weight is None:
            raise NameRefusedError("this label has no weight", f"write a number after it, as in {vote.label.text} 1.5")
        return self.labels.setdefault(self.label_of(vote.label.text), len(self.labels)), vote.weight

    def _numbered(self, condition: Condition) -> int:
        return self.conditions.setdefault(condition, len(self.conditions))

    def _label_in(self, text: str) -> int:
        return self.labels.setdefault(self.label_of(cell_value(text)), len(self.labels))

    def _condition_in(self, text: str) -> int:
        name, equals, value = text.partition("=")
        if not equals or not value or name.endswith(("!", "<", ">")):
            raise NameRefusedError(f"{text} is not a name, = and a value, with no space between them", _ROW_HINT)
        place = self.place_of(name)[0]
        return self._numbered(_indexed(name, place, Is(place.attribute, frozenset([cell_value(value)])), False))

    def _condition(self, clause: Clause) -> Condition:
        place, attribute = self.place_of(clause.name)
        if clause.operator not in ("=", "!="):
            return _compared(clause, place)
        test = self.resolver.values(attribute, clause.values)
        if test.attribute != self.resolver.attribute_name(attribute):  # A thesaurus asks about the lemma.
            place = place._replace(attribute=place.attribute.removesuffix(attribute) + test.attribute)
        return _indexed(
            clause.name, place, Is(place.attribute, test.strings, test.expressions), clause.operator == "!="
        )


def _amount_in(text: str) -> float:
    if (amount := weight_in(text)) is None:
        raise NameRefusedError(f"{text} is not a weight below a million", _ROW_HINT)
    return amount


def _indexed(name: str, place: Place, test: Is, negated: bool) -> Condition:
    if negated or test.expressions or len(test.strings) != 1 or (len(place.offsets) > 1 and not place.is_bag):
        return Condition(name, place, test, negated)
    return Condition(name, place, next(iter(test.strings)))


def _compared(clause: Clause, place: Place) -> Condition:
    """`distance < 3` is `distance = 0 | 1 | 2`, and `distance > 3` is none of 0 to 3."""
    text = clause.values[0].text
    if place.attribute != "distance":
        raise NameRefusedError(f"{clause.operator} compares numbers, and {clause.name} is none", "write = or !=")
    if len(clause.values) > 1 or not (text.isascii() and text.isdigit() and len(text) < 5):
        raise NameRefusedError("distance is compared with a whole number below 10,000", "write distance < 3")
    below = int(text) + (clause.operator in ("<=", ">"))
    return Condition(clause.name, place, Is("distance", frozenset(map(str, range(below)))), ">" in clause.operator)
