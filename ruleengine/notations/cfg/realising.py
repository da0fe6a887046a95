"""A grammar run backwards: its productions and words, as generation from a meaning needs them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial

from ruleengine.algorithms.logic.composition import Template
from ruleengine.algorithms.logic.meanings import ComposedMeanings
from ruleengine.algorithms.logic.realising import Edge, Generator, Rule, Words
from ruleengine.algorithms.logic.terms import Term
from ruleengine.algorithms.parsing.forest import Bounds
from ruleengine.algorithms.parsing.results import Verdict
from ruleengine.model.stage import Lexicon
from ruleengine.notations.cfg.grammar import CompiledCfg
from ruleengine.notations.cfg.language import Language
from ruleengine.notations.cfg.sentence import Sentence, leaf_value
from ruleengine.notations.cfg.terminals import Source


def _agreeing(template: Template, parts: Sequence[Term]) -> Term | None:
    value, agreed = template.compose(parts)
    return value if agreed else None


def generator(stage: CompiledCfg, lexicons: Sequence[Lexicon]) -> Generator:
    """Of the words that pass a terminal in the same way, the first stands for all."""
    language, semantics = Language(stage, lexicons), stage.semantics
    assert semantics
    rules: dict[int, list[Rule]] = {}
    for production, template in zip(stage.grammar.productions, stage.templates, strict=True):
        for symbol in dict.fromkeys(production.right or (-1,)):
            rules.setdefault(symbol, []).append(Rule(production.left, production.right, partial(_agreeing, template)))

    def rules_with(symbol: int, found: Iterable[int]) -> list[Rule]:
        return rules.get(symbol, [])

    def meanings(words: Words) -> ComposedMeanings:
        leaves = [dict.fromkeys(language.leaves[word], Source()) for word in words]
        sentence = Sentence(stage, leaves, words, [""] * len(words), Bounds())
        return ComposedMeanings(semantics, sentence, Verdict(sentence, sentence.forest().best(), sentence.forest))

    edges = [Edge(leaf.terminal, leaf_value(leaf.features), (words[0],)) for leaf, words in language.words.items()]
    return Generator(edges, rules_with, stage.grammar.start.__eq__, meanings)
