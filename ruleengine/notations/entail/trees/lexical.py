"""The steps that rest on the thesaurus or on arithmetic, and on no tree rule."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

from ruleengine.algorithms.polarity import DOWN, NONE, SUBJECTS, UP, Scopes, relation
from ruleengine.algorithms.subsumption import Entry, Subsumption, entry_of
from ruleengine.matching.trees.nodes import Node
from ruleengine.matching.trees.order import from_the_top, in_order
from ruleengine.matching.trees.words import Word
from ruleengine.model.memo import memoized
from ruleengine.model.thesaurus import headword
from ruleengine.notations.entail.trees.forest import Forest, children_of
from ruleengine.notations.entail.trees.proofs import Rewrite


@memoized
def _entry(word: str, upos: str, xpos: str, sense: str) -> Entry:
    return entry_of(word, upos, xpos, sense)


def entry(word: Word) -> Entry:
    return _entry(word["lemma"], word["upos"], word["xpos"], word["sense"])


def numeral_of(node: Node) -> Node | None:
    return next((child for child in node.left if relation(child) == "nummod"), None)


class LexicalSteps:
    """For one pair, whose own words are the only ones that a step may bring in."""

    def __init__(self, forest: Forest, scopes: Scopes, subsumption: Subsumption | None) -> None:
        self._forest, self._scopes, self.subsumption = forest, scopes, subsumption

    def number(self, word: Word) -> float | None:
        """The value of a numeral. The thesaurus may know `two` as a synonym of `2`."""
        if word["upos"] != "NUM" and word["xpos"] != "CD":
            return None
        spellings = [word["lower"].replace(",", "")]
        if self.subsumption:
            thesaurus = self.subsumption.thesaurus
            synsets = thesaurus.synsets(word["lemma"])[:1]
            spellings += [thesaurus.word_of(sense) for synset in synsets for sense in thesaurus.senses_in(synset)]
        return next((float(text) for text in spellings if text.replace(".", "", 1).isdecimal()), None)

    def bound(self, noun: Node) -> int:
        """UP for a lower bound, such as `at least two`; DOWN for an upper one; else NONE."""
        found = self._scopes[noun].quantifier
        return found.operator.first if found and found.operator.phrase else NONE

    @cached_property
    def _nodes(self) -> list[Node]:
        return [node for tree in self._forest.sentences for node in from_the_top(tree)]

    @cached_property
    def _negation(self) -> Node | None:
        adverbs = (node for node in self._nodes if relation(node) == "advmod" and node.word["Polarity"] == "Neg")
        return next((node for node in adverbs if self._scopes.table.operator(node.word)), None)

    def at(self, node: Node) -> Iterator[tuple[int, Rewrite]]:
        """Each with the direction in which it moves the phrase."""
        if self.subsumption:
            yield from ((NONE, rewrite) for rewrite in self._compounds(node, self.subsumption))
            if node.word["upos"] == "ADJ" and self._negation:
                yield from ((UP, each) for each in self._not_the_opposite(node, self._negation, self.subsumption))

    def _compounds(self, node: Node, subsumption: Subsumption) -> Iterator[Rewrite]:
        """`tennis ball`, `body of water` and `snow ball` as the thesaurus lists them."""
        thesaurus, forest = subsumption.thesaurus, self._forest
        for child in children_of(node):
            if relation(child) in ("compound", "amod", "nmod") and len(forest.wording.get(child, "...")) < 3:
                own, part = headword(node.word["lemma"]), " ".join(each.word["lower"] for each in in_order(child))
                parts = (part, own) if child.source < node.source else (own, part)
                for text in (" ".join(parts), "".join(parts)):
                    if text in thesaurus.word_ids:
                        rest = forest.with_children(node, (c for c in children_of(node) if c is not child))
                        row = thesaurus.rules[thesaurus.sense_rule[thesaurus.senses(text)[0]]]
                        yield Rewrite("compound", row, node, forest.with_fields(rest, form=text, lemma=text))

    def _not_the_opposite(self, node: Node, negation: Node, subsumption: Subsumption) -> Iterator[Rewrite]:
        """What is hot is not cold."""
        roles, forest = set(map(relation, children_of(node))), self._forest
        if self._scopes[node].head == UP and roles & SUBJECTS and roles <= SUBJECTS | {"cop", "mark"}:
            for rival in self._nodes:
                if link := subsumption.opposition(entry(node.word), entry(rival.word)):
                    new = forest.with_fields(node, form=rival.word.fields.form, lemma=rival.word.fields.lemma)
                    new = forest.with_children(new, [*children_of(node), forest.node(negation.word, node.source, ())])
                    yield Rewrite("opposite", subsumption.thesaurus.span_of(link), node, new)

    def lowered(self, noun: Node, wanted: Node) -> Rewrite | None:
        """`five dogs` are `more than two dogs`, if that is the bound and the number of the wanted phrase."""
        own, other = numeral_of(noun), numeral_of(wanted)
        if not (own and other) or self.bound(wanted) != UP or self.bound(noun) == DOWN:
            return None
        values, quantifiers = [self.number(own.word), self.number(other.word)], self._scopes[wanted].quantifier
        if values[0] is None or values[1] is None or values[0] <= values[1] or not quantifiers:
            return None
        old = self._scopes[noun].quantifier
        kept = [child for child in children_of(noun) if child is not own and not (old and child is old.word)]
        new = (self._forest.node(each.word, own.source, ()) for each in (quantifiers.word, other))
        return Rewrite("number", None, noun, self._forest.with_children(noun, [*kept, *new]))
