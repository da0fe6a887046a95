"""Turns a result into a line of a `@test` section."""

from __future__ import annotations

from ruleengine.formats.views import format_item
from ruleengine.interpreter.files import Files
from ruleengine.interpreter.loader import load_program
from ruleengine.interpreter.testing import collapsed, run_tests
from ruleengine.model.diagnostics import Error
from ruleengine.model.items import as_one_line, has_pairs
from ruleengine.playground.printing import prints_lines
from ruleengine.playground.trial import Trial
from ruleengine.syntax.sections import split_sections


def with_test(trial: Trial, sentence: int, view: str) -> str:
    """The main file's text with a test at its end, where it runs every stage. It is of the sentence's whole item."""
    program = trial.program
    if not program.main.path.endswith(".rules"):
        raise Error("only a .rules file can hold tests; write one that includes this file")
    if trial.typed.is_heard:
        raise Error("a test of a recording names its file: write FILE => RESULT under @test from=audio")
    item = next((item for item in trial.items if sentence in item), None)
    if item is None:
        raise Error("the text has no such sentence")
    view = view if view and prints_lines(view) else program.default_view
    format, given = _input(trial, item)
    line = f"{given} => {collapsed(trial.printed(item, view))}".rstrip()
    header = "@test" + f" from={format}" * bool(format) + f" to={view}" * (view != program.default_view)
    if rank := max(map(trial.rank, item)):
        header += f" parse={rank + 1}"
    source = program.sources[program.main.name]
    last = split_sections(source)[-1]
    if collapsed(last.header) != header:
        line = f"\n{header}\n{line}"
    elif line in map(collapsed, last.body.split("\n")):
        raise Error("that test is already there")
    text = f"{source.text.rstrip()}\n{line}\n".lstrip("\n")
    _check(trial, text)
    return text


def _input(trial: Trial, item: range) -> tuple[str, str]:
    """A format that holds the item on one line, and that line."""
    given = trial.given
    if has_pairs(given) or not (trial.typed.format == "tokens" or given.has("tag") or given.has("phrases")):
        texts = [given.origins[at].text or given.text_of(at, range(given.lengths[at])) for at in range(item.stop)]
        return "pairs" if has_pairs(given) else "", collapsed(as_one_line(given, item, texts))
    format = "tokens" if trial.typed.format == "tokens" else "ptb" if given.has("phrases") else "tagged"
    return format, collapsed(format_item(given, item, format))


def _check(trial: Trial, text: str) -> None:
    """A sentence may hold `=>`, begin like a comment, or have come with more than one line can say."""
    program = trial.program
    contents = {**program.files.contents, program.main.path: text.encode()}
    changed = load_program(program.main, Files(snapshot=program.files.snapshot()._replace(contents=contents)))
    outcomes = list(run_tests(changed)) if changed.is_sound else []
    if not outcomes or outcomes[-1].case.span.line != text.count("\n") or not outcomes[-1].passed:
        raise Error("this sentence cannot be written as one line of a test that gives the same result")
