"""Runs rules that a learner has just written. They are used once, so they are kept out of the cache."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import NoReturn

from ruleengine.interpreter.compiling import SectionCompiler
from ruleengine.interpreter.context import SectionContext
from ruleengine.interpreter.files import Files
from ruleengine.interpreter.program import LoadedSection, Program
from ruleengine.model.diagnostics import Diagnostic, RulesError, Span
from ruleengine.model.limits import limits_in_force
from ruleengine.syntax.sections import read_header, split_sections
from ruleengine.syntax.source import Source

_NAME = "<learned rules>"


def _no_other_files(path: str, span: Span) -> NoReturn:
    raise RulesError(Diagnostic(span, "bad-rules", f"learned rules cannot load {path}"))


def load_draft(text: str, tables: Mapping[str, str] | None = None, above: Program | None = None) -> Program:
    """The text may hold only stages: no sets or includes. `tables` has the text of each table that it names.

    Its stages follow those of `above`.
    """
    files, source = Files({_NAME: text}), Source(_NAME, text)
    program = Program(files.at(_NAME), files, limits_in_force(), sources={_NAME: source})
    program.placed.extend(above.placed if above else ())
    for raw in split_sections(source)[1:]:
        context = SectionContext(tuple(program.placed), {}, _no_other_files)
        header = read_header(raw, context.diagnostics)
        name = header.settings["table"].value.text if "table" in header.settings else None
        compiler = SectionCompiler(raw, header, Source(name, tables[name]) if name and tables else None, source)
        stage = compiler.compile(context, sound=True)
        program.diagnostics.extend(program.quoted(context.diagnostics))
        program.placed.append(
            LoadedSection(raw, header.name.text if header.name else "", stage, "", context, partial(compiler.parse, []))
        )
    return program.checked()
