"""Compiles a lexc lexicon with the two-level rules and filters above it."""

from __future__ import annotations

from ruleengine.algorithms import fst
from ruleengine.algorithms.xerox.filters import LayerStage
from ruleengine.algorithms.xerox.lexc import LEXC, Statement
from ruleengine.algorithms.xerox.lexicon import compile_lexicon
from ruleengine.framework.analyser import CASE, LIKE, analyser_fields
from ruleengine.framework.notation import Context, Notation, Section
from ruleengine.notations.lexc.stage import LexcStage


def compile_lexc(section: Section[Statement], context: Context) -> LexcStage:
    layers = tuple(stage.layer for stage in context.stages_above(LayerStage))
    with fst.blaming(section.span, "this lexicon"):
        lexicon = compile_lexicon(section.rules, section.span, context.report, section.options["like"] == "foma")
        transducer = lexicon.transducer()
        for rules in layers:
            transducer = rules.applied(transducer)
    return LexcStage(*analyser_fields(transducer, section, context), lexicon, layers)


NOTATION = Notation(
    "A lexicon in the format of lexc: an analyser and a generator.",
    LEXC,
    compile_lexc,
    {"case": CASE, "like": LIKE},
    respells=False,
    joins_files=True,
)
