"""A parser may attach the same words differently in two sentences. Here one lends its structure to the other."""

from __future__ import annotations

from collections.abc import Callable

from ruleengine.algorithms.polarity import relation
from ruleengine.matching.trees.nodes import Node
from ruleengine.matching.trees.order import from_the_top
from ruleengine.notations.entail.trees.forest import Forest, children_of

_MOST_CHANGES = 2
_MOST_WORDS = 200

Link = tuple[Node, Node, bool]  # a word of the model, one of the tree, and whether that is a new determiner of it


def _words(tree: Node) -> list[Node]:
    return sorted(from_the_top(tree), key=lambda node: node.source)


class _Aligner:
    """Finds the wanted words in the model, which may lose whole phrases. A few may be replaced, or be determiners."""

    def __init__(self, wanted: list[Node], model: Node, related: Callable[[Node, Node], bool]) -> None:
        self._wanted, self._offered, self._related = wanted, _words(model), related
        self._failed: set[tuple[int, int, int]] = set()
        self._phrases: dict[int, list[tuple[int, Node]]] = {}  # by where they start: where they end, and their heads
        place = {node: at for at, node in enumerate(self._offered)}
        extents: dict[Node, tuple[int, int, int]] = {}
        for node in reversed(list(from_the_top(model))[1:]):
            starts, ends, sizes = zip(
                (place[node], place[node] + 1, 1), *map(extents.pop, children_of(node)), strict=True
            )
            start, end, size = extents[node] = min(starts), max(ends), sum(sizes)
            if end - start == size:
                self._phrases.setdefault(start, []).append((end, node))

    def links(self, at: int, done: int, spare: int) -> list[Link] | None:
        """From these places in the model and in the wanted words to the ends of both."""
        if at == len(self._offered):
            return [] if done == len(self._wanted) else None
        if len(self._offered) - at + spare < len(self._wanted) - done or (at, done, spare) in self._failed:
            return None
        offered, wanted = self._offered[at], self._wanted[done] if done < len(self._wanted) else None
        same = wanted is not None and offered.word["lower"] == wanted.word["lower"]
        if wanted and same and (rest := self.links(at + 1, done + 1, spare)) is not None:
            return [(offered, wanted, False), *rest]
        for end, _ in self._phrases.get(at, ()):
            if (rest := self.links(end, done, spare)) is not None:
                return rest
        if wanted and spare and not same:
            if self._related(offered, wanted) and (rest := self.links(at + 1, done + 1, spare - 1)) is not None:
                return [(offered, wanted, False), *rest]
            nouns = [head for _, head in self._phrases.get(at, ()) if head.word["upos"] == "NOUN"]
            rest = self.links(at, done + 1, spare - 1) if nouns and wanted.word["upos"] == "DET" else None
            if rest and any(link[0] is nouns[-1] for link in rest):
                return [(nouns[-1], wanted, True), *rest]
        self._failed.add((at, done, spare))
        return None


def reparsed(tree: Node, model: Node, forest: Forest, related: Callable[[Node, Node], bool]) -> Node | None:
    """The tree's words with the model's structure, if they fit it."""
    wanted, size = _words(tree), len(forest.wording[model])
    # `There is no dog barking` is read as `no dog barking`, if the model is a clause about a dog.
    if [relation(node) for node in wanted[:2]] == ["expl", "root"] and tree.word["lemma"] == "be":
        wanted = wanted if any(relation(child) == "expl" for child in model.left) else wanted[2:]
    present = set(forest.wording[model])
    strange = sum(node.word["lower"] not in present for node in wanted)
    if strange > _MOST_CHANGES or size > _MOST_WORDS:
        return None
    aligner = _Aligner(wanted, model, related)
    found = (aligner.links(0, 0, spare) for spare in range(strange, _MOST_CHANGES + 1))
    links = next((each for each in found if each is not None), None)
    if links is None:
        return None
    aligned = {offered: own for offered, own, is_new in links if not is_new}
    made: dict[Node, Node] = {}
    for node in reversed([each for each in from_the_top(model) if each in aligned]):
        own = aligned[node]
        fields = node.word.fields if own.word["lower"] == node.word["lower"] else own.word.fields
        below = [made[child] for child in children_of(node) if child in aligned]
        for noun, new, is_new in links:
            if is_new and noun is node:
                below.append(forest.as_written(forest.words[new.word.fields._replace(rel="det")], new.source, ()))
        word = forest.words[fields._replace(form=own.word.fields.form, rel=node.word.fields.rel)]
        made[node] = forest.as_written(word, own.source, below)
    return made[model]
