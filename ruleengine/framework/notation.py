"""The contract between a notation and the interpreter."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, Literal, NamedTuple, Protocol, TypeVar

from ruleengine.matching.resolver import Scope
from ruleengine.model.diagnostics import Error, Span
from ruleengine.model.stage import Signature, Stage, Tokeniser
from ruleengine.registry import REGISTRY, Table
from ruleengine.syntax.nodes import Value
from ruleengine.syntax.parsing import Syntax
from ruleengine.syntax.roles import Style
from ruleengine.syntax.sections import Setting

if TYPE_CHECKING:
    from ruleengine.files.tables import TableRow
    from ruleengine.syntax.source import Source

Rule = TypeVar("Rule")


class Option(NamedTuple):
    """A `key=value` of a header. With no `choices`, any text is passed on."""

    help: str
    default: str = ""
    choices: Collection[str] = ()
    role: Literal["value", "file", "tag"] = "value"  # what its value names


YES_NO = ("yes", "no")
COLUMN = Option("the column of tags that the stage works on", "xpos", ("xpos", "upos", "chunk"))
SCOPE = Option("all gives a meaning for each order of the quantifiers", "written", ("written", "all"))
TABLE = Option("a TSV or CSV file of further entries", role="file")
HEADER = Option("whether the first row of the table names its columns", "", YES_NO)


@dataclass(frozen=True)
class Section(Generic[Rule]):
    kind: str
    name: str
    span: Span  # of `@kind`
    options: Mapping[str, str]  # every option of the notation, with its default where the header is silent
    settings: Mapping[str, Setting]  # those that the header gives
    rules: Sequence[Rule]
    table: Sequence[TableRow] = ()  # the rows of `table=`
    table_source: Source | None = None  # its text

    def span_of(self, option: str) -> Span:
        return self.settings[option].value.span if option in self.settings else self.span


class Context(Scope, Protocol):
    """All that a stage may read while it compiles. Each call is recorded in the stage's cache key."""

    def sets(self) -> Mapping[str, tuple[Value, ...]]:
        """Every set above, expanded. Call `members` for those that a rule uses, so that they count as used."""

    def signatures_above(self) -> Sequence[Signature]:
        """What each stage above needs and gives, in order. Their other fields are left empty."""

    def values_above(self) -> Mapping[str, frozenset[str] | None]:
        """The union of `Signature.values` over the stages above."""

    def tokeniser(self) -> Tokeniser: ...

    def load(self, path: str, span: Span) -> Sequence[Stage]:
        """The stages of another file, named as `@include` would name it. Its problems are reported."""

    def read(self, path: str, span: Span) -> Source:
        """The text of a file beside this one. Raises an Error if there is none."""

    def read_bytes(self, path: str, span: Span) -> bytes:
        """The same for a file that is not text."""


@dataclass(frozen=True)
class Notation(Generic[Rule]):
    """`compile` may report findings to the context or raise an Error. It runs only if every rule parsed."""

    summary: str
    syntax: Syntax[Rule]
    compile: Callable[[Section[Rule], Context], Stage]
    options: Mapping[str, Option] = field(default_factory=dict)
    variants: Mapping[tuple[str, str], Syntax[Rule]] = field(default_factory=dict)  # by an option and its value
    style: Style = field(default_factory=Style)
    checks: str = ".checks"  # the module whose CHECKS lint runs, beside this one's; "" for none
    may_be_empty: bool = False  # whether a header alone does something
    # Several notations take a rule as plain as `a : b`. For one under no header, the highest is suggested.
    precedence: int = 0
    # Whether `compile` reads `table_source` itself. It then names the table's words in its signature's `typography`.
    raw_table: bool = False
    respells: bool = True  # whether quotes and dashes in the input are respelled as its rules write them
    joins_files: bool = False  # whether includes of its files that follow each other make one section

    def __post_init__(self) -> None:
        if "table" in self.options and not self.raw_table:
            object.__setattr__(self, "options", {**self.options, "header": self.options.get("header", HEADER)})

    def syntax_for(self, options: Mapping[str, str]) -> Syntax[Rule]:
        return next((self.variants[setting] for setting in options.items() if setting in self.variants), self.syntax)


NOTATIONS: Table[Notation[Any]] = REGISTRY.notations


def notation_of(kind: str) -> Notation[Any] | None:
    """For editors and the formatter, which leave it to loading to report an unknown or broken notation."""
    with suppress(Error):
        return (
            NOTATIONS[kind] if kind not in ("", "set", "include", "test", "submission") and kind in NOTATIONS else None
        )
    return None
