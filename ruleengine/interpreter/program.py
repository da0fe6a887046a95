"""What loading gives: the stages in order, with the tests, sets, sources and findings behind them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from ruleengine.interpreter.files import Files, Location
from ruleengine.model.diagnostics import Diagnostic, Error, RulesError, Span, did_you_mean, with_source_lines
from ruleengine.model.host import NO_HOST, Host, applying_host
from ruleengine.model.stage import Signature, Stage, Tokeniser
from ruleengine.model.whole_texts import WholeTexts
from ruleengine.syntax.cases import Case
from ruleengine.syntax.sections import RawSection
from ruleengine.syntax.sets import SetDefinition
from ruleengine.syntax.source import Source

if TYPE_CHECKING:
    from ruleengine.framework.notation import Context, Section


@dataclass(frozen=True, eq=False)
class LoadedSection:
    """A section in its place in the pipeline. `stage` is None if the section has errors."""

    raw: RawSection
    name: str
    stage: Stage | None
    digest: str  # equal digests mean equal stages
    context: Context
    parse: Callable[[], Section[Any]]

    @property
    def kind(self) -> str:
        return self.raw.kind

    @property
    def span(self) -> Span:
        return self.raw.span

    @property
    def title(self) -> str:
        return f"@{self.kind} {self.name}".strip()

    @cached_property
    def section(self) -> Section[Any]:
        """Its options and those of its rules that are sound. A cached stage is parsed only if this is asked for."""
        return self.parse()


class CaseGroup(NamedTuple):
    """One `@test` section of the main file, which runs the first `stage_count` stages."""

    span: Span
    cases: Sequence[Case]
    stage_count: int
    format: str | None
    view: str | None
    generate: bool
    points: float = 1  # for each case
    name: str = ""
    rank: int = 0  # of the parse that grammars take


class Conditions(NamedTuple):
    """What `@submission` asks of a student's rules. None sets no condition."""

    span: Span = Span("")
    sections: tuple[str, ...] | None = None
    rules: int | None = None
    includes: tuple[str, ...] | None = None
    seconds: float = 10
    megabytes: int = 2000


class Inclusion(NamedTuple):
    span: Span  # of the name in `@include`, `table=` or `using=`
    file: str


@dataclass(frozen=True, eq=False)
class Program:
    main: Location
    files: Files
    limits: Mapping[str, int]
    placed: list[LoadedSection] = field(default_factory=list)
    tests: list[CaseGroup] = field(default_factory=list)
    conditions: list[Conditions] = field(default_factory=list)  # at most one
    sets: list[SetDefinition] = field(default_factory=list)
    used_sets: set[Span] = field(default_factory=set)  # by the span of the definition's name
    inclusions: list[Inclusion] = field(default_factory=list)
    loaded: list[Program] = field(default_factory=list)  # files that stages loaded for themselves, with `using=`
    sources: dict[str, Source] = field(default_factory=dict)  # rules and tables, by the name in their spans
    paths: dict[str, str] = field(default_factory=dict)  # where those names lie on disk
    diagnostics: list[Diagnostic] = field(default_factory=list)
    host: Host = NO_HOST

    @property
    def stages(self) -> list[Stage]:
        return [placed.stage for placed in self.placed if placed.stage is not None]

    @property
    def signatures(self) -> list[Signature]:
        return [
            replace(stage.signature, glosser=stage.gloss) if hasattr(stage, "gloss") else stage.signature
            for stage in self.stages
        ]

    @property
    def is_sound(self) -> bool:
        return not any(diagnostic.severity == "error" for diagnostic in self.diagnostics)

    def checked(self) -> Program:
        """Raises one error that holds every error found."""
        if not self.is_sound:
            raise RulesError(found for found in self.diagnostics if found.severity == "error")
        return self

    def excerpt(self, span: Span) -> str:
        return self.sources[span.file].excerpt(span) if span.file in self.sources else ""

    def quoted(self, diagnostics: Sequence[Diagnostic]) -> list[Diagnostic]:
        files = {diagnostic.file for diagnostic in diagnostics} & self.sources.keys()
        return with_source_lines(diagnostics, {file: self.sources[file].lines for file in files})

    def hosted(self, host: Host) -> Program:
        """Raises an error if a rule calls a function that the host does not lend."""
        try:
            with applying_host(host):
                for stage in self.stages:
                    stage.check_host()
        except RulesError as error:
            raise RulesError(self.quoted(error.diagnostics)) from None
        return replace(self, host=host)

    def first(self, count: int) -> Program:
        return replace(self, placed=self.placed[:count])

    def until(self, stage: str | None) -> Program:
        """Up to and including the last stage with this name, else of this kind."""
        if stage is None:
            return self
        for labels in ([placed.name for placed in self.placed], [placed.kind for placed in self.placed]):
            if stage.lstrip("@") in filter(None, labels):
                return self.first(len(labels) - labels[::-1].index(stage.lstrip("@")))
        known = list(dict.fromkeys(label for placed in self.placed for label in (placed.name, placed.kind) if label))
        hint = did_you_mean(stage, known) or "the stages are " + (", ".join(known) or "none")
        raise Error(Diagnostic(Span(""), "usage", f"these rules have no stage named {stage}", hint))

    @cached_property
    def tokeniser(self) -> Tokeniser:
        only_letters = self.stages and not any(stage.signature.reads_words for stage in self.stages)
        return WholeTexts(tokeniser_of(())) if only_letters else tokeniser_of(self.placed)

    @cached_property
    def taken_over(self) -> frozenset[Stage]:
        stages = self.stages
        return frozenset(above for at, stage in enumerate(stages) for above in stages[:at] if stage.takes_over(above))

    @property
    def default_view(self) -> str:
        view, outlasted = "tokens", frozenset[str]()
        for signature in self.signatures:
            if signature.view and signature.view not in outlasted:
                view, outlasted = signature.view, signature.outlasts
        return view

    @property
    def whole_items(self) -> bool:
        return any(signature.whole_items for signature in self.signatures)

    @property
    def needs_pairs(self) -> bool:
        return any(signature.needs_pairs for signature in self.signatures)

    @property
    def file_format(self) -> str:
        return next((signature.file_format for signature in self.signatures if signature.file_format), "")

    @property
    def tag_column(self) -> str:
        """The column that `word/TAG` input fills: the first that a stage reads, else the first that one sets."""
        for stage in self.stages:
            for layers in (stage.signature.requires, stage.signature.provides):
                if columns := layers & {"xpos", "upos"}:
                    return max(columns)
        return "xpos"


def tokeniser_of(placed: Sequence[LoadedSection]) -> Tokeniser:
    """Each @tokens section holds the rules of those above it, so the last one speaks for all."""
    for section in reversed(placed):
        if isinstance(section.stage, Tokeniser):
            return section.stage
    from ruleengine.notations.tokens.stage import default_tokeniser

    return default_tokeniser()
