"""What each word may be labelled with, in each kind of column. The stage and its learner share this."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ruleengine.algorithms.linear.reading import Words
from ruleengine.model.attributes import normalised
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.memo import memoized
from ruleengine.model.readings import TAG_COLUMNS, Cohort, tags_of
from ruleengine.model.typography import TYPOGRAPHIC
from ruleengine.notations.weights.decoding import Choices, Task

BOTH_TAGS = "tags"  # the column whose labels are `XPOS/UPOS`
TAGGING = (*TAG_COLUMNS, BOTH_TAGS)


def default_among(column: str, scope: str = "word") -> str:
    if scope != "word" or column in ("feats", "lemma", "rel"):
        return "labels"
    return "candidates" if column in TAGGING else "voted"


def both_tags(batch: Batch) -> Column[str]:
    xpos, upos = batch.attribute("xpos"), batch.attribute("upos")
    return xpos.combine(upos, lambda first, second: f"{first}/{second}" if first and second else "")


def words_of(batch: Batch) -> Words:
    words = Words.of(batch)

    def attribute(name: str) -> Column[str]:
        if name == BOTH_TAGS:
            return both_tags(batch)
        return normalised(batch.column(name)) if name == "feats" else words.attribute(name)

    return words._replace(attribute=attribute)


def every_label(size: int, labels: Sequence[str]) -> Choices:
    return Choices(np.zeros(size, np.int64), np.full(size, len(labels)), np.arange(len(labels)))


@memoized
def _offered(cohort: Cohort, column: str, rare: float) -> Sequence[str]:
    """The labels of a word's candidates; none if it is too rare to be held to them."""
    if sum(reading.weight for reading in cohort) < rare:
        return ()
    if column == BOTH_TAGS:
        return list(
            dict.fromkeys(f"{reading.xpos}/{reading.upos}" for reading in cohort if reading.xpos and reading.upos)
        )
    return tags_of(cohort, column)


def word_task(batch: Batch, column: str, among: str, labels: Sequence[str], rare: float = 0) -> Task:
    words, numbers = words_of(batch), {label: number for number, label in enumerate(labels)}
    cohorts = batch.cohorts.get("chunk" if column == "chunk" else "word") if among == "candidates" else None
    if column == "rel":
        others = [number for label, number in numbers.items() if label != "root"]
        attached = Column((batch.number("head") > 0).astype(np.intp), [False, True])
        return Task(words, column, labels, Choices.of(attached, lambda has_head: others if has_head else ()))
    if cohorts is None:
        return Task(words, column, labels, every_label(len(batch), labels))
    offered = cohorts.map(lambda cohort: tuple(_offered(cohort, column, rare)))
    choices = Choices.of(
        offered, lambda tags: [numbers.setdefault(t, len(numbers)) for t in tags] or range(len(labels))
    )
    return Task(words, column, list(numbers), choices)


def lemma_task(
    batch: Batch,
    labels: Sequence[str],
    lemmas_of: Callable[[str], dict[int, str]],
    is_known: Callable[[str, str], bool],
) -> Task:
    """A word chooses among the edits that fit it. Those whose lemma `is_known` are its attribute `listed`."""
    words, forms = words_of(batch), normalised(batch.column("form"))

    def listed(form: str) -> str:
        edits = (labels[number] for number, lemma in lemmas_of(form).items() if is_known(form, lemma))
        return "|".join(edit for edit in edits if "|" not in edit and not TYPOGRAPHIC.search(edit))

    def attribute(name: str) -> Column[str]:
        return forms.map(listed) if name == "listed" else words.attribute(name)

    return Task(words._replace(attribute=attribute), "", labels, Choices.of(forms, lambda form: list(lemmas_of(form))))


def item_task(batch: Batch, first_sentences: Sequence[int], labels: Sequence[str]) -> Task:
    parts = np.append(batch.bounds[list(first_sentences)], len(batch))
    words = words_of(batch)._replace(bounds=np.arange(len(parts)), parts=parts)
    return Task(words, "", labels, every_label(len(first_sentences), labels))
