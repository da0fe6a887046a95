"""Tree patterns, compiled to plain data."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

from ruleengine.kernels.trees import Part
from ruleengine.matching.conditions import AnyOf, Condition, Is, Not, all_of, any_of, leaves
from ruleengine.matching.resolver import Resolver
from ruleengine.matching.trees.words import Test, as_function, is_inherited
from ruleengine.matching.trees.writing import refuse
from ruleengine.model.diagnostics import Diagnostic, Span
from ruleengine.syntax.nodes import Marker, TokenTest, Value
from ruleengine.syntax.tree_rules import TreeRewrite
from ruleengine.syntax.trees import Dependent, Guard, Term, Tree

# What a variable stands for: a head word, a head with its `...`, a subtree, several subtrees, or an attribute's value.
Role = Literal["head", "phrase", "subtree", "many", "value"]

ROOT_OTHERS = "..."


def others_of(variable: str) -> str:
    """The name under which a match keeps the unlisted dependents of a head variable."""
    return f"... {variable}"


class Link(NamedTuple):
    """`attribute=?variable`, or with `!=` when negated."""

    attribute: str
    variable: str
    negated: bool = False


@dataclass(frozen=True, eq=False)
class PatternNode:
    """One word of a pattern. `dependents` is None where the pattern takes the whole subtree unseen."""

    condition: Condition  # with the relation, if one is given
    span: Span
    variable: str = ""
    links: tuple[Link, ...] = ()
    dependents: tuple[PatternNode, ...] | None = None
    others: tuple[str, ...] = ()  # the names of its `...`, if it has one
    marked: bool = False  # by a relation, so that it matches wherever it stands
    many: bool = False
    optional: bool = False
    side: int = 0  # -1 if it must stand before its head, 1 if after
    deep: bool = False  # a descendant at any depth
    unmoved: bool = False  # whether the words still stand where they were read

    @cached_property
    def test(self) -> Test:
        return as_function(self.condition)

    @cached_property
    def plan(self) -> tuple[PatternNode, ...]:
        """The dependents in the order that they choose: marked ones first, and of those `??X` last."""
        return tuple(sorted(self.dependents or (), key=lambda part: 2 if not part.marked else part.many))

    @cached_property
    def part(self) -> Part:
        return Part(self)

    def walk(self, required: bool = False) -> Iterator[PatternNode]:
        yield self
        for part in self.dependents or ():
            if not (required and part.optional):
                yield from part.walk(required)


class TreeGuard(NamedTuple):
    """A compiled `if TREE`, or `unless TREE` when negated."""

    root: PatternNode
    negated: bool
    span: Span


@dataclass(frozen=True, eq=False)
class TreePattern:
    root: PatternNode
    tree_guards: tuple[TreeGuard, ...]
    roles: Mapping[str, Role]  # the variables in the order of the text, without those of the tree_guards

    @staticmethod
    def compile(tree: Tree, guards: Iterable[Guard], resolver: Resolver, unmoved: bool = False) -> TreePattern:
        """Mistakes are reported to the resolver's scope. Where words may move, only a guard can name a descendant."""
        compiler = _Compiler(resolver, {}, unmoved, may_descend=unmoved)
        root = compiler.part(Dependent(tree), is_root=True)
        tree_guards = tuple(
            TreeGuard(_Compiler(resolver, compiler.roles, unmoved).part(Dependent(tree)), negated, span)
            for tree, negated, span in guards
        )
        return TreePattern(root, tree_guards, compiler.roles)

    @staticmethod
    def of_rule(rule: TreeRewrite, resolver: Resolver, unmoved: bool = False) -> TreePattern:
        """A word rule's left side is a head with any dependents."""
        if isinstance(rule.source, Tree):
            return TreePattern.compile(rule.source, rule.guards, resolver, unmoved)
        patterns = [TreePattern.compile(_with_others(term), rule.guards, resolver, unmoved) for term in rule.source]
        if len(patterns) == 1:
            return patterns[0]
        span = rule.source[0].span.to(rule.source[-1].span)
        if any(pattern.roles for pattern in patterns):
            refuse(span, "alternatives cannot bind variables", "write a rule for each, or [lemma=a|b]")
        root = replace(patterns[0].root, condition=any_of(pattern.root.condition for pattern in patterns), span=span)
        return replace(patterns[0], root=root)

    def parts(self) -> Iterator[PatternNode]:
        for root in (self.root, *(tree_guard.root for tree_guard in self.tree_guards)):
            yield from root.walk()

    def required(self) -> list[Condition]:
        """Tests that some word of the sentence must pass for the pattern to match."""
        roots = (self.root, *(tree_guard.root for tree_guard in self.tree_guards if not tree_guard.negated))
        return [part.condition for root in roots for part in root.walk(required=True)]

    def is_unconditional(self) -> bool:
        """Whether its tests are all that it asks."""
        links = [link for part in self.root.walk() for link in part.links]
        distinct = len({link.variable for link in links}) == len(links)
        return not self.tree_guards and distinct and not any(link.negated for link in links)

    def reads_source(self) -> bool:
        return any(
            reads_source(part.condition) or any(is_inherited(link.attribute) for link in part.links)
            for part in self.parts()
        )


