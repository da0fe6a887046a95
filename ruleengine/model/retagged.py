"""A grammar's parses, after a later stage has changed some tags."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from ruleengine.model.batch import Batch
from ruleengine.model.results import Parse, Parses
from ruleengine.model.trace import Change

TAG_LAYERS = frozenset({"xpos", "upos", "candidates"})


@dataclass(frozen=True)
class Retagged:
    parses: Parses
    new_tags: Mapping[tuple[int, str], str]  # by the word's place and the tag that it had

    def parsed(self) -> bool:
        return self.parses.parsed()

    def count(self) -> int:
        return self.parses.count()

    def trees(self) -> Iterator[Parse]:
        for parse in self.parses.trees():
            yield parse._replace(tags=[self.new_tags.get(place, place[1]) for place in enumerate(parse.tags)])

    def changes(self, rank: int, sentence: int) -> Sequence[Change]:
        return self.parses.changes(rank, sentence)

    def reason(self) -> str:
        return self.parses.reason()


def retagged(before: Batch, after: Batch) -> list[Parses]:
    """The parses of `before`, showing the tags of `after`."""
    parses = list(before.parses or ())
    for sentence, forest in enumerate(parses):
        new_tags = {
            (place, old): new
            for column in ("xpos", "upos")
            for place, (old, new) in enumerate(
                zip(before.words_of(sentence, column), after.words_of(sentence, column), strict=True)
            )
            if old and old != new
        }
        if new_tags:
            parses[sentence] = Retagged(forest, new_tags)
    return parses
