"""Compiles a script of foma or xfst."""

from __future__ import annotations

from ruleengine.algorithms import fst
from ruleengine.algorithms.xerox.filters import LayerStage
from ruleengine.algorithms.xerox.replacing import BOUNDARY, known
from ruleengine.framework.analyser import CASE, LIKE, AnalyserStage, analyser_fields
from ruleengine.framework.notation import Context, Notation, Section
from ruleengine.model.diagnostics import Diagnostic, RulesError
from ruleengine.notations.foma.script import Script
from ruleengine.notations.foma.stage import ScriptStage
from ruleengine.notations.foma.syntax import SYNTAX, Statement


def compile_script(section: Section[Statement], context: Context) -> ScriptStage:
    if context.stages_above(LayerStage) and not context.stages_above(AnalyserStage):
        message = "the two-level rules and filters above apply only to a lexc lexicon, and not to this script"
        context.report(Diagnostic(section.span, "stage-order", message, "include the .lexc file itself", "warning"))
    script = Script(context)
    script.calculus.like_foma = section.options["like"] == "foma"
    script.run(section.rules)
    if script.passed_over:
        (text, span), more = script.passed_over[0], len(script.passed_over) - 1
        others = f", nor {more} more that only show or write something" * bool(more)
        message = f"`{' '.join(text.split()[:2])}` is not carried out{others}"
        context.report(Diagnostic(span, "not-carried-out", message, "a script here only defines an analyser", "notice"))
    if not script.stack and not script.networks:
        raise RulesError(Diagnostic(section.span, "bad-rules", "this script makes no network", "end it with: regex …;"))
    used = script.calculus.used if script.stack else {*script.calculus.used, [*script.networks][-1]}
    network = script.stack[-1] if script.stack else [*script.networks.values()][-1]
    transducer = fst.without_symbols(known(network.transducer), [BOUNDARY])
    return ScriptStage(
        *analyser_fields(transducer, section, context),
        network.steps,
        script.calculus.flags_pass,
        tuple(fault for lexicon in script.lexicons for fault in lexicon.faults),
        tuple((name, span, name in used) for name, span in script.definitions.items()),
        tuple((name, span) for name, span in script.calculus.undefined.items() if len(name) > 1),
    )


NOTATION = Notation(
    "A script of foma or xfst, whose last network is the analyser.",
    SYNTAX,
    compile_script,
    {"case": CASE, "like": LIKE._replace(default="foma")},
    respells=False,
)
