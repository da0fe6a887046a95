"""To and from NLTK's trees and tagged lists."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

from ruleengine.api.sentence import Sentence, place_of
from ruleengine.formats.reading import batch_of_lists
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import InputError
from ruleengine.model.phrases import Phrase, Phrases

__all__ = ["from_tagged", "from_trees", "to_tagged", "to_tree", "to_trees"]


def _sentences(batch: Batch, view: str) -> list[Sentence]:
    return [Sentence(batch, index, view=view) for index in range(batch.sentence_count)]


def to_tagged(sentence: Sentence) -> list[tuple[str, str | None]]:
    """The (word, tag) pairs, with None for a word that has no tag."""
    return [(token.word, token.tag) for token in sentence.tokens]


def from_tagged(sentences: Iterable[Sequence[tuple[str, str | None]]], column: str = "xpos") -> list[Sentence]:
    if column not in ("xpos", "upos"):
        raise InputError(f"the column must be xpos or upos, not {column}")
    return _sentences(batch_of_lists(list(sentences), column), "tagged")


def to_tree(sentence: Sentence) -> Any:
    """The `nltk.Tree` that the `tree` view prints, with brackets left as they are; None for NOPARSE."""
    return next(iter(to_trees(sentence, 1)), None)


def to_trees(sentence: Sentence, most: int | None = None) -> list[Any]:
    """A grammar's parses, the likeliest first."""
    batch, index = place_of(sentence)
    words = batch.words_of(index)
    if batch.parses is None or batch.shows_parse is None or not batch.shows_parse[index]:
        return [_tree(to_tagged(sentence), sentence.phrases)][:most]
    parses = islice(batch.parses[index].trees(), most) if batch.parses[index].parsed() else ()
    return [_tree(list(zip(words, parse.tags, strict=False)), parse.phrases) for parse in parses]


def _tree(words: Sequence[tuple[str, str | None]], phrases: Sequence[Phrase]) -> Any:
    from nltk import Tree

    leaves = [Tree(tag, [word]) if tag else word for word, tag in words]
    root, placed = Tree("ROOT", []), 0
    path = [(root, len(words))]
    for phrase in (*phrases, None):
        while len(path) > (0 if phrase is None else phrase.depth + 1):
            node, end = path.pop()
            node.extend(leaves[placed:end])
            placed = end
        if phrase is not None:
            node = Tree(phrase.label, [])
            path[-1][0].extend([*leaves[placed : phrase.start], node])
            path.append((node, phrase.end))
            placed = phrase.start
    return root[0] if len(root) == 1 and isinstance(root[0], Tree) else root


def from_trees(trees: Iterable[Any]) -> list[Sentence]:
    """A node over one word is its tag. Leaves may also be (word, tag) pairs, as NLTK's chunkers make them."""
    if hasattr(trees, "label"):
        raise InputError("from_trees takes a list of trees: write from_trees([tree])")
    flat = [_flattened(tree) for tree in trees]
    batch = batch_of_lists([words for words, _ in flat])
    batch.set_phrases(Phrases.from_lists([phrases for _, phrases in flat], batch.bounds))
    return _sentences(batch, "tree")


def _flattened(tree: Any) -> tuple[list[Any], list[Phrase]]:
    if not hasattr(tree, "label"):
        raise InputError(f"expected an nltk.Tree, not {type(tree).__name__}")
    words: list[Any] = []
    phrases: list[Phrase] = []
    is_wrapper = tree.label() == "" or (tree.label() == "ROOT" and len(tree) > 1)
    path = [(iter(tree if is_wrapper else [tree]), -1)]
    while path:
        child = next(path[-1][0], None)
        if child is None:
            if (row := path.pop()[1]) >= 0:
                phrases[row] = phrases[row]._replace(end=len(words))
        elif not hasattr(child, "label"):
            words.append(child)
        elif len(child) == 1 and isinstance(child[0], str):
            words.append((child[0], _label(child)))
        else:
            phrases.append(Phrase(_label(child), len(words), len(words), len(path) - 1))
            path.append((iter(child), len(phrases) - 1))
    return words, phrases


def _label(node: Any) -> str:
    """A feature grammar's label prints as `NP[NUM='sg']`."""
    label = node.label()
    return label if isinstance(label, str) else repr(label).partition("[")[0]
