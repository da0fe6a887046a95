"""The trees of one pair. None is ever changed, and equal ones are one object, so that work on them is done once."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ruleengine.algorithms.polarity import SUBJECTS, PolarityTable, relation
from ruleengine.matching.trees.nodes import Node
from ruleengine.matching.trees.order import fell, from_the_top, in_order, plant
from ruleengine.matching.trees.search import Bindings
from ruleengine.matching.trees.shapes import Shape
from ruleengine.matching.trees.words import Fields, Word, Words, edited
from ruleengine.model.memo import memoized

_NEW = Fields(rel="dep")
# Dependents answer to each other if they play one role. Parsers confuse the kinds of modifier, so those are one role.
_ROLES = {
    **{name: name for name in ("nsubj", "nsubj:pass", "obj", "iobj", "conj", "cc", "expl")},
    **dict.fromkeys(("csubj", "ccomp", "xcomp"), "clause"),
    **dict.fromkeys(("case", "mark", "compound:prt"), "marker"),
    **dict.fromkeys(("aux", "cop"), "auxiliary"),
}


@memoized
def role_of(rel: str) -> str:
    return _ROLES.get(rel) or _ROLES.get(rel.partition(":")[0], "modifier")


def children_of(node: Node) -> list[Node]:
    return node.left + node.right


def text_of(node: Node) -> str:
    return " ".join(word.word.fields.form for word in in_order(node))


def _source(node: Node) -> int:
    return node.source


class Forest:
    """A node's `source` is its place in the batch, or for a new word that of the word where its rule applied."""

    def __init__(self, words: Words) -> None:
        self.words = words
        self.sentences: list[Node] = []
        self.questions: set[Node] = set()
        self._nodes: dict[tuple[object, ...], Node] = {}
        # Only for phrases as they were written, where the words alone settle the meaning.
        self.wording: dict[Node, tuple[str, ...]] = {}

    def node(self, word: Word, source: int, children: Iterable[Node]) -> Node:
        ordered = sorted(children, key=_source)
        key = (id(word), source, *ordered)
        if key not in self._nodes:
            node = self._nodes[key] = Node(word, source)
            for child in ordered:
                if (
                    relation(child) in SUBJECTS
                    and child.source > source
                    and not any(relation(c) == "expl" for c in ordered)
                ):
                    node.left.insert(0, child)
                else:
                    (node.left if child.source <= source and relation(child) != "obj" else node.right).append(child)
        return self._nodes[key]

    def with_children(self, node: Node, children: Iterable[Node]) -> Node:
        return self.node(node.word, node.source, children)

    def with_fields(self, node: Node, **fields: str) -> Node:
        return self.node(self.words[node.word.fields._replace(**fields)], node.source, children_of(node))  # type: ignore[arg-type]

    def as_written(self, word: Word, source: int, children: Iterable[Node]) -> Node:
        node = self.node(word, source, children)
        wording = [self.wording[child] for child in children_of(node)]
        wording.insert(len(node.left), (word["lower"],))
        self.wording[node] = tuple(form for part in wording for form in part)
        return node

    def read(self, nodes: list[Node], offset: int, polarity: PolarityTable) -> Node | None:
        """A sentence's tree, without its punctuation. None if it has no word."""
        top = plant(nodes)
        fell([top, *nodes])
        for node in nodes:
            while node.parent is not top and node.parent and _is_punctuation(node.parent):
                node.parent = node.parent.parent
        kept = [node for node in nodes if not _is_punctuation(node)]
        for node in kept:
            node.parent = None if node.parent is top else node.parent
        kept = polarity.join_phrases(kept, self.words)
        roots = [node for node in kept if node.parent is None]
        for root in roots[1:]:
            root.parent, root.word = roots[0], self.words[root.word.fields._replace(rel="parataxis")]
        for node in kept:
            if node.parent:
                node.parent.right.append(node)
        made: dict[Node, Node] = {}
        for node in reversed(list(from_the_top(roots[0]))) if roots else ():
            made[node] = self.as_written(node.word, offset + node.source, map(made.__getitem__, node.right))
        fell(kept)
        self.sentences += [made[root] for root in roots[:1]]
        if roots and nodes[-1].word.fields.form == "?":
            self.questions.add(made[roots[0]])
        return made[roots[0]] if roots else None

    def build(self, shape: Shape, bindings: Bindings, root: Node, opened: set[str]) -> Node | None:
        """The right side of a rule that matched at `root`. `opened` names the variables that stand for heads alone."""
        built = list(self._build(shape, bindings, root, opened, root.word.fields))
        return self.with_fields(built[0], rel=root.word.fields.rel) if len(built) == 1 else None

    def _build(self, shape: Shape, bindings: Bindings, root: Node, opened: set[str], new: Fields) -> Iterator[Node]:
        output = shape.output
        below = [node for part in shape.dependents for node in self._build(part, bindings, root, opened, _NEW)]
        below += [node for name in shape.others for node in bindings.get(name, ())]
        changes = output.changes(bindings)
        if not output.variable:
            yield self.node(self.words[_changed(new, changes)], root.source, below)
            return
        for node in bindings.get(output.variable, ()):
            own = [] if output.variable in opened else children_of(node)
            yield self.node(self.words[_changed(node.word.fields, changes)], node.source, own + below)


def _is_punctuation(node: Node) -> bool:
    fields = node.word.fields
    return "punct" in (fields.rel, fields.upos.lower()) and not any(map(str.isalnum, fields.form))


def _changed(fields: Fields, changes: tuple[tuple[str, str], ...]) -> Fields:
    """Unlike a translation, a new word can be matched again."""
    for name, value in changes:
        if name == "word":
            fields = edited(fields._replace(form=value, lemma=value), (("sense", ""),))
    return edited(fields, tuple(change for change in changes if change[0] != "word")) if changes else fields
