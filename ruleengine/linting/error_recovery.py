"""Sets broken rules aside, so that one run also reports what is wrong with the others."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from ruleengine.framework.notation import NOTATIONS
from ruleengine.interpreter.files import Files
from ruleengine.interpreter.loader import load_program
from ruleengine.interpreter.program import Program
from ruleengine.model.diagnostics import Diagnostic, Error, Span

# What stays true whatever the missing rules turn out to say.
_LASTING = ("contradiction", "duplicate-rule", "shadowed-rule", "no-change", "empty-pattern", "illegal-action")
_MOST_ROUNDS = 3


class Mended(NamedTuple):
    program: Program
    removed: str  # the text of the rules set aside
    errors: list[Diagnostic]  # those that the first errors hid

    def stands(self, found: Diagnostic) -> bool:
        if found.code.startswith("unknown-"):
            return self.program.excerpt(found.span) not in self.removed
        return found.code in _LASTING


def reloaded(program: Program, texts: dict[str, str]) -> Program:
    """The program with other texts for some of its files, by name. Nothing is read from disk again."""
    overlay = {program.paths[name]: text for name, text in texts.items()}
    snapshot = program.files.snapshot()
    kept = {path: data for path, data in snapshot.contents.items() if path not in overlay}
    files = Files(overlay, snapshot=snapshot._replace(contents=kept))
    return load_program(program.main, files, limits=program.limits, keep_syntax=True)


def _blanked(lines: list[str], spans: Iterable[Span]) -> str:
    for span in spans:
        for number in range(span.line, span.end_line + 1):
            line = lines[number - 1]
            start = span.column - 1 if number == span.line else 0
            end = span.end_column - 1 if number == span.end_line else len(line)
            lines[number - 1] = line[:start] + " " * (end - start) + line[end:]
    return "\n".join(lines)


def mended(program: Program) -> Mended | None:
    """None unless every error lies within a rule. A section is compiled only once it parses, which takes rounds."""
    removed, errors = "", list[Diagnostic]()
    for _ in range(_MOST_ROUNDS):
        if not (broken := _broken_rules(program)):
            break
        removed += "\n".join(program.excerpt(span) for spans in broken.values() for span in spans)
        try:
            program = reloaded(
                program, {file: _blanked(list(program.sources[file].lines), broken[file]) for file in broken}
            )
        except Error:
            break
        errors += [found._replace(source_line="") for found in program.diagnostics if found.code == "unknown-set"]
        if program.is_sound:
            return Mended(program, removed, errors)
    return None


def _broken_rules(program: Program) -> dict[str, list[Span]]:
    errors = [found.span for found in program.diagnostics if found.severity == "error"]
    lines = {(span.file, span.line) for span in errors}
    broken: dict[str, list[Span]] = {}
    for placed in program.placed:
        if placed.stage is None and placed.span.file.endswith((".rules", ">")):
            for rule in NOTATIONS[placed.kind].syntax.scan(placed.raw):
                span = rule.span
                if any((span.file, line) in lines for line in range(span.line, span.end_line + 1)):
                    broken.setdefault(span.file, []).append(span)
    return broken
