"""The compiled rules and entries of a @transfer section, and their indexes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ruleengine.matching.trees.glossary import Glossary
from ruleengine.matching.trees.index import RuleIndex
from ruleengine.matching.trees.patterns import TreePattern
from ruleengine.matching.trees.shapes import Shape
from ruleengine.matching.trees.translating import TranslationStage
from ruleengine.matching.trees.words import Word
from ruleengine.matching.trees.writing import Output
from ruleengine.model.diagnostics import Span
from ruleengine.model.features import parse_features
from ruleengine.model.stage import Stage


class TreeRule(NamedTuple):
    pattern: TreePattern
    shape: Shape | None  # None deletes the match
    repeats: Mapping[str, int]  # what the right side places more than once
    edits: tuple[Output, ...] | None  # all that it does, if it moves nothing
    span: Span
    placed: frozenset[str] | None  # the names that the right side uses; None if it leaves nothing out


class WordRule(NamedTuple):
    pattern: TreePattern
    outputs: tuple[Output, ...]
    span: Span
    alternatives: tuple[tuple[Output, ...], ...] = ()


@dataclass(frozen=True, eq=False)
class TransferRules(TranslationStage):
    tree_rules: tuple[TreeRule, ...]
    word_rules: tuple[WordRule, ...]
    glossary: Glossary
    choose: str
    once: bool
    inherit: bool
    keeps_orphans: bool
    fluency_name: str
    fluency: Stage | None = None  # linked, so that the cache holds no copy

    @cached_property
    def tree_index(self) -> RuleIndex:
        return RuleIndex(rule.pattern.required() for rule in self.tree_rules)

    @cached_property
    def word_index(self) -> RuleIndex:
        return RuleIndex([rule.pattern.root.condition] for rule in self.word_rules)

    @cached_property
    def has_word_rules(self) -> bool:
        return bool(self.word_rules or len(self.glossary))

    def tree_patterns(self) -> list[TreePattern]:
        return [rule.pattern for rules in (self.tree_rules, self.word_rules) for rule in rules]

    def entries_for(self, word: Word) -> list[int]:
        """The rows that fit; with `choose`, those that agree with the word, else those spelt as it is."""
        if word.fields.sealed:
            return []
        spellings = word["word"], word["lemma"]
        rows = self.glossary.fitting(spellings, word)
        if self.choose:
            value, settings = word[self.choose], self.glossary.settings
            agreeing = [row for row in rows if parse_features(settings[row]).get(self.choose, value) == value]
            rows = agreeing or [row for row in rows if not value or self.glossary.sources[row] in spellings]
        return rows if self.fluency_name else rows[:1]
