"""The names that a learned grammar gives to phrases, and to the rests of long rules."""

import unicodedata
from functools import cache

from ruleengine.model.trees import Node

START = "_TOP"
# A symbol is its name in the grammar, or a tag after this sign. So may `=` or `!`, and then some words.
TAG = "\0"
Production = tuple[str, tuple[str, ...]]

_NAMES = {",": "comma", ".": "stop", ":": "colon", "``": "quote", "''": "unquote", "$": "dollar", "#": "hash"}


@cache
def name_of(label: str, is_tag: bool = False) -> str:
    """The label as part of a name: a sign that a name cannot hold stands as its code, which trees print as the sign."""

    def fits(place: int, sign: str) -> bool:
        return sign.isalpha() or sign == "-" or (place > 0 and (sign in "$_" or unicodedata.category(sign)[0] in "MN"))

    if is_tag and label in _NAMES:
        return _NAMES[label]
    return "".join(
        sign if fits(place, sign) and sign != "ε" else f".{ord(sign):02x}." for place, sign in enumerate(label)
    )


def symbols_of(nodes: list[Node], parents: int, marks: dict[Node, list[str]]) -> dict[Node, str]:
    symbols, ancestors = dict[Node, str](), {nodes[0]: list[str]()}
    for node in nodes:
        if node.children:
            above = [name_of(node.label), *ancestors[node]][:parents] if node.label else []
            ancestors.update(dict.fromkeys(node.children, above))
            parts = [name_of(node.label), *ancestors[node], *marks.get(node, [])]
            symbols[node] = "^".join(parts) if node.label else START
        else:
            symbols[node] = TAG + node.label
    return symbols


def rest_of(node: Node, marks: list[str], place: int, siblings: int) -> str:
    """The children from this place on. It forgets the parent, so that the kinds of a label pool their counts."""
    history = [name_of(child.label, is_tag=True) for child in node.children[max(0, place - siblings) : place]]
    return "^".join(["_" + (name_of(node.label) or "_TOP"), *marks, *(["after", *history] if history else [])])
