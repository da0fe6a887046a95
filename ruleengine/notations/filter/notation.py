"""Compiles a filter."""

from __future__ import annotations

from ruleengine.algorithms import fst
from ruleengine.algorithms.xerox.calculus import Calculus
from ruleengine.algorithms.xerox.expressions import ExpressionBuilder, Node
from ruleengine.algorithms.xerox.filters import Filter, LayerStage
from ruleengine.algorithms.xerox.replacing import BOUNDARY, known
from ruleengine.framework.lexicon_paths import warn_of_order
from ruleengine.framework.notation import Context, Notation, Option, Section
from ruleengine.model.diagnostics import Diagnostic, RulesError
from ruleengine.model.stage import Signature
from ruleengine.syntax.foreign import FileSyntax


class _Builder(ExpressionBuilder[Node]):
    def start(self, expression: Node, *_: object) -> None:
        self.statements.append(expression)


def compile_filter(section: Section[Node], context: Context) -> LayerStage:
    if len(section.rules) != 1:
        raise RulesError(Diagnostic(section.span, "syntax", "a filter is one regular expression"))
    warn_of_order(section.span, context)
    [expression] = section.rules
    transducer = fst.without_symbols(known(Calculus({}).value(expression)), [BOUNDARY])
    return LayerStage(Signature(), Filter(transducer, expression.span, section.options["side"] == "upper"))


NOTATION = Notation(
    "A regular expression of xfst, composed with the lexc lexicon below.",
    FileSyntax[Node](
        ("filter", "xerox"),
        _Builder,
        "a (->) A || .#. _ ;",
        resume="(?!)",
        roles={"SYMBOL": "value", "QUOTED": "word", "LETTERS": "word"},
    ),
    compile_filter,
    {"side": Option("the side of the lexicon that it is composed with", "lower", ("lower", "upper"))},
    checks="",
    respells=False,
)
