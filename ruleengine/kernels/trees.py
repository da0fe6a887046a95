# cython: infer_types=True
"""Dependency trees as linked words, and the search for a tree pattern in them.

Nothing here recurses over a tree, so it may be of any depth.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

import cython

from ruleengine.kernels.words import Fields, Word
from ruleengine.model.diagnostics import LimitError
from ruleengine.model.limits import check_limit, limit, over_limit

if not cython.compiled:
    from ruleengine.kernels.support import ConstInt64s, Int64s, check_signals

OPENED = " opened"  # in a match: the nodes whose dependents the pattern took apart, each before those below it
_UNLIKE = " unlike"  # `!=?x` waits until every variable is bound
_PLACE = attrgetter("place")


@cython.final
@cython.cclass
@dataclass(init=False, repr=False, eq=False)
class Node:
    """One word of one sentence. `left` and `right` are its dependents, filled only while a tree is in use."""

    word: Word
    source: cython.longlong
    joins: cython.int
    place: cython.int  # where it stood when the sentence was read; -1 for a new word
    left: list[Node]
    right: list[Node]
    parent: Node | None
    host: Node | None  # the ancestor among whose dependents it stands, if its arc crosses another
    heir: Node | None  # once it is removed: the word that takes its dependents, or `NO_HEIR`
    number: cython.int
    covers: cython.int  # for a phrase, how many phrases and words lie inside it

    def __init__(self, word: Word, source: cython.longlong, joins: cython.int = 0, place: cython.int = -1) -> None:
        self.word, self.source, self.joins, self.place, self.number, self.covers = word, source, joins, place, 0, 0
        self.left, self.right, self.parent, self.host, self.heir = [], [], None, None, None

    @cython.ccall
    def governor(self) -> Node | None:
        """Its head, looking past removed words."""
        head: Node | None = self.parent
        if head is None or head.heir is None:
            return head
        passed = [self]
        while head is not None and head.heir is not None:
            if head.heir is NO_HEIR:
                passed.append(head)
            head = head.parent if head.heir is NO_HEIR else head.heir
        for node in passed:
            node.parent = head
        return head


NO_WORD = Word(Fields())
NO_HEIR = Node(NO_WORD, 0)


def linked_nodes(
    words: list[Any], heads: ConstInt64s, sources: ConstInt64s, joins: ConstInt64s, first: cython.int, end: cython.int
) -> list[Node]:
    nodes = []
    node: Node
    for at in range(first, end):
        node = Node.__new__(Node) if cython.compiled else Node(NO_WORD, 0)
        node.word, node.source, node.joins, node.place = words[at], sources[at], joins[at], at - first
        node.left, node.right = [], []
        nodes.append(node)
    for at in range(first, end):
        if 0 < heads[at] <= end - first:
            node = nodes[at - first]
            node.parent = nodes[heads[at] - 1]
    return nodes


def write_nodes(nodes: list[Node], words: list[Any], heads: Int64s, sources: Int64s, joins: Int64s) -> None:
    """Appends a sentence's words, and puts its numbers in the same places."""
    node: Node
    first: cython.Py_ssize_t = len(words)
    for at, node in enumerate(nodes):
        node.number = at + 1
    for at, node in enumerate(nodes):
        head = node.governor()
        words.append(node.word)
        heads[first + at] = 0 if head is None else head.number
        sources[first + at], joins[first + at] = node.source, node.joins


def link(nodes: list[Node], top: Node) -> bool:
    """Gives each head its dependents, and `top` the roots. True if that is a tree in which no arcs cross."""
    node: Node
    for node in nodes:
        if node.parent is None:
            node.parent = top
        (node.parent.left if node.place < node.parent.place else node.parent.right).append(node)
    return in_order(top)[1:] == nodes


def fell(nodes: Iterable[Node]) -> None:
    """Drops the links from heads to dependents: with them, a batch's trees would wait for the cycle collector."""
    node: Node
    for node in nodes:
        if node.left:
            node.left.clear()
        if node.right:
            node.right.clear()


@cython.cfunc
@cython.inline
def _push_dependents(node: Node, stack: list[Node]) -> cython.void:
    for child in reversed(node.right):
        stack.append(child)
    for child in reversed(node.left):
        stack.append(child)


def from_the_top(root: Node) -> Iterator[Node]:
    stack = [root]
    while stack:
        node = stack.pop()
        yield node
        _push_dependents(node, stack)


