"""The views `perplexity` and `next`."""

from __future__ import annotations

from collections.abc import Iterable

from ruleengine.algorithms.ngrams.prediction import PREDICTION
from ruleengine.formats.views.base import LineView
from ruleengine.formats.views.numbers import NumberView
from ruleengine.model.batch import Batch
from ruleengine.model.results import probability_text


class PerplexityView(NumberView):
    requires = frozenset({PREDICTION.name})

    def render(self, batch: Batch, first: int) -> Iterable[str]:
        yield "".join(f"{probability_text(each.log_perplexity) if each else ''}\n" for each in PREDICTION.get(batch))


class NextView(LineView):
    requires = frozenset({PREDICTION.name})

    def render(self, batch: Batch, first: int) -> Iterable[str]:
        for prediction in PREDICTION.get(batch):
            yield " ".join(f"{word} {chance:.6g}" for word, chance in (prediction.next() if prediction else ())) + "\n"
