"""What lies behind a score: labels, known words, confusions, the rules to blame, and changes from other rules."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ruleengine.evaluation.counts import Counts, Decider
from ruleengine.evaluation.judging import Judgement
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.running import StageRun
from ruleengine.model.arrays import Bools
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.stage import Lexicon

KNOWN, UNKNOWN = "known words", "unknown words"
TAG_SCORES = ("upos", "xpos")
PHRASE_SCORES = ("chunk_f1", "bracket_f1")

_LAYER_OF = {"upos": "upos", "xpos": "xpos", "lemma": "lemma", "las": "arc"} | dict.fromkeys(PHRASE_SCORES, "phrase")


def count_parts(counts: Counts, judgement: Judgement, gold: Column[str], found: Column[str]) -> None:
    """The statistics of each part into which these columns sort the items."""
    for place, parts in enumerate((found.take(judgement.right), found, gold)):
        counts.parts.update({(judgement.score, part, place): count for part, count in Counter(parts.tolist()).items()})


def known_words(program: Program, batch: Batch) -> Column[str] | None:
    """Whether a lexicon of word tags lists each word; None if there is no such lexicon."""
    lexicons = [stage for stage in program.stages if isinstance(stage, Lexicon) and stage.column != "chunk"]
    if not lexicons:
        return None
    return batch.attribute("word").map(lambda word: KNOWN if any(each.lists(word) for each in lexicons) else UNKNOWN)


def count_confusions(counts: Counts, judgement: Judgement, among: Bools) -> None:
    gold, found = judgement.gold.label.take(judgement.partner[among]), judgement.found.label.take(among)
    counts.confusions.update((judgement.score, *pair) for pair in zip(gold.tolist(), found.tolist(), strict=True))


def count_labels(counts: Counts, judgements: Mapping[str, Judgement]) -> None:
    for score, judgement in judgements.items():
        if score in ("las", *PHRASE_SCORES):
            count_parts(counts, judgement, judgement.gold.label, judgement.found.label)
        if score in TAG_SCORES:
            count_confusions(counts, judgement, judgement.partner >= 0)
        elif score == "las":
            count_confusions(counts, judgement, judgements["uas"].right)


def count_decisions(counts: Counts, judgements: Iterable[Judgement], found: Batch, runs: Sequence[StageRun]) -> None:
    """Holds each item against the rule that had the last word on it."""
    firsts = found.bounds.tolist()
    last: dict[tuple[str, int, int], tuple[int, Decider]] = {}
    for order, change in enumerate(change for run in runs for change in run.trace.changes):
        layer, first = "phrase" if change.layer == "match" else change.layer, firsts[change.sentence]
        last[layer, first + change.start, first + change.end] = order, Decider(change.rule, change.note)
    for judgement in judgements:
        layer, items = _LAYER_OF.get(judgement.score, ""), judgement.found
        for start, end, right in zip(items.start.tolist(), items.end.tolist(), judgement.right.tolist(), strict=True):
            # A chunk made of tags also ends because of the next word's tag.
            words = range(start, end + 1) if layer == "phrase" else ()
            tags = [last[key] for word in words if (key := ("chunk", word, word + 1)) in last]
            if decided := last.get((layer, start, end)) or max(tags, default=None):
                counts.decisions[judgement.score, decided[1], right] += 1


def count_changes(counts: Counts, ours: Judgement, theirs: Judgement) -> None:
    """The gold items that only one of the two gets right."""
    (our_right, our_labels), (their_right, their_labels) = _by_gold_item(ours), _by_gold_item(theirs)
    for item in np.flatnonzero(our_right != their_right).tolist():
        counts.changes[ours.score, "fixed" if our_right[item] else "broken", their_labels[item], our_labels[item]] += 1


def _by_gold_item(judgement: Judgement) -> tuple[Bools, list[str]]:
    answered = judgement.partner >= 0
    right, labels = np.zeros(len(judgement.gold.start), bool), np.full(len(judgement.gold.start), "", object)
    right[judgement.partner[judgement.right]] = True
    labels[judgement.partner[answered]] = judgement.found.label.objects()[answered]
    return right, labels.tolist()
