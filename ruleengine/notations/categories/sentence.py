"""One sentence as a categorial grammar sees it: its derivations as parses, and why it has none."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ruleengine.algorithms import categories
from ruleengine.algorithms.categories import Atom, Category
from ruleengine.algorithms.parsing import combinatory, results
from ruleengine.algorithms.parsing.combinatory import Derivations, Items
from ruleengine.algorithms.parsing.forest import Step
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
            label, note = categories.show(self.category(step.symbol)), "".join(combinatory.MEANINGS[step.rule :][:1])
            changes.append(Change(self.rule_spans[entry], "phrase", number, step.start, step.end, "", label, note))
        return changes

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
