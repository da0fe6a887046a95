"""A slow matcher for the trees that `re` parses and cannot run: those with a look-behind of no fixed length."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from importlib import import_module
from itertools import islice
from typing import Any

# Private to `re`, but the version of Python in the browser is fixed.
parser, compiler, op = (import_module(f"re.{name}") for name in ("_parser", "_compiler", "_constants"))

REPEATS = (op.MAX_REPEAT, op.MIN_REPEAT, op.POSSESSIVE_REPEAT)

Spans = Mapping[int, tuple[int, int]]
Place = tuple[int, Spans]


class Backtracker:
    """A look-behind is matched from right to left, as `regex` does it: its `step` is -1."""

    def __init__(self, tree: Any) -> None:
        self._tree, self._tests = tree, dict[tuple[int, int], re.Pattern[str]]()
        self.groups, self.groupindex = tree.state.groups - 1, tree.state.groupdict

    def match(self, text: str, start: int = 0) -> re.Match[str] | None:
        return next((self._found(text, start, *place) for place in self._ends(text, start)), None)

    def fullmatch(self, text: str, start: int = 0) -> re.Match[str] | None:
        whole = (place for place in self._ends(text, start) if place[0] == len(text))
        return next((self._found(text, start, *place) for place in whole), None)

    def search(self, text: str, start: int = 0) -> re.Match[str] | None:
        return next(filter(None, (self.match(text, at) for at in range(start, len(text) + 1))), None)

    def _ends(self, text: str, start: int) -> Iterator[Place]:
        return self._sequence(self._tree, text, (start, {}), 1, self._tree.state.flags)

    def _found(self, text: str, start: int, end: int, spans: Spans) -> re.Match[str] | None:
        """Only `re` can make a match, so it is given an expression that has its groups at just these places."""
        names, groups = {number: f"?P<{name}>" for name, number in self.groupindex.items()}, ""
        for number in range(1, self.groups + 1):
            first, last = spans.get(number, (0, len(text) + 1))
            groups += f"(?=(?:.{{{first}}}({names.get(number, '')}.{{{last - first}}}))?)"
        return re.compile(f"(?s)(?<={groups}.{{{start}}}).{{{end - start}}}").match(text, start)

    def _sequence(self, nodes: Any, text: str, place: Place, step: int, flags: int) -> Iterator[Place]:
        ordered, trail = list(nodes)[::step], [iter([place])]
        while trail:
            if (reached := next(trail[-1], None)) is None:
                trail.pop()
            elif len(trail) > len(ordered):
                yield reached
            else:
                trail.append(self._node(ordered[len(trail) - 1], text, reached, step, flags))

    def _node(self, node: Any, text: str, place: Place, step: int, flags: int) -> Iterator[Place]:
        (kind, value), (at, spans) = node, place
        if kind is op.BRANCH:
            for nodes in value[1]:
                yield from self._sequence(nodes, text, place, step, flags)
        elif kind is op.SUBPATTERN:
            for end, inner in self._sequence(value[3], text, place, step, (flags | value[1]) & ~value[2]):
                yield end, {**inner, value[0]: (min(at, end), max(at, end))} if value[0] else inner
        elif kind is op.POSSESSIVE_REPEAT:
            yield from islice(self._repeat(value, False, text, place, step, flags), 1)
        elif kind in REPEATS:
            yield from self._repeat(value, kind is op.MIN_REPEAT, text, place, step, flags)
        elif kind is op.ATOMIC_GROUP:
            yield from islice(self._sequence(value, text, place, step, flags), 1)
        elif kind in (op.ASSERT, op.ASSERT_NOT):
            seen = next(self._sequence(value[1], text, place, value[0], flags), None)
            if (seen is None) == (kind is op.ASSERT_NOT):
                yield at, seen[1] if seen else spans
        elif kind is op.GROUPREF_EXISTS:
            yield from self._sequence(value[1 if value[0] in spans else 2] or (), text, place, step, flags)
        elif kind is not op.GROUPREF or value in spans:
            if kind is op.GROUPREF:
                again = text[slice(*spans[value])]
                test, width = re.compile(re.escape(again), flags), len(again)
            else:
                test, width = self._test(node, flags), int(kind is not op.AT)
            if (first := min(at, at + step * width)) >= 0 and test.match(text, first):
                yield at + step * width, spans

    def _test(self, node: Any, flags: int) -> re.Pattern[str]:
        if (key := (id(node), flags)) not in self._tests:
            self._tests[key] = compiler.compile(parser.SubPattern(parser.State(), [node]), flags)
        return self._tests[key]

    def _repeat(self, value: Any, is_lazy: bool, text: str, place: Place, step: int, flags: int) -> Iterator[Place]:
        least, most, nodes = value
        trail = list[tuple[Place, Iterator[Place]]]()
        reached: Place | None = place
        while reached or trail:
            if reached is None:
                left = trail.pop()[0]
                if not is_lazy and len(trail) >= least:
                    yield left
            else:
                if is_lazy and len(trail) >= least:
                    yield reached
                is_idle = len(trail) > least and reached[0] == trail[-1][0][0]
                more = iter(()) if len(trail) == most or is_idle else self._sequence(nodes, text, reached, step, flags)
                trail.append((reached, more))
            reached = next(trail[-1][1], None) if trail else None
