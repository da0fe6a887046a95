"""`ruleengine convert` for grammars: from and to NLTK's files and JSGF, and to Chomsky normal form."""

from __future__ import annotations

import sys
from functools import partial
from pathlib import PurePath
from typing import NamedTuple

import click

from ruleengine.algorithms.nltk_grammars import SUFFIXES, Conversion
from ruleengine.cli.messages import show
from ruleengine.explain.recording import is_recording, record
from ruleengine.files.writing import write_text
from ruleengine.interpreter.files import Files
from ruleengine.interpreter.loader import load_program, load_text
from ruleengine.interpreter.program import LoadedSection, Program
from ruleengine.model.diagnostics import Diagnostic, Error, Span
from ruleengine.model.stage import Lexicon
from ruleengine.notations.cfg.exporting import NltkWriter, chomsky_section, chomsky_steps
from ruleengine.notations.cfg.jsgf import EXTENSIONS, jsgf_text
from ruleengine.notations.cfg.stage import CfgStage
from ruleengine.registry import extension_of
from ruleengine.syntax.sections import split_sections

_TARGETS = ("rules", *(suffix[1:] for suffix in SUFFIXES), *EXTENSIONS)


class Loaded(NamedTuple):
    """Rules, and the one grammar among them."""

    program: Program
    placed: LoadedSection
    stage: CfgStage

    @staticmethod
    def of(program: Program) -> Loaded:
        grammars = [(each, each.stage) for each in program.checked().placed if isinstance(each.stage, CfgStage)]
        if len(grammars) != 1:
            message = f"these rules have {len(grammars) or 'no'} @cfg sections, and one is needed"
            raise Error(Diagnostic(Span(program.main.name), "usage", message))
        return Loaded(program, *grammars[0])

    @property
    def is_imported(self) -> bool:
        return extension_of(self.placed.span.file) in _TARGETS[1:]

    def as_rules(self) -> str:
        """The file that holds the grammar, in this language."""
        if self.is_imported:
            return Conversion(self.placed.raw.header, self.placed.raw.body.split("\n"), []).text
        return self.program.sources[self.placed.span.file].text

    def reloaded(self, text: str) -> Loaded:
        """Another text in the place of that file."""
        return Loaded.of(load_text(text, self.program.paths[self.placed.span.file] + ".rules", keep_syntax=True))


def load_grammar(path: str, encoding: str | None = None) -> Loaded:
    if encoding is None:
        program = load_program(path, keep_syntax=True)
    else:
        from ruleengine.files.decoding import decode
        from ruleengine.files.streams import Source

        name = path.removesuffix(".gz")
        files = Files({name: decode(b"".join(Source(path).pieces()), path, encoding)[0]})
        program = load_program(files.at(name), files, keep_syntax=True)
    loaded = Loaded.of(program)
    show(program.diagnostics)
    return loaded


def convert_grammar(path: str, output: str | None, target: str | None, cnf: bool, encoding: str | None) -> None:
    target = target or (extension_of(output) if output else "rules")
    if target not in _TARGETS:
        raise click.UsageError(f"A grammar converts to {', '.join(_TARGETS)}: end the name so, or use --to.")
    loaded = load_grammar(path, encoding)
    inputs = [path, *loaded.program.paths.values()]
    text = _in_normal_form(loaded, target == "rules") if cnf else loaded.as_rules()
    if target != "rules" and (len(loaded.program.placed) > 1 or loaded.program.tests):
        holder = "a JSGF file" if target in EXTENSIONS else "an NLTK file"
        _notice(loaded, f"{holder} holds the grammar alone, so other sections and tests are left out")
    if target in EXTENSIONS:
        program, placed, stage = loaded.reloaded(text) if cnf else loaded
        lexicons = [each for each in program.stages[: program.placed.index(placed)] if isinstance(each, Lexicon)]
        text = "".join(jsgf_text(stage, lexicons, PurePath(output or path).stem, partial(_notice, loaded)))
    elif target != "rules":
        program, placed, _ = loaded.reloaded(text) if cnf else loaded
        place = Span(loaded.placed.span.file)
        writer = NltkWriter(
            placed.section, placed.context, "." + target, lambda found: show([found._replace(span=place)])
        )
        try:
            text = writer.text()
        except Error as error:
            found = (
                [each._replace(span=place) for each in error.diagnostics] if cnf else program.quoted(error.diagnostics)
            )
            raise Error(found) from None
    if output is None:
        sys.stdout.write(text)
    else:
        write_text(output, text, inputs)


def _in_normal_form(loaded: Loaded, tell: bool) -> str:
    """The grammar's file with that section replaced, and without tests, whose trees no longer hold."""
    grammar = chomsky_section(loaded.placed.section, loaded.stage)
    for title, rows in chomsky_steps(loaded.stage) if is_recording() else ():
        record(title, ("change", "production"), rows.copy)
    if loaded.is_imported:
        return grammar
    sections = split_sections(loaded.program.sources[loaded.placed.span.file])
    if tell and any(section.kind == "test" for section in sections):
        _notice(loaded, "the @test sections are left out, since the normal form gives other trees")
    kept = (section for section in sections if section.kind != "test")
    texts = (
        grammar if each.span == loaded.placed.span else f"{each.header}\n{each.body}".strip() + "\n" for each in kept
    )
    return "\n".join(text for text in texts if text.strip())


def _notice(loaded: Loaded, message: str) -> None:
    show([Diagnostic(Span(loaded.placed.span.file), "lossy-conversion", message, severity="notice")])
