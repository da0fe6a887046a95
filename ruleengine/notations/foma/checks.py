"""Lint checks for a script of foma or xfst."""

from __future__ import annotations

from collections.abc import Iterator

from ruleengine.algorithms import fst
from ruleengine.framework.checks import Finding, Unit, check, documented
from ruleengine.framework.lexicon_checks import lexicon_checks
from ruleengine.model.diagnostics import Span, did_you_mean
from ruleengine.notations.foma.stage import ScriptStage
from ruleengine.notations.foma.syntax import Statement

ScriptUnit = Unit[Statement, ScriptStage]

_VOWEL = "@foma\ndefine Vowel a | e ;\n"


@check(
    "unused-set",
    reason="Nothing in a script uses this definition.",
    bad=_VOWEL + "regex b a ;",
    good=_VOWEL + "regex b Vowel ;",
)
def unused_definition(unit: ScriptUnit) -> Iterator[Finding]:
    for name, span, used in unit.stage.definitions:
        if not used:
            yield Finding(span, f"nothing uses {name}", "use it, or remove it")


@check(
    "undeclared-symbol",
    reason="""A name in a script is not defined above, so it is taken for one symbol, but it is defined further down or
    is nearly the name of a definition. Write a symbol that is meant as one in quotes.""",
    bad=_VOWEL + "regex Vowel b Vowels ;",
    good=_VOWEL + "regex Vowel b Vowel ;",
)
def undefined_name(unit: ScriptUnit) -> Iterator[Finding]:
    defined = [name for name, _, _ in unit.stage.definitions]
    for name, span in unit.stage.undefined:
        hint = (
            "move its definition above this line" if name in defined else len(name) > 3 and did_you_mean(name, defined)
        )
        if hint:
            yield Finding(span, f"{name} is not defined here, so it is taken as one symbol", hint)


@check(
    "dead-rule",
    reason="A step of a script's last composition neither changes nor refuses any string that reaches it.",
    bad="@foma\ndefine Rule y -> i || _ e ;\nregex [{fly} (s)] .o. Rule ;",
    good="@foma\ndefine Rule y -> i || _ e ;\nregex [{fly} ({es})] .o. Rule ;",
)
def dead_step(unit: ScriptUnit) -> Iterator[Finding]:
    steps, passing = unit.stage.steps, unit.stage.flags_pass
    strings = fst.minimise(fst.project(fst.unweighted(steps[0].transducer), "lower"))
    idle: dict[Span, str] = {}
    working: set[Span] = set()
    for step in steps[1:]:
        applied = fst.compose(strings, fst.unweighted(step.transducer), transparent=passing)
        following = fst.minimise(fst.project(applied, "lower"))
        if applied.is_acceptor and not step.transducer.weight.any() and fst.equivalent(following, strings):
            idle[step.span] = step.name
        else:
            working.add(step.span)
        strings = following
    for span in idle.keys() - working:
        yield Finding(span, f"this step of {idle[span]} changes no string that reaches it")


NOT_CARRIED_OUT = documented(
    "not-carried-out",
    "notice",
    reason="A script's command only shows or writes something, which a script here never does.",
    bad="@foma\nregex {cat} ;\nsave stack cat.bin",
    good="@foma\nregex {cat} ;",
)

CHECKS = [
    *lexicon_checks(lambda unit: unit.stage.faults),
    unused_definition,
    undefined_name,
    dead_step,
    NOT_CARRIED_OUT,
]
