"""Takes one sentence through a section: the tree rules in order, then the word rules."""

from __future__ import annotations

import heapq
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, cast

from ruleengine.matching.conditions import Condition
from ruleengine.matching.trees.losses import is_content, loss, unnamed_content
from ruleengine.matching.trees.nodes import NO_HEIR, Node, forms
from ruleengine.matching.trees.order import fell, harvest, in_order, plant
from ruleengine.matching.trees.search import Bindings, match, rewrite
from ruleengine.matching.trees.translating import Account
from ruleengine.matching.trees.words import Word, Words
from ruleengine.matching.trees.writing import Output, apply, replace_run
from ruleengine.model.diagnostics import Diagnostic, Span
from ruleengine.model.limits import TRANSLATION_GROWTH
from ruleengine.notations.transfer.building import Rebuilding
from ruleengine.notations.transfer.pictures import tree_picture, word_picture
from ruleengine.notations.transfer.rules import TransferRules, TreeRule, WordRule

if TYPE_CHECKING:
    from ruleengine.algorithms.ngrams.model import Fluency


class Choice(NamedTuple):
    """The word rule or entry that takes a word."""

    span: Span
    outputs: tuple[Output, ...]
    bindings: Bindings
    test: Condition | None = None  # a rule's
    rivals: tuple[Choice, ...] = ()  # the alternatives, among which a language model chooses

    def words(self) -> list[str]:
        found = []
        for output in self.outputs:
            if written := dict(output.changes(self.bindings)).get("word"):
                found += written.split(" ")
            elif output.variable:
                found += [node.word.fields.form for node in self.bindings[output.variable]]
        return found


class Work:
    """One stage's work on one batch."""

    def __init__(self, stage: TransferRules, words: Words) -> None:
        self.stage, self.words = stage, words
        self._options: dict[Word, tuple[list[WordRule], Choice | None]] = {}
        self.losses: list[Diagnostic] = []  # of the last sentence

    def options(self, word: Word) -> tuple[list[WordRule], Choice | None]:
        """The word rules that pass this word, and its entry."""
        options = self._options.get(word)
        if options is None:
            stage, rows = self.stage, self.stage.entries_for(word) if len(self.stage.glossary) else []
            numbers = heapq.merge(stage.word_index.unfiled, stage.word_index.filed_under(word))
            rules = [stage.word_rules[at] for at in numbers if stage.word_rules[at].pattern.root.test(word)]
            entries = [Choice(stage.glossary.spans[row], (stage.glossary.output(row),), {}) for row in rows]
            entry = entries[0]._replace(rivals=tuple(entries[1:])) if entries else None
            options = self._options[word] = rules, entry
        return options

    def may_replace(self, word: Word) -> bool:
        return any(self.options(word))

    def choice(self, node: Node) -> Choice | None:
        rules, entry = self.options(node.word)
        for rule in rules:
            if (bindings := match(rule.pattern, node)) is not None:
                test = rule.pattern.root.condition
                rivals = [Choice(rule.span, outputs, bindings, test) for outputs in rule.alternatives]
                return Choice(rule.span, rule.outputs, bindings, test, tuple(rivals))
        return entry

    def choices(self, nodes: list[Node]) -> list[Choice | None]:
        """For each word. Where a language model has chosen, `rivals` are those that it passed over."""
        firsts = list(map(self.choice, nodes))
        if self.stage.fluency is None or not any(first.rivals for first in firsts if first):
            return firsts
        from ruleengine.notations.transfer.choosing import likeliest

        offers = [[first, *first.rivals] if first else [] for first in firsts]
        slots = [
            [each.words() for each in offer] or [[node.word.fields.form]]
            for node, offer in zip(nodes, offers, strict=True)
        ]
        chosen = likeliest(slots, cast("Fluency", self.stage.fluency))
        return [
            offer[at]._replace(rivals=(*offer[:at], *offer[at + 1 :])) if offer else None
            for offer, at in zip(offers, chosen, strict=True)
        ]

    def translate(
        self, nodes: list[Node], agenda: set[int], account: Account | None, source_words: int
    ) -> list[Node] | None:
        """The sentence's new words, or None if no rule applied."""
        top, self.losses = plant(nodes), []
        rebuilt = self.rebuild(top, agenda, account, max(len(nodes), TRANSLATION_GROWTH * source_words))
        ordered = harvest(top) if rebuilt else nodes
        for root in top.right:
            root.parent = None
        choices = self.choices(ordered) if self.stage.has_word_rules else []
        replaced = any(choices)
        result = self._chosen(ordered, choices, account) if replaced else ordered
        fell([top, *nodes, *ordered])
        return result if rebuilt or replaced else None

    def _chosen(self, nodes: list[Node], choices: list[Choice | None], account: Account | None) -> list[Node]:
        result = []
        for node, choice in zip(nodes, choices, strict=True):
            new = replace_run([node], choice.outputs, choice.bindings, self.words, id) if choice else [node]
            if node.heir is NO_HEIR and choice and choice.test and unnamed_content([node], [choice.test]):
                self.losses.append(loss(choice.span, [node]))
            if choice and account:
                earlier = dict.fromkeys(new[:1], node.word.fields)
                after = " ".join(word_picture(word, earlier) for word in new) or "[]"
                if choice.rivals and self.stage.fluency:
                    after += f" (likelier than {', '.join(' '.join(rival.words()) or '[]' for rival in choice.rivals)})"
                writes, pictures = any(output.writes for output in choice.outputs), (word_picture(node), after)
                account.record(choice.span, node.word.fields.form, new, [node.source], *pictures, writes=writes)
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
        pictures = picture, tree_picture(new, earlier)
        account.record(rule.span, text, words, [word.source for word in old], *pictures, writes=False)
        known = {(word.source, fields.form) for word, fields in earlier.items()}  # A copy is not newly spelt.
        for word in words:
            if (word.source, word.word.fields.form) not in known:
                account.wrote(rule.span, earlier[word].form if word in earlier else "", word)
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
        dropped = [] if rule.placed is None else building.left_out(rule.placed)
        if dropped and self.stage.keeps_orphans:
            building.keep_orphans(dropped)
        new = building.result(rule.shape)
        if dropped:
            is_replaced = bool(new) and new[0] in building.made
            self._note_losses(rule, [word for word in dropped if word is not node or not is_replaced])
        if new != [node]:
            side = parent.left if node in parent.left else parent.right
            at = side.index(node)
            side[at : at + 1] = new
        for root in new:
            root.parent = parent
        return new, building.made, building.touched

    def _note_losses(self, rule: TreeRule, dropped: list[Node]) -> None:
        lost = unnamed_content(dropped, (part.condition for part in rule.pattern.root.walk()))
        lost += [word for head in dropped for word in in_order(head) if word is not head and is_content(word)]
        if lost:
            self.losses.append(loss(rule.span, lost))
        fell([word for head in dropped for word in in_order(head)])
