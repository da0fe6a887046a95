"""Takes one sentence through a section: the tree rules in order, then the word rules."""

from __future__ import annotations

import heapq
from functools import partial
from typing import NamedTuple

from ruleengine.matching.trees.nodes import Node, forms
from ruleengine.matching.trees.order import fell, harvest, in_order, plant
from ruleengine.matching.trees.search import Bindings, match, rewrite
from ruleengine.matching.trees.translating import Account
from ruleengine.matching.trees.words import Word, Words
from ruleengine.matching.trees.writing import Output, apply, replace_run
from ruleengine.model.diagnostics import Span
from ruleengine.model.limits import TRANSLATION_GROWTH
from ruleengine.notations.transfer.building import Rebuilding
from ruleengine.notations.transfer.pictures import tree_picture, word_picture
from ruleengine.notations.transfer.rules import TransferRules, TreeRule, WordRule


class Choice(NamedTuple):
    """The word rule or entry that takes a word."""

    span: Span
    outputs: tuple[Output, ...]
    bindings: Bindings


class Work:
    """One stage's work on one batch."""

    def __init__(self, stage: TransferRules, words: Words) -> None:
        self.stage, self.words = stage, words
        self._options: dict[Word, tuple[list[WordRule], Choice | None]] = {}

    def options(self, word: Word) -> tuple[list[WordRule], Choice | None]:
        """The word rules that pass this word, and its entry."""
        options = self._options.get(word)
        if options is None:
            stage, row = self.stage, self.stage.entry_for(word) if len(self.stage.glossary) else None
            numbers = heapq.merge(stage.word_index.unfiled, stage.word_index.filed_under(word))
            rules = [stage.word_rules[at] for at in numbers if stage.word_rules[at].pattern.root.test(word)]
            entry = None if row is None else Choice(stage.glossary.spans[row], (stage.glossary.output(row),), {})
            options = self._options[word] = rules, entry
        return options

    def may_replace(self, word: Word) -> bool:
        return any(self.options(word))

    def choice(self, node: Node) -> Choice | None:
        rules, entry = self.options(node.word)
        for rule in rules:
            if (bindings := match(rule.pattern, node)) is not None:
                return Choice(rule.span, rule.outputs, bindings)
        return entry

    def translate(
        self, nodes: list[Node], agenda: set[int], account: Account | None, source_words: int
    ) -> list[Node] | None:
        """The sentence's new words, or None if no rule applied."""
        top = plant(nodes)
        rebuilt = self.rebuild(top, agenda, account, max(len(nodes), TRANSLATION_GROWTH * source_words))
        ordered = harvest(top) if rebuilt else nodes
        for root in top.right:
            root.parent = None
        choices = [self.choice(node) for node in ordered] if self.stage.has_word_rules else []
        replaced = any(choices)
        result = self._chosen(ordered, choices, account) if replaced else ordered
        fell([top, *nodes, *ordered])
        return result if rebuilt or replaced else None

    def _chosen(self, nodes: list[Node], choices: list[Choice | None], account: Account | None) -> list[Node]:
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
            touched = self.run_rule(self.stage.tree_rules[number], top, account, size)
            if touched is None:
                continue
            changed = True
            for later in index.candidates([node.word for node in touched]):
                if later > number and later not in agenda:
                    agenda.add(later)
                    heapq.heappush(waiting, later)
        return changed

    def run_rule(self, rule: TreeRule, top: Node, account: Account | None, size: int) -> list[Node] | None:
        """Gives the words that it set or made, or None if it never matched."""
        replace = partial(self._rebuilt, rule) if account is None else partial(self._recorded, rule, account)
        return rewrite(rule.pattern, top, replace, size)

    def _recorded(
        self, rule: TreeRule, account: Account, node: Node, bindings: Bindings
    ) -> tuple[list[Node], list[Node], list[Node]]:
        old, picture = in_order(node), tree_picture([node])
        earlier, text = {word: word.word.fields for word in old}, forms(old)
        new, made, touched = self._rebuilt(rule, node, bindings)
        words = [word for root in new for word in in_order(root)]
        account.record(rule.span, text, words, [word.source for word in old], picture, tree_picture(new, earlier))
        return new, made, touched

    def _rebuilt(self, rule: TreeRule, node: Node, bindings: Bindings) -> tuple[list[Node], list[Node], list[Node]]:
        """The trees that take the node's place, the words made, and those set or made."""
        if rule.edits is not None:
            for output in rule.edits:
                for word in bindings[output.variable]:
                    apply(output, word, self.words, bindings)
            return [node], [], [word for output in rule.edits for word in bindings[output.variable]]
        parent, building = node.parent, Rebuilding(rule.pattern, bindings, rule.repeats, self.words)
        assert parent is not None
        new = building.result(rule.shape) if rule.shape else []
        if new != [node]:
            side = parent.left if node in parent.left else parent.right
            at = side.index(node)
            side[at : at + 1] = new
        for root in new:
            root.parent = parent
        return new, building.made, building.touched
