"""`test --coverage`: the rules that no test makes fire."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from ruleengine.explain.explanation import place_of, rule_text
from ruleengine.interpreter.program import CaseGroup, Program
from ruleengine.interpreter.running import run_traced
from ruleengine.interpreter.testing import input_batch
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Error, Span
from ruleengine.model.terminal import printable


def _uses(program: Program, group: CaseGroup) -> Iterator[Span]:
    """Analysis is the inverse of generation, so a generated word counts for the rules that analyse it."""
    if group.generate:
        runs = [spelling.split() for case in group.cases for spelling in case.expected.split("|")]
        # A space may part two words, or lie within one.
        forms = {" ".join(run[at : at + size]) for run in runs for at in range(len(run)) for size in (1, 2, 3)}
        batch = Batch.of_words([[form] for form in sorted(forms) if form != "?"])
    else:
        batch = input_batch(program, group, group.cases)
    return (span for run in run_traced(program, batch) for span, count in run.trace.uses.items() if count)


class Untested:
    """Gathers over many files, since one file's tests may exercise the rules of another."""

    def __init__(self) -> None:
        self._rules: dict[tuple[object, ...], str] = {}
        self._fired: set[tuple[object, ...]] = set()

    def add(self, program: Program, paths: frozenset[str]) -> None:
        """Only rules in the files at `paths` are counted."""
        for part in (program, *program.loaded):
            for rule in (rule for stage in part.stages for rule in stage.rules()):
                if (path := program.paths.get(rule.file)) in paths and (path, *rule[1:]) not in self._rules:
                    self._rules[path, *rule[1:]] = printable(
                        f"{place_of(rule)}: untested: {rule_text(program, rule, 100)}"
                    )
        for group in program.tests:
            with suppress(Error):  # Its tests have been reported as failing.
                spans = _uses(program.first(group.stage_count), group) if group.cases else ()
                self._fired.update((program.paths.get(span.file), *span[1:]) for span in spans)

    def lines(self) -> Iterator[str]:
        idle = [line for key, line in self._rules.items() if key not in self._fired]
        yield from idle
        yield f"{len(self._rules) - len(idle):,} of {len(self._rules):,} rules fire in a test"
