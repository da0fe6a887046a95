"""Lets pytest collect `.rules` files: each `@test` line is one test.

pytest loads this module in every project, so the engine is imported only when such a file is found.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from ruleengine.interpreter.program import Program
    from ruleengine.interpreter.testing import Outcome
    from ruleengine.syntax.cases import Case


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> RulesFile | None:
    is_ours = file_path.suffix == ".rules" and _mentions_tests(file_path)
    return RulesFile.from_parent(parent, path=file_path) if is_ours else None


def _mentions_tests(path: Path) -> bool:
    """Other tools have `.rules` files too, some binary. Without its NULs, UTF-16 spells `@test` as ASCII does."""
    try:
        return bool(re.search(rb"(?:^|[\r\n\xbf\xfe\xff])[ \t]*@test(?:\s|$)", path.read_bytes().replace(b"\0", b"")))
    except OSError:
        return False


class RulesFile(pytest.File):
    program: Program
    _outcomes: dict[int, Outcome] | None = None

    def collect(self) -> Iterator[RulesTest]:
        from ruleengine.explain.targets import has_tests
        from ruleengine.interpreter.files import Files, Location
        from ruleengine.interpreter.loader import load_program
        from ruleengine.model.diagnostics import Error

        here = self.config.invocation_params.dir
        location = Location(
            str(self.path.relative_to(here) if self.path.is_relative_to(here) else self.path), str(self.path)
        )
        try:
            if not has_tests(location, Files()):
                return
            self.program = load_program(location).checked()
        except Error as error:
            raise self.CollectError(str(error)) from None
        for case in (case for group in self.program.tests for case in group.cases):
            yield RulesTest.from_parent(self, name=f"{case.span.line}: {case.input.replace('::', ': :')}", case=case)

    def outcome_of(self, case: Case) -> Outcome:
        """The file's tests run together, when the first is asked for."""
        from ruleengine.interpreter.testing import run_tests

        if self._outcomes is None:
            self._outcomes = {outcome.case.span.line: outcome for outcome in run_tests(self.program)}
        return self._outcomes[case.span.line]


class RulesTest(pytest.Item):
    def __init__(self, *, case: Case, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.case = case

    def runtest(self) -> None:
        assert isinstance(self.parent, RulesFile)
        if not (outcome := self.parent.outcome_of(self.case)).passed:
            import click

            from ruleengine.explain.failures import failure_lines

            pytest.fail(click.unstyle("\n".join(failure_lines(self.parent.program, outcome))), pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, self.case.span.line - 1, self.case.input
