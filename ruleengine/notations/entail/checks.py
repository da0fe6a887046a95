"""Lint checks of @entail."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ruleengine.framework.checks import Finding, Unit, check, documented, removal
from ruleengine.framework.references import Reference, name_checks, tree_references
from ruleengine.notations.entail.stage import EntailStage
from ruleengine.notations.entail.syntax import PARAPHRASE, PolarityLine, Relating, Side
from ruleengine.syntax.trees import Term, Tree, terms_in

EntailUnit = Unit[Any, EntailStage]

_PARSER = "@lexicon\nbuy own : V\n* : N\n\n@malt\n{input: [N, ...], stack: [V, ...]} ==> rightArc(obj)\n\n@entail\n"


def _rules(unit: EntailUnit) -> list[Relating]:
    return [rule for rule in unit.section.rules if isinstance(rule, Relating)]


def _parts(side: Side) -> tuple[Tree | Term, ...]:
    return (side,) if isinstance(side, Tree) else side


def _text(unit: EntailUnit, side: Side) -> str:
    return "|".join("".join(unit.inspector.excerpt(part.span).split()) for part in _parts(side))


def _references(unit: EntailUnit) -> Iterator[Reference]:
    for rule in unit.section.rules:
        if isinstance(rule, PolarityLine):
            yield from tree_references(rule.words)
        elif isinstance(rule, Relating):
            yield from tree_references([*_parts(rule.left), *(guard.tree for guard in rule.guards)])


@check(
    "no-change",
    reason="The two sides of a rule are the same.",
    bad=_PARSER + "buy ==> buy",
    good=_PARSER + "buy ==> own",
)
def _same_sides(unit: EntailUnit) -> Iterator[Finding]:
    for rule in _rules(unit):
        if _text(unit, rule.left) == _text(unit, rule.right):
            yield Finding(rule.span, "the two sides are the same", "change one of them", fix=removal(rule.span))


def _repeats(unit: EntailUnit) -> Iterator[tuple[Relating, Relating]]:
    """Rules about the same two sides, each with the first such."""
    first: dict[tuple[str, ...], Relating] = {}
    for rule in _rules(unit):
        guards = (" ".join(unit.inspector.excerpt(guard.span).split()) for guard in rule.guards)
        earlier = first.setdefault((*sorted((_text(unit, rule.left), _text(unit, rule.right))), *guards), rule)
        if earlier is not rule:
            yield rule, earlier


@check(
    "duplicate-rule",
    reason="An earlier rule says all that this one does.",
    bad=_PARSER + "buy <=> own\nown ==> buy",
    good=_PARSER + "buy <=> own",
)
def _duplicates(unit: EntailUnit) -> Iterator[Finding]:
    for rule, earlier in _repeats(unit):
        same_way = _text(unit, rule.left) == _text(unit, earlier.left) or rule.sign == "<>"
        if (earlier.sign == PARAPHRASE and rule.sign != "<>") or (earlier.sign == rule.sign and same_way):
            message = f"{earlier.span.seen_from(rule.span)} already says this"
            yield Finding(rule.span, message, "remove it", related=earlier.span, fix=removal(rule.span))


@check(
    "opposed-rules",
    reason="One rule says that two things exclude each other, and another that one follows from the other.",
    bad=_PARSER + "buy ==> own\nown <> buy",
    good=_PARSER + "buy ==> own",
)
def _opposed(unit: EntailUnit) -> Iterator[Finding]:
    for rule, earlier in _repeats(unit):
        if (rule.sign == "<>") != (earlier.sign == "<>"):
            message = f"this cannot hold along with {earlier.span.seen_from(rule.span)}"
            yield Finding(rule.span, message, "remove one of the two", related=earlier.span)


@check(
    "dropped-words",
    reason="One side of a paraphrase has a variable that the other lacks, so they can hardly mean the same.",
    bad=_PARSER + "[buy, obj: ?X] <=> [own, obj: something]",
    good=_PARSER + "[buy, obj: ?X] <=> [own, obj: ?X]",
)
def _lost_variables(unit: EntailUnit) -> Iterator[Finding]:
    for rule in _rules(unit):
        kept = {term.variable for part in _parts(rule.right) for term in terms_in(part)}
        for term in (term for part in _parts(rule.left) for term in terms_in(part)) if rule.sign == PARAPHRASE else ():
            if term.variable not in (*kept, "") and not term.variable.startswith("_"):
                hint = f"use it there, write ==>, or name it ?_{term.variable} if this is meant"
                yield Finding(term.span, f"the right side leaves out ?{term.variable}", hint)


@check(
    "shadowed-rule",
    reason="A word has two lines in one polarity table, and only the later counts.",
    bad=_PARSER + "every : down up\nevery : up up",
    good=_PARSER + "every : down up\nsome : up up",
)
def _listed_twice(unit: EntailUnit) -> Iterator[Finding]:
    last: dict[str, PolarityLine] = {}
    for line in reversed([rule for rule in unit.section.rules if isinstance(rule, PolarityLine)]):
        for word in line.words:
            text = unit.inspector.excerpt(word.span)
            if (later := last.setdefault(text, line)) is not line:
                message = f"{text} takes its polarity from {later.span.seen_from(line.span)}"
                yield Finding(word.span, message, "remove one of the two", related=later.span)


CHECKS = [
    _same_sides,
    _duplicates,
    _opposed,
    _lost_variables,
    _listed_twice,
    documented(
        "unbound-variable",
        reason="The right side uses a variable that the left side does not bind.",
        bad=_PARSER + "[buy, obj: ?X] ==> [own, obj: ?Y]",
        good=_PARSER + "[buy, obj: ?X] ==> [own, obj: ?X]",
    ),
    *name_checks(_references, joins_words=True),
]
