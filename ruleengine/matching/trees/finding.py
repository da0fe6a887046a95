"""Tree patterns over a batch, changing nothing: their matches, and where they came close."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from ruleengine.kernels.trees import places_in
from ruleengine.matching.conditions import AllOf
from ruleengine.matching.trees.index import RuleIndex
from ruleengine.matching.trees.narrowing import starts_by_masks
from ruleengine.matching.trees.nodes import Node, Sentences
from ruleengine.matching.trees.order import fell, in_order, plant
from ruleengine.matching.trees.patterns import TreePattern, others_of
from ruleengine.matching.trees.search import Bindings, Search, match
from ruleengine.matching.trees.words import Fields, Word
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import LimitError, Span
from ruleengine.model.results import Capture, Parse
from ruleengine.model.text import nfc
from ruleengine.model.trace import NearMiss, mention
from ruleengine.model.trees import nodes_of

# Array tests cost something for each pattern, and an index something for each word.
_FEW_PATTERNS, _FEW_WORDS = 16, 500


class TreeMatch(NamedTuple):
    """`words` is the whole subtree. A head captures its word (with `??`, its `...` too), a dependent its subtrees."""

    pattern: int
    sentence: int
    words: Sequence[int]
    captures: tuple[Capture, ...]


class TreeFinder:
    """Finds patterns in dependency trees. Not plain data: a stage keeps this in a `cached_property`."""

    def __init__(self, patterns: Sequence[TreePattern], once: bool = False) -> None:
        """With `once`, a word heads only one match: the first of the first pattern that fits."""
        self._patterns, self._once = patterns, once
        self._index = RuleIndex(pattern.required() for pattern in patterns)
        self._inherit = any(pattern.reads_source() for pattern in patterns)

    def find(self, batch: Batch, lengths: Sequence[int] | None = None) -> Iterator[TreeMatch]:
        """By sentence, pattern and head word; one match for each distinct set of captures.

        A word past its sentence's `lengths` is a leaf that was added. It is captured only alone.
        """
        for sentence, nodes, starts in self._starts(batch):
            top = plant(nodes, may_move=False)
            try:
                yield from self._all(sentence, starts, lengths[sentence] if lengths else len(nodes))
            except LimitError as error:
                batch.report(sentence, error.diagnostics[0])
            fell([top, *nodes])

    def _starts(self, batch: Batch) -> Iterator[tuple[int, list[Node], list[tuple[int, Node]]]]:
        """The sentences in which something might match, with their nodes, and which pattern to try at which."""
        if len(self._patterns) <= _FEW_PATTERNS and len(batch) > _FEW_WORDS:
            return starts_by_masks(self._patterns, batch, self._inherit)
        return self._starts_by_index(enumerate(self._trees(batch)))

    def _starts_by_index(
        self, trees: Iterable[tuple[int, list[Node]]]
    ) -> Iterator[tuple[int, list[Node], list[tuple[int, Node]]]]:
        for sentence, nodes in trees:
            tests = [(rule, self._patterns[rule].root.test) for rule in self._index.candidates([n.word for n in nodes])]
            if starts := [(rule, node) for rule, test in sorted(tests) for node in nodes if test(node.word)]:
                yield sentence, nodes, starts

    def _trees(self, batch: Batch) -> Iterator[list[Node]]:
        return map(Sentences(batch, batch, self._inherit).nodes, range(batch.sentence_count))

    def _all(self, sentence: int, starts: list[tuple[int, Node]], end: int) -> list[TreeMatch]:
        if not self._once:
            return [found for rule, node in starts for found in self._at(rule, sentence, node, end)]
        taken: dict[Node, TreeMatch] = {}
        for rule, node in starts:
            pattern = self._patterns[rule]
            bindings = None if node in taken else match(pattern, node)
            if bindings is not None and (words := self._words([node], None, end)):
                taken[node] = TreeMatch(rule, sentence, words, self._captures(pattern, bindings, end))
        return list(taken.values())

    def _at(self, rule: int, sentence: int, node: Node, end: int) -> Iterator[TreeMatch]:
        pattern = self._patterns[rule]
        found = dict.fromkeys([self._captures(pattern, bindings, end) for bindings in Search(pattern).matches(node)])
        if found and (words := self._words([node], None, end)):
            yield from (TreeMatch(rule, sentence, words, captures) for captures in found)

    def near_misses(self, rule: int, batch: Batch, spans: Sequence[Span] = ()) -> Iterator[NearMiss]:
        """`spans` are those of the patterns' rules, to name the one that came first."""
        for sentence, nodes in enumerate(self._trees(batch)):
            plant(nodes)
            for node in nodes:
                if miss := near_miss(self._patterns[rule], node, sentence):
                    yield miss
                elif self._once and (
                    first := self._all(sentence, [(number, node) for number in range(rule)], len(nodes))
                ):
                    reason = "an earlier rule matches at this word"
                    yield NearMiss(sentence, node.source, node.source + 1, 1.0, reason, spans[first[0].pattern])

    def _words(self, roots: Iterable[Node], head: Node | None, end: int) -> Sequence[int]:
        return places_in(roots, head, end)

    def _captures(self, pattern: TreePattern, bindings: Bindings, end: int) -> tuple[Capture, ...]:
        captures = []
        for name, role in pattern.roles.items():
            if name in bindings and role != "value" and (nodes := bindings[name]):
                if role in ("subtree", "many") and nodes[0].place < end:
                    words = self._words(nodes, None, end)
                else:
                    words = self._words(bindings.get(others_of(name), ()) if role == "phrase" else (), nodes[0], end)
                captures.append(tuple.__new__(Capture, (name, words)))
        return tuple(captures)


