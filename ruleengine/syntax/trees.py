"""The syntax trees of trees.lark. Both sides of a rule are read alike; compiling decides what each may hold."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

from ruleengine.model.diagnostics import Span
from ruleengine.model.text import nfc
from ruleengine.syntax.builder import Attached, Builder
from ruleengine.syntax.nodes import Attribute, Marker, TokenTest, Value

if TYPE_CHECKING:
    from lark import Token

JOINS_LEFT, JOINS_RIGHT = 1, 2


@dataclass(frozen=True, slots=True)
class Term:
    """A token test, a variable with its attributes, or a new word."""

    test: TokenTest
    variable: str = ""
    many: bool = False
    joins: int = 0
    tag: Term | None = None  # the second half of a pair

    @property
    def span(self) -> Span:
        return self.test.span

    @property
    def is_empty(self) -> bool:
        """Whether this is `[]`."""
        return not (self.variable or self.test.primary or self.test.attributes or self.test.negated)


@dataclass(frozen=True, slots=True)
class Dependent:
    node: Term | Tree
    relations: tuple[Value, ...] = ()
    optional: bool = False
    edge: str = ""  # `<<` or `>>`

    @property
    def head(self) -> Term:
        return self.node.head if isinstance(self.node, Tree) else self.node


@dataclass(frozen=True, slots=True)
class Tree:
    """Among the items, a `Marker` is `_` or `...`."""

    head: Term
    items: tuple[Dependent | Marker, ...]
    span: Span

    @property
    def dependents(self) -> list[Dependent]:
        return [item for item in self.items if isinstance(item, Dependent)]

    def markers(self, text: str) -> list[Marker]:
        return [item for item in self.items if isinstance(item, Marker) and item.text == text]


class Guard(NamedTuple):
    """`if TREE`, or `unless TREE` when negated."""

    tree: Tree
    negated: bool
    span: Span


def trees_in(node: Term | Tree) -> Iterator[Tree]:
    if isinstance(node, Tree):
        yield node
        for dependent in node.dependents:
            yield from trees_in(dependent.node)


def terms_in(node: Term | Tree) -> Iterator[Term]:
    """In the order of the text."""
    yield node.head if isinstance(node, Tree) else node
    for dependent in node.dependents if isinstance(node, Tree) else ():
        yield from terms_in(dependent.node)


class TreeBuilder(Builder):
    def _variable(self, token: Token) -> Value:
        return Value("variable", nfc(token.lstrip("?").rstrip("'")), self.span_of(token))

    def attribute_bound(self, name: Value, token: Token) -> Attribute:
        return self.attribute_is(name, (self._variable(token),))

    def attribute_unlike(self, name: Value, token: Token) -> Attribute:
        return self.attribute_is_not(name, (self._variable(token),))

    def named_term(self, primary: Value, attached: Attached | None) -> Term:
        return Term(self.named_test(primary, attached))

    def bare_term(self, opening: Token, attributes: tuple[Attribute, ...], closing: Token) -> Term:
        return Term(self.bare_test(opening, attributes, closing))

    def negated_term(self, sign: Token, term: Term) -> Term:
        if term.variable:
            self.fail(term.span, "a variable cannot be negated", "negate its attributes: ?X[tag!=NN]")
        return replace(term, test=self.negated_test(sign, term.test))

    def variable_term(self, token: Token, attached: Attached | None) -> Term:
        variable = self._variable(token)
        test = replace(self.named_test(variable, attached), primary=None)
        return Term(test, variable.text, many=token.type == "VARIABLES")

    def joined_left(self, sign: Token, term: Term) -> Term:
        test = replace(term.test, span=self.span_of(sign).to(term.span))
        return replace(term, test=test, joins=term.joins | JOINS_LEFT)

    def joined_right(self, primary: Value, sign: Token, attached: Attached | None) -> Term:
        return Term(self.named_test(primary, attached or Attached((), self.span_of(sign))), joins=JOINS_RIGHT)

    def tree(self, opening: Token, head: Term | Tree, *rest: Token | Dependent | Marker) -> Tree:
        closing = rest[-1]
        assert isinstance(closing, str)
        items = tuple(item for item in rest if not isinstance(item, str))
        tree = Tree(self._pair(head) if isinstance(head, Tree) else head, items, self.span_of(opening, closing))
        if tree.head.test.primary and tree.head.test.primary[:2] in (("name", "_"), ("name", "...")):
            self.fail(tree.head.span, "a tree begins with its head", "write [HEAD, dependent, _, ...]")
        for extra in tree.markers("_")[1:]:
            self.fail(extra.span, "a head has only one place", "remove one _")
        return tree

    def _pair(self, pair: Tree) -> Term:
        tag = pair.dependents[0].head if pair.dependents else None
        if tag is None or pair.items != (Dependent(tag),) or pair.head.tag or tag.many:
            self.fail(pair.span, "a list at the head of a tree is a pair [word, TAG]", "a head is a word, not a tree")
        return replace(pair.head, tag=tag)

    def dependent(
        self, edge: str | None, relations: tuple[Value, ...] | None, node: Term | Tree, optional: Token | None
    ) -> Dependent:
        return Dependent(node, relations or (), optional is not None, edge or "")

    def head_place(self, token: Token) -> Marker:
        return Marker(str(token), self.span_of(token))

    others = head_place

    def edge_sign(self, token: Token) -> str:
        return str(token)

    def relations(self, values: tuple[Value, ...]) -> tuple[Value, ...]:
        return values

    def guard(self, keyword: Token, tree: Tree) -> Guard:
        return Guard(tree, keyword == "unless", self.span_of(keyword).to(tree.span))

    def guards(self, *guards: Guard) -> tuple[Guard, ...]:
        return guards
