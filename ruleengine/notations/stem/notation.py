"""Compiles @stem."""

from __future__ import annotations

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter

from ruleengine.framework.notation import Context, Notation, Option, Section
from ruleengine.model.diagnostics import Diagnostic, RulesError, did_you_mean
from ruleengine.model.limits import check_limit
from ruleengine.model.stage import Signature
from ruleengine.model.text import letters, lower
from ruleengine.notations.stem.rules import StemRule, Step, StepHeading
from ruleengine.notations.stem.stage import StemStage
from ruleengine.notations.stem.style import STYLE
from ruleengine.notations.stem.syntax import SYNTAX


def _without_hyphens(section: Section[StemRule | StepHeading], context: Context) -> Iterator[StemRule | StepHeading]:
    """Where a replacement is written `-ize`, a hyphen only marks a suffix as one, as in a textbook."""
    are_marks = any(isinstance(line, StemRule) and line.hyphens[1] for line in section.rules)
    for line in section.rules:
        if isinstance(line, StepHeading) or not any(line.hyphens):
            yield line
        elif are_marks:
            yield line._replace(suffix=line.suffix[line.hyphens[0] :], replacement=line.replacement[line.hyphens[1] :])
        else:
            message = f"the suffix {line.suffix} matches only words that have the hyphen"
            hint = f'write {line.suffix[1:]} for the plain suffix, or "{line.suffix}" if the hyphen is meant'
            context.report(Diagnostic(line.span, "literal-hyphen", message, hint, "warning"))
            yield line


def _steps(section: Section[StemRule | StepHeading], context: Context) -> dict[str, Step]:
    """Rules above the first heading are a step with no name."""
    groups: list[tuple[StepHeading, list[StemRule]]] = [(StepHeading("", section.span), [])]
    for line in _without_hyphens(section, context):
        if isinstance(line, StepHeading):
            groups.append((line, []))
        else:
            groups[-1][1].append(line)
    steps: dict[str, Step] = {}
    for (name, span), rules in groups if groups[0][1] else groups[1:]:
        if name in steps:
            message = f"there is already a step {name}, on {steps[name].span.seen_from(span)}"
            context.report(Diagnostic(span, "syntax", message, "give each step a name of its own"))
        steps.setdefault(name, Step(name, tuple(rules), span))
    for rule in (rule for step in steps.values() for rule in step.rules):
        if rule.then is not None and rule.then not in steps:
            hint = did_you_mean(rule.then, steps) or f"add a line: step {rule.then}"
            context.report(
                Diagnostic(rule.then_span or rule.span, "unknown-step", f"there is no step {rule.then}", hint)
            )
    return steps


def _growth(steps: dict[str, Step]) -> dict[str, int]:
    """The most letters that each step, with those that it calls, can add to a word."""
    calls = {
        name: [rule.then for rule in step.rules if rule.then in steps and rule.then] for name, step in steps.items()
    }
    try:
        order = list(TopologicalSorter(calls).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
        message = f"these steps call each other: {' -> '.join(cycle)}"
        raise RulesError(Diagnostic(steps[cycle[0]].span, "step-cycle", message, "remove one `then`")) from None
    growth: dict[str, int] = {}
    depth: dict[str, int] = {}
    for name in order:
        depth[name] = 1 + max((depth[called] for called in calls[name]), default=0)
        check_limit("rule-nesting", depth[name], "this chain of steps", steps[name].span)
        added = [len(letters(rule.replacement)) - len(letters(rule.suffix)) for rule in steps[name].rules]
        growth[name] = max([0, *added]) + max((growth[called] for called in calls[name]), default=0)
    return growth


def compile_stem(section: Section[StemRule | StepHeading], context: Context) -> StemStage:
    steps = _steps(section, context)
    growth, called = _growth(steps), {rule.then for step in steps.values() for rule in step.rules}
    order = [name for name in steps if name not in called]
    vowels, semivowels = (
        lower(section.options[name].replace(",", "").replace(" ", "")) for name in ("vowels", "semivowels")
    )
    signature = Signature("stems", provides=frozenset({"stem"}))
    return StemStage(signature, steps, order, vowels, semivowels, sum(growth[name] for name in order))


NOTATION = Notation(
    "Strips suffixes, in Porter's notation.",
    SYNTAX,
    compile_stem,
    {"vowels": Option("the vowels", "aeiou"), "semivowels": Option("letters that are vowels after a consonant", "y")},
    style=STYLE,
)
