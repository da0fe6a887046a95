"""Compiles @inflect, which has options but no rules."""

from __future__ import annotations

from typing import NoReturn

from ruleengine.framework.notation import YES_NO, Context, Notation, Option, Section
from ruleengine.matching.trees.translating import CAPITALIZE
from ruleengine.matching.trees.writing import refuse
from ruleengine.model.generation import Inflector
from ruleengine.model.spans import SpanTable
from ruleengine.model.stage import Signature
from ruleengine.notations.inflect.stage import InflectStage
from ruleengine.syntax.builder import Builder
from ruleengine.syntax.parsing import Syntax

_EXAMPLE = '@inflect using="french.rules"'


class _Builder(Builder):
    def start(self, *text: object) -> NoReturn:
        hint = "put spelling rules and morphemes in the file that using= names, or begin a new section"
        self.fail(self.rule.span, "@inflect takes no rules", hint)


def compile_inflect(section: Section[None], context: Context) -> InflectStage:
    path, span = section.options["using"], section.span_of("using")
    if not path:
        refuse(span, "@inflect needs a morphology", f"name a file with @morphemes: {_EXAMPLE}", "no-morphology")
    stages = context.load(path, span)
    last = max((at for at, stage in enumerate(stages) if isinstance(stage, Inflector)), default=None)
    if last is None:
        refuse(span, f"{path} has no @morphemes section that loads", "name a file that has one", "no-morphology")
    # Sections that give nothing serve later ones: here, the spelling rules.
    served = [stage for stage in stages[:last] if not stage.signature.provides]
    spans = SpanTable.of(rule for stage in (*served, stages[last]) for rule in stage.rules())
    signature = Signature("text", provides=frozenset({"translation"}))
    return InflectStage(signature, section.options["capitalize"] == "yes", stages[last], spans)


NOTATION: Notation[None] = Notation(
    "Spells each word of a translation from its lemma and features.",
    Syntax(("inflect",), _Builder, _EXAMPLE),
    compile_inflect,
    {
        "using": Option("the file or pack that holds the target language's @morphemes", role="file"),
        "capitalize": Option(CAPITALIZE, "yes", YES_NO),
    },
    may_be_empty=True,
)
