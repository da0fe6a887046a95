"""Candidates: the possible readings of a token."""

from __future__ import annotations

from typing import NamedTuple

TAG_COLUMNS = ("xpos", "upos", "chunk")


class Reading(NamedTuple):
    """One candidate. An empty string says nothing; a candidate for the chunk column keeps its tag in `xpos`."""

    xpos: str = ""
    upos: str = ""
    lemma: str = ""
    feats: str = ""
    weight: float = 1.0  # its count in the lexicon
    morphs: tuple[str, ...] = ()  # only analyses from @morphemes have these, empty morphemes included
    category: str = ""  # what the morphemes combine to

    def tag(self, column: str = "tag") -> str:
        if column == "upos":
            return self.upos
        return self.xpos or self.upos if column == "tag" else self.xpos

    @staticmethod
    def tagged(column: str, tag: str, weight: float = 1.0) -> Reading:
        return Reading(upos=tag, weight=weight) if column == "upos" else Reading(xpos=tag, weight=weight)


# A token's candidates, the likeliest first.
Cohort = tuple[Reading, ...]

NO_READING = Reading()


def tags_of(cohort: Cohort, column: str = "tag") -> list[str]:
    """The distinct tags, the likeliest first."""
    return [tag for tag in dict.fromkeys(reading.tag(column) for reading in cohort) if tag]


def class_of(cohort: Cohort, column: str = "tag") -> str:
    """The ambiguity class, `NN|VB`: the value of the attribute `candidates`."""
    return "|".join(sorted(tags_of(cohort, column)))
