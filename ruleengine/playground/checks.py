"""What `ruleengine lint` and `ruleengine test` would say about a file, and the user's files that it includes."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from ruleengine.editor.checking import Checkup, check
from ruleengine.editor.project import Project
from ruleengine.explain.failures import failure_diagnostic
from ruleengine.explain.targets import has_tests
from ruleengine.interpreter.files import Files, Location
from ruleengine.interpreter.loader import load_program
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.testing import Outcome, run_tests
from ruleengine.model.diagnostics import Diagnostic, Span
from ruleengine.playground.folder import Folder
from ruleengine.syntax.remembering import Memory, recalled

# A learned file takes seconds to lint, and this is done at each key.
_LONGEST_LINTED = 200_000


class _Linted:
    """The paths to lint, which are known only once the rules have been read."""

    def __init__(self, project: Project, folder: Folder) -> None:
        self._project, self._folder = project, folder

    def __contains__(self, path: object) -> bool:
        is_short = len(self._project.files.contents.get(str(path), b"")) <= _LONGEST_LINTED
        return path in self._project.unsaved or (is_short and self._folder.owns(str(path)))


class Checker:
    def __init__(self, folder: Folder) -> None:
        self._folder, self._memory = folder, Memory()

    def check(self, main: Location, project: Project) -> Checkup:
        linted = _Linted(project, self._folder)
        program, findings, outcomes = check(main, project.files, linted)
        included = [
            Location(*file)
            for file in program.paths.items()
            if file[0] in program.sources and file[1] != main.path and self._folder.owns(file[1])
        ]
        findings += (_too_long(file) for file in included if file.path not in linted)
        with self._memory.in_use():
            for other in _tested(included, project.files) if program.is_sound else ():
                key = (other.main, *(source.text for source in other.sources.values()))
                own = recalled(key, partial(_outcomes, other))
                outcomes += own
                findings += (found for found in other.diagnostics if found.severity == "error")
                findings += (failure_diagnostic(outcome) for outcome in own if not outcome.passed)
        return Checkup(program, list(dict.fromkeys(findings)), outcomes)


def _too_long(file: Location) -> Diagnostic:
    message = "this file is too long to lint at each key, so only its errors and tests are shown"
    return Diagnostic(Span(file.name, 1), "limit", message, f"run: ruleengine lint {file.name}", "notice")


def _tested(files: list[Location], disk: Files) -> Iterator[Program]:
    """The tests of an included file run on its own stages alone."""
    return (load_program(file, disk) for file in files if file.path.endswith(".rules") and has_tests(file, disk))


def _outcomes(program: Program) -> list[Outcome]:
    return list(run_tests(program)) if program.is_sound else []
