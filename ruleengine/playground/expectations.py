"""Turns a result into a line of a `@test` section."""

from __future__ import annotations

from ruleengine.formats.views import format_sentence
from ruleengine.interpreter.files import Files
from ruleengine.interpreter.loader import load_program
from ruleengine.interpreter.testing import collapsed, run_tests
from ruleengine.model.diagnostics import Error
from ruleengine.playground.trial import Trial
from ruleengine.syntax.sections import split_sections

# Views that print a sentence on one line.
_TESTABLE = [
    "tokens",
    "stems",
    "morphs",
    "tagged",
    "candidates",
    "tree",
    "deps",
    "matches",
    "text",
    "lemmas",
    "count",
    "prob",
    "inside",
]


def with_test(trial: Trial, sentence: int, format: str, view: str) -> str:
    """The main file's text with a test at its end, where it runs every stage."""
    program = trial.program
    if not 0 <= sentence < trial.batch.sentence_count:
        raise Error("the text has no such sentence")
    view = view if view in _TESTABLE else program.default_view
    format, given = _input(trial, sentence, format)
    line = f"{given} => {collapsed(trial.printed(sentence, view))}".rstrip()
    header = "@test" + f" from={format}" * bool(format) + f" to={view}" * (view != program.default_view)
    source = program.sources[program.main.name]
    last = split_sections(source)[-1]
    if collapsed(last.header) != header:
        line = f"\n{header}\n{line}"
    elif line in map(collapsed, last.body.split("\n")):
        raise Error("that test is already there")
    text = f"{source.text.rstrip()}\n{line}\n".lstrip("\n")
    _check(trial, text)
    return text


def _input(trial: Trial, sentence: int, format: str) -> tuple[str, str]:
    """A format that holds the sentence on one line, and that line."""
    given = trial.given
    if format in ("text", "lines") or not (format == "tokens" or given.has("tag") or given.has("phrases")):
        return "", collapsed(given.origins[sentence].text or given.text_of(sentence, range(given.lengths[sentence])))
    format = "tokens" if format == "tokens" else "ptb" if given.has("phrases") else "tagged"
    return format, collapsed(format_sentence(given, sentence, format))


def _check(trial: Trial, text: str) -> None:
    """A sentence may hold `=>`, begin like a comment, or have come with more than one line can say."""
    program = trial.program
    contents = {**program.files.contents, program.main.path: text.encode()}
    changed = load_program(program.main, Files(snapshot=program.files.snapshot()._replace(contents=contents)))
    outcomes = list(run_tests(changed)) if changed.is_sound else []
    if not outcomes or outcomes[-1].case.span.line != text.count("\n") or not outcomes[-1].passed:
        raise Error("this sentence cannot be written as one line of a test that gives the same result")
