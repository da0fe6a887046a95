"""The option `fluency=NAME` of the stages that translate."""

from __future__ import annotations

from typing import Any

from ruleengine.framework.notation import Context, Section
from ruleengine.matching.trees.writing import refuse


def check_fluency(section: Section[Any], context: Context) -> None:
    from ruleengine.algorithms.ngrams.model import Fluency

    name, span = section.options["fluency"], section.span_of("fluency")
    models = context.stages_above(Fluency, name)
    if not models:
        refuse(span, f"no language model above is named {name}", f"put @ngrams {name} above this section", "bad-option")
    if models[-1].units.unit != "words":
        refuse(span, f"{name} is not a model of words", "name one with unit=words", "bad-option")
