"""The layer `sense`, and its view."""

from __future__ import annotations

from collections.abc import Iterable

from ruleengine.formats.views.base import LineView
from ruleengine.formats.views.interleaving import plain, weave_lines
from ruleengine.model.batch import Batch
from ruleengine.model.layers import WordLayer

SENSE = WordLayer[str]("sense", "word senses", "add @senses below a @thesaurus, or @include wordnet/senses")


class SensesView(LineView):
    requires = frozenset({SENSE.name})

    def render(self, batch: Batch, first: int) -> Iterable[str]:
        words = batch.column("form").combine(
            batch.column(SENSE.name), lambda word, key: f"{word}/{key}" if key else word
        )
        return weave_lines(batch, [plain(words)])
