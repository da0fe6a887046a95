"""What tests share."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import ruleengine
from ruleengine.cli.main import cli
from ruleengine.interpreter.loader import load_program, load_text
from ruleengine.interpreter.testing import run_tests

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "tests" / "examples"
COMMAND = [sys.executable, "-m", "ruleengine"]


def data_path(relative):
    """A file of the public corpora, or a skip that says why there is none."""
    folder = os.environ.get("RULEENGINE_DATA")
    if not folder:
        pytest.skip("set RULEENGINE_DATA to the folder of public corpora")
    return Path(folder) / relative


def output(rules, text, view=None, format=None):
    """What these rules make of a text, one line a sentence."""
    return "\n".join(sentence.format(view) for sentence in ruleengine.loads(rules).run(text, format))


def errors(rules):
    return [found for found in load_text(rules).diagnostics if found.severity == "error"]


def assert_tests_pass(rules):
    """Runs the @test sections of a path, or of a string of rules."""
    program = (load_text(rules) if isinstance(rules, str) else load_program(rules)).checked()
    outcomes = list(run_tests(program))
    assert outcomes, "there is no test"
    failures = [
        f"{outcome.case.span}: expected {outcome.case.expected}\n  but got {outcome.error or outcome.actual}"
        for outcome in outcomes
        if not outcome.passed
    ]
    assert not failures, "\n".join(failures)


def invoke(*arguments, input=None):
    """The command, in this process. The result has `stdout`, `stderr` and `exit_code`."""
    return CliRunner().invoke(cli, [str(argument) for argument in arguments], input=input, catch_exceptions=False)


def spawn(*arguments, **options):
    """The command, as a process of its own."""
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, check=False, **options)
