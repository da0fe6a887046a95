"""What stands above a section, with a record of each thing that its compiler asks for."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from ruleengine.interpreter.cache import Read, digest
from ruleengine.interpreter.program import Placed, Program, tokeniser_of
from ruleengine.model.diagnostics import Diagnostic, Span, did_you_mean
from ruleengine.model.stage import Stage, Tokeniser
from ruleengine.model.typography import Typography
from ruleengine.syntax.nodes import Value


class DefinedSet(NamedTuple):
    span: Span
    members: tuple[Value, ...]
    escaped: frozenset[str] = frozenset()  # members that match only their own characters


class BrokenAboveError(Exception):
    """A section that this one builds on has errors, so whatever this one reported would only be their echo."""


class SectionContext:
    def __init__(
        self, above: Sequence[Placed], sets: Mapping[str, DefinedSet], load_other: Callable[[str, Span], Program]
    ) -> None:
        self._above, self.defined_sets, self._load_other = above, sets, load_other
        self.diagnostics: list[Diagnostic] = []
        self._asked: dict[tuple[str, str], None] = {}

    def report(self, diagnostic: Diagnostic) -> None:
        self.diagnostics.append(diagnostic)

    def members(self, reference: Value) -> tuple[Value, ...]:
        self._asked["set", reference.text] = None
        if reference.text in self.defined_sets:
            return self.defined_sets[reference.text].members
        self.report(unknown_set(reference, self.defined_sets))
        return ()

    def sets(self) -> Mapping[str, tuple[Value, ...]]:
        self._asked["sets", ""] = None
        return {name: defined.members for name, defined in self.defined_sets.items()}

    def known(self) -> frozenset[str]:
        self._asked["known", ""] = None
        return self._known

    def kinds_above(self) -> tuple[str, ...]:
        self._asked["kinds", ""] = None
        return tuple(placed.kind for placed in self._above)

    def values_above(self) -> Mapping[str, frozenset[str] | None]:
        self._asked["values", ""] = None
        return self._values

    def stages_above(self, kind: str) -> Sequence[Stage]:
        self._asked["stages", kind] = None
        stages = [placed.stage for placed in self._above if placed.kind == kind]
        if None in stages:
            raise BrokenAboveError
        return [stage for stage in stages if stage is not None]

    def tokeniser(self) -> Tokeniser:
        self._asked["stages", "tokens"] = None
        return tokeniser_of(self._above)

    def load(self, path: str, span: Span) -> Sequence[Stage]:
        self._asked["load", f"{span.line} {span.column} {span.end_column} {path}"] = None
        other = self._load_other(path, span)
        if not other.is_sound:
            raise BrokenAboveError
        return other.stages

    def typography(self, body: str, cells: Sequence[str]) -> Typography:
        """That of the section just compiled, with the sets and the stages that it asked for."""
        from ruleengine.syntax.typography import typography_of

        sets = [found for name, found in self.defined_sets.items() if ("set", name) in self._asked]
        borrowed = Typography(escaped=frozenset().union(*(found.escaped for found in sets)))
        for placed in self._above:
            if placed.stage and placed.kind != "tokens" and ("stages", placed.kind) in self._asked:
                borrowed |= placed.stage.signature.typography
        return typography_of(body, cells, [member for found in sets for member in found.members], borrowed)

    @cached_property
    def _values(self) -> dict[str, frozenset[str] | None]:
        merged: dict[str, frozenset[str] | None] = {}
        for placed in self._above:
            for name, values in placed.stage.signature.values.items() if placed.stage else ():
                earlier = merged.get(name, frozenset())
                merged[name] = None if values is None or earlier is None else earlier | values
        return merged

    @cached_property
    def _known(self) -> frozenset[str]:
        given = [placed.stage.signature.values for placed in self._above if placed.stage]
        return frozenset().union(
            *(values.get(name) or () for values in given for name in ("xpos", "upos", "label", "chunk"))
        )

    def reads(self, file: str) -> tuple[Read, ...]:
        return tuple(Read(kind, name, self.answer(kind, name, file)) for kind, name in self._asked)

    def answer(self, kind: str, name: str, file: str) -> str:
        """A digest of what this context says to one question."""
        if kind == "set":
            return digest(repr(self.defined_sets.get(name)))
        if kind == "sets":
            return digest(repr(self.defined_sets))
        if kind == "known":
            return digest(*sorted(self._known))
        if kind == "kinds":
            return digest(*(placed.kind for placed in self._above))
        if kind == "values":
            return digest(repr(sorted((key, values and sorted(values)) for key, values in self._values.items())))
        if kind == "stages":
            return digest(*(placed.digest for placed in self._above if placed.kind == name))
        line, column, end_column, path = name.split(" ", 3)
        other = self._load_other(path, Span(file, int(line), int(column), int(line), int(end_column)))
        return digest(str(other.is_sound), *(placed.digest for placed in other.placed))


def unknown_set(reference: Value, sets: Mapping[str, DefinedSet]) -> Diagnostic:
    hint = did_you_mean(reference.text, sets, "$") or f"define it above this line: @set {reference.text} = a b c"
    return Diagnostic(reference.span, "unknown-set", f"there is no set ${reference.text} above this line", hint)
