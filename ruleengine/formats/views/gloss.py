"""The view `gloss`: each word cut into morphemes, above what they mean."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from ruleengine.formats.views.base import View
from ruleengine.model.batch import Batch
from ruleengine.model.features import parse_features
from ruleengine.model.glosses import Gloss, Segment, Term, glossed, labels
from ruleengine.model.readings import Reading
from ruleengine.model.stage import Signature
from ruleengine.model.terminal import printable, tabulate

_UNKNOWN = "***"


def _unsegmented(word: str, reading: Reading) -> Gloss:
    """For a word that no analyser of the pipeline knows, such as one that came annotated."""
    if not (reading.lemma or reading.feats):
        return Gloss(word, (Term(_UNKNOWN if any(map(str.isalpha, word)) else word),))
    terms = Term(".".join((reading.lemma or word).split())), *labels(parse_features(reading.feats).items())
    return glossed([Segment(word, terms)], reading.is_guess())


def glosses_of(batch: Batch, signatures: Sequence[Signature]) -> Iterator[list[Gloss]]:
    """For each sentence, those of the readings that its words show."""
    glossers = [signature.glosser for signature in reversed(signatures) if signature.glosser]

    def gloss(word: str, reading: Reading) -> Gloss:
        return next(filter(None, (glosser(word, reading) for glosser in glossers)), None) or _unsegmented(word, reading)

    columns = batch.column("lemma").combine(batch.column("feats"), lambda lemma, feats: Reading("", "", lemma, feats))
    readings = batch.readings().combine(columns, lambda own, given: own if own.lemma else given)
    glosses = batch.column("form").combine(readings, gloss).tolist()
    return (glosses[start:end] for start, end in pairwise(batch.bounds.tolist()))


class GlossView(View):
    requires = frozenset({"lemma"})

    def render(self, batch: Batch, first: int) -> Iterable[str]:
        for glosses in glosses_of(batch, self.signatures):
            rows = [printable(gloss.word) for gloss in glosses], [printable(gloss.text) for gloss in glosses]
            yield "\n".join(tabulate(rows)) + "\n\n"
