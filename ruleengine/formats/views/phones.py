"""The view `phones`."""

from __future__ import annotations

from collections.abc import Iterator

from ruleengine.algorithms.speech.pronouncing import PHONES
from ruleengine.formats.views.base import LineView
from ruleengine.model.batch import Batch


class PhonesView(LineView):
    """`cat/K.AE.T`. Punctuation stands bare, and tokens that are said as one are printed as one."""

    requires = frozenset({PHONES.name})

    def render(self, batch: Batch, first: int) -> Iterator[str]:
        for sentence in range(batch.sentence_count):
            start, end = batch.extent(sentence)
            touching, said = [0, *batch.number("joined")[start:end].tolist()], list[list[str]]()
            pairs = zip(batch.words_of(sentence), batch.words_of(sentence, PHONES.name), touching, strict=False)
            for form, phones, touches in pairs:
                if touches and not phones and any(map(str.isalnum, form)):
                    while len(said) > 1 and not said[-1][1]:
                        form = said.pop()[0] + form
                    said[-1][0] += form
                else:
                    said.append([form, phones.replace(" ", ".")])
            yield " ".join(f"{form}/{phones}" if phones else form for form, phones in said) + "\n"
