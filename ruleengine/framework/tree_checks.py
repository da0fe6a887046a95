"""Lint checks for every notation that is written in tree rules."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, Protocol, runtime_checkable

from ruleengine.framework.checks import Check, Finding, Unit, check, replacement
from ruleengine.framework.references import Reference, name_checks, tree_references
from ruleengine.matching.conditions import leaves
from ruleengine.matching.trees.patterns import TreePattern
from ruleengine.model.diagnostics import closest
from ruleengine.syntax.nodes import Value
from ruleengine.syntax.quoting import spelled
from ruleengine.syntax.tree_rules import TreeRewrite
from ruleengine.syntax.trees import Term, Tree, terms_in, trees_in

TreeUnit = Unit[TreeRewrite, Any]


@runtime_checkable
class MatchesTrees(Protocol):
    def tree_patterns(self) -> Iterable[TreePattern]: ...


def _left_sides(rule: TreeRewrite) -> list[Term | Tree]:
    return [*([rule.source] if isinstance(rule.source, Tree) else rule.source), *(guard.tree for guard in rule.guards)]


def _tests(unit: TreeUnit) -> Iterator[Reference]:
    return tree_references(side for rule in unit.section.rules for side in _left_sides(rule))


def _glued_relations(unit: TreeUnit) -> Iterator[Finding]:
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


def _written_names(rule: TreeRewrite) -> Iterator[tuple[str, Value]]:
    for target in (rule.target, *rule.alternatives):
        for side in [target] if isinstance(target, Tree) else target:
            dependents = (item for tree in trees_in(side) for item in tree.dependents)
            yield from (("rel", name) for item in dependents for name in item.relations)
            for attribute in (attribute for term in terms_in(side) for attribute in term.test.attributes):
                if attribute.name in ("rel", "upos", "xpos") and attribute.values[0].kind == "name":
                    yield attribute.name, attribute.values[0]


def _is_read(name: str, unit: TreeUnit) -> bool:
    stages = [other.stage for other in (unit, *unit.below) if isinstance(other.stage, MatchesTrees)]
    parts = (part for stage in stages for pattern in stage.tree_patterns() for part in pattern.parts())
    return any(name in leaf.strings for part in parts for leaf in leaves(part.condition))


def _misspelt_values(unit: TreeUnit) -> Iterator[Finding]:
    for attribute, (_, name, span) in (pair for rule in unit.section.rules for pair in _written_names(rule)):
        known = unit.flow.given.get(attribute) or frozenset()
        if len(name) > 1 and name not in known and name not in ("dep", "fixed") and (meant := closest(name, known)):
            shorter, longer = sorted((name, meant), key=len)
            one_dropped = any(longer[:at] + longer[at + 1 :] == shorter for at in range(len(longer)))
            if (one_dropped or sorted(name) == sorted(meant)) and not _is_read(name, unit):
                message = f"nothing above gives {name}, and no rule asks for it"
                yield Finding(span, message, f"did you mean {meant}?", fix=replacement(span, spelled(meant)))


def tree_rule_checks(above: str) -> list[Check]:
    """`above` begins each example: a parser that gives `det` and `amod`, and the notation's header."""
    glued = check(
        "glued-relation",
        reason="A colon between letters is part of a name, as in `nmod:poss`, so `det:the` is one word, not two.",
        bad=above + "[?N, det:the, ...] ==> [?N[+def], ...]",
        good=above + "[?N, det: the, ...] ==> [?N[+def], ...]",
    )
    misspelt = check(
        "misspelt-value",
        reason="""The right side gives a relation or tag that is one slip away from a known one, and that no tree or
        word rule asks for. Later rules will pass over the word.""",
        bad=above + "[?N, det: ?D, ...] ==> [?N, aomd: ?D, ...]",
        good=above + "[?N, det: ?D, ...] ==> [?N, amod: ?D, ...]",
    )
    return [glued(_glued_relations), misspelt(_misspelt_values), *name_checks(_tests)]
