"""@templates is no stage: the learner reads its rules, and a pipeline passes over it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from ruleengine.framework.notation import Context, Notation, Section
from ruleengine.model.diagnostics import Span
from ruleengine.model.stage import Signature, Stage
from ruleengine.syntax.parsing import Syntax
from ruleengine.syntax.transformations import TRANSFORMATION_STYLE, Transformation, TransformationBuilder


@dataclass(frozen=True, eq=False)
class TemplatesStage(Stage):
    def rules(self) -> Iterable[Span]:
        return ()


def compile_templates(section: Section[Transformation], context: Context) -> TemplatesStage:
    return TemplatesStage(Signature())


NOTATION: Notation[Transformation] = Notation(
    "Brill rules with variables, for the learner to fill in.",
    Syntax(("brill",), TransformationBuilder, "#t1(T1,T2,T3): T1 > T2 if tag[-1] = T3"),
    compile_templates,
    style=TRANSFORMATION_STYLE,
)
