"""Learns a tagger or chunker of weighted rules: a lexicon, and a @weights section that reads what the lexicon says.

Ratnaparkhi (1996), "A maximum entropy model for part-of-speech tagging". The weights are learned on the entries that
each tenth of the corpus gets from the other nine, so they meet unknown words as often as new text will bring them.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ruleengine.interpreter.running import run_batch
from ruleengine.learning.drafts import load_draft
from ruleengine.learning.folds import folds
from ruleengine.learning.progress import Progress, silent, tracked
from ruleengine.learning.tagger.lexicon import SELDOM, Weights, word_lexicon
from ruleengine.learning.tagger.markov import markov_model
from ruleengine.learning.tagger.taggers import Plan, chunker_plan, left_out, tagger_plan, wholly_tagged
from ruleengine.learning.weights import Bulk, Examples, Training, learn_weights
from ruleengine.model import slicing
from ruleengine.model.arrays import Bools, Ints
from ruleengine.model.batch import Batch
from ruleengine.notations.weights.tasks import BOTH_TAGS, both_tags

_LEXICON_FOLDS, _TAGGER_FOLDS = 10, 5

_WORD_TEMPLATES = """
lower[0]
suffix1[0]
suffix2[0]
suffix3[0]
suffix4[0]
prefix1[0]
prefix2[0]
prefix3[0]
shape[-1] shape[0]
shape[0] shape[1]
shape[0] class[0]
tag[0]
class[1] tag[0]
class[1]
lower[-2]
lower[-1]
lower[1]
lower[2]
lower[-1] lower[0]
lower[0] lower[1]
tag[-1]
tag[-2] tag[-1]
tag[1] tag[2]
tag[-1] tag[1]
tag[-1] class[0]
tag[-1] tag[0] tag[1]
tag[0] tag[1]
lower[0] tag[-1]
lower[0] tag[1]
lower[-1] tag[0]
lower[1] tag[0]
tag[-2] tag[-1] class[0] tag[1]
lower[-2] tag[-1] suffix1[0]
shape[-2] tag[-1] tag[0] shape[1]
"""

# KEY is the column of tags that the chunker reads.
_CHUNK_TEMPLATES = """
lower[0]
lower[-1]
lower[1]
lower[-2]
lower[2]
lower[-1] lower[0]
lower[0] lower[1]
suffix2[0]
suffix3[0]
shape[0] shape[1]
KEY[0]
KEY[-1]
KEY[1]
KEY[-2] KEY[-1]
KEY[-1] KEY[0]
KEY[0] KEY[1]
KEY[1] KEY[2]
KEY[-1] KEY[1]
KEY[-2] KEY[-1] KEY[0]
KEY[-1] KEY[0] KEY[1]
KEY[0] KEY[1] KEY[2]
KEY[0] KEY[1] KEY[2] KEY[3]
KEY[-2] KEY[-1] KEY[0] KEY[1]
KEY[-1] KEY[0] KEY[1] KEY[2]
lower[-1] KEY[0]
lower[0] KEY[-1]
lower[0] KEY[1]
lower[1] KEY[0]
lower[0] KEY[1] KEY[2]
tag[-1]
tag[-1] KEY[0]
tag[-1] lower[0]
tag[-1] KEY[-1] KEY[0]
tag[-1] KEY[0] KEY[1]
tag[-2] tag[-1] KEY[0]
"""


@dataclass(frozen=True)
class Settings:
    decode: str = "greedy"
    direction: str = "forward"
    train: str = "perceptron"
    after_hmm: bool = False  # An @hmm goes first, so that the rules read likely tags on both sides.

    @property
    def training(self) -> Training:
        return Training(self.train, rounds=8, dropout=0.25)

    def options(self, column: str) -> dict[str, str]:
        return {"column": column, "decode": self.decode, "direction": self.direction}

    def templates(self, lines: str, first_order: bool = False) -> list[str]:
        """Going backward, the tags that are already chosen stand on the right."""
        written = [line for line in lines.strip().splitlines() if not (first_order and "tag[-2]" in line)]
        if self.direction == "backward":
            written = [
                line.replace("[-", "<").replace("[", "[-").replace("<", "[").replace("-0", "0") for line in written
            ]
        return written


class TaggerLearner:
    """`column` may be `tags`, for both at once. The lexicon counts only the sentences marked `counted`."""

    def __init__(
        self,
        corpus: Batch,
        column: str,
        settings: Settings,
        progress: Progress = silent,
        dictionary: Mapping[str, Weights] | None = None,
        counted: Bools | None = None,
    ) -> None:
        self._corpus, self._column, self._settings, self._progress = corpus, column, settings, progress
        self._dictionary, self._options = dictionary, settings.options(column) | {"rare": str(SELDOM)}
        self._counted = np.ones(corpus.sentence_count, bool) if counted is None else counted
        gold = both_tags(corpus) if column == BOTH_TAGS else corpus.attribute(column)
        written = settings.templates(_WORD_TEMPLATES, first_order=settings.decode == "viterbi")
        self._examples = Examples.of(self._held_out(), gold, written, self._options)

    def _first_stages(self, sentences: Ints, only: set[str] | None = None) -> str:
        plan = Plan("xpos", "upos") if self._column == BOTH_TAGS else Plan(self._column)
        source = slicing.select(self._corpus, sentences[self._counted[sentences]])
        seconds = source.attribute(plan.second).tolist() if plan.second else [""] * len(source)
        labels = zip(source.attribute(plan.column).tolist(), seconds, strict=True)
        lines = [
            plan.header("lexicon"),
            *word_lexicon(source.attribute("word").tolist(), labels, self._dictionary, only),
        ]
        if self._settings.after_hmm:
            model = markov_model(slicing.select(self._corpus, sentences), plan.column, plan.second)
            lines += ["", f"{plan.header('hmm')} smoothing=witten-bell", *model]
        return "".join(f"{line}\n" for line in lines)

    def _held_out(self) -> Batch:
        batches, parts = [], folds(self._corpus.sentence_count, _LEXICON_FOLDS)
        for rest, part in tracked(parts, "Looking up each tenth in a lexicon of the rest", self._progress):
            words = slicing.select(self._corpus, part)
            only = None if self._settings.after_hmm else set(words.attribute("lower").values)  # An @hmm needs totals.
            program = load_draft(self._first_stages(rest if len(rest) else part, only))
            batches.append(run_batch(program, Batch(words.column("form"), words.bounds, words.origins)))
            batches[-1].scores = None
        return slicing.concatenate(batches)

    def text(self, bulk: Bulk) -> str:
        rules = self._examples.rules(self._settings.training.for_size(len(self._corpus)), self._progress)
        first = self._first_stages(np.arange(self._corpus.sentence_count))
        return f"{first}\n{bulk.section(rules, self._options, self._column)}"

    def retagged(self) -> Batch:
        """The corpus tagged about as well as new text will be, for learners further down."""
        training = replace(self._settings.training, rounds=3)
        tags = self._examples.jackknifed(folds(self._corpus.sentence_count, _TAGGER_FOLDS), training, self._progress)
        corpus = self._corpus.copy()
        if self._column == BOTH_TAGS:
            corpus.columns["xpos"] = tags.map(lambda pair: pair.rpartition("/")[0])
            corpus.columns["upos"] = tags.map(lambda pair: pair.rpartition("/")[2])
        else:
            corpus.columns[self._column] = tags
        return corpus


def learn_memm(whole: Batch, column: str | None, settings: Settings, bulk: Bulk, progress: Progress = silent) -> str:
    """With no `column`, learns both if the corpus has both."""
    plan = tagger_plan(whole, column)
    corpus = wholly_tagged(whole, plan)
    learner = TaggerLearner(corpus, BOTH_TAGS if plan.second else plan.column, settings, progress)
    return "\n".join([*left_out(whole, corpus), learner.text(bulk)])


def learn_chunk_memm(
    whole: Batch, column: str | None, settings: Settings, bulk: Bulk, progress: Progress = silent
) -> str:
    """`column` holds the tags that the rules read. With none in the corpus, they read the words' shapes."""
    plan = chunker_plan(whole, column)
    corpus, options = wholly_tagged(whole, plan), settings.options("chunk")
    lines = _CHUNK_TEMPLATES.replace("KEY", plan.key or "shape")
    written = settings.templates(lines, first_order=settings.decode == "viterbi")
    rules = learn_weights(plan.blank(corpus), corpus.attribute("chunk"), written, options, settings.training, progress)
    return "\n".join([*left_out(whole, corpus), bulk.section(rules, options, "chunk")])
