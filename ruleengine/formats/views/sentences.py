"""What several views say about each sentence."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ruleengine.formats.readers.sentences import CARRIED
from ruleengine.formats.views.interleaving import Strand, either, last_words, only, plain, weave_sentences
from ruleengine.model.arrays import ranges
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.readings import tags_of
from ruleengine.model.stage import Signature


def carried_columns(batch: Batch) -> list[str]:
    """Columns that a reader keeps only so that views can write them: `other id` holds an XML attribute `id`."""
    return sorted(name for name in batch.columns if name.startswith(CARRIED))


def sentence_texts(batch: Batch) -> list[str]:
    """Each sentence's own characters, or failing those its tokens as they were spaced."""
    known = [origin.text for origin in batch.origins]
    if None not in known:
        return [text or "" for text in known]
    sizes = batch.number("token_size")
    tokens = np.flatnonzero(sizes > 1)
    in_token, spaced = np.zeros(len(batch), bool), (batch.number("joined") == 0) & ~last_words(batch)
    in_token[ranges(tokens, sizes[tokens])] = True
    spaced[ranges(tokens, sizes[tokens] - 1)] = False
    parts: list[Strand | str] = [only(~in_token, plain(batch.column("form"))), plain(batch.column("token"))]
    rebuilt = "".join(weave_sentences(batch, [*parts, either(spaced, " ")], "", "\n")).split("\n")
    return [made if text is None else text for text, made in zip(known, rebuilt, strict=False)]


def lines_of(batch: Batch, view: str, signatures: Sequence[Signature] = ()) -> list[str]:
    """Each sentence in a view that prints one line a sentence."""
    from ruleengine.formats.views import make_view

    return "".join(make_view(view, signatures).render(batch, 0)).split("\n")[:-1]


def translations(batch: Batch, signatures: Sequence[Signature] = ()) -> list[str]:
    return [] if batch.translation is None else lines_of(batch, "text", signatures)


def candidate_tags(batch: Batch, column: str) -> Column[tuple[str, ...]]:
    """The tags that a stage proposed for each word, the likeliest first."""
    cohorts = batch.cohorts.get("word")
    if cohorts is None:
        return Column.filled(len(batch), ())
    return cohorts.map(lambda cohort: tuple(tags_of(cohort, column) or tags_of(cohort)))
