"""What a @morphemes section compiles to. The stage, its explanations and its outputs all stand on this."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import repeat
from typing import TYPE_CHECKING

from ruleengine.algorithms.transducer.lexicon import Lexicon
from ruleengine.algorithms.transducer.morphology import Morphology
from ruleengine.algorithms.transducer.network import Network
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.spans import SpanTable
from ruleengine.model.stage import Stage
from ruleengine.notations.morphemes.choosing import UNTAGGED, Chooser, Parts, Token
from ruleengine.syntax.expressions import match_whole

if TYPE_CHECKING:
    from ruleengine.algorithms.transducer.generation import Generator


@dataclass(frozen=True, eq=False)
class Sources:
    """Where things were written: each entry's rule and its own form there, each listed form, each spelling rule."""

    rules: SpanTable
    forms: SpanTable
    listed: SpanTable
    spelling: tuple[SpanTable, ...]


def matcher(expression: str) -> Callable[[str], object]:
    return partial(match_whole, expression)


@dataclass(frozen=True, eq=False)
class Morphemes(Stage):
    lexicon: Lexicon
    sources: Sources
    hidden: frozenset[str]
    after_tagger: bool
    network: Network
    parts: Parts

    @cached_property
    def morphology(self) -> Morphology:
        return Morphology(self.lexicon, matcher, self.network)

    @cached_property
    def chooser(self) -> Chooser:
        return Chooser(self.morphology, self.hidden, self.parts)

    @cached_property
    def generator(self) -> Generator:
        from ruleengine.algorithms.transducer.generation import Generator

        return Generator(self.morphology)

    def tokens(self, batch: Batch) -> Column[Token]:
        """Each word with the tags that it keeps."""
        words, tags = batch.attribute("word"), self._tags(batch)
        if len(tags.values) == 1:
            return Column(words.codes, list(zip(words.values, repeat(tags.values[0]))))
        return words.combine(tags, lambda word, kept: (word, kept))

    def _tags(self, batch: Batch) -> Column[tuple[str, str]]:
        if not batch.has("tag"):
            return Column.filled(len(batch), UNTAGGED)
        return batch.attribute("xpos").combine(batch.attribute("upos"), self._kept)

    def _kept(self, xpos: str, upos: str) -> tuple[str, str]:
        """Tags that came with the input count only if they are of the kind that the morphemes give."""
        given = self.signature.values
        ours = xpos in (given.get("xpos") or ()) or upos in (given.get("upos") or ())
        return (xpos, upos) if ours or self.after_tagger else UNTAGGED
