"""The sense whose gloss shares most with the sentence. Lesk (1986), as Kilgarriff and Rosenzweig (2000) simplify it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ruleengine.algorithms.vectors.weighting import rows_of, tally, with_values
from ruleengine.model.arrays import Floats
from ruleengine.model.text import lower
from ruleengine.notations.senses.choosing import Choices, Working
from ruleengine.notations.senses.glosses import Glosses


class Lesk(NamedTuple):
    glosses: Glosses
    by_idf: bool

    @property
    def title(self) -> str:
        return "Lesk, weighted by idf" if self.by_idf else "Lesk"

    def scores(self, choices: Choices, showing: bool) -> tuple[Floats, Working]:
        batch, glosses = choices.batch, self.glosses
        terms = batch.attribute("lemma").map(lower).encode(glosses.term_ids, -1)
        terms = np.where(terms < 0, batch.attribute("lower").encode(glosses.term_ids, -1), terms)
        contexts = tally(batch.sentence_of[terms >= 0], terms[terms >= 0], (batch.sentence_count, len(glosses.terms)))
        shared = glosses.matrix[choices.synsets]
        rows = rows_of(shared)
        words, weights = choices.words[rows], glosses.idf[shared.indices] if self.by_idf else 1.0
        in_sentence = contexts[batch.sentence_of[words], shared.indices] > 0 if len(rows) else rows > 0
        shared = with_values(shared, weights * (in_sentence & (shared.indices != terms[words])))
        scores = shared.sum(axis=1)

        def cells(choice: int) -> tuple[str, ...]:
            row = shared[[choice]]
            pairs = zip(map(glosses.terms.__getitem__, row.indices), row.data, strict=True)
            found = (f"{term} {weight:.3g}" if self.by_idf else term for term, weight in sorted(pairs))
            return ", ".join(found), f"{scores[choice]:.4g}"

        return scores, Working(("shared words", "score"), cells)
