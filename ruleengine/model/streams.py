"""What a batch carries for the streams of Apertium and CG-3, so that it leaves as it came."""

from __future__ import annotations

from typing import NamedTuple

from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.readings import Cohort, Reading

# Columns of strings.
STREAM = "stream"  # the format that the word was read from
TEXT_BEFORE, TEXT_AFTER = "text before", "text after"  # blanks, markup and comments, as they were written
STATIC_TAGS = "static tags"  # those of the word itself, and not of a reading

LISTINGS = "listed analyses"


class Listings(NamedTuple):
    """What an analyser may derive on its column of candidates, so that they can be printed without being made."""

    forms: Column[str]
    words: Column[str]  # the same without unused values
    analyses: list[list[str]]  # of each of those values, sorted


def lemma_in(part: Reading, reading: Reading, form: str) -> str:
    """An analyser may give an empty lemma. Any other reading that has none takes the word."""
    return part.lemma or ("" if reading.tags or reading.subreadings else form)


def readings_in(batch: Batch) -> Column[Cohort]:
    """Each word's candidates, even those with no tag. A word that has none but shows a tag has that one reading."""
    stored = batch.cohorts.get("word")
    if stored is None:
        return batch.candidates()
    listed = stored.test(bool)
    return (
        stored
        if listed.all() or batch.column("xpos").equals("")[~listed].all()
        else stored.where(listed, batch.candidates())
    )
