"""The contract between a notation and the interpreter."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Generic, NamedTuple, Protocol, TypeVar

from ruleengine.matching.resolver import Scope
from ruleengine.model.diagnostics import Span
from ruleengine.model.stage import Stage, Tokeniser
from ruleengine.syntax.nodes import Value
from ruleengine.syntax.parsing import Syntax
from ruleengine.syntax.sections import Setting

if TYPE_CHECKING:
    from ruleengine.files.tables import TableRow

Rule = TypeVar("Rule")


class Option(NamedTuple):
    """A `key=value` of a header. With no `choices`, any text is passed on."""

    help: str
    default: str = ""
    choices: tuple[str, ...] = ()


YES_NO = ("yes", "no")
COLUMN = Option("the column of tags that the stage works on", "xpos", ("xpos", "upos", "chunk"))
TABLE = Option("a TSV or CSV file of further entries")


@dataclass(frozen=True)
class Section(Generic[Rule]):
    kind: str
    name: str
    span: Span  # of `@kind`
    options: Mapping[str, str]  # every option of the notation, with its default where the header is silent
    settings: Mapping[str, Setting]  # those that the header gives
    rules: Sequence[Rule]
    table: Sequence[TableRow] = ()  # the rows of `table=`

    def span_of(self, option: str) -> Span:
        return self.settings[option].value.span if option in self.settings else self.span


class Context(Scope, Protocol):
    """All that a stage may read while it compiles. Each call is recorded in the stage's cache key."""

    def sets(self) -> Mapping[str, tuple[Value, ...]]:
        """Every set above, expanded. Call `members` for those that a rule uses, so that they count as used."""

    def kinds_above(self) -> tuple[str, ...]:
        """The kinds of the stages above, in order."""

    def values_above(self) -> Mapping[str, frozenset[str] | None]:
        """The union of `Signature.values` over the stages above."""

    def stages_above(self, kind: str) -> Sequence[Stage]:
        """Those of one kind, in order. Use them through a protocol or a type from a lower layer."""

    def tokeniser(self) -> Tokeniser: ...

    def load(self, path: str, span: Span) -> Sequence[Stage]:
        """The stages of another file, named as `@include` would name it. Its problems are reported."""


@dataclass(frozen=True)
class Notation(Generic[Rule]):
    """`compile` may report findings to the context or raise an Error. It runs only if every rule parsed."""

    summary: str
    syntax: Syntax[Rule]
    compile: Callable[[Section[Rule], Context], Stage]
    options: Mapping[str, Option] = field(default_factory=dict)
    variants: Mapping[tuple[str, str], Syntax[Rule]] = field(default_factory=dict)  # by an option and its value

    def syntax_for(self, options: Mapping[str, str]) -> Syntax[Rule]:
        return next((self.variants[setting] for setting in options.items() if setting in self.variants), self.syntax)
