"""The mentions that CoNLL-U marks in MISC, in CorefUD's convention: `Entity=(3-person` … `Entity=3)`."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from ruleengine.model.batch import Batch

_BRACKET = re.compile(r"\(([^-()]+)(?:-([^-()]*))?[^()]*(\))?|([^-()]+)\)")
_ENTITY = re.compile(r"(?:^|\|)Entity=([^|]*)")


class MarkedMention(NamedTuple):
    """`start` and `end` count the words of the batch."""

    start: int
    end: int
    entity: str  # its id within the document
    type: str


def marked_mentions(batch: Batch) -> list[MarkedMention]:
    """Outer ones first. Those that their sentence does not close are left out, and counted."""
    marks = batch.column("misc").map(lambda misc: found[1] if (found := _ENTITY.search(misc)) else "")
    mentions, opened = list[MarkedMention](), dict[tuple[int, str], list[tuple[int, str]]]()
    for word in np.flatnonzero(marks.test(bool)).tolist():
        sentence = int(batch.sentence_of[word])
        for opening, kind, closes, closing in _BRACKET.findall(marks[word]):
            entity = (opening or closing).partition("[")[0]  # A part of a mention with a gap counts as a mention.
            if opening:
                opened.setdefault((sentence, entity), []).append((word, kind))
            if (closes or closing) and opened.get((sentence, entity)):
                start, kind = opened[sentence, entity].pop()
                mentions.append(MarkedMention(start, word + 1, entity, kind))
    if unclosed := sum(map(len, opened.values())):
        batch.tally["mentions left out, as their sentence does not close them"] += unclosed
    return sorted(mentions, key=lambda mention: (mention.start, -mention.end))