@cython.ccall
def in_order(root: Node, arranged: Mapping[Node, tuple[list[Node], list[Node]]] | None = None) -> list[Node]:
    """A subtree's words from left to right. `arranged` overrides the dependents of some."""
    ordered: list[Node] = []
    stack: list[Node | None] = [root]  # None says that the word beneath has had its dependents put in.
    while stack:
        node: Node | None = stack.pop()
        if node is None:
            ordered.append(stack.pop())  # type: ignore[arg-type]
            continue
        left: list[Node] = node.left
        right: list[Node] = node.right
        if arranged is not None and node in arranged:
            left, right = arranged[node]
        for child in reversed(right):
            stack.append(child)
        stack.append(node)
        stack.append(None)
        for child in reversed(left):
            stack.append(child)
    return ordered


def places_in(roots: Iterable[Node], head: Node | None, end: cython.longlong) -> Sequence[int]:
    """Those of the subtrees' words that stand before `end`, and of `head`, in order. A run with no gap is a range."""
    stack: list[Node] = list(roots)
    places: list[int] = [] if head is None else [head.place]
    first: cython.longlong = end if head is None else head.place
    last: cython.longlong = -1 if head is None else head.place
    while stack:
        node: Node = stack.pop()
        if node.place < end:
            places.append(node.place)
            first, last = min(first, node.place), max(last, node.place)
            stack.extend(node.left)
            stack.extend(node.right)
    return range(first, last + 1) if last - first + 1 == len(places) else tuple(sorted(places))


def with_hosts(nodes: list[Node]) -> list[Node]:
    node: Node
    found = []
    for node in nodes:
        if node.host is not None:
            found.append(node)
    return found


@cython.final
@cython.cclass
class Part:
    """A `PatternNode`, laid out for the search."""

    origin: Any
    test: Callable[[Any], bool]
    variable: str
    links: tuple[tuple[str, str, bool], ...]
    plan: tuple[Part, ...] | None
    others: tuple[str, ...]
    marked: cython.bint
    many: cython.bint
    optional: cython.bint
    side: cython.int
    deep: cython.bint
    looks_deep: cython.bint
    unmoved: cython.bint

    def __init__(self, origin: Any) -> None:
        self.origin, self.test, self.variable = origin, origin.test, origin.variable
        self.links = tuple(map(tuple, origin.links))
        self.plan = None if origin.dependents is None else tuple([Part(part) for part in origin.plan])
        self.others, self.side = origin.others, origin.side
        self.marked, self.many, self.optional = origin.marked, origin.many, origin.optional
        self.deep, self.unmoved = origin.deep, origin.unmoved
        self.looks_deep = any([part.deep for part in origin.plan])  # noqa: C419

    @cython.cfunc
    def has_dependents_for(self, node: Node) -> cython.bint:
        """A quick test that spares most searches: each dependent that it needs has a word that passes."""
        part: Part
        for part in self.plan or ():
            if not (part.optional or part.deep or _any_passes(part, node.left) or _any_passes(part, node.right)):
                return False
        return True

    @cython.cfunc
    def linked(self, node: Node, bindings: dict[str, Any]) -> dict[str, Any] | None:
        """The bindings with this word's values, or None if it fails the test or disagrees with them."""
        if not self.test(node.word):
            return None
        for attribute, variable, negated in self.links:
            value = node.word.value(attribute)
            if negated:
                bindings = {**bindings, _UNLIKE: (*bindings.get(_UNLIKE, ()), (variable, value))}
            elif value and variable not in bindings:
                bindings = {**bindings, variable: value}
            elif value and bindings[variable] != value:
                return None
        return bindings

    @cython.cfunc
    def named(self, nodes: tuple[Node, ...], bindings: dict[str, Any]) -> dict[str, Any] | None:
        """A variable that a guard repeats must find the same words."""
        if not self.variable:
            return bindings
        return {**bindings, self.variable: nodes} if bindings.get(self.variable, nodes) == nodes else None


@cython.cfunc
def _any_passes(part: Part, nodes: list[Node]) -> cython.bint:
    node: Node
    for node in nodes:  # noqa: SIM110
        if part.test(node.word):
            return True
    return False


