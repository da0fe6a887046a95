"""A token test with its contexts, for rules that say something about single words."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ruleengine.matching.conditions import Condition
from ruleengine.matching.lattice import Lattice
from ruleengine.matching.patterns import Matcher
from ruleengine.matching.resolver import Resolver
from ruleengine.model.arrays import Bools, Ints
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Span
from ruleengine.syntax.nodes import NOTHING, Surroundings


class PlacedTest(NamedTuple):
    test: Condition
    contexts: Matcher

    @staticmethod
    def compile(test: Condition, contexts: Iterable[Surroundings], resolver: Resolver, span: Span) -> PlacedTest:
        return PlacedTest(test, Matcher.compile(NOTHING, contexts, resolver, span))

    def mask(self, batch: Batch, lattice: Lattice, lengths: Ints | int = 1) -> Bools:
        """The right context begins so many words after each word."""
        passes, slots = self.test.mask(batch), np.arange(len(batch)) + batch.sentence_of
        for environment, (left, right) in zip(self.contexts.environments, self.contexts.sides(lattice), strict=True):
            passes = passes & ((left[slots] & right[slots + lengths]) != environment.negated)
        return passes
