"""From two batches, sentence for sentence, to the files of a pack that translates the one into the other."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ruleengine.algorithms.alignment import words
from ruleengine.algorithms.alignment.grids import Links, Side
from ruleengine.algorithms.ngrams import smoothing
from ruleengine.algorithms.ngrams.counts import Counts, NgramCounter
from ruleengine.algorithms.ngrams.listings import write_counts
from ruleengine.algorithms.ngrams.units import Units
from ruleengine.algorithms.phrases import decoding
from ruleengine.algorithms.phrases.table import PhraseTable
from ruleengine.files.packs import PACK_FORMAT
from ruleengine.learning.aligning import aligned
from ruleengine.learning.progress import Progress
from ruleengine.learning.translator import surface
from ruleengine.learning.translator.extraction import COLUMNS, extract, links_within
from ruleengine.learning.translator.tuning import Tuned, Weights, tune
from ruleengine.model.arrays import Bools
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.syntax.quoting import quote

MAIN, MANIFEST, PHRASES, NGRAMS = "main.rules", "pack.yaml", "phrases.tsv", "ngrams.tsv"

_BEAM = 40
_WALLS = '. ... ! ? ; : " ( ) [ ] - --'
_USUALLY_HELD_BACK, _LEAST_HELD_BACK = 1000, 20


class Settings(NamedTuple):
    longest: int = 5
    order: int = 4
    jump: int = 6
    held_back: int | None = None


class Learned(NamedTuple):
    sections: str
    tables: dict[str, Iterable[str]]
    summary: str


def _counts(target: Side, order: int) -> Counts:
    counter = NgramCounter(order)
    counter.add_stream(Units().of(Batch(target.words.compact(), target.bounds)).units)
    return counter.counts()


def _held_back(source: Side, wanted: int | None) -> Bools:
    """Spread through the corpus. A source that comes again would be too easy, so it is never taken."""
    sentences = Column.of(" ".join(source.sentence(at)) for at in range(len(source.lengths))).codes
    single = np.flatnonzero(np.bincount(sentences)[sentences] == 1)
    if wanted is None:
        wanted = min(_USUALLY_HELD_BACK, len(sentences) // 10)
        wanted *= min(wanted, len(single)) >= _LEAST_HELD_BACK
    held = np.zeros(len(sentences), bool)
    held[np.random.default_rng(0).permutation(single)[: min(wanted, len(sentences) // 2)]] = True
    return held


def _tuned(source: Side, target: Side, links: Links, held: Bools, settings: Settings, progress: Progress) -> Tuned:
    rest = source.only(~held), target.only(~held)
    entries = extract(*rest, links_within(links, source, target, ~held), settings.longest)
    if not entries.sources:
        return Tuned(Weights(), 0, 0)
    model = smoothing.estimate(_counts(rest[1], settings.order), smoothing.Settings(settings.order, "kneser-ney")).model
    table = PhraseTable.of(entries.sources, entries.targets, np.zeros(len(entries.sources)))
    decoder = decoding.Decoder(
        table, decoding.Settings(jump=settings.jump, beam=_BEAM, walls=frozenset(_WALLS.split())), model
    )
    return tune(decoder, entries.numbers, source.only(held), target.only(held), progress)


def _sections(weights: Weights, spacing: str, settings: Settings) -> str:
    factors = " ".join(
        f"{name}={math.exp(log):.3g}" for name, log in zip(weights._fields[:3], weights.vector[1:], strict=False)
    )
    powers = ", ".join(f"{name} {power:.2f}" for name, power in zip(COLUMNS, weights.columns, strict=True))
    options = f'table="{PHRASES}" fluency=target jump={settings.jump} beam={_BEAM} {factors} weights="{powers}"'
    options += f" walls={quote(_WALLS)}"
    return (
        f'@ngrams target order={settings.order} smoothing=kneser-ney table="{NGRAMS}"\n\n'
        f"@phrases {options}{f' spacing={quote(spacing)}' * bool(spacing)}\n"
        "// Your own lines go here, as SOURCE WORDS ==> TARGET WORDS. They win over the table.\n"
    )


def manifest(name: str) -> str:
    name = json.dumps(name or "translator", ensure_ascii=False)
    return f"format: {PACK_FORMAT}\nname: {name}\nmain: {MAIN}\ndescription: A translator learned from parallel text.\n"


def learn_translator(original: Batch, translated: Batch, settings: Settings, progress: Progress) -> Learned:
    source, target = surface.lowered(original), surface.truecased(translated, original)
    links = aligned(words.grids_of(source, target), words.Settings(), progress)
    held, weights, tuning = (
        _held_back(source, settings.held_back),
        Weights(),
        "no pairs were held back to tune the weights",
    )
    if held.any():
        progress("collecting phrases", 0, None)
        weights, before, after = _tuned(source, target, links, held, settings, progress)
        tuning = f"on {held.sum():,} held-back pairs, tuning took BLEU from {before:.1f} to {after:.1f}"
    progress("collecting phrases", 0, None)
    entries = extract(source, target, links, settings.longest)
    return Learned(
        _sections(weights, " ".join(surface.spacing(translated)), settings),
        {PHRASES: entries.lines(), NGRAMS: write_counts(_counts(target, settings.order))},
        f"{len(held):,} pairs gave {len(entries.sources):,} phrases; {tuning}",
    )
