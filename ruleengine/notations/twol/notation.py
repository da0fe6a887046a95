"""Compiles a file of two-level rules."""

from __future__ import annotations

from ruleengine.framework.lexicon_paths import warn_of_order
from ruleengine.framework.notation import YES_NO, Context, Notation, Option, Section
from ruleengine.model.diagnostics import did_you_mean
from ruleengine.model.stage import Signature
from ruleengine.notations.twol.compiling import Compiler
from ruleengine.notations.twol.stage import TwoLevelStage
from ruleengine.notations.twol.syntax import SYNTAX, Rule, Statement


def compile_twol(section: Section[Statement], context: Context) -> TwoLevelStage:
    warn_of_order(section.span, context)
    compiler = Compiler(section.rules)
    rules = compiler.compile(resolves_left=section.options["resolve"] == "yes")
    names = {one.name: one.span for one in section.rules if not isinstance(one, Rule) and one.name}
    unused = tuple((name, span) for name, span in names.items() if name not in compiler.used)
    strangers = tuple(
        (symbol, span, did_you_mean(symbol, [*names, *compiler.declared]) if len(symbol) > 1 else "")
        for symbol, span in compiler.strangers.items()
    )
    return TwoLevelStage(Signature(), rules, unused, strangers)


RESOLVE = Option("whether a <= rule gives way to a more specific one, as with hfst-twolc --resolve", "no", YES_NO)
NOTATION = Notation(
    "Two-level rules, for the lexc lexicon below.", SYNTAX, compile_twol, options={"resolve": RESOLVE}, respells=False
)
