"""Lint checks for @transfer."""

from __future__ import annotations

from collections.abc import Container, Iterator
from itertools import pairwise

from ruleengine.framework.checks import Finding, Unit, check, documented, removal
from ruleengine.framework.tree_checks import tree_rule_checks
from ruleengine.matching.conditions import leaves
from ruleengine.matching.trees.patterns import PatternNode, TreePattern
from ruleengine.matching.trees.shapes import canonical, uses
from ruleengine.model.diagnostics import Span
from ruleengine.notations.transfer.shadows import shadowed_trees, shadowed_words
from ruleengine.notations.transfer.stage import TransferStage
from ruleengine.syntax.tree_rules import TreeRewrite

Transfer = Unit[TreeRewrite, TransferStage]

# Words in these relations hardly ever have dependents.
_LEAF_RELATIONS = frozenset({"det", "punct"})

_PARSER = """@lexicon
the : DT
old : JJ
* : NN

@malt
{input: [NN, ...], stack: [DT, ...]} ==> leftArc(det)
{input: [NN, ...], stack: [JJ, ...]} ==> leftArc(amod)

@transfer
"""


@check(
    "dropped-words",
    reason="""What the right side leaves out is deleted, so a variable or a `...` that it does not use loses words.
    A test such as `aux: do` matches a whole subtree, so all that the parser hung under that word goes too, unless the
    section has `orphans=keep`. To delete on purpose, use a variable whose name begins with `_`.""",
    bad=_PARSER + "[?N, amod: ?A, ...] ==> [?N, _, ?A]",
    good=_PARSER + "[?N, amod: ?A, ...] ==> [?N, _, ?A, ...]",
)
def dropped_words(unit: Transfer) -> Iterator[Finding]:
    for pattern, shape, *_ in unit.stage.tree_rules:
        if shape:
            used = uses(shape, pattern)
            yield from filter(None, (_dropped(part, pattern, used) for part in pattern.root.walk()))
        if not unit.stage.keeps_orphans:
            yield from map(_unseen, filter(_hides_dependents, pattern.root.walk()))


def _hides_dependents(part: PatternNode) -> bool:
    if part.variable or part.dependents is not None:
        return False
    relation = next(leaves(part.condition), None) if part.marked else None
    return relation is None or not relation.strings <= _LEAF_RELATIONS


def _unseen(part: PatternNode) -> Finding:
    hint = "give the section orphans=keep, or match only a word with no dependents: [TEST]"
    return Finding(part.span, "whatever depends on this word is deleted with it", hint)


def _dropped(part: PatternNode, pattern: TreePattern, used: Container[str]) -> Finding | None:
    name = part.variable
    if name.startswith("_"):
        return None
    meant = f"name it ?_{name} if that is meant"
    if name and name not in used:
        message = f"the right side does not use ?{name}, so its words are deleted"
        return Finding(part.span, message, f"place it on the right, or {meant}")
    if part.others and canonical(part.others[-1], pattern) not in used:
        message = "the right side has no ... for this word, so its other dependents are deleted"
        hint = meant if name else "write ??_others? in its place on the left"
        return Finding(part.span, message, f"add ... on the right, or {hint}")
    return None


def _shadowed_trees(unit: Transfer) -> list[tuple[Span, Span]]:
    return list(shadowed_trees(unit.stage.tree_rules))


@check(
    "shadowed-rule",
    reason="""A word is translated by the first word rule or entry that matches it, and a word that a tree rule has
    replaced is not matched again. So a specific rule must stand before a general one.""",
    bad="@transfer\nbank ==> banque\nbank[Number=Plur] ==> rives",
    good="@transfer\nbank[word=banks] ==> rives\nbank ==> banque",
)
def shadowed_rule(unit: Transfer) -> Iterator[Finding]:
    own = {rule.span for rules in (unit.stage.tree_rules, unit.stage.word_rules) for rule in rules}
    for earlier, later in (*unit.shared(_shadowed_trees), *shadowed_words(unit.stage)):
        what, place = "rule" if later in own else "entry", earlier.seen_from(later)
        message = f"this {what} can never apply: the one at {place} takes every word that it matches"
        fix = removal(later) if later in own else None
        yield Finding(later, message, f"move it above {place}, or remove it", related=earlier, fix=fix)


@check(
    "no-change",
    reason="The right side builds the very tree that the left side matched. Without `_`, every word keeps its side.",
    bad=_PARSER + "[?N, amod: ?A, ...] ==> [?N, ?A, ...]",
    good=_PARSER + "[?N, amod: ?A, ...] ==> [?N, _, ?A, ...]",
)
def no_change(unit: Transfer) -> Iterator[Finding]:
    for _, _, _, edits, span, _ in unit.stage.tree_rules:
        if edits == ():
            hint = "to move a dependent, mark the head's place with _"
            yield Finding(span, "this rule changes nothing", hint, fix=removal(span, safe=True))


@check(
    "duplicate-rule",
    reason="A tree rule that stands twice in a row is applied twice, which is seldom meant.",
    bad=_PARSER + "[?N, det: the, ...] ==> [?N[+def], ...]\n[?N, det: the, ...] ==> [?N[+def], ...]",
    good=_PARSER + "[?N, det: the, ...] ==> [?N[+def], ...]",
)
def duplicate_rule(unit: Transfer) -> Iterator[Finding]:
    shadowed = {later for _, later in unit.shared(_shadowed_trees)}
    for first, second in pairwise(rule.span for rule in unit.stage.tree_rules):
        if second not in shadowed and unit.inspector.excerpt(first).split() == unit.inspector.excerpt(second).split():
            message = f"this rule repeats {first.seen_from(second)}"
            yield Finding(second, message, "remove it, unless it is to apply twice", related=first, fix=removal(second))


@check(
    "unchosen-alternatives",
    reason="A word rule offers several translations, and the section names no language model to choose among them.",
    bad="@transfer\nbank ==> banque | rive",
    good="@ngrams french order=2\n<s> la rive </s>\n\n@transfer fluency=french\nbank ==> banque | rive",
)
def unchosen_alternatives(unit: Transfer) -> Iterator[Finding]:
    for rule in () if unit.stage.fluency_name else unit.stage.word_rules:
        if rule.alternatives:
            hint = "name an @ngrams section with fluency=, or remove the others"
            yield Finding(rule.span, "the first alternative is always taken", hint)


CHECKS = [
    documented(
        "unbound-variable",
        reason="The right side uses a variable, or a `...`, that the left side does not have.",
        bad=_PARSER + "[?N, amod: ?A, ...] ==> [?N, _, ?B, ...]",
        good=_PARSER + "[?N, amod: ?A, ...] ==> [?N, _, ?A, ...]",
    ),
    documented(
        "repeated-variable",
        reason="A variable names one word or subtree of a tree pattern. Only a variable for a value may be repeated.",
        bad=_PARSER + "[?N, det: ?X, amod: ?X] ==> [?N, _, ?X]",
        good=_PARSER + "[?N, det: ?D, amod: ?A] ==> [?N, ?D, _, ?A]",
    ),
    dropped_words,
    shadowed_rule,
    no_change,
    duplicate_rule,
    unchosen_alternatives,
    *tree_rule_checks(_PARSER),
]
