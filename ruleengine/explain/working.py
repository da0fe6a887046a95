"""`explain --working`: an algorithm's steps as they are set out on paper."""

from __future__ import annotations

from collections.abc import Sequence

from ruleengine.interpreter.program import Program
from ruleengine.interpreter.running import StageRun
from ruleengine.model.diagnostics import Diagnostic, Error, Span, did_you_mean
from ruleengine.model.limits import applying_limits
from ruleengine.model.trace import Figure
from ruleengine.model.typography import applying_typography


def _parts(request: str) -> tuple[str, str]:
    name, sign, argument = request.partition("=")
    return name + sign, argument


def check_requests(program: Program, requests: Sequence[str]) -> None:
    known = list(dict.fromkeys(name for stage in program.stages for name in stage.workings()))
    for name, _ in map(_parts, requests):
        if name not in known:
            listed = f"they have {', '.join(known)}" if known else "none of their sections has any"
            hint = " ".join(filter(None, [did_you_mean(name, known), listed]))
            raise Error(Diagnostic(Span(""), "usage", f"these rules have no working named {name}", hint))


def figures_of(program: Program, run: StageRun, requests: Sequence[str], view: str) -> Sequence[Figure]:
    """The working that is asked for; else the one behind the view, or the stage's usual picture."""
    stage = run.placed.stage
    if stage is None or not run.trace.wants_figures:
        return ()
    workings = stage.workings()
    wanted = [(name, argument) for name, argument in map(_parts, requests or [view]) if name in workings]
    if not wanted and not requests:
        return run.trace.figures
    batch = run.before.copy()
    batch.input_tags, batch.problems = run.after.input_tags, []  # The run has reported its problems.
    with applying_limits(program.limits), applying_typography(stage.signature.typography):
        return [figure for name, argument in wanted for figure in workings[name](batch, argument)]
