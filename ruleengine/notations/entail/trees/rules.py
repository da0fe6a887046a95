"""The lines of a section, compiled to the moves that a proof can make."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from ruleengine.algorithms.polarity import DOWN, NONE, UP, Operator
from ruleengine.matching.conditions import Condition, Is, Not
from ruleengine.matching.resolver import Resolver
from ruleengine.matching.trees.patterns import TreePattern
from ruleengine.matching.trees.shapes import Shape, compile_shape
from ruleengine.matching.trees.words import LEXICAL
from ruleengine.matching.trees.writing import Setting, refuse
from ruleengine.model.diagnostics import Span
from ruleengine.model.text import lower
from ruleengine.notations.entail.syntax import ENTAILS, EXCLUDES, PARAPHRASE, PolarityLine, Relating, Side
from ruleengine.notations.entail.trees.forest import role_of
from ruleengine.syntax.nodes import Marker, TokenTest, Value
from ruleengine.syntax.trees import Dependent, Term, Tree, terms_in

DROPPED = " dropped"  # the variable that a `drop` gives its dependent, if the rule gives it none
_FUNCTION_WORDS = frozenset(Setting("rel", name) for name in ("det", "cc", "aux", "cop"))
MODIFIERS = ("amod", "advmod", "nmod", "nmod:poss", "obl", "acl", "acl:relcl", "compound", "appos")


@dataclass(frozen=True, eq=False)
class Move:
    """One way to use a rule. Its result is more general (UP) or more specific (DOWN), or means the same (NONE).

    A `try` is one step of the search. A `drop` removes one dependent that the other sentence lacks. The moves that
    `normalise` are made wherever they can be. An `exclude` gives what cannot be true as well.
    """

    kind: Literal["try", "normalise", "drop", "exclude"]
    direction: int
    pattern: TreePattern
    shape: Shape | None  # None for a `drop`
    span: Span

    @cached_property
    def opened(self) -> set[str]:
        """The variables that stand for a head without its dependents."""
        return {name for name, role in self.pattern.roles.items() if role in ("head", "phrase")}

    @cached_property
    def names(self) -> set[str]:
        """The words that it asks for."""
        tests = (leaf for condition in self.pattern.required() for leaf in _affirmed(condition))
        return {lower(word) for test in tests if test.attribute in LEXICAL for word in test.strings}

    @cached_property
    def writes(self) -> set[tuple[str, str]]:
        """The words and the roles that it gives, apart from articles and the like."""
        optional = {part.variable for part in self.pattern.root.walk() if part.optional} - {""}
        outputs = (shape.output for shape in (self.shape.walk() if self.shape else ()))
        given = [output.settings for output in outputs if output.variable not in optional]
        settings = [setting for own in given if _FUNCTION_WORDS.isdisjoint(own) for setting in own]
        words = {("word", lower(value)) for name, value, is_variable in settings if name == "word" and not is_variable}
        return words | {("role", role_of(value)) for name, value, _ in settings if name == "rel"}

    @property
    def dropped(self) -> str:
        return (self.pattern.root.dependents or ())[0].variable


def _affirmed(condition: Condition) -> Iterator[Is]:
    if isinstance(condition, Is):
        yield condition
    elif not isinstance(condition, Not):
        for part in condition.parts:
            yield from _affirmed(part)


def useful(moves: Sequence[Move]) -> list[Move]:
    """A paraphrase is made from right to left only so that another line which names its words can apply."""
    lefts = Counter(frozenset(move.names) for move in moves if move.kind == "normalise")
    askers: dict[tuple[str, str], set[Span]] = {}
    for move in moves:
        # Paraphrases are made from left to right anyway, unless two have the same left side.
        if move.direction or move.kind == "exclude" or (move.kind == "normalise" and lefts[frozenset(move.names)] > 1):
            for word in move.names:
                askers.setdefault(("word", word), set()).add(move.span)
    return [
        move
        for move in moves
        if move.kind != "try" or move.direction or any(askers.get(each, set()) - {move.span} for each in move.writes)
    ]


def operators_of(line: PolarityLine, resolver: Resolver) -> Iterator[Operator]:
    first, second = (*line.polarities, None)[:2]
    assert first is not None
    for term in line.words:
        primary = term.test.primary
        for value in resolver.expanded([primary]) if primary else [None]:
            if value and value.kind == "string" and len(phrase := tuple(lower(value.text).split())) > 1:
                yield Operator(Is("lemma", frozenset([" ".join(phrase)])), phrase, first, second, line.span)
            else:
                single = Term(replace(term.test, primary=value))
                test = TreePattern.compile(_opened(single), (), resolver).root.condition
                yield Operator(test, (), first, second, line.span)


def _opened(term: Term) -> Tree:
    """A word with whatever depends on it."""
    return Tree(term, (Marker("...", term.span),), term.span)


def _variables(tree: Tree) -> set[str]:
    terms = [half for term in terms_in(tree) for half in (term, term.tag) if half]
    values = (value for term in terms for attribute in term.test.attributes for value in attribute.values)
    return ({term.variable for term in terms} | {value.text for value in values if value.kind == "variable"}) - {""}


def _as_drop(longer: Tree, shorter: Tree) -> Tree | None:
    """The longer side with its dependent named, if the rule is `[?H, DEPENDENT, ...]` against `[?H, ...]`."""
    head = shorter.head
    if not (head.variable and head.variable == longer.head.variable and not head.test.attributes and not head.tag):
        return None
    if shorter.dependents or len(longer.dependents) != 1 or not (shorter.markers("...") and longer.markers("...")):
        return None
    [dependent] = longer.dependents
    if dependent.head.many or dependent.optional:
        return None
    term = replace(dependent.head, variable=dependent.head.variable or DROPPED)
    named = replace(dependent, node=replace(dependent.node, head=term) if isinstance(dependent.node, Tree) else term)
    return replace(longer, items=tuple(named if item is dependent else item for item in longer.items))


def _is_plain(tree: Tree) -> bool:
    """Whether the tree could be written out: it has no test that is not a word or a setting."""
    for term in terms_in(tree):
        test = term.test
        values = [
            *(value for attribute in test.attributes for value in attribute.values),
            *filter(None, [test.primary]),
        ]
        if test.negated or not (term.variable or test.primary) or any(v.kind in ("regex", "set") for v in values):
            return False
        if any(each.negated or len(each.values) > 1 or each.name == "isa" for each in test.attributes):
            return False
    return all(
        not item.optional
        and [value.kind for value in item.relations] in ([], ["name"], ["string"])
        and (not isinstance(item.node, Tree) or _is_plain(item.node))
        for item in tree.dependents
    )


def _trees(side: Side, other: Side) -> list[Tree]:
    """A lone word keeps its dependents; a lone variable is the subtree that it stands for."""
    if isinstance(side, Tree):
        return [side]
    keeps = not isinstance(other, Tree)
    return [_opened(term) if keeps or not term.variable else Tree(term, (), term.span) for term in side]


def _move(
    kind: Literal["try", "normalise", "exclude"],
    direction: int,
    sides: tuple[Tree, Tree],
    rule: Relating,
    resolver: Resolver,
) -> Move:
    pattern = TreePattern.compile(sides[0], rule.guards, resolver)
    return Move(kind, direction, pattern, compile_shape(sides[1], pattern), rule.span)


def _moves(left: Tree, right: Tree, rule: Relating, resolver: Resolver) -> Iterator[Move]:
    sign = rule.sign
    for sides, direction in (((left, right), UP), ((right, left), DOWN)) if sign != EXCLUDES else ():
        if drop := _as_drop(*sides):
            pattern = TreePattern.compile(drop, rule.guards, resolver)
            yield Move("drop", direction if sign == ENTAILS else NONE, pattern, None, rule.span)
            return
    # From right to left, a side with no word in it would match everywhere.
    reverses = _is_plain(left) and _variables(left) <= _variables(right) and not rule.guards
    reverses &= any(term.test.primary for term in terms_in(right))
    reverses &= len(left.markers("...")) <= len(right.markers("..."))
    if sign == ENTAILS and _variables(left) < _variables(right) and _is_plain(left) and _adds_subtrees(left, right):
        yield _move("try", DOWN, (right, left), rule, resolver)
    elif sign == ENTAILS:
        yield _move("try", UP, (left, right), rule, resolver)
    else:
        yield _move("normalise" if sign == PARAPHRASE else "exclude", NONE, (left, right), rule, resolver)
        if reverses and sign == PARAPHRASE:
            yield _move("try", NONE, (right, left), rule, resolver)


def _adds_subtrees(left: Tree, right: Tree) -> bool:
    """As `?A ==> [?_B, conj: [?A, cc: or]]` does. The `_` says that this is meant, and is no slip."""
    return all(name.startswith("_") for name in _variables(right) - _variables(left))


def moves_of(rule: Relating, resolver: Resolver) -> list[Move]:
    if not isinstance(rule.left, Tree) and any(term.many for term in rule.left):
        refuse(rule.span, "a head is one word", "write it with one ?")
    lefts = [rule.left] if isinstance(rule.left, Tree) else [_opened(term) for term in rule.left]
    return [
        move
        for left in lefts
        for right in _trees(rule.right, rule.left)
        for move in _moves(left, right, rule, resolver)
    ]


def usual_drops(span: Span, resolver: Resolver) -> Move:
    """`[?H, amod|advmod|…: ?M, ...] ==> [?H, ...]`."""
    head, modifier = (Term(TokenTest(None, (), span), name) for name in "HM")
    relations = tuple(Value("name", name, span) for name in MODIFIERS)
    tree = Tree(head, (Dependent(modifier, relations), Marker("...", span)), span)
    return Move("drop", UP, TreePattern.compile(tree, (), resolver), None, span)
