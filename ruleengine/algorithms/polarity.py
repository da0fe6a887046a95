"""Polarity in dependency trees: where a phrase may be made more general (up), more specific (down), or neither.

A table names the operators, such as `not` and `every`. Their scopes are read off the Universal Dependencies.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol, runtime_checkable

from ruleengine.matching.conditions import Condition
from ruleengine.matching.trees.index import RuleIndex
from ruleengine.matching.trees.nodes import Node
from ruleengine.matching.trees.words import Fields, Word, Words
from ruleengine.model.diagnostics import Span

UP, DOWN, NONE = 1, -1, 0  # they multiply
POLARITIES = {"up": UP, "down": DOWN, "none": NONE}
ARROWS = {UP: "↑", DOWN: "↓", NONE: "="}

SUBJECTS = frozenset({"nsubj", "csubj"})
_ARGUMENTS = SUBJECTS | {"obj", "iobj"}
_COMPLEMENTS = frozenset({"obj", "xcomp", "ccomp"})
_INTRODUCERS = frozenset({"mark", "case", "cc"})
_BEFORE_NOUN = frozenset({"det", "amod", "compound", "nummod", "advmod"})
# A word with one of these relations acts on its head; any other, on its own dependents.
_ACTS_ON_HEAD = _INTRODUCERS | _BEFORE_NOUN | {"aux"}
_NOMINAL = frozenset({"NOUN", "PROPN", "PRON", "NUM"})


def relation(node: Node) -> str:
    """Without its subtype."""
    return node.word.fields.rel.partition(":")[0]


class Operator(NamedTuple):
    """A quantifier has two polarities: that of its noun phrase, and that of the rest of its clause."""

    test: Condition
    phrase: tuple[str, ...]  # the words of an operator such as `at most`
    first: int
    second: int | None
    span: Span


class Effect(NamedTuple):
    polarity: int
    operator: Operator
    word: Node


class Scope(NamedTuple):
    """The polarities just below one word, as if it stood at the top of its sentence."""

    head: int  # of the word itself
    slots: tuple[int, ...]  # of each dependent, from left to right
    effects: tuple[Effect | None, ...]  # what each dependent does to the word
    quantifier: Effect | None  # that of the phrase, with its second polarity


@dataclass(frozen=True, eq=False)
class PolarityTable:
    """Where two lines fit a word, the later holds."""

    operators: tuple[Operator, ...] = ()

    @cached_property
    def _index(self) -> RuleIndex:
        return RuleIndex([operator.test] for operator in self.operators)

    @cached_property
    def _phrases(self) -> dict[str, list[Operator]]:
        phrases: dict[str, list[Operator]] = {}
        for operator in sorted(self.operators, key=lambda operator: len(operator.phrase))[::-1]:
            if operator.phrase:
                phrases.setdefault(operator.phrase[0], []).append(operator)
        return phrases

    def operator(self, word: Word) -> Operator | None:
        found = word.rules.get(self)
        if found is None:
            numbers = sorted(self._index.candidates([word]))
            found = word.rules[self] = tuple(n for n in numbers if self.operators[n].test.holds(word.__getitem__))
        return self.operators[found[-1]] if found else None

    def reverses(self, word: Word) -> bool:
        """Whether it is a negation, or a quantifier such as `no`."""
        found = self.operator(word)
        return found is not None and (found.first if found.second is None else found.second) == DOWN

    def join_phrases(self, nodes: Sequence[Node], words: Words) -> list[Node]:
        """Makes one word of each operator of several, however it was parsed. Only `parent` links are read and set."""
        lowered, gone, at = [node.word["lower"] for node in nodes], set[Node](), 0
        while at < len(nodes):
            for operator in self._phrases.get(lowered[at], ()):
                end = at + len(operator.phrase)
                if tuple(lowered[at:end]) == operator.phrase and _join(nodes[at:end], nodes, operator, words):
                    gone.update(nodes[at + 1 : end])
                    at = end - 1
                    break
            at += 1
        return [node for node in nodes if node not in gone]


def _ancestry(node: Node) -> list[Node]:
    chain = [node]
    while chain[-1].parent is not None:
        chain.append(chain[-1].parent)
    return chain


def _noun_after(phrase: Sequence[Node], nodes: Sequence[Node]) -> Node | None:
    following = nodes.index(phrase[-1]) + 1
    if following == len(nodes):
        return None
    noun = nodes[following]
    while noun.parent and noun.parent.place > noun.place:
        if relation(noun) not in _BEFORE_NOUN and noun.word.fields.rel != "nmod:poss":
            break
        noun = noun.parent
    return noun if noun.word.fields.upos in _NOMINAL else None


def _join(phrase: Sequence[Node], nodes: Sequence[Node], operator: Operator, words: Words) -> bool:
    noun = None if operator.second is None else _noun_after(phrase, nodes)
    head = noun or min(phrase, key=lambda node: len(_ancestry(node))).parent
    if head is None:
        return False
    if above := [node for node in _ancestry(head) if node in phrase]:  # as in `a lot of time`
        head.parent, head.word = above[-1].parent, words[head.word.fields._replace(rel=above[-1].word.fields.rel)]
    for node in nodes:
        if node.parent in phrase or node in phrase:
            node.parent = head
    text = " ".join(operator.phrase)
    phrase[0].word = words[Fields(text, text, "DET" if noun else "ADV", rel="det" if noun else "advmod")]
    return True


class Scopes(dict[Node, Scope]):
    """The scope below each word, found when first asked for. The trees must not change meanwhile."""

    def __init__(self, table: PolarityTable) -> None:
        self.table = table

    def _effect(self, child: Node) -> Effect | None:
        role = relation(child)
        if role in _ACTS_ON_HEAD and (operator := self.table.operator(child.word)):
            return Effect(operator.first, operator, child)
        if role in _ARGUMENTS:
            return self[child].quantifier
        # As `exactly` in `exactly two dogs`. A noun keeps its quantifier to itself.
        if role in _BEFORE_NOUN and child.word.fields.upos != "NOUN" and (found := self[child].quantifier):
            return found._replace(polarity=found.operator.first)
        return None

    def __missing__(self, node: Node) -> Scope:
        children = node.left + node.right
        effects = tuple(map(self._effect, children))
        own = None if relation(node) in _ACTS_ON_HEAD else self.table.operator(node.word)
        head, slots, quantifier = UP, [UP] * len(children), None
        if own:
            quantifier = None if own.second is None else Effect(own.second, own, node)
            for at, child in enumerate(children):
                if relation(child) in _COMPLEMENTS if own.second is None else relation(child) not in _INTRODUCERS:
                    slots[at] = own.first
        for at, effect in enumerate(effects):
            if effect is None:
                continue
            if effect.operator.second is not None and relation(children[at]) in _BEFORE_NOUN and not quantifier:
                quantifier = effect._replace(polarity=effect.operator.second)
            if effect.polarity != UP:
                head *= effect.polarity
                for below in outscoped(children, effects, at):
                    slots[below] *= effect.polarity
        scope = self[node] = Scope(head, tuple(slots), effects, quantifier)
        return scope

    def polarities(self, root: Node) -> dict[Node, int]:
        """The polarity of each word of a sentence."""
        found, stack = {}, [(root, UP)]
        while stack:
            node, outer = stack.pop()
            scope = self[node]
            found[node] = outer * scope.head
            stack += [(child, outer * slot) for child, slot in zip(node.left + node.right, scope.slots, strict=True)]
        return found


def _stands_apart(node: Node, subject: Node | None) -> bool:
    """Whether a dependent is a statement of its own, or sets the scene, so that no operator of its head reaches it."""
    role = relation(node)
    if role in ("conj", "advcl"):
        for child in node.left:
            if relation(child) in SUBJECTS or child.word["lower"] == "but":
                return True
    return role == "parataxis" or (role in ("advcl", "obl") and subject is not None and node.source < subject.source)


def outscoped(children: Sequence[Node], effects: Sequence[Effect | None], at: int) -> Iterator[int]:
    """The dependents in the scope of one of them. Conjunctions scope widest, then the subject, then all in order."""
    roles = list(map(relation, children))
    subject = None if "expl" in roles else next((c for c in children if relation(c) in SUBJECTS), None)
    ranks = [0 if role in _INTRODUCERS else 1 if c is subject else 2 for c, role in zip(children, roles, strict=True)]
    for other, child in enumerate(children):
        effect = effects[other]
        is_wider = other < at and effect is not None and effect.polarity != UP
        if other == at or ranks[other] < ranks[at] or (ranks[other] == ranks[at] and is_wider):
            continue
        if not (ranks[at] and _stands_apart(child, subject)):
            yield other


@runtime_checkable
class HasPolarity(Protocol):
    @property
    def polarity(self) -> PolarityTable: ...


def last_polarity(stages: Sequence[object]) -> PolarityTable:
    """The table of the last `@entail` among these stages, which holds the lines of those above it."""
    return next((stage.polarity for stage in reversed(stages) if isinstance(stage, HasPolarity)), PolarityTable())
