"""Views that print one line a sentence and one item a word."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ruleengine.formats.views.base import LineView
from ruleengine.formats.views.interleaving import (
    Strand,
    either,
    numbered,
    one_line,
    only,
    plain,
    strand,
    weave_lines,
    weave_sentences,
)
from ruleengine.model.arrays import bounds_of
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.readings import ANALYSES_TEXT, Cohort, analyses_text, tags_of


class TokensView(LineView):
    def render(self, batch: Batch, first: int) -> Iterable[str]:
        return weave_lines(batch, [plain(batch.column("form"))])


class LemmasView(LineView):
    def render(self, batch: Batch, first: int) -> Iterable[str]:
        return weave_lines(batch, [plain(batch.column("lemma").otherwise(batch.column("form")))])


class StemsView(LineView):
    requires = frozenset({"stem"})

    def render(self, batch: Batch, first: int) -> Iterable[str]:
        return weave_lines(batch, [plain(batch.column("stem"))])


def analyses_of(batch: Batch) -> Column[str]:
    """Each word's analyses, sorted and joined by `|`."""
    cohorts = batch.cohorts.get("word") or Column[Cohort].filled(len(batch), ())
    return cohorts.derive(ANALYSES_TEXT, lambda: cohorts.map(analyses_text))


class MorphsView(LineView):
    requires = frozenset({"morphs"})

    def render(self, batch: Batch, first: int) -> Iterable[str]:
        analyses = analyses_of(batch)
        unknown = np.flatnonzero(~analyses.test(bool) if "" in analyses.values else [])
        known, forms = plain(analyses), plain(batch.column("form").take(unknown).compact(), after=":?")
        codes = known.codes.astype(np.intp)
        codes[unknown] = len(known.texts) + forms.codes
        return weave_lines(batch, [Strand(codes, [*known.texts, *forms.texts])])


def _after_slash(tag: str) -> str:
    return f"/{one_line(tag)}" if tag else ""


class TaggedView(LineView):
    requires = frozenset({"tag"})

    def render(self, batch: Batch, first: int) -> Iterable[str]:
        return weave_lines(batch, [plain(batch.column("form")), self._tags(batch)])

    def _tags(self, batch: Batch) -> Strand:
        return strand(self.tags(batch), _after_slash)


class CandidatesView(TaggedView):
    def _tags(self, batch: Batch) -> Strand:
        column = self.tag_column
        return strand(batch.candidates(column), lambda cohort: _after_slash("|".join(tags_of(cohort, column))))


class DepsView(LineView):
    requires = frozenset({"deps"})

    def render(self, batch: Batch, first: int) -> Iterable[str]:
        head, form = batch.number("head"), plain(batch.column("form"))
        attached = head >= 0
        head_word = np.where(head > 0, np.arange(len(batch)) - batch.position + head - 1, 0)
        head_form = Strand(np.where(head > 0, form.codes[head_word], len(form.texts)), [*form.texts, "ROOT"])
        arcs_before = bounds_of(attached.astype(np.intp))[:-1]
        parts = [
            either(arcs_before > arcs_before[np.arange(len(batch)) - batch.position], " "),
            plain(batch.column("rel"), after="(", blank="dep"),
            head_form,
            numbered(head, "-{}, "),
            form,
            numbered(batch.position + 1, "-{})"),
        ]
        return weave_sentences(batch, parts if attached.all() else [only(attached, part) for part in parts], "", "\n")
