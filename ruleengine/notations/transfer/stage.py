"""The compiled @transfer section."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from ruleengine.matching.trees.glossary import Glossary
from ruleengine.matching.trees.index import RuleIndex
from ruleengine.matching.trees.nodes import Node, Sentences, translation_of
from ruleengine.matching.trees.translating import Account, TranslationStage
from ruleengine.matching.trees.words import Word
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import LimitError, Span
from ruleengine.model.features import parse_features
from ruleengine.model.trace import NearMiss, Trace
from ruleengine.notations.transfer.work import TreeRule, WordRule, Work


@dataclass(frozen=True, eq=False)
class TransferStage(TranslationStage):
    tree_rules: tuple[TreeRule, ...]
    word_rules: tuple[WordRule, ...]
    glossary: Glossary
    choose: str
    once: bool
    inherit: bool

    @cached_property
    def tree_index(self) -> RuleIndex:
        return RuleIndex(rule.pattern.required() for rule in self.tree_rules)

    @cached_property
    def word_index(self) -> RuleIndex:
        return RuleIndex([rule.pattern.root.condition] for rule in self.word_rules)

    def rules(self) -> Iterable[Span]:
        return [
            *sorted(rule.span for rules in (self.tree_rules, self.word_rules) for rule in rules),
            *self.glossary.spans,
        ]

    def entry_for(self, word: Word) -> int | None:
        """The first row that fits; with `choose`, the first that agrees with the word, else one spelt as it is."""
        if word.fields.sealed:
            return None
        spellings = word["word"], word["lemma"]
        rows = self.glossary.fitting(spellings, word)
        if self.choose:
            value, settings = word[self.choose], self.glossary.settings
            agreeing = [row for row in rows if parse_features(settings[row]).get(self.choose, value) == value]
            rows = agreeing or [row for row in rows if not value or self.glossary.sources[row] in spellings]
        return rows[0] if rows else None

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        sentences = Sentences(translation_of(batch), batch, self.inherit, self.once)
        work = Work(self, sentences.words)
        changed: dict[int, Sequence[Node]] = {}
        for sentence in range(batch.sentence_count):
            agenda = self.tree_index.candidates(sentences.words_of(sentence))
            if not agenda and not any(map(work.may_replace, sentences.words_of(sentence))):
                continue
            account = Account(trace, sentence) if trace else None
            try:
                if (nodes := work.translate(sentences.nodes(sentence), agenda, account)) is not None:
                    changed[sentence] = nodes
            except LimitError as error:
                batch.report(sentence, error.diagnostics[0])
            else:
                if account:
                    account.close("Transfer")
        self.finish(batch, sentences.written(changed), trace)

    def why_not(self, rule: Span, batch: Batch) -> Iterator[NearMiss]:
        from ruleengine.notations.transfer.why_not import near_misses

        return near_misses(self, rule, batch)
