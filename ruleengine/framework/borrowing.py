"""Runs the stages of another file, for a section that loaded it."""

from __future__ import annotations

from collections.abc import Sequence

from ruleengine.model.batch import Batch
from ruleengine.model.stage import Signature, Stage
from ruleengine.model.typography import applying_typography


def joint_signature(stages: Sequence[Stage]) -> Signature:
    """What they need of the input, and all that they give."""
    requires, provides = frozenset[str](), frozenset[str]()
    for stage in stages:
        requires |= stage.signature.requires - provides
        provides |= stage.signature.provides | ({"tag"} if stage.signature.provides & {"xpos", "upos"} else set())
    return Signature(requires=requires, provides=provides)


def run_on_copy(stages: Sequence[Stage], batch: Batch) -> Batch:
    """The batch itself gains only the problems that they report."""
    copy = batch.copy()
    for stage in stages:
        with applying_typography(stage.signature.typography):
            stage.run(copy)
        copy.given |= stage.signature.provides
    batch.problems[:] = dict.fromkeys(copy.problems)
    return copy