@cython.final
@cython.cclass
class _Goal:
    """A choice point: the first `done` dependents of `part` have matched at `node`."""

    part: Part
    node: Node
    children: list[Node]  # or all its descendants, if the part looks deep
    lefts: cython.int  # how many of them stand before it
    done: cython.int
    taken: tuple[int, ...]
    cursor: cython.int  # unmarked dependents match in order, from here
    bindings: dict[str, Any]
    # The goal that chose this node, which is its child number `chosen`.
    above: _Goal | None
    chosen: cython.int
    # How far the choices for the next dependent have been tried.
    free: list[int] | None
    tried: cython.int
    runs: list[tuple[list[int], int, dict[str, Any]]] | None
    found: cython.bint

    @cython.cfunc
    def after(self, chosen: tuple[int, ...], bindings: dict[str, Any]) -> _Goal:
        goal = _goal(self.part, self.node, self.children, bindings, self.above, self.chosen)
        goal.done, goal.taken, goal.cursor = self.done + 1, self.taken + chosen, self.cursor
        goal.lefts = self.lefts
        if chosen:
            self.found = True
            if not self.next_part().marked:
                last = chosen[len(chosen) - 1]
                goal.cursor = last + 1 + (self.children[last].covers if self.part.looks_deep else 0)
        return goal

    @cython.cfunc
    def next_part(self) -> Part:
        assert self.part.plan is not None
        return self.part.plan[self.done]


@cython.cfunc
def _goal(
    part: Part, node: Node, children: list[Node], bindings: dict[str, Any], above: _Goal | None, chosen: cython.int
) -> _Goal:
    goal: _Goal = _Goal.__new__(_Goal)
    goal.part, goal.node, goal.children, goal.bindings = part, node, children, bindings
    goal.above, goal.chosen, goal.done, goal.taken, goal.cursor = above, chosen, 0, (), 0
    goal.free, goal.tried, goal.runs, goal.found, goal.lefts = None, 0, None, False, len(node.left)
    return goal


@cython.final
@cython.cclass
class Search:
    """Backtracks over one word's dependents. If it fails, `furthest` is how many parts matched, and `missed` the next.

    With that part come its head, and whether words were left over.
    """

    pattern: Any
    steps: cython.longlong
    furthest = cython.declare(cython.int, visibility="readonly")
    missed = cython.declare(object, visibility="readonly")

    def __init__(self, pattern: Any) -> None:
        self.pattern, self.steps, self.furthest, self.missed = pattern, 0, -1, None

    def matches(self, node: Node, tree_guards: bool = True) -> Iterator[dict[str, Any]]:
        stack = self._begin(self.pattern.root.part, node, {})
        while (bindings := self._next_match(stack)) is not None:
            if not tree_guards or self.failed_guard(node, bindings) is None:
                yield bindings

    @cython.cfunc
    def first(self, root: Part, node: Node) -> dict[str, Any] | None:
        stack = self._begin(root, node, {})
        while (bindings := self._next_match(stack)) is not None:
            if self.failed_guard(node, bindings) is None:
                return bindings
        return None

    @cython.ccall
    def failed_guard(self, node: Node, bindings: dict[str, Any]) -> int | None:
        for number, (root, negated, _) in enumerate(self.pattern.tree_guards):
            if (self._next_match(self._begin(root.part, node, bindings)) is not None) == negated:
                return number
        return None

    @cython.cfunc
    def _spend(self, steps: cython.longlong) -> cython.void:
        self.steps += steps
        if self.steps > 1000:
            check_signals()
            if self.steps > limit("tree-steps"):
                raise LimitError(over_limit("tree-steps", f"the tree pattern at {self.pattern.root.span}"))

    @cython.cfunc
    def _begin(self, part: Part, node: Node, bindings: dict[str, Any]) -> list[_Goal]:
        goal = self._at(part, node, bindings, None, 0)
        return [] if goal is None else [goal]

    @cython.cfunc
    def _at(self, part: Part, node: Node, earlier: dict[str, Any], above: _Goal | None, at: cython.int) -> _Goal | None:
        bindings = part.linked(node, earlier)
        if bindings is None or (bindings := part.named((node,), bindings)) is None:
            return None
        if part.plan is None:
            return _goal(part, node, [], bindings, None, 0) if above is None else above.after((at,), bindings)
        bindings = {**bindings, OPENED: (*bindings.get(OPENED, ()), node)}
        if not part.looks_deep:
            return _goal(part, node, node.left + node.right, bindings, above, at)
        goal = _goal(part, node, in_order(node), bindings, above, at)
        if part.unmoved:
            goal.children.sort(key=_PLACE)
        goal.lefts = goal.children.index(node)
        del goal.children[goal.lefts]
        return goal

    @cython.cfunc
    def _next_match(self, stack: list[_Goal]) -> dict[str, Any] | None:
        while stack:
            goal: _Goal = stack[len(stack) - 1]
            plan = goal.part.plan or ()
            if goal.free is None and goal.part.plan is not None:
                self._arrive(goal, goal.done == len(plan))
            if goal.done < len(plan):
                following = self._next_choice(goal)
                if following is None:
                    stack.pop()
                else:
                    stack.append(following)
                continue
            stack.pop()
            bindings = goal.bindings
            if goal.part.others:
                others = tuple([child for at, child in enumerate(goal.children) if at not in goal.taken])
                if goal.part.looks_deep:
                    others = tuple([child for child in others if child.parent is goal.node])
                bindings = bindings.copy()
                for name in goal.part.others:
                    bindings[name] = others
            elif len(goal.taken) < len(goal.children):
                continue
            if goal.above is not None:
                stack.append(goal.above.after((goal.chosen,), bindings))
            elif _UNLIKE not in bindings or _settled(bindings):
                return bindings
        return None

    @cython.cfunc
    def _arrive(self, goal: _Goal, finished: cython.bint) -> cython.void:
        self._spend(len(goal.children) + 1)
        part, lefts = goal.part if finished else goal.next_part(), goal.lefts
        if len(goal.bindings[OPENED]) + goal.done > self.furthest:
            self.furthest = len(goal.bindings[OPENED]) + goal.done
            self.missed = (part.origin, goal.node, bool(finished))
        if not finished:
            first = max(lefts if part.side > 0 else 0, 0 if part.marked else goal.cursor)
            taken = goal.taken if len(goal.taken) < 8 else set(goal.taken)
            goal.free = [at for at in range(first, lefts if part.side < 0 else len(goal.children)) if at not in taken]
            if goal.part.looks_deep and not part.deep:
                goal.free = [at for at in goal.free if goal.children[at].parent is goal.node]

    @cython.cfunc
    def _next_choice(self, goal: _Goal) -> _Goal | None:
        part, free, children = goal.next_part(), goal.free or [], goal.children
        # A marked `??X` takes all that pass, in one choice. Without `...`, an unmarked part takes the next word.
        starts = min(len(free), 1) if (part.many if part.marked else not goal.part.others) else len(free)
        while goal.runs or goal.tried < starts:
            if goal.runs:
                chosen, length, bindings = goal.runs.pop()
                named = part.named(tuple([children[at] for at in chosen[:length]]), bindings)
                if named is not None:
                    return goal.after(tuple(chosen[:length]), named)
                continue
            at: cython.int = free[goal.tried]
            goal.tried += 1
            if not part.many:
                following = self._at(part, children[at], goal.bindings, goal, at)
                if following is not None:
                    return following
            elif part.marked:
                runs = _runs(part, children, free, goal.bindings)
                goal.runs = runs[max(len(runs) - 1, 0) :]
            elif part.test(children[at].word):
                self._spend(len(free))
                goal.runs = _runs(part, children, free[goal.tried - 1 :], goal.bindings)
        goal.tried += 1
        if goal.tried == starts + 1 and part.optional and not (goal.found and part.marked):
            absent = part.named((), goal.bindings)
            return None if absent is None else goal.after((), absent)
        return None