def _with_others(term: Term) -> Tree:
    if term.many:
        refuse(term.span, "a head is one word", f"write ?{term.variable}")
    return Tree(term, (Marker("...", term.span),), term.span)


def reads_source(condition: Condition) -> bool:
    return any(is_inherited(leaf.attribute) for leaf in leaves(condition))


def _with_lemma(condition: Condition) -> Condition:
    """A bare word matches the lemma too."""
    if isinstance(condition, Is) and condition.attribute in ("lower", "word"):
        return any_of([condition, replace(condition, attribute="lemma")])
    return any_of(map(_with_lemma, condition.parts)) if isinstance(condition, AnyOf) else condition


class _Compiler:
    def __init__(self, resolver: Resolver, outer: Mapping[str, Role], unmoved: bool, may_descend: bool = True) -> None:
        self.resolver, self.outer, self.unmoved, self.may_descend = resolver, outer, unmoved, may_descend
        self.roles: dict[str, Role] = {}

    def refuse(self, span: Span, message: str, suggestion: str, code: str = "syntax") -> None:
        self.resolver.scope.report(Diagnostic(span, code, message, suggestion))

    def bind(self, name: str, role: Role, span: Span) -> None:
        earlier = self.roles.get(name) or self.outer.get(name)
        if earlier and ((earlier == "value") != (role == "value") or (earlier == "many") != (role == "many")):
            self.refuse(span, f"?{name} stands for two kinds of thing", "rename one of them", "repeated-variable")
        elif name in self.roles and role != "value":
            self.refuse(span, f"?{name} already names another word", "rename one of them", "repeated-variable")
        self.roles.setdefault(name, role)

    def part(self, dependent: Dependent, side: int = 0, is_root: bool = False) -> PatternNode:
        node, term = dependent.node, dependent.head
        if dependent.edge == "<<" or (dependent.edge and not self.may_descend):
            hint = "a descendant is written >> X" + ", after if or unless" * (not self.may_descend)
            self.refuse(node.span, f"{dependent.edge} places a word, so it belongs on the right side", hint)
        role: Role = ("many" if term.many else "subtree") if node is term else "phrase" if term.many else "head"
        if term.variable:
            self.bind(term.variable, role, term.span)
        conditions, links = self.word(term)
        if dependent.relations:
            conditions.insert(0, self.resolver.values("rel", dependent.relations))
        part = PatternNode(all_of(conditions), term.span, term.variable, tuple(links), side=side, many=role == "many")
        if dependent.relations:
            part = replace(part, marked=True, span=dependent.relations[0].span.to(term.span))
        if isinstance(node, Tree):
            names = (ROOT_OTHERS,) * is_root + (others_of(term.variable),)
            is_open = node.markers("...") or any(item.edge for item in node.dependents)
            part = replace(part, dependents=self.dependents(node), others=names if is_open else ())
        return replace(part, optional=dependent.optional, deep=bool(dependent.edge), unmoved=self.unmoved)

    def dependents(self, tree: Tree) -> tuple[PatternNode, ...]:
        for extra in tree.markers("...")[1:]:
            self.refuse(extra.span, "one ... already stands for all other dependents", "remove this one")
        side, parts = -1 if tree.markers("_") else 0, []
        for item in tree.items:
            if not isinstance(item, Marker):
                parts.append(self.part(item, side))
            elif item.text == "_":
                side = 1
        return tuple(parts)

    def word(self, term: Term) -> tuple[list[Condition], list[Link]]:
        if term.joins:
            self.refuse(term.span, "a + joins a new word, so it belongs on the right side", "remove it")
        test, links, conditions = term.test, [], []
        if test.primary:
            conditions.append(any_of(map(self.primary, self.resolver.expanded([test.primary]))))
        for attribute in test.attributes:
            value = attribute.values[0]
            if value.kind != "variable":
                conditions.append(self.resolver.attribute(attribute))
                continue
            if test.negated:
                self.refuse(
                    value.span, "a negated test cannot bind a variable", f"write {attribute.name}!=?{value.text}"
                )
            self.bind(value.text, "value", value.span)
            links.append(Link(self.resolver.attribute_name(attribute.name), value.text, attribute.negated))
        if test.negated:
            conditions = [Not(all_of(conditions))]
        if term.tag:
            more, more_links = self.word(term.tag)
            conditions, links = conditions + more, links + more_links
            if term.tag.variable:
                self.bind(term.tag.variable, "value", term.tag.span)
                links.append(Link(self.resolver.attribute_name("tag"), term.tag.variable))
        return conditions, links

    def primary(self, value: Value) -> Condition:
        condition = self.resolver.test(TokenTest(value, (), value.span))
        return _with_lemma(condition) if value.kind == "name" else condition
