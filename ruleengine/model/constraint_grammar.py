"""A compiled constraint grammar, as plain data. Sets and tests refer to each other by their numbers."""

from __future__ import annotations

from typing import NamedTuple

from ruleengine.model.diagnostics import Span

NONE = -1
ALL_LEVELS = 1 << 20  # the sub-reading `*`: a reading's parts taken together


class TagSet(NamedTuple):
    """A `list` of entries, a `chain` of sets and operators, or a unifying `$$` (of entries) or `&&` (of sets)."""

    kind: str
    entries: tuple[tuple[int, ...], ...] = ()
    vetoes: tuple[int, ...] = ()  # the `^tag` of a list
    operands: tuple[int, ...] = ()
    operators: tuple[str, ...] = ()


class ContextTest(NamedTuple):
    """`flags` holds the letters of the position, and NOT, NEGATE, ALL and NONE. A test has `target` or `choices`."""

    span: Span
    flags: frozenset[str] = frozenset()
    offset: int = 0
    level: int = 0
    target: int = NONE
    barrier: int = NONE
    careful_barrier: int = NONE
    link: int = NONE
    choices: tuple[int, ...] = ()


class GrammarRule(NamedTuple):
    verb: str
    span: Span
    target: int
    target_span: Span
    wordform: int = NONE  # a set
    level: int = 0
    flags: frozenset[str] = frozenset()
    contexts: tuple[int, ...] = ()
    attachment: tuple[int, ...] = ()  # the test that finds the other word, and then tests of that word
    added: tuple[int, ...] = ()  # tags; `~n` stands for what the set n is bound to
    removed: tuple[int, ...] = ()


class ConstraintGrammar(NamedTuple):
    tags: tuple[str, ...]
    sets: tuple[TagSet, ...]
    tests: tuple[ContextTest, ...]
    rules: tuple[GrammarRule, ...]
    before: tuple[int, ...]
    sections: tuple[tuple[int, ...], ...]
    after: tuple[int, ...]
    delimiters: int = NONE
    soft_delimiters: int = NONE
    head: str = "last"  # which written part of a reading is the main one
    mapping_prefix: str = "@"