@cython.cfunc
def _runs(
    part: Part, children: list[Node], free: Sequence[int], bindings: dict[str, Any]
) -> list[tuple[list[int], int, dict[str, Any]]]:
    """Ever longer runs of dependents that pass: the first so many of a list, and what they bind."""
    chosen: list[int] = []
    runs = []
    for at in free:
        linked = part.linked(children[at], bindings)
        if linked is not None:
            chosen.append(at)
            bindings = linked
            runs.append((chosen, len(chosen), bindings))
        elif not part.marked:
            break
    return runs


def _settled(bindings: dict[str, Any]) -> bool:
    return all(value and bindings.get(variable, value) != value for variable, value in bindings[_UNLIKE])


def match(pattern: Any, node: Node) -> dict[str, Any] | None:
    """The first way in which the pattern matches at this word."""
    root: Part = pattern.root.part
    return Search(pattern).first(root, node) if root.has_dependents_for(node) else None


def rewrite(
    pattern: Any, top: Node, replace: Callable[[Node, dict[str, Any]], Any], size: cython.longlong
) -> list[Node] | None:
    """One pass from the root down. Gives the words that were set or made, or None if the pattern never matched.

    `replace` gives the trees that take a match's place, the words made, and those set or made.
    """
    root: Part = pattern.root.part
    stack: list[Node] = top.right[::-1]
    touched: list[Node] | None = None
    done: set[Node] = set()
    seen: cython.longlong = 0
    while stack:
        node: Node = stack.pop()
        if root.test(node.word) and root.has_dependents_for(node) and node not in done:
            bindings = Search(pattern).first(root, node)
            if bindings is not None:
                new, made, changed = replace(node, bindings)
                done.update(made, [node])
                touched = touched or []
                touched += changed
                stack += reversed(new)
                continue
        seen += 1
        if seen > size:
            check_limit("sentence-words", seen, "this translation")
        _push_dependents(node, stack)
    return touched
