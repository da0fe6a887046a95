"""What a lint check is, and what it is shown. A notation lists its own in `checks.py`, as `CHECKS`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from textwrap import dedent
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from ruleengine.framework.flow import Flow
from ruleengine.framework.notation import Context, Section
from ruleengine.matching.resolver import Resolver
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, Edit, Fix, Severity, Span
from ruleengine.model.stage import Stage
from ruleengine.model.trace import Trace

Rule = TypeVar("Rule")
Compiled = TypeVar("Compiled", bound=Stage)


class Finding(NamedTuple):
    """A diagnostic without its code and severity, which its check supplies."""

    span: Span
    message: str
    suggestion: str = ""
    witness: str = ""
    related: Span | None = None
    fix: Fix | None = None


class Trial(NamedTuple):
    """What one stage did with a trial sentence that came down the pipeline."""

    before: Batch
    after: Batch
    trace: Trace


class Inspector(Protocol):
    """The linter's means of looking at the files, and of running the pipeline down to one stage."""

    def excerpt(self, span: Span) -> str: ...

    def occurrences(self, name: str) -> int:
        """How often the name stands in the author's own files: rules, tests and comments."""

    def trial(self, text: str, format: str = "tokens") -> Trial | None:
        """Runs one sentence down to and through the stage. None if it is refused."""

    def witness(self, tokens: Sequence[Mapping[str, str]], shows: Callable[[Trial], bool]) -> str:
        """An input that reaches the stage as such tokens and whose trial `shows` the claim; "" if none is found."""


@dataclass(frozen=True, eq=False)
class Unit(Generic[Rule, Compiled]):
    """One section that compiled, in its place in the pipeline, which includes are part of."""

    kind: str
    stage: Compiled
    context: Context
    flow: Flow  # what can reach it
    inspector: Inspector
    parse: Callable[[], Section[Rule]]
    pipeline: Sequence[Unit[Any, Any]]
    place: int
    _memo: dict[Callable[[Any], Any], Any] = field(default_factory=dict)

    @property
    def section(self) -> Section[Rule]:
        return self.parse()

    @property
    def above(self) -> Sequence[Unit[Any, Any]]:
        return self.pipeline[: self.place]

    @property
    def below(self) -> Sequence[Unit[Any, Any]]:
        return self.pipeline[self.place + 1 :]

    def resolver(self, own: Iterable[str] = (), column: str | None = None) -> Resolver:
        return Resolver(self.context, own, column)

    def shared(self, analyse: Callable[[Unit[Rule, Compiled]], Analysis]) -> Analysis:
        """`analyse(self)`, computed once for all the checks that need it."""
        if analyse not in self._memo:
            self._memo[analyse] = analyse(self)
        analysis: Analysis = self._memo[analyse]
        return analysis


Analysis = TypeVar("Analysis")
Finder = Callable[[Unit[Any, Any]], Iterable[Finding]]


@dataclass(frozen=True)
class Check:
    """`bad` and `good` are whole files: the first must get this code, the second no finding at all.

    Notations may share a code. `ambiguity` marks the costly searches that only `lint --ambiguity` runs. With no
    `find`, the check only documents a code that loading reports.
    """

    code: str
    severity: Severity
    reason: str
    bad: str
    good: str
    find: Finder | None = None
    ambiguity: bool = False

    def using(self, find: Finder) -> Check:
        """The same entry of the manual, with one notation's way to find it."""
        return replace(self, find=find)

    def diagnostic(self, finding: Finding) -> Diagnostic:
        span, message, suggestion, witness, related, fix = finding
        return Diagnostic(span, self.code, message, suggestion, self.severity, witness, related, fix)


def documented(code: str, severity: Severity = "error", *, reason: str, bad: str, good: str) -> Check:
    """The manual's entry for a code that the notation's `compile` reports."""
    return Check(code, severity, " ".join(reason.split()), dedent(bad).strip() + "\n", dedent(good).strip() + "\n")


def check(
    code: str, severity: Severity = "warning", *, reason: str, bad: str, good: str, ambiguity: bool = False
) -> Callable[[Finder], Check]:
    """Makes a check of a function from a unit to its findings."""
    entry = documented(code, severity, reason=reason, bad=bad, good=good)
    return lambda find: Check(code, severity, entry.reason, entry.bad, entry.good, find, ambiguity)


def from_analysis(
    analyse: Callable[[Unit[Any, Any]], list[tuple[str, Finding]]], entries: Iterable[Check]
) -> list[Check]:
    """Checks that share one pass over the rules, which gives each finding with its code."""

    def having(code: str) -> Finder:
        return lambda unit: (finding for found, finding in unit.shared(analyse) if found == code)

    return [entry.using(having(entry.code)) for entry in entries]


def removal(span: Span, safe: bool = False) -> Fix:
    """Deletes a rule, with its `;` and its line if nothing else stands there.

    It is `safe` only if no result can change; that includes the meaning of bare names further down, which depends
    on the tags and labels that the rule gives.
    """
    return Fix("Remove this rule", (Edit(span, ""),), safe)


def replacement(span: Span, text: str, safe: bool = False) -> Fix:
    return Fix(f"Change to {text}", (Edit(span, text),), safe)
