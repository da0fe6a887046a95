"""The page's requests that load or run rules. These are answered in the worker process."""

from __future__ import annotations

from ruleengine.editor.completion import complete
from ruleengine.editor.hovering import hover
from ruleengine.editor.project import Project
from ruleengine.interpreter.files import Location
from ruleengine.interpreter.loader import load_program
from ruleengine.interpreter.program import Program
from ruleengine.linting.formatting import format_text
from ruleengine.model.diagnostics import Error
from ruleengine.model.limits import applying_limits
from ruleengine.playground.checks import Checker
from ruleengine.playground.expectations import with_test
from ruleengine.playground.folder import BUNDLED, Folder
from ruleengine.playground.printing import whole_output
from ruleengine.playground.report import Reporter
from ruleengine.playground.requests import Json, Request, message_of
from ruleengine.playground.trial import Trial
from ruleengine.playground.typed import Typed
from ruleengine.syntax.remembering import Memory


def _typed(request: Request) -> Typed:
    return Typed(request.input, request.format, request.recording)


class Actions:
    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._checker, self._trials = Checker(folder), Memory()

    def _path(self, name: str) -> str:
        return str(self._folder.path_of(name))

    def _project(self, request: Request) -> Project:
        return Project({self._path(name): text for name, text in request.texts.items()}, root=self._folder.root)

    def _main(self, request: Request) -> Location:
        return Location(request.main.removeprefix(BUNDLED), self._path(request.main))

    def _program(self, request: Request) -> Program:
        return load_program(self._main(request), self._project(request).files).checked()

    def _trial(self, request: Request, program: Program | None = None) -> Trial:
        program = program or self._program(request)
        with self._trials.in_use():
            return Trial.of(program, _typed(request), request.parses)

    def run(self, request: Request) -> Json:
        """Findings and tests are reported even where the text cannot be run."""
        checkup = self._checker.check(self._main(request), self._project(request))
        reporter = Reporter(checkup.program, self._folder)
        report: Json = {
            **reporter.checks(checkup),
            "sentences": [],
            "notes": [],
            "uses": {},
            "format": "",
            "failure": None,
        }
        if not checkup.program.is_sound:
            return {**report, "failure": "The rules have errors, which are listed below them."}
        try:
            trial = self._trial(request, checkup.program)
            with applying_limits(trial.program.limits):
                return report | reporter.results(trial, request.view, request.working)
        except Error as error:
            return {**report, "failure": message_of(error)}

    def rule(self, request: Request) -> Json:
        """Where the rule at the cursor fired, and where it came close."""
        trial = self._trial(request)
        span = trial.rule_at(self._path(request.file), request.line, request.column)
        return {"rule": span and Reporter(trial.program, self._folder).rule(trial, span)}

    def test(self, request: Request) -> Json:
        return {"text": with_test(self._trial(request), request.sentence, request.view)}

    def output(self, request: Request) -> Json:
        """For all the text, however long. The drawings are given as SVG."""
        return whole_output(self._program(request), _typed(request), request.parses, request.view or "svg")

    def format(self, request: Request) -> Json:
        if not request.file.endswith(".rules"):
            raise Error("only a .rules file can be formatted")
        return {"text": format_text(self._project(request).source(self._path(request.file)).text, request.file)}

    def complete(self, request: Request) -> Json:
        column, choices = complete(self._project(request), self._path(request.file), request.line, request.column)
        return {"column": column, "choices": [choice._asdict() for choice in choices]}

    def hover(self, request: Request) -> Json:
        found = hover(self._project(request), self._path(request.file), request.line, request.column)
        return {"text": found and f"{found.summary}\n{found.code}".strip()}
