"""Finds the decisions behind the difference between what a test expects and what it got."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from difflib import SequenceMatcher

from ruleengine.explain.explanation import Explanation
from ruleengine.explain.parts import Annotation, Decision

_TAGGING = ("token", "xpos", "upos", "chunk", "candidates")
# For views with one item a word: the layers that they print.
_LAYERS = {
    "tokens": ("token",),
    "stems": ("token", "stem"),
    "lemmas": ("token", "lemma", "morphs"),
    "morphs": ("token", "morphs"),
    "tagged": _TAGGING,
    "candidates": _TAGGING,
    "deps": ("token", "arc"),
}


def items_of(view: str, text: str) -> list[str]:
    """The units in which a difference is shown."""
    return re.split(r"(?<=-\d\)) |(?<=-\d\d\)) |(?<=-\d\d\d\)) ", text) if view == "deps" else text.split()


def differing(expected: Sequence[str], actual: Sequence[str]) -> tuple[set[int], set[int]]:
    """The items of each side that the other lacks."""
    blocks = SequenceMatcher(None, expected, actual, autojunk=False).get_matching_blocks()
    lacking, surplus = set(range(len(expected))), set(range(len(actual)))
    for first, second, size in blocks:
        lacking -= set(range(first, first + size))
        surplus -= set(range(second, second + size))
    return lacking, surplus


def _brackets(tree: str) -> Counter[tuple[str, int, int]]:
    """Every node, those above single words included, with the words that it covers."""
    found, stack, word = Counter[tuple[str, int, int]](), [], 0
    for item in re.findall(r"\([^\s()]*|\)|[^\s()]+", tree):
        if item[0] == "(":
            stack.append((item[1:], word))
        elif item != ")":
            word += 1
        elif stack:
            found[*stack.pop(), word] += 1
    return found


def _in_tree(explanation: Explanation, expected: str) -> list[Annotation]:
    wanted, got = _brackets(expected), _brackets(explanation.output)
    surplus, lacking = got - wanted, wanted - got
    parts = [part for part in explanation.parts if part.layer in ("phrase", "xpos", "upos")]
    if not got:
        return [part for part in parts if part.layer != "phrase"]
    guilty = [part for part in parts if (part.value.translate(str.maketrans("()", "{}")), *part[1:3]) in surplus]
    # Where only a phrase is missing, what stands in its place is the best clue.
    return guilty or [
        part for part in parts if any(start <= part.start and part.end <= end for _, start, end in lacking)
    ]


def _in_translation(explanation: Explanation, expected: str) -> list[Annotation]:
    items = explanation.output.split()
    wrong = [items[place].lower() for place in differing(expected.split(), items)[1]]
    parts = [part for part in explanation.parts if part.layer == "translation"]
    spellings = (part.value.replace("+", "").lower().split() for part in parts)
    guilty = [
        part
        for part, words in zip(parts, spellings, strict=True)
        if any(word in (item, *re.findall(r"\w+'?|\W", item)) for word in words for item in wrong)
    ]
    return guilty or parts


def blamed(explanation: Explanation, expected: str) -> list[Decision]:
    """In the order in which they were taken."""
    view, everything = explanation.view, explanation.stages
    decisions = [Decision(stage.placed, change) for stage in everything for change in stage.changes]
    if view in _LAYERS:
        items = items_of(view, " ".join(explanation.output.split()))
        words = differing(items_of(view, expected), items)[1]
        if len(items) != len(explanation.words) or not words:
            words = set(range(len(explanation.words)))
        return [one for one in decisions if one.change.layer in _LAYERS[view] and one.change.start in words]
    if view == "tree":
        parts = _in_tree(explanation, expected)
    elif view == "text":
        parts = _in_translation(explanation, expected)
    elif view == "matches":
        parts = [part for part in explanation.parts if part.layer == "match" and part.value not in expected]
    else:
        return [one for one in decisions if everything and one.placed is everything[-1].placed]
    guilty = {id(decision.change) for part in parts for decision in part.history}
    return [decision for decision in decisions if id(decision.change) in guilty]
