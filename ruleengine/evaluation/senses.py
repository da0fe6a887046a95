"""How many words get a right sense, and how many the first sense would get right."""

from __future__ import annotations

from dataclasses import replace
from typing import Protocol, runtime_checkable

from ruleengine.evaluation.counts import by_sentence
from ruleengine.evaluation.standard import Score
from ruleengine.formats.readers.senses import gold_senses
from ruleengine.interpreter.program import Program
from ruleengine.model.arrays import Ints
from ruleengine.model.batch import Batch
from ruleengine.model.stage import Stage


@runtime_checkable
class _HasFirstSenses(Protocol):
    def first_senses(self) -> Stage: ...


def _statistics(gold: Batch, found: Batch) -> Ints | None:
    """Only the words that have a gold sense count."""
    wanted, given = gold_senses(gold), found.column("sense")
    asked, right = wanted.test(bool), wanted.combine(given, lambda keys, key: key in keys.split()).test(bool)
    kinds = (right, asked & given.test(bool), asked)
    return by_sentence(gold.sentence_count, *(gold.sentence_of[kind] for kind in kinds)) if asked.any() else None


def _first_senses(program: Program) -> Program | None:
    """With the thesaurus's first senses; or as far as the first section that gives senses, if another then does."""
    giving = [at for at, stage in enumerate(program.stages) if "sense" in stage.signature.provides]
    for at in giving:
        if isinstance(stage := program.stages[at], _HasFirstSenses):
            before = [placed for place, placed in enumerate(program.placed[:at]) if place not in giving]
            return replace(program, placed=[*before, replace(program.placed[at], stage=stage.first_senses())])
    return program.first(giving[0] + 1) if len(giving) > 1 else None


SENSE_F1 = Score("senses F", "sense", _statistics)
FIRST_SENSE_F1 = Score("first sense F", "sense", _statistics, baseline=_first_senses)
