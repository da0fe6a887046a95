"""Proves that an earlier rule of a @transfer section takes every word that a later one wants."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate

from ruleengine.matching.conditions import AllOf, AnyOf, Condition, Is
from ruleengine.matching.logic import first_covering
from ruleengine.matching.trees.patterns import PatternNode
from ruleengine.matching.trees.words import LEXICAL
from ruleengine.model.diagnostics import Span
from ruleengine.notations.transfer.rules import TreeRule
from ruleengine.notations.transfer.stage import TransferStage

# The way from a pattern's head to one of its words, by relations.
Slot = tuple[frozenset[str], ...]


def shadowed_words(stage: TransferStage) -> Iterator[tuple[Span, Span]]:
    """Word rules and entries, each after the one that shadows it."""
    rules, glossary = stage.word_rules, stage.glossary
    tests = [{0: rule.pattern.root.condition} for rule in rules]
    for earlier, later in first_covering(tests, applies=lambda earlier, _: rules[earlier].pattern.is_unconditional()):
        yield rules[earlier].span, rules[later].span
    takers: dict[tuple[str, str], Span] = {}
    for rule in filter(lambda rule: rule.pattern.is_unconditional(), rules):
        condition = rule.pattern.root.condition
        for part in condition.parts if isinstance(condition, AnyOf) else (condition,):
            for string in part.strings if isinstance(part, Is) else ():
                takers.setdefault((part.attribute, string), rule.span)  # type: ignore[union-attr]
    for row, source in enumerate(glossary.sources if takers else ()):
        if (taker := takers.get(("lemma", source))) and ("lower", source) in takers:
            yield taker, glossary.spans[row]
    for earlier, later in () if stage.fluency_name else glossary.repeated(stage.choose):
        yield glossary.spans[earlier], glossary.spans[later]


def _slots(part: PatternNode, slot: Slot = ()) -> Iterator[tuple[Slot, PatternNode]]:
    yield slot, part
    for dependent in part.dependents or ():
        condition = dependent.condition
        relation = condition.parts[0] if isinstance(condition, AllOf) and condition.parts else condition
        if dependent.marked and not dependent.optional and isinstance(relation, Is):
            yield from _slots(dependent, (*slot, relation.strings))


def _is_lexical(condition: Condition) -> bool:
    """Whether it asks for particular words, which a word that a rule wrote can no longer be."""
    if isinstance(condition, Is):
        return condition.attribute in LEXICAL and "" not in condition.strings
    if isinstance(condition, AllOf):
        return any(map(_is_lexical, condition.parts))
    if not isinstance(condition, AnyOf):
        return False
    # A bare word is also tried as a tag, under the same name.
    leaves = [part for part in condition.parts if isinstance(part, Is)]
    words = {string.lower() for leaf in leaves if _is_lexical(leaf) for string in leaf.strings}
    tags = [leaf for leaf in leaves if not _is_lexical(leaf)]
    return len(leaves) == len(condition.parts) and all(
        leaf.is_literal and all(tag.lower() in words and not tag.isupper() for tag in leaf.strings) for leaf in tags
    )


def _only_replaces_head(rule: TreeRule) -> bool:
    """Whether it writes a word over its head and otherwise only deletes, so that it sets up no other match."""
    shape = rule.shape
    return shape is None or (
        not shape.output.variable
        and len(shape.output.settings) == 1
        and all(
            part.output.variable not in ("", rule.pattern.root.variable)
            and not (part.output.settings or part.dependents)
            for part in shape.dependents
        )
        and all(part.output.variable in {own.variable for own in rule.pattern.root.plan} for part in shape.dependents)
    )


def shadowed_trees(rules: Sequence[TreeRule]) -> Iterator[tuple[Span, Span]]:
    """Tree rules whose head word an earlier, more general rule has always replaced, each after that rule."""
    slots = [dict(_slots(rule.pattern.root)) for rule in rules]
    disturbances = [0, *accumulate(not _only_replaces_head(rule) for rule in rules)]

    def applies(earlier: int, later: int) -> bool:
        pattern, mine, theirs = rules[earlier].pattern, slots[earlier], slots[later]
        return (
            disturbances[later] == disturbances[earlier]
            and _is_lexical(rules[later].pattern.root.condition)
            and pattern.is_unconditional()
            and len(mine) == len(list(pattern.root.walk()))
            and all(part.side in (0, theirs[slot].side) and not part.many for slot, part in mine.items())
            and all(
                part.dependents is None or part.others or _same_dependents(part, theirs[slot])
                for slot, part in mine.items()
            )
            and all(not (a & b) for part in mine for other in mine for a, b in _siblings(part, other))
        )

    tests = [{slot: part.condition for slot, part in found.items()} for found in slots]
    for earlier, later in first_covering(tests, applies=applies):
        yield rules[earlier].span, rules[later].span


def _siblings(first: Slot, second: Slot) -> Iterator[tuple[frozenset[str], frozenset[str]]]:
    if first and second and first != second and first[:-1] == second[:-1]:
        yield first[-1], second[-1]


def _same_dependents(general: PatternNode, specific: PatternNode) -> bool:
    """For a tree without `...`, which allows no others."""
    if specific.dependents is None or specific.others:
        return False
    return len(specific.dependents) == len(general.plan) and not any(part.many for part in specific.dependents)
