"""Runs @transfer: the tree rules in order, then the word rules."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ruleengine.matching.trees.finding import near_miss
from ruleengine.matching.trees.glossary import Glossary
from ruleengine.matching.trees.index import RuleIndex
from ruleengine.matching.trees.nodes import Node, Sentences, forms, translation_of
from ruleengine.matching.trees.order import harvest, in_order, plant
from ruleengine.matching.trees.patterns import TreePattern
from ruleengine.matching.trees.search import Bindings, match
from ruleengine.matching.trees.translating import Account, TranslationStage
from ruleengine.matching.trees.words import Word, Words
from ruleengine.matching.trees.writing import Output, replace_run
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import LimitError, Span
from ruleengine.model.features import parse_features
from ruleengine.model.limits import check_limit
from ruleengine.model.trace import NearMiss, Trace
from ruleengine.notations.transfer.building import Rebuilding
from ruleengine.notations.transfer.pictures import tree_picture, word_picture
from ruleengine.notations.transfer.shapes import Shape


class TreeRule(NamedTuple):
    pattern: TreePattern
    shape: Shape | None  # None deletes the match
    repeats: Mapping[str, int]  # what the right side places more than once
    span: Span


class WordRule(NamedTuple):
    pattern: TreePattern
    outputs: tuple[Output, ...]
    span: Span


class Choice(NamedTuple):
    """The word rule or entry that takes a word."""

    span: Span
    outputs: tuple[Output, ...]
    bindings: Bindings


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
        work = _Work(self, sentences.words)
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
        sentences = Sentences(translation_of(batch), batch, self.inherit, self.once)
        work = _Work(self, sentences.words)
        number = next((at for at, other in enumerate(self.tree_rules) if other.span == rule), len(self.tree_rules))
        for sentence in range(batch.sentence_count):
            nodes = sentences.nodes(sentence)
            top = plant(nodes)
            if number < len(self.tree_rules):
                yield from self._tree_misses(number, work, top, sentence)
                continue
            work.rebuild(top, set(range(number)), None, len(nodes))
            yield from filter(None, (self._word_miss(rule, work, node, sentence) for node in harvest(top)))

    def _tree_misses(self, number: int, work: _Work, top: Node, sentence: int) -> Iterator[NearMiss]:
        pattern, rule = self.tree_rules[number].pattern, self.tree_rules[number].span

        def matched() -> set[Node]:
            return {node for node in harvest(top) if match(pattern, node) is not None}

        spoilt: dict[Node, Span] = {}
        matching = matched()
        for earlier in self.tree_rules[:number]:
            if work.apply(earlier, top, None, len(harvest(top))) is not None:
                before, matching = matching, matched()
                spoilt |= dict.fromkeys(before - matching, earlier.span)
        for node, winner in spoilt.items():
            reason = (
                f"it matched at {node.word.fields.form} until the rule at {winner.seen_from(rule)} changed the tree"
            )
            yield NearMiss(sentence, node.source, node.source + 1, 1.0, reason, winner)
        yield from filter(None, (near_miss(pattern, node, sentence) for node in harvest(top)))

    def _word_miss(self, rule: Span, work: _Work, node: Node, sentence: int) -> NearMiss | None:
        word, place = node.word, (sentence, node.source, node.source + 1)
        for row in self.glossary.spans.rows_of(rule):
            spellings, source = (word["word"], word["lemma"]), self.glossary.sources[row]
            if source.lower() not in (word.value("lower"), word.value("lemma").lower()):
                return NearMiss(*place, 0.0, f"{word.fields.form} is not {source}")
            if row not in self.glossary.fitting(spellings, word):
                unmet = self.glossary.unmet(row, word)
                cause = (
                    "a rule wrote it" if word.fields.sealed else f"it lacks {unmet}" if unmet else "its case differs"
                )
                return NearMiss(*place, 0.8, f"the word is {source}, but {cause}")
        for other in self.word_rules:
            if other.span == rule and (miss := near_miss(other.pattern, node, sentence)):
                return miss
        choice = work.choice(node)
        if choice is None:
            return NearMiss(*place, 0.9, f"{word.fields.form} has another {self.choose}, and is not spelt as the entry")
        if choice.span == rule:
            return None
        return NearMiss(*place, 1.0, f"the rule at {choice.span.seen_from(rule)} takes this word first", choice.span)


class _Work:
    """One stage's work on one batch."""

    def __init__(self, stage: TransferStage, words: Words) -> None:
        self.stage, self.words = stage, words
        self._options: dict[int, tuple[list[WordRule], Choice | None]] = {}

    def options(self, word: Word) -> tuple[list[WordRule], Choice | None]:
        """The word rules that pass this word, and its entry."""
        options = self._options.get(id(word))
        if options is None:
            stage, row = self.stage, self.stage.entry_for(word) if len(self.stage.glossary) else None
            numbers = heapq.merge(stage.word_index.unfiled, stage.word_index.filed_under(word))
            rules = [stage.word_rules[at] for at in numbers if stage.word_rules[at].pattern.root.test(word)]
            entry = None if row is None else Choice(stage.glossary.spans[row], (stage.glossary.output(row),), {})
            options = self._options[id(word)] = rules, entry
        return options

    def may_replace(self, word: Word) -> bool:
        return any(self.options(word))

    def choice(self, node: Node) -> Choice | None:
        rules, entry = self.options(node.word)
        for rule in rules:
            if (bindings := match(rule.pattern, node)) is not None:
                return Choice(rule.span, rule.outputs, bindings)
        return entry

    def translate(self, nodes: list[Node], agenda: set[int], account: Account | None) -> list[Node] | None:
        """The sentence's new words, or None if no rule applied."""
        top = plant(nodes)
        if rebuilt := self.rebuild(top, agenda, account, len(nodes)):
            nodes = harvest(top)
        for root in top.right:
            root.parent = None
        choices = [self.choice(node) for node in nodes] if self.stage.word_rules or len(self.stage.glossary) else []
        if not any(choices):
            return nodes if rebuilt else None
        result = []
        for node, choice in zip(nodes, choices, strict=True):
            new = replace_run([node], choice.outputs, choice.bindings, self.words, id) if choice else [node]
            if choice and account:
                earlier = dict.fromkeys(new[:1], node.word.fields)
                after = " ".join(word_picture(word, earlier) for word in new) or "[]"
                account.record(choice.span, node.word.fields.form, new, [node.source], word_picture(node), after)
            result += new
        return result

    def rebuild(self, top: Node, agenda: set[int], account: Account | None, size: int) -> bool:
        """Runs the tree rules of the agenda, and those later ones that the words which they write call for."""
        waiting, changed, index = sorted(agenda), False, self.stage.tree_index
        while waiting:
            number = heapq.heappop(waiting)
            touched = self.apply(self.stage.tree_rules[number], top, account, size)
            if touched is None:
                continue
            changed = True
            for later in {later for node in touched for later in index.filed_under(node.word) if later > number}:
                if later not in agenda:
                    agenda.add(later)
                    heapq.heappush(waiting, later)
        return changed

    def apply(self, rule: TreeRule, top: Node, account: Account | None, size: int) -> list[Node] | None:
        """One pass from the root down. Gives the words that it set or made, or None if it never matched."""
        test, stack = rule.pattern.root.test, top.right[::-1]
        touched: list[Node] | None = None
        done: set[Node] = set()
        seen = 0
        while stack:
            node = stack.pop()
            if test(node.word) and node not in done and (bindings := match(rule.pattern, node)) is not None:
                new, work = self._replace(rule, node, bindings, account)
                done.update([node, *work.made])
                touched = touched or []
                touched += work.touched
                stack += reversed(new)
                continue
            seen += 1
            if seen > size:
                check_limit("sentence-words", seen, "this translation")
            if node.right:
                stack += node.right[::-1]
            if node.left:
                stack += node.left[::-1]
        return touched

    def _replace(
        self, rule: TreeRule, node: Node, bindings: Bindings, account: Account | None
    ) -> tuple[list[Node], Rebuilding]:
        parent = node.parent
        assert parent is not None
        if account:
            old, picture = in_order(node), tree_picture([node])
            earlier, text = {word: word.word.fields for word in old}, forms(old)
        work = Rebuilding(rule.pattern, bindings, rule.repeats, self.words)
        new = work.result(rule.shape) if rule.shape else []
        if new != [node]:
            side = parent.left if node in parent.left else parent.right
            at = side.index(node)
            side[at : at + 1] = new
        for root in new:
            root.parent = parent
        if account:
            words = [word for root in new for word in in_order(root)]
            account.record(rule.span, text, words, [word.source for word in old], picture, tree_picture(new, earlier))
        return new, work
