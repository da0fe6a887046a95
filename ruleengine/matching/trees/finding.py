"""Tree patterns over a batch, changing nothing: their matches, and where they came close."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ruleengine.matching.conditions import AllOf
from ruleengine.matching.trees.index import RuleIndex
from ruleengine.matching.trees.nodes import Node, Sentences
from ruleengine.matching.trees.order import fell, from_the_top, plant
from ruleengine.matching.trees.patterns import TreePattern, others_of
from ruleengine.matching.trees.search import Bindings, Search
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import LimitError
from ruleengine.model.results import Capture
from ruleengine.model.trace import NearMiss, mention


class TreeMatch(NamedTuple):
    """`words` is the whole subtree. A head captures its word (with `??`, its `...` too), a dependent its subtrees."""

    pattern: int
    sentence: int
    words: list[int]
    captures: tuple[Capture, ...]


class TreeFinder:
    """Not plain data: a stage keeps its patterns, and this in a `cached_property`."""

    def __init__(self, patterns: Sequence[TreePattern]) -> None:
        self._patterns = patterns
        self._index = RuleIndex(pattern.required() for pattern in patterns)
        self._inherit = any(pattern.reads_source() for pattern in patterns)

    def find(self, batch: Batch) -> Iterator[TreeMatch]:
        """By sentence, pattern and head word; one match for each distinct set of captures."""
        sentences = Sentences(batch, batch, self._inherit)
        for sentence in range(batch.sentence_count):
            if candidates := self._index.candidates(sentences.words_of(sentence)):
                nodes = sentences.nodes(sentence)
                top = plant(nodes)
                try:
                    yield from [found for rule in sorted(candidates) for found in self._in(rule, sentence, nodes)]
                except LimitError as error:
                    batch.report(sentence, error.diagnostics[0])
                fell([top, *nodes])

    def _in(self, rule: int, sentence: int, nodes: list[Node]) -> Iterator[TreeMatch]:
        pattern = self._patterns[rule]
        for node in nodes:
            if pattern.root.test(node.word):
                for captures in dict.fromkeys(_captures(pattern, found) for found in Search(pattern).matches(node)):
                    yield TreeMatch(rule, sentence, _places([node]), captures)

    def near_misses(self, rule: int, batch: Batch) -> Iterator[NearMiss]:
        sentences = Sentences(batch, batch, self._inherit)
        for sentence in range(batch.sentence_count):
            nodes = sentences.nodes(sentence)
            plant(nodes)
            yield from (miss for node in nodes if (miss := near_miss(self._patterns[rule], node, sentence)))


def _places(roots: Iterable[Node]) -> list[int]:
    return sorted(node.place for root in roots for node in from_the_top(root))


def _captures(pattern: TreePattern, bindings: Bindings) -> tuple[Capture, ...]:
    captures = []
    for name, role in pattern.roles.items():
        if role != "value" and (nodes := bindings.get(name)):
            others = bindings.get(others_of(name), ()) if role == "phrase" else ()
            words = _places(nodes) if role in ("subtree", "many") else sorted([nodes[0].place, *_places(others)])
            captures.append(Capture(name, tuple(words)))
    return tuple(captures)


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
        return miss(node, 0.0, f"{node.word.fields.form}{sealed} does not pass {mention(pattern.root.span)}")
    part, head, finished = search.missed
    # A dependent that passes the first of the tests, such as the relation, is half way there.
    first = part.condition.parts[:1] if isinstance(part.condition, AllOf) else ()
    half = any(test.holds(child.word.__getitem__) for test in first for child in head.left + head.right)
    closeness = 0.8 * min((search.furthest + half / 2) / (len(list(pattern.root.walk())) + 1), 1)
    word = head.word.fields.form
    if finished and part.others:
        return miss(head, closeness, f"the values of the variables at {word} are not as != asks")
    if finished:
        return miss(head, closeness, f"{word} has dependents that the pattern does not list, and it has no ...")
    having = ", ".join(f"{child.word['rel']}: {child.word.fields.form}" for child in (head.left + head.right)[:12])
    wanted = f"no dependent of {word} fits {mention(part.span)}"
    return miss(head, closeness, f"{wanted} (it has {having})" if having else f"{wanted} (it has none)")
