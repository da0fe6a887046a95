"""Proofs over trees, as data."""

from __future__ import annotations

from typing import NamedTuple

from ruleengine.matching.trees.nodes import Node
from ruleengine.model.diagnostics import Span
from ruleengine.model.thesaurus import Link


class Rewrite(NamedTuple):
    """`after` takes the place of `before`, somewhere in the tree.

    `how` is `rule`; `compound`, for words that the thesaurus lists as one; `reparse`, for the same words with the other
    sentence's structure; `opposite`, for a negated antonym; or `number`, for a lower bound. In a contradiction it is
    `excludes`, `antonym` or `number`.
    """

    how: str
    rule: Span | None
    before: Node
    after: Node


class Variant(NamedTuple):
    tree: Node
    rewrites: tuple[Rewrite, ...] = ()


class Drop(NamedTuple):
    dependent: Node
    rule: Span
    polarity: int  # of its place; none if the rule is a paraphrase, which holds anywhere


class Proof(NamedTuple):
    """That `specific` entails `general`. Each is rewritten, and then their heads and dependents answer to each other.

    With `heads` None, the two results have the same words and nothing more is needed.
    """

    specific: Node
    general: Node
    left: Variant
    right: Variant
    heads: Heads | None = None
    pairs: tuple[Paired, ...] = ()
    left_drops: tuple[Drop, ...] = ()
    right_drops: tuple[Drop, ...] = ()


class Heads(NamedTuple):
    """`links` lead up from the left word if `polarity` is up, and from the right if it is down."""

    how: str  # `same`, `thesaurus` or `number`
    polarity: int
    links: tuple[Link, ...] = ()


class Paired(NamedTuple):
    """Two dependents. Where the polarity is none, there is a proof in each direction."""

    polarity: int
    proofs: tuple[Proof, ...]


class Refutation(NamedTuple):
    """One sentence has the consequence `claim`; `denial` cannot hold with that, and the other sentence entails it."""

    of_premise: bool
    sentence: Node
    claim: Variant
    exclusion: Rewrite
    denial: Proof
