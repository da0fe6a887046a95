"""What stands above a section, with a record of each thing that its compiler asks for."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple, NoReturn

from ruleengine.interpreter import codec
from ruleengine.interpreter.cache import Read, digest
from ruleengine.interpreter.program import LoadedSection, Program, tokeniser_of
from ruleengine.model.diagnostics import Diagnostic, Error, RulesError, Span, did_you_mean
from ruleengine.model.stage import Signature, Stage, Tokeniser
from ruleengine.model.typography import Typography
from ruleengine.syntax.nodes import Value
from ruleengine.syntax.source import Source


class DefinedSet(NamedTuple):
    span: Span
    members: tuple[Value, ...]
    escaped: frozenset[str] = frozenset()  # members that match only their own characters


class BrokenAboveError(Exception):
    """A section that this one builds on has errors, so whatever this one reported would only be their echo."""


def _no_files(path: str, span: Span) -> NoReturn:
    raise RulesError(Diagnostic(span, "bad-rules", f"these rules cannot read {path}"))


class SectionContext:
    def __init__(
        self,
        above: Sequence[LoadedSection],
        sets: Mapping[str, DefinedSet],
        load_other: Callable[[str, Span], Program],
        read_other: Callable[[str, Span], Source] = _no_files,
        read_bytes: Callable[[str, Span], bytes] = _no_files,
    ) -> None:
        self._read_other, self._read_bytes = read_other, read_bytes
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

    def signatures_above(self) -> Sequence[Signature]:
        self._asked["signatures", ""] = None
        return self._signatures

    def values_above(self) -> Mapping[str, frozenset[str] | None]:
        self._asked["values", ""] = None
        return self._values

    def stages_above(self, sort: Any, name: str = "") -> Sequence[Any]:
        self._asked["stages", codec.name_of(sort)] = None
        stages = [
            placed.stage for placed in self._above if isinstance(placed.stage, sort) and name in ("", placed.name)
        ]
        if not stages and any(placed.stage is None for placed in self._above):
            raise BrokenAboveError
        return stages

    def tokeniser(self) -> Tokeniser:
        self._asked["stages", codec.name_of(Tokeniser)] = None
        return tokeniser_of(self._above)

    def load(self, path: str, span: Span) -> Sequence[Stage]:
        self._asked["load", f"{span.line} {span.column} {span.end_column} {path}"] = None
        other = self._load_other(path, span)
        if not other.is_sound:
            raise BrokenAboveError
        return other.stages

    def read(self, path: str, span: Span) -> Source:
        self._asked["read", json.dumps([path, *span])] = None
        return self._read_other(path, span)

    def read_bytes(self, path: str, span: Span) -> bytes:
        self._asked["bytes", json.dumps([path, *span])] = None
        return self._read_bytes(path, span)

    def typography(self, body: str, cells: Sequence[str]) -> Typography:
        """That of the section just compiled, with the sets and the stages that it asked for."""
        from ruleengine.syntax.typography import typography_of

        sets = [found for name, found in self.defined_sets.items() if ("set", name) in self._asked]
        borrowed = Typography(escaped=frozenset().union(*(found.escaped for found in sets)))
        sorts = tuple(codec.class_named(name) for kind, name in self._asked if kind == "stages")
        for placed in self._above:
            if placed.stage and isinstance(placed.stage, sorts) and not isinstance(placed.stage, Tokeniser):
                borrowed |= placed.stage.signature.typography
        return typography_of(body, cells, [member for found in sets for member in found.members], borrowed)

    @cached_property
    def _signatures(self) -> list[Signature]:
        whole = (placed.stage.signature for placed in self._above if placed.stage)
        return [Signature(requires=signature.requires, provides=signature.provides) for signature in whole]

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
        if kind == "signatures":
            return digest(repr([(sorted(each.requires), sorted(each.provides)) for each in self._signatures]))
        if kind == "values":
            return digest(repr(sorted((key, values and sorted(values)) for key, values in self._values.items())))
        if kind == "stages":
            sort = codec.class_named(name)
            return digest(*(placed.digest for placed in self._above if isinstance(placed.stage, sort)))
        if kind in ("read", "bytes"):
            path, *span = json.loads(name)
            try:
                at = Span(*span)
                return digest(self._read_other(path, at).text if kind == "read" else self._read_bytes(path, at))
            except Error:
                return ""
        line, column, end_column, path = name.split(" ", 3)
        other = self._load_other(path, Span(file, int(line), int(column), int(line), int(end_column)))
        return digest(str(other.is_sound), *(placed.digest for placed in other.placed))


def unknown_set(reference: Value, sets: Mapping[str, DefinedSet]) -> Diagnostic:
    hint = did_you_mean(reference.text, sets, "$") or f"define it above this line: @set {reference.text} = a b c"
    return Diagnostic(reference.span, "unknown-set", f"there is no set ${reference.text} above this line", hint)
