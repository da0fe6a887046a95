"""Lint checks for @transfer."""

from __future__ import annotations

from collections.abc import Container, Iterator
from itertools import pairwise

from ruleengine.framework.checks import Finding, Unit, check, documented, removal, replacement
from ruleengine.framework.references import Reference, name_checks, tree_references
from ruleengine.matching.conditions import leaves
from ruleengine.matching.trees.patterns import PatternNode, TreePattern
from ruleengine.matching.trees.shapes import canonical, uses
from ruleengine.model.diagnostics import Span, closest
from ruleengine.notations.transfer.shadows import shadowed_trees, shadowed_words
from ruleengine.notations.transfer.stage import TransferStage
from ruleengine.notations.transfer.syntax import TransferRule
from ruleengine.syntax.nodes import Value
from ruleengine.syntax.quoting import spelled
from ruleengine.syntax.trees import Term, Tree, terms_in, trees_in

Transfer = Unit[TransferRule, TransferStage]

_PARSER = """@lexicon
the : DT
old : JJ
* : NN

@malt
{input: [NN, ...], stack: [DT, ...]} ==> leftArc(det)
{input: [NN, ...], stack: [JJ, ...]} ==> leftArc(amod)

@transfer
"""


def _left_sides(rule: TransferRule) -> list[Term | Tree]:
    return [*([rule.source] if isinstance(rule.source, Tree) else rule.source), *(guard.tree for guard in rule.guards)]


def _tests(unit: Transfer) -> Iterator[Reference]:
    return tree_references(side for rule in unit.section.rules for side in _left_sides(rule))


@check(
    "dropped-words",
    reason="""What the right side leaves out is deleted, so a variable or a `...` that it does not use loses words.
    To delete on purpose, write a test such as `det: []` in place of the variable, or begin its name with `_`.""",
    bad=_PARSER + "[?N, amod: ?A, ...] ==> [?N, _, ?A]",
    good=_PARSER + "[?N, amod: ?A, ...] ==> [?N, _, ?A, ...]",
)
def dropped_words(unit: Transfer) -> Iterator[Finding]:
    for pattern, shape, *_ in unit.stage.tree_rules:
        if shape:
            used = uses(shape, pattern)
            yield from filter(None, (_dropped(part, pattern, used) for part in pattern.root.walk()))


def _dropped(part: PatternNode, pattern: TreePattern, used: Container[str]) -> Finding | None:
    name = part.variable
    if name.startswith("_"):
        return None
    meant = f"name it ?_{name} if that is meant"
    if name and name not in used:
        message = f"the right side does not use ?{name}, so its words are deleted"
        return Finding(part.span, message, f"place it on the right, or {meant}")
    if part.others and (name or part is pattern.root) and canonical(part.others[-1], pattern) not in used:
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
    for _, _, _, edits, span in unit.stage.tree_rules:
        if edits == ():
            hint = "to move a dependent, mark the head's place with _"
            yield Finding(span, "this rule changes nothing", hint, fix=removal(span, safe=True))


@check(
    "glued-relation",
    reason="A colon between letters is part of a name, as in `nmod:poss`, so `det:the` is one word and no relation.",
    bad=_PARSER + "[?N, det:the, ...] ==> [?N[+def], ...]",
    good=_PARSER + "[?N, det: the, ...] ==> [?N[+def], ...]",
)
def glued_relation(unit: Transfer) -> Iterator[Finding]:
    relations = unit.flow.given.get("rel") or frozenset()
    for rule in unit.section.rules:
        sides = [*_left_sides(rule), *([rule.target] if isinstance(rule.target, Tree) else [])]
        for item in (item for side in sides for tree in trees_in(side) for item in tree.dependents):
            name = item.head.test.primary
            if name and name.kind == "name" and not item.relations and isinstance(item.node, Term):
                relation, _, word = name.text.rpartition(":")
                if relation and relation in relations:
                    message, fixed = f"{name.text} is read as one word", f"{relation}: {word}"
                    yield Finding(name.span, message, f"did you mean {fixed}?", fix=replacement(name.span, fixed))


@check(
    "duplicate-rule",
    reason="A tree rule that stands twice in a row is applied twice, which is seldom meant.",
    bad=_PARSER + "[?N, det: the, ...] ==> [?N[+def], ...]\n[?N, det: the, ...] ==> [?N[+def], ...]",
    good=_PARSER + "[?N, det: the, ...] ==> [?N[+def], ...]",
)
def duplicate_rule(unit: Transfer) -> Iterator[Finding]:
    shadowed = {later for _, later in unit.shared(_shadowed_trees)}
    for first, second in pairwise(rule.span for rule in unit.stage.tree_rules):
        if second not in shadowed and unit.bench.excerpt(first).split() == unit.bench.excerpt(second).split():
            message = f"this rule repeats {first.seen_from(second)}"
            yield Finding(second, message, "remove it, unless it is to apply twice", related=first, fix=removal(second))


def _written_names(rule: TransferRule) -> Iterator[tuple[str, Value]]:
    for side in [rule.target] if isinstance(rule.target, Tree) else rule.target:
        yield from (("rel", name) for tree in trees_in(side) for item in tree.dependents for name in item.relations)
        for attribute in (attribute for term in terms_in(side) for attribute in term.test.attributes):
            if attribute.name in ("rel", "upos", "xpos") and attribute.values[0].kind == "name":
                yield attribute.name, attribute.values[0]


def _is_read(name: str, unit: Transfer) -> bool:
    stages = [other.stage for other in (unit, *unit.below) if isinstance(other.stage, TransferStage)]
    patterns = (rule.pattern for stage in stages for rules in (stage.tree_rules, stage.word_rules) for rule in rules)
    return any(
        name in leaf.strings for pattern in patterns for part in pattern.parts() for leaf in leaves(part.condition)
    )


@check(
    "misspelt-value",
    reason="""The right side gives a relation or tag that is one slip away from a known one, and that no tree or word
    rule asks for. Later rules will pass over the word.""",
    bad=_PARSER + "[?N, amod: ?A, ...] ==> [?N, _, aomd: ?A, ...]",
    good=_PARSER + "[?N, amod: ?A, ...] ==> [?N, _, amod: ?A, ...]",
)
def misspelt_value(unit: Transfer) -> Iterator[Finding]:
    for attribute, (_, name, span) in (pair for rule in unit.section.rules for pair in _written_names(rule)):
        known = unit.flow.given.get(attribute) or frozenset()
        if len(name) > 1 and name not in known and name not in ("dep", "fixed") and (meant := closest(name, known)):
            shorter, longer = sorted((name, meant), key=len)
            one_dropped = any(longer[:at] + longer[at + 1 :] == shorter for at in range(len(longer)))
            if (one_dropped or sorted(name) == sorted(meant)) and not _is_read(name, unit):
                message = f"nothing above gives {name}, and no rule asks for it"
                yield Finding(span, message, f"did you mean {meant}?", fix=replacement(span, spelled(meant)))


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
    glued_relation,
    duplicate_rule,
    misspelt_value,
    *name_checks(_tests),
]