class PhraseFinder(TreeFinder):
    """Finds the same patterns in phrase trees: a phrase is the head of its children, and captures all its words."""

    def _starts(self, batch: Batch) -> Iterator[tuple[int, list[Node], list[tuple[int, Node]]]]:
        return self._starts_by_index(enumerate(self._trees(batch)))

    def _trees(self, batch: Batch) -> Iterator[list[Node]]:
        """In preorder. A node's `source` is its first word."""
        sentences, phrase = Sentences(batch, batch, self._inherit), cache(_phrase)
        for sentence in range(batch.sentence_count):
            words = sentences.words_of(sentence)
            parts = nodes_of(Parse(batch.phrases_of(sentence), [""] * len(words))) if words else []
            nodes = {
                part: Node(words[part.start] if part.is_word else phrase(part.label, part.feats), part.start, 0, place)
                for place, part in enumerate(parts)
            }
            for part, node in reversed(nodes.items()):
                for child in part.children:
                    nodes[child].parent = node
                    node.covers += nodes[child].covers + 1
            yield list(nodes.values())

    def _words(self, roots: Iterable[Node], head: Node | None, end: int) -> Sequence[int]:
        nodes = (node for root in ([head] if head else roots) for node in in_order(root))
        return tuple(sorted({node.source for node in nodes if node.word.fields.form}))


def _phrase(label: str, feats: str) -> Word:
    word = Word(Fields(feats=feats))
    word.tags = (*word.tags[:4], nfc(label))
    return word


def _name(node: Node) -> str:
    return node.word.fields.form or node.word["label"]


def near_miss(pattern: TreePattern, node: Node, sentence: int) -> NearMiss | None:
    """What stops the pattern at this word, or None if it matches."""

    def miss(at: Node, closeness: float, reason: str) -> NearMiss:
        return NearMiss(sentence, at.source, at.source + 1, closeness, reason)

    search = Search(pattern)
    found = next(search.matches(node, tree_guards=False), None)
    if found is not None:
        if next(search.matches(node), None) is not None:
            return None
        tree_guard = pattern.tree_guards[search.failed_guard(node, found) or 0]
        verdict = "rules it out" if tree_guard.negated else "fails"
        return miss(node, 0.9, f"the tree matches, but {mention(tree_guard.span)} {verdict}")
    if search.missed is None:
        sealed = ", which a rule wrote," if node.word.fields.sealed else ""
        return miss(node, 0.0, f"{_name(node)}{sealed} does not pass {mention(pattern.root.span)}")
    part, head, finished = search.missed
    # A dependent that passes the first of the tests, such as the relation, is half way there.
    first = part.condition.parts[:1] if isinstance(part.condition, AllOf) else ()
    half = any(test.holds(child.word.__getitem__) for test in first for child in head.left + head.right)
    closeness = 0.8 * min((search.furthest + half / 2) / (len(list(pattern.root.walk())) + 1), 1)
    word = _name(head)
    if finished and part.others:
        return miss(head, closeness, f"the values of the variables at {word} are not as != asks")
    if finished:
        return miss(head, closeness, f"{word} has dependents that the pattern does not list, and it has no ...")
    having = ", ".join(
        ": ".join(filter(None, [child.word["rel"], _name(child)])) for child in (head.left + head.right)[:12]
    )
    wanted = f"no dependent of {word} fits {mention(part.span)}"
    return miss(head, closeness, f"{wanted} (it has {having})" if having else f"{wanted} (it has none)")
