"""Words with all their readings, in the streams of Apertium and CG-3."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np

from ruleengine.formats.views.base import View
from ruleengine.model.analyses import ANGLE_TAG, reading_of
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.deferred import Deferred
from ruleengine.model.memo import memoized
from ruleengine.model.readings import Cohort, Reading
from ruleengine.model.streams import (
    LISTINGS,
    STATIC_TAGS,
    STREAM,
    TEXT_AFTER,
    TEXT_BEFORE,
    Listings,
    lemma_in,
    readings_in,
)

_RESERVED = re.compile(r"[\\^$/\[\]{}<>@]")
_RESERVED_BESIDE_TAGS = re.compile(r"[\\^$/\[\]{}@]")
_NEEDS_NO_ESCAPE = re.compile(r"[^\\^$/\[\]{}<>@]*+(?:<[^\\^$/\[\]{}<>@ ]++>[^\\^$/\[\]{}<>@]*+)*+")


def _escaped(text: str) -> str:
    return _RESERVED.sub(r"\\\g<0>", text) if _RESERVED.search(text) else text


def _tags(tags: Iterable[str]) -> str:
    return "".join("<" + re.sub(r"[\\^$]", r"\\\g<0>", tag.strip("<>") or _escaped(tag)) + ">" for tag in tags)


def _apertium_reading(reading: Reading, form: str) -> str:
    analysis = reading.analysis
    if not analysis:
        return "+".join(
            _escaped(lemma_in(part, reading, form)) + _tags(part.ordered_tags()) for part in reading.parts()
        )
    if not _RESERVED_BESIDE_TAGS.search(analysis) and "<" not in reading.lemma and ">" not in reading.lemma:
        return analysis
    pieces = ANGLE_TAG.split(analysis)
    return "".join(_tags([piece]) if at % 2 else _escaped(piece) for at, piece in enumerate(pieces))


def _words(batch: Batch) -> tuple[Column[tuple[str, str, int]], list[Cohort]]:
    """Each word's form, static tags and the number of its cohort."""
    cohorts = readings_in(batch)
    forms = batch.column("form").combine(batch.column(STATIC_TAGS), lambda form, tags: (form, tags))
    numbers = Column(cohorts.codes, range(len(cohorts.values)))
    return forms.combine(numbers, lambda form, number: (*form, number)), list(cohorts.values)


def _carried(batch: Batch, name: str, stream: str, otherwise: Column[str]) -> Column[str]:
    """The text between words means something only in the stream that it came from."""
    return batch.column(name).where(batch.column(STREAM).equals(stream), otherwise)


def _woven(*columns: Column[str]) -> str:
    return "".join(np.column_stack([column.objects() for column in columns]).ravel().tolist())


def _is_last(batch: Batch) -> Column[bool]:
    return Column((batch.position == batch.lengths[batch.sentence_of] - 1).astype(np.intp), [False, True])


def _units(batch: Batch) -> Column[str]:
    words, cohorts = _words(batch)

    def unit(form: str, static_tags: str, number: int) -> str:
        readings = sorted({_apertium_reading(reading, form) for reading in cohorts[number]})
        word = _escaped(form)
        return f"^{word}{static_tags and _tags(static_tags.split())}/{'/'.join(readings) or '*' + word}$"

    return Column(words.codes, [unit(*word) for word in words.values])


def _listed_unit(form: str, analyses: list[str]) -> str:
    word = form if form.isalpha() else _escaped(form)
    if not analyses:
        return f"^{word}/*{word}$"
    if _NEEDS_NO_ESCAPE.fullmatch(" ".join(analyses)):
        return f"^{word}/{'/'.join(analyses)}$"
    return f"^{word}/{'/'.join(sorted({_apertium_reading(reading_of(one), form) for one in analyses}))}$"


class ApertiumView(View):
    def render(self, batch: Batch, first: int) -> Iterable[str]:
        stored = batch.cohorts.get("word")
        listings: Listings | None = None if stored is None else stored.derive(LISTINGS, lambda: None)
        if listings and listings.forms is batch.column("form") and isinstance(batch.column("xpos"), Deferred):
            words = listings.words
            units = Column(words.codes, list(map(_listed_unit, words.values, listings.analyses)))
        else:
            units = _units(batch)
        joined = Column(batch.number("joined"), [False, True])
        spaces = _is_last(batch).combine(joined, lambda last, glued: "\n" if last else "" if glued else " ")
        before = _carried(batch, TEXT_BEFORE, "apertium", Column.filled(len(batch), ""))
        yield _woven(before, units, _carried(batch, TEXT_AFTER, "apertium", spaces))


@memoized
def _cg_ending(tags: tuple[str, ...], subreadings: Cohort) -> tuple[str, str, str]:
    """What follows a lemma: the plain tags, the mapping tags, and the lines below."""
    below = (
        "\t" * depth + " ".join([f'"{part.lemma}"', *part.tags]) + "\n" for depth, part in enumerate(subreadings, 2)
    )
    plain, mappings = ("".join(f" {tag}" for tag in tags if (tag[:1] == "@") == wanted) for wanted in (False, True))
    return plain, mappings, "".join(below)


def _cg_cohort(form: str, static_tags: str, cohort: Cohort) -> str:
    """Readings that differ only in their mapping tags share a line. A NUL stands for the word's place in the tree."""
    merged: dict[tuple[str, str, str], str] = {}
    for reading in cohort or (Reading(lemma=f"*{form}"),):
        plain, mappings, below = _cg_ending(reading.tags or reading.ordered_tags(), reading.subreadings)
        key = reading.lemma or lemma_in(reading, reading, form), plain, below
        merged[key] = " ".join(dict.fromkeys((merged[key] + mappings).split(" "))) if key in merged else mappings
    lines = [f'\t"{lemma}"{plain}{mappings}\0\n{below}' for (lemma, plain, below), mappings in merged.items()]
    return f'"<{form}>" {static_tags}'.rstrip() + "\n" + "".join(lines)


class CgView(View):
    def render(self, batch: Batch, first: int) -> Iterable[str]:
        words, cohorts = _words(batch)
        texts = Column(words.codes, [_cg_cohort(form, tags, cohorts[number]) for form, tags, number in words.values])
        if batch.has("deps"):
            own, heads = batch.position + 1, batch.number("head")
            arcs = Column.of(map(" #{}->{}".format, own.tolist(), np.where(heads < 0, own, heads).tolist()))
            texts = texts.combine(arcs, lambda text, arc: text.replace("\0", arc))
        else:
            texts = Column(texts.codes, [text.replace("\0", "") for text in texts.values])
        nothing = Column.filled(len(batch), "")
        before, after = (_carried(batch, name, "cg", nothing) for name in (TEXT_BEFORE, TEXT_AFTER))
        yield _woven(before, texts, after, _is_last(batch).map(lambda last: "\n" * last))
