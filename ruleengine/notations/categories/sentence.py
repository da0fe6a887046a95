"""One sentence as a categorial grammar sees it: its derivations as parses, and why it has none."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product

from ruleengine.algorithms import categories
from ruleengine.algorithms.categories import Atom, Category
from ruleengine.algorithms.logic import lambdas
from ruleengine.algorithms.logic.scope import Derivation
from ruleengine.algorithms.logic.terms import Term
from ruleengine.algorithms.parsing import combinatory, results
from ruleengine.algorithms.parsing.combinatory import Derivations, Items
from ruleengine.algorithms.parsing.forest import Step
from ruleengine.model.diagnostics import Span
from ruleengine.model.phrases import Phrase
from ruleengine.model.results import Parse
from ruleengine.model.spans import SpanTable
from ruleengine.model.trace import Change


@dataclass(frozen=True)
class Sentence:
    """A last punctuation mark that has no entry has been left out."""

    items: Items
    entries: Sequence[Sequence[int]]
    forms: Sequence[str]
    rule_spans: SpanTable
    meanings: Sequence[Term]  # for each entry

    def forest(self) -> Derivations:
        return Derivations(self.items, self.entries)

    def category(self, symbol: int) -> Category:
        return self.items.items[symbol][0]

    def as_parse(self, tree: Sequence[Step]) -> Parse:
        phrases: list[Phrase] = []
        for step in tree:
            category, depth = self.category(step.symbol), phrases[step.parent].depth + 1 if step.parent >= 0 else 0
            feats = results.bundle(category.features) if isinstance(category, Atom) else ""
            phrases.append(Phrase(categories.show(category), step.start, step.end, depth, feats))
        return Parse(phrases, [""] * len(self.forms))

    def changes(self, tree: Sequence[Step], number: int) -> list[Change]:
        changes = []
        for step, entry in zip(tree, combinatory.functor_entries(tree), strict=True):
            label, note = (
                categories.show(self.category(step.symbol)),
                "".join(combinatory.COMBINATOR_NAMES[step.rule :][:1]),
            )
            changes.append(Change(self.rule_spans[entry], "phrase", number, step.start, step.end, "", label, note))
        return changes

    def derivations(self, tree: Sequence[Step]) -> Iterator[Derivation]:
        from ruleengine.notations.categories.meanings import combined

        def compose(chosen: Sequence[Term], place: int, parts: Sequence[Term]) -> Term:
            return combined(tree[place].rule, parts) if parts else lambdas.reduced(chosen[tree[place].start])

        lexical, first = self.items.combiner.entries, len(combinatory.COMBINATORS)
        used = (lexical[step.rule - first] for step in tree if step.rule >= first)
        choices = [
            [self.meanings[entry] for entry in entries if lexical[entry] == category]
            for entries, category in zip(self.entries, used, strict=True)
        ]
        return (Derivation(tree, partial(compose, chosen)) for chosen in product(*choices))

    def phrase(self, tree: Sequence[Step], place: int) -> tuple[str, Span]:
        entry = combinatory.functor_entries(tree)[place]
        return categories.show(self.category(tree[place].symbol)), self.rule_spans[entry]

    def unknown(self) -> list[str]:
        return [form for form, entries in zip(self.forms, self.entries, strict=True) if not entries]

    def reason(self) -> str:
        if unknown := self.unknown():
            return "no entry for " + results.listed(f'"{form}"' for form in unknown)
        found = [
            (categories.show(self.category(symbol), brackets="{}", features=True), start, end)
            for symbol, start, end in self.forest().phrases()
        ]
        goals = results.listed(categories.show(goal, features=True) for goal in self.items.combiner.goals)
        return f"the longest phrases are {results.longest_phrases(found, self.forms)}; expected one {goals}"
