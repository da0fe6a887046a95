"""`lint --fix`: applies the fixes that cannot change any result, and those that correct a plain misreading."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from ruleengine.explain.editing import edited, save, text_of
from ruleengine.interpreter.files import Location
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.testing import run_tests
from ruleengine.linting.error_recovery import reloaded
from ruleengine.linting.linter import lint_program
from ruleengine.model.diagnostics import Diagnostic, Edit, Error

_MOST_ROUNDS = 20


def is_fixable(diagnostic: Diagnostic) -> bool:
    fix = diagnostic.fix
    return (
        fix is not None
        and (fix.safe or fix.corrects)
        and all(edit.span.file.endswith((".rules", ">")) for edit in fix.edits)
    )


def _independent(found: Iterable[Diagnostic]) -> list[Diagnostic]:
    """Fixes on separate lines, none of which touches the rule that justifies another."""
    chosen, changed, relied_on = [], set[tuple[str, int]](), set[tuple[str, int]]()
    for diagnostic in filter(is_fixable, found):
        spans = [edit.span for edit in diagnostic.fix.edits] if diagnostic.fix else []
        lines = {(span.file, line) for span in spans for line in range(span.line, max(span.line, span.end_line) + 1)}
        related = {(diagnostic.related.file, diagnostic.related.line)} if diagnostic.related else set()
        if changed.isdisjoint(lines | related) and relied_on.isdisjoint(lines):
            chosen.append(diagnostic)
            changed |= lines
            relied_on |= related
    return chosen


def fixed_texts(program: Program) -> tuple[dict[str, str], int]:
    """The new text of each file that changes, by name, and the number of fixes. Rules with errors get none."""
    texts: dict[str, str] = {}
    current, count, corrected = program, 0, False
    for _ in range(_MOST_ROUNDS if program.is_sound else 0):
        chosen = _independent(lint_program(current))
        if not chosen:
            break
        corrected |= any(diagnostic.fix and diagnostic.fix.corrects for diagnostic in chosen)
        edits: dict[str, list[Edit]] = defaultdict(list)
        for edit in (edit for diagnostic in chosen if diagnostic.fix for edit in diagnostic.fix.edits):
            edits[edit.span.file].append(edit)
        for name in edits:
            texts[name] = edited(text_of(current.files.contents[current.paths[name]], name), edits[name])
        current, count = reloaded(program, texts), count + len(chosen)
    if count and not (current.is_sound and _keeps_results(program, current, corrected)):
        raise Error(f"fixing {program.main.name} would change what its rules do, so nothing was written")
    return texts, count


def _keeps_results(old: Program, new: Program, corrected: bool) -> bool:
    """A correction may change what a failing test gives."""
    pairs = zip(run_tests(old), run_tests(new), strict=True)
    return all(was.actual == now.actual or (corrected and (now.passed or not was.passed)) for was, now in pairs)


def fix_program(program: Program) -> int:
    """Rewrites the files, and returns the number of fixes."""
    texts, count = fixed_texts(program)
    for name, text in texts.items():
        path = program.paths[name]
        save(Location(name, path), program.files.contents[path], text)
    return count
