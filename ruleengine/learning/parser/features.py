"""The candidate left sides of rules: each template, filled in with values that occur while the treebank is parsed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ruleengine.learning.parser.oracle import Oracle
from ruleengine.learning.parser.treebank import Treebank
from ruleengine.notations.malt.keys import Keys, Templates
from ruleengine.notations.malt.slots import COUNTS, Slot, SlotReader
from ruleengine.notations.malt.transitions import LEFT_ARC, Configurations

FAR = 6  # Distances from here on are one value.
_SLIPS = 0.03  # How often the oracle's walk goes astray, to meet the configurations that follow a mistake.


class Features:
    def __init__(self, treebank: Treebank, templates: Sequence[Sequence[Slot]]) -> None:
        self.treebank = treebank
        self.slots_of = templates
        slots = sorted({slot for template in templates for slot in template})
        sizes = [FAR + 2 if name in COUNTS else len(treebank.vocabularies[name]) for _, name in slots]
        self.templates = Templates([[slots.index(slot) for slot in template] for template in templates], sizes)
        self._reader = SlotReader(slots, treebank.attributes, FAR)

    def keys(self, state: Configurations) -> Keys:
        """A row of keys a template, with a column a sentence in progress."""
        return self.templates.keys(self._reader.read(state))

    def filling(self, key: int) -> list[tuple[Slot, int]]:
        """The slots of the key's template, each with its code."""
        template = int(self.templates.template_of(keys := np.array([key]))[0])
        return list(zip(self.slots_of[template], self.templates.decode(template, keys)[0].tolist(), strict=True))

    def walk(self, random: np.random.Generator) -> Iterator[tuple[Keys, Oracle]]:
        """Each step through the whole treebank, led by a slightly careless oracle."""
        state, attached = self.treebank.start(), self.treebank.heads > 0
        # A root that is attached by mistake gets the commonest relation, since no parser would call it `root`.
        usual = np.bincount(self.treebank.relations[attached]).argmax()
        relations = np.where(attached, self.treebank.relations, usual)
        oracle = Oracle(state, self.treebank.heads)
        state.begin(state.first_words)
        while len(state.top):
            yield self.keys(state), oracle
            costs = oracle.costs()
            blur = np.where(random.random((len(costs), 1)) < _SLIPS, 5, 0.5)
            moves = (costs + random.random(costs.shape) * blur).argmin(1)
            oracle.advance(moves, relations[np.where(moves == LEFT_ARC, state.top, state.front)])


def frequent(steps: Sequence[Keys], least: int) -> Keys:
    """The keys that occur at least so often, in order, which is also the order of their templates."""
    kept = []
    for template in range(len(steps[0])):
        keys, counts = np.unique(np.concatenate([step[template] for step in steps]), return_counts=True)
        kept.append(keys[counts >= least])
    return np.concatenate(kept)
