"""The commands `lint`, `test`, `eval` and `learn`, as functions."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ruleengine.api.corpus import warn_of
from ruleengine.api.pipeline import Pipeline, load, program_of
from ruleengine.formats.reading import Input
from ruleengine.interpreter.loader import load_program
from ruleengine.model.diagnostics import Diagnostic, Error, Span
from ruleengine.registry import REGISTRY

Place = str | os.PathLike[str]


def lint(rules: Place) -> list[Diagnostic]:
    """Every finding, syntax errors included."""
    from ruleengine.linting.linter import lint_program

    return lint_program(load_program(rules, keep_syntax=True))


class TestResult(NamedTuple):
    """One line of a `@test`. `error` says why it could not run."""

    file: str
    line: int
    input: str
    expected: str
    actual: str
    passed: bool
    error: str | None


def test(rules: Place | Pipeline, *, limits: Mapping[str, int] | None = None) -> list[TestResult]:
    """Runs the tests of a pipeline, a file, or every file of a folder or pack."""
    from ruleengine.explain.targets import rule_files
    from ruleengine.interpreter.testing import run_tests

    if isinstance(rules, Pipeline):
        programs = [program_of(rules)]
    else:
        programs = [load_program(place, limits=limits).checked() for place, _ in rule_files([os.fspath(rules)])]
    return [
        TestResult(*case.span[:2], case.input, case.expected, outcome.actual, outcome.passed, error)
        for program in programs
        for outcome in run_tests(program)
        for case, error in [(outcome.case, str(outcome.error) if outcome.error else None)]
    ]


# pytest would take it for a test in any module that imports it.
test.__test__ = False  # type: ignore[attr-defined]


def evaluate(
    rules: Place | Pipeline,
    *gold: Place,
    format: str | None = None,
    encoding: str | None = None,
    field: str | None = None,
    keep_going: bool = False,
    raw: bool = False,
    against: Place | Pipeline | None = None,
    max_length: int | None = None,
    labels: Sequence[str] = (),
    details: bool = False,
    top: int = 10,
    jobs: int = 1,
) -> dict[str, Any]:
    """What `eval --format json` prints. The arguments are its options."""
    from ruleengine.evaluation.corpus import Settings
    from ruleengine.evaluation.running import count_corpus
    from ruleengine.evaluation.summary import summary
    from ruleengine.parallel.mapping import Workers

    program, *other = (
        program_of(each if isinstance(each, Pipeline) else load(each)) for each in (rules, against) if each is not None
    )
    sources = [Input(os.fspath(path), None, format, encoding, field, keep_going) for path in gold]
    settings = Settings(raw, max_length, (labels,) if isinstance(labels, str) else tuple(labels), details)
    counts = count_corpus(
        program, other[0] if other else None, sources, settings, Workers(jobs), lambda more: warn_of(more.problems)
    )
    return summary(counts, program, details=details, top=top)


def learn(learner: str, *corpus: Place, output: Place, **options: Any) -> Path:
    """Runs a learner, and gives the path that it wrote. `max_rules=5` is `--max-rules 5`, and `format` is `--from`."""
    import click

    arguments = [*_flags({"output": output, **options}), "--", *(os.fspath(path) for path in corpus)]
    try:
        status = REGISTRY.learners[learner].main(arguments, f"learn {learner}", standalone_mode=False)
    except click.ClickException as error:
        raise Error(Diagnostic(Span(""), "usage", error.format_message())) from None
    except click.Abort:
        raise KeyboardInterrupt from None
    if status:
        warn_of([Diagnostic(Span(""), "left-out", "some of the corpus was left out", severity="notice")])
    return Path(output)


def _flags(options: Mapping[str, Any]) -> Iterator[str]:
    for name, value in options.items():
        flag = "--" + {"format": "from", "limits": "limit"}.get(name, name).replace("_", "-")
        if isinstance(value, Mapping):
            yield from (f"{flag}={key}={setting}" for key, setting in value.items())
        elif isinstance(value, list | tuple):
            yield from (f"{flag}={each}" for each in value)
        elif value is not None and value is not False:
            yield flag if value is True else f"{flag}={value}"
