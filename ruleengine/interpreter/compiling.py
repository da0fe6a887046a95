"""Turns one section into a stage, from the cache if nothing that it read has changed."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ruleengine.interpreter import cache
from ruleengine.interpreter.collecting import rare_cycle_collection
from ruleengine.interpreter.context import BrokenAboveError, SectionContext
from ruleengine.interpreter.program import LoadedSection
from ruleengine.model.diagnostics import Diagnostic, Error
from ruleengine.model.limits import applying_limits, limits_in_force
from ruleengine.model.stage import Stage
from ruleengine.registry import REGISTRY
from ruleengine.syntax.remembering import recalled
from ruleengine.syntax.sections import Header, RawSection
from ruleengine.syntax.source import Source

if TYPE_CHECKING:
    from ruleengine.framework.notation import Section


class SectionCompiler:
    def __init__(self, raw: RawSection, header: Header, table: Source | None, source: Source) -> None:
        self.raw, self.header, self.table, self.source = raw, header, table, source
        self.limits = limits_in_force()
        self.parsed: Section[Any] | None = None

    def parse(self, problems: list[Diagnostic]) -> Section[Any]:
        from ruleengine.files.tables import read_table
        from ruleengine.framework.notation import Section
        from ruleengine.interpreter.headers import read_options

        found, raw = REGISTRY.notations[self.raw.kind], self.raw
        options = read_options(raw.kind, self.header, found.options, problems)
        with applying_limits(self.limits), rare_cycle_collection():
            rules, rows = found.syntax_for(options).parse(raw, problems), []
            try:
                if self.table and "table" in found.options and not found.raw_table:
                    rows = read_table(self.table.text, self.table.name, self.source.text, options["header"], problems)
            except Error as error:
                problems += error.diagnostics
        name = self.header.name.text if self.header.name else ""
        return Section(raw.kind, name, raw.span, options, self.header.settings, rules, rows, self.table)

    def key(self) -> str:
        raw = self.raw
        # A table's header takes its spelling from the rules, so then the whole file counts.
        table = (self.table.name, self.table.text, self.source.text) if self.table else ()
        options = {name: setting.value.text for name, setting in self.header.settings.items()}
        settings = repr((raw.span, raw.body_line, sorted(self.limits.items()), options))
        more = (text for other in raw.more for text in (other.span.file, other.body))
        parts = (cache.engine_digest(raw.kind), settings, raw.header, raw.body, *table, *more)
        return recalled(parts, lambda: cache.digest(*parts))

    def compile(self, context: SectionContext, sound: bool) -> Stage | None:
        self.parsed = self.parse(context.diagnostics)
        if not sound or _has_error(context.diagnostics):
            return None
        try:
            with rare_cycle_collection():
                stage: Stage = REGISTRY.notations[self.raw.kind].compile(self.parsed, context)
        except BrokenAboveError:
            return None
        except Error as error:
            context.diagnostics += [
                found if found.file else found._replace(span=self.raw.span) for found in error.diagnostics
            ]
            return None
        if _has_error(context.diagnostics):
            return None
        if not REGISTRY.notations[self.raw.kind].respells:
            return stage
        cells = [*(row.left for row in self.parsed.table), *stage.signature.typography.words]
        typography = context.typography(self.raw.body, cells)
        return replace(stage, signature=replace(stage.signature, typography=typography))

    def place(
        self, context: SectionContext, *, sound: bool, on_disk: bool, keep_syntax: bool
    ) -> tuple[LoadedSection, tuple[cache.Read, ...], tuple[Diagnostic, ...]]:
        """The placed section, what it read, and what was found in it."""
        key, file = self.key(), self.raw.span.file
        slot, entry = _find(key, context, file) if sound else (key, None)
        stage: Stage | None
        if entry:
            stage, reads, diagnostics = entry
        else:
            stage = self.compile(context, sound)
            reads, diagnostics = context.reads(file), tuple(context.diagnostics)
            if stage is not None:
                cache.store(slot, cache.Entry(stage, reads, diagnostics), on_disk)
        try:
            stage = None if stage is None else stage.linked(context.stages_above)
        except BrokenAboveError:
            stage = None
        kept, self.parsed = self.parsed if keep_syntax else None, None
        name, digest = self.header.name.text if self.header.name else "", cache.digest(key, repr(reads))
        return LoadedSection(self.raw, name, stage, digest, context, lambda: kept or self.parse([])), reads, diagnostics


def _find(key: str, context: SectionContext, file: str) -> tuple[str, cache.Entry | None]:
    """Where the section's entry belongs, and the entry if it is there.

    Two pipelines may include one file below different stages. Each answer that differs leads on to another place, so
    that neither pushes out the other's entry.
    """
    while entry := cache.fetch(key):
        answers = ((context.answer(kind, name, file), answer) for kind, name, answer in entry.reads)
        other = next((now for now, then in answers if now != then), None)
        if other is None:
            break
        key = cache.digest(key, other)
    return key, entry


def _has_error(diagnostics: list[Diagnostic]) -> bool:
    return any(diagnostic.severity == "error" for diagnostic in diagnostics)
