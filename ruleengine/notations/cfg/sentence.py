"""One sentence as a grammar sees it: its trees as parses, and why it has none."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ruleengine.algorithms import unification
from ruleengine.algorithms.logic.composition import structure
from ruleengine.algorithms.logic.scope import Derivation
from ruleengine.algorithms.logic.terms import Term
from ruleengine.algorithms.parsing import agenda, cky, graphs, results, semirings
from ruleengine.algorithms.parsing.agenda import EdgeChart
from ruleengine.algorithms.parsing.forest import NO_RULE, Bounds, Forest, Leaf, Node, Step, TooLarge
from ruleengine.model.diagnostics import Span
from ruleengine.model.phrases import Phrase
from ruleengine.model.results import Parse
from ruleengine.model.trace import Change
from ruleengine.notations.cfg.grammar import CompiledCfg
from ruleengine.notations.cfg.terminals import Source, Word


@dataclass(frozen=True)
class Sentence:
    """A last punctuation mark that no rule can match has been left out."""

    stage: CompiledCfg
    words: Sequence[Word]
    forms: Sequence[str]
    tags: Sequence[str]
    bounds: Bounds

    def source(self, step: Step) -> Source:
        return self.words[step.start][Leaf(step.symbol, step.end - step.start, step.features)]

    def as_parse(self, tree: Sequence[Step]) -> Parse:
        labels, productions = self.stage.labels, self.stage.grammar.productions
        phrases: list[Phrase] = []
        tags = [""] * len(self.words)
        inner_depths: list[int] = []
        for step in tree:
            depth = inner_depths[step.parent] if step.parent >= 0 else 0
            if step.rule == NO_RULE:
                source = self.source(step)
                tags[step.start : step.end] = self.tags[step.start : step.end] if source.phrases else [source.tag]
                phrases += [phrase._replace(depth=phrase.depth + depth) for phrase in source.phrases]
            elif labels[step.symbol]:
                feats = results.bundle(step.features) if step.features else ""
                phrases.append(Phrase(labels[step.symbol], step.start, step.end, depth, feats))
                depth += 1
            inner_depths.append(depth)
        weights = (productions[step.rule].weight for step in tree if step.rule != NO_RULE)
        return Parse(phrases, tags, math.fsum(map(semirings.log, weights)) if self.stage.weighted else 0.0)

    def changes(self, tree: Sequence[Step], number: int) -> list[Change]:
        spans, labels = self.stage.rule_spans, self.stage.labels
        changes = []
        for step in tree:
            if step.rule == NO_RULE:
                rule, note = spans[tree[step.parent].rule], "kept from an earlier stage"
                kept = self.source(step).phrases
                changes += [Change(rule, "phrase", number, each.start, each.end, "", each.label, note) for each in kept]
            elif labels[step.symbol]:
                changes.append(
                    Change(spans[step.rule], "phrase", number, step.start, step.end, "", labels[step.symbol])
                )
        return changes

    def derivations(self, tree: Sequence[Step]) -> list[Derivation]:
        def compose(place: int, parts: Sequence[Term]) -> Term:
            step = tree[place]
            return leaf_value(step.features) if step.rule == NO_RULE else templates[step.rule].compose(parts)[0]

        templates = self.stage.templates
        return [Derivation(tree, compose)]

    def phrase(self, tree: Sequence[Step], place: int) -> tuple[str, Span]:
        return self.stage.grammar.names[tree[place].symbol], self.stage.rule_spans[tree[place].rule]

    def quoted(self, start: int, end: int) -> str:
        return '"' + " ".join(self.forms[start:end]) + '"' if start < end else "no words"

    def at(self, position: int) -> str:
        return f'at word {position + 1}, "{self.forms[position]}"' if position < len(self.forms) else "at the end"

    def unknown(self) -> list[int]:
        covered = {
            start + inner for start, word in enumerate(self.words) for leaf in word for inner in range(leaf.length)
        }
        return [position for position in range(len(self.words)) if position not in covered]

    def forest(self) -> Forest:
        strategy = self.stage.agenda_strategy
        return agenda.parse(self.stage.grammar, self.words, strategy, self.bounds) if strategy else self.all_phrases()

    def all_phrases(self) -> Forest:
        """A chart with every phrase, wanted from above or not."""
        if self.stage.grammar.has_features:
            return agenda.parse(self.stage.grammar, self.words, "cky", self.bounds)
        return cky.ChartForest(self.stage.parser(self.bounds), self.words)

    def reason(self) -> str:
        if unknown := self.unknown():
            words = (f'"{self.forms[at]}"' + (f" ({self.tags[at]})" if self.tags[at] else "") for at in unknown)
            return f"no rule matches {results.listed(words)}"
        parts = []
        try:
            parts.append(self._longest_phrases())
            parts.append(self._expectation())
        except TooLarge:
            pass
        return "; ".join(filter(None, parts)) or "the rules do not cover it"

    def _longest_phrases(self) -> str:
        labels = self.stage.labels
        phrases = sorted(each for each in self.all_phrases().phrases() if each[0] < len(labels) and labels[each[0]])
        found = [(labels[symbol], start, end) for symbol, start, end in phrases if start < end]
        return f"the longest phrases are {results.longest_phrases(found, self.forms)}" if found else ""

    def _expectation(self) -> str:
        grammar = self.stage.grammar
        chart = agenda.parse(grammar, self.words, "left-corner", self.bounds)
        reached = chart.agenda.furthest()
        clashes = [clash for clash in chart.clashes if clash[1][2] == reached]
        if clashes:
            return self.clash(chart, *min(clashes, key=lambda clash: (clash[0][1], chart.label(clash[0]).rule)))
        wanted = sorted(chart.agenda.wanted_at(reached))
        if not reached and not wanted:
            firsts = grammar.first_nonterminals.__getitem__
            wanted = [*sorted(graphs.reachable(firsts(grammar.start), firsts)), grammar.start]
        names = [grammar.names[symbol] for symbol in wanted]
        if reached < len(self.words) and any(phrase[2] == reached for phrase in chart.agenda.phrases(grammar.start, 0)):
            names.append("the end of the sentence")
        return f"{self.at(reached)}, expected {results.listed(names)}" if names else ""

    def clash(self, chart: EdgeChart, edge: Node, phrase: Node) -> str:
        grammar, label = chart.grammar, chart.labels[edge[0]]
        left, name = grammar.names[grammar.productions[label.rule].left], grammar.names[chart.symbol(phrase)]
        wanted, found = features_text(label.features[0]), features_text(chart.features(phrase))
        return (
            f"{left} (line {self.stage.rule_spans[label.rule].line}) wants {name}{wanted}, "
            f"but {self.quoted(*phrase[1:])} is {name}{found}"
        )


def features_text(features: unification.Features) -> str:
    """With a slash category written as rules write it."""
    values = dict(features)
    gap = values.pop("/", None)
    name = values.pop("*", "")
    text = ("" if name == "" else unification.show(name)) + (unification.show(tuple(values.items())) if values else "")
    return f"{text}/{features_text(gap) or '?'}" if isinstance(gap, tuple) else text


def leaf_value(features: unification.Features) -> Term:
    return structure(dict(unification.atoms(features)))
