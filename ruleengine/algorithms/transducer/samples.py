"""Words of the lexicon, for lint to show as examples."""

import heapq
from collections.abc import Iterator
from random import Random

from ruleengine.algorithms.transducer.inventory import Morphs
from ruleengine.algorithms.transducer.limits import SILENT_MORPHEMES
from ruleengine.algorithms.transducer.morphology import Morphology
from ruleengine.algorithms.transducer.morphotactics import WORD_START
from ruleengine.algorithms.transducer.paradigms import Analysis

_LONGEST = 12
_CHANCE_TO_END = 0.6


def _words(morphology: Morphology, morphs: Morphs) -> list[Analysis]:
    forms = "".join("w" if morph.form else "-" for morph in morphs)
    if "w" not in forms or "-" * (SILENT_MORPHEMES + 1) in forms or not morphology.tactics.may_end(morphs[-1].kind):
        return []
    return [Analysis(morphs, reading) for reading in morphology.tactics.readings(tuple(morph.kind for morph in morphs))]


def sampled(morphology: Morphology, tries: int) -> list[Analysis]:
    """Words drawn by seeded walks, the shortest first. A small lexicon is covered whole."""
    random, order, by_kind = Random(0), morphology.tactics, morphology.lexicon.by_kind
    options: dict[int, list[list[int]]] = {}
    drawn: set[Morphs] = set()
    for _ in range(tries):
        morphs: Morphs = ()
        shape = WORD_START
        while len(morphs) < _LONGEST and not (order.ends_with(shape) and random.random() < _CHANCE_TO_END):
            if shape not in options:
                by_shape: dict[int, list[int]] = {}
                for kind in sorted(order.after_shape(shape)):
                    by_shape.setdefault(order.shape(kind), []).extend(by_kind[kind])
                options[shape] = list(filter(None, by_shape.values()))
            if not options[shape]:
                break
            morphs += (morphology.lexicon.morph(random.choice(random.choice(options[shape]))),)
            shape = order.shape(morphs[-1].kind)
        drawn.add(morphs)
    return [
        word
        for morphs in sorted(drawn, key=lambda morphs: (_length(morphs), morphs))
        for word in _words(morphology, morphs)
    ]


def _length(morphs: Morphs) -> int:
    return sum(len(morph.form) for morph in morphs)


def shortest(morphology: Morphology, tries: int) -> Iterator[Analysis]:
    """All words in the order of the length of their morphemes, as far as so many tries reach."""
    order, lexicon = morphology.tactics, morphology.lexicon
    after: dict[int, Morphs] = {}

    def following(morphs: Morphs) -> Morphs:
        shape = order.shape(morphs[-1].kind) if morphs else WORD_START
        if shape not in after:
            entries = (entry for kind in order.after_shape(shape) for entry in morphology.lexicon.by_kind[kind])
            after[shape] = tuple(sorted(map(lexicon.morph, entries), key=lambda morph: (len(morph.form), morph)))
        return after[shape]

    def offer(before: Morphs, rank: int) -> None:
        if rank < len(following(before)) and len(before) < _LONGEST:
            morphs = (*before, following(before)[rank])
            heapq.heappush(agenda, (_length(morphs), len(morphs), morphs, rank))

    agenda: list[tuple[int, int, Morphs, int]] = []
    offer((), 0)
    while agenda and (tries := tries - 1):
        _, _, morphs, rank = heapq.heappop(agenda)
        yield from _words(morphology, morphs)
        offer(morphs[:-1], rank + 1)
        if any(morph.form for morph in morphs[-SILENT_MORPHEMES - 1 :]) or len(morphs) <= SILENT_MORPHEMES:
            offer(morphs, 0)
