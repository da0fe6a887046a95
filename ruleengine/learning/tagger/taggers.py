"""Learns whole taggers and chunkers: a lexicon, then a hidden Markov model, then Brill rules.

The rules are learned on tags that each tenth of the corpus got from a lexicon and a model of the other nine tenths. So
they meet unknown words, and the model's mistakes, as often as new text will bring them.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np

from ruleengine.explain.recording import record
from ruleengine.interpreter.running import run_batch
from ruleengine.learning.drafts import load_draft
from ruleengine.learning.folds import folds
from ruleengine.learning.progress import Progress, silent, tracked
from ruleengine.learning.tagger import templates as built_in
from ruleengine.learning.tagger.lexicon import tag_lexicon, word_lexicon
from ruleengine.learning.tagger.markov import markov_model
from ruleengine.learning.tagger.templates import Template
from ruleengine.learning.tagger.transformations import Learned, TransformationLearner
from ruleengine.linting.formatting import format_text
from ruleengine.model import slicing
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, InputError, Span
from ruleengine.model.trace import Row

_FOLDS = 10
_EXAMPLE_REACH = 2
_ERRORS_SHOWN = 50


@dataclass(frozen=True)
class Settings:
    method: str = "both"
    templates: Sequence[Template] | None = None
    max_rules: int | None = None
    min_gain: int | None = None

    @property
    def least_gain(self) -> int:
        """What an @hmm leaves is mostly noise, so after one a rule must show more."""
        return self.min_gain or (4 if self.method == "both" else 2)


@dataclass(frozen=True)
class Plan:
    """`column` is learned, with `second` if both tag columns are; a chunker reads the tags in `key`."""

    column: str
    second: str | None = None
    key: str | None = None

    def header(self, kind: str, column: str | None = None) -> str:
        column = column or self.column
        return f"@{kind}" if column == "xpos" else f"@{kind} column={column}"

    def templates(self, column: str, method: str) -> list[Template]:
        if self.key:
            return built_in.chunk_templates(self.key)
        if column == self.second:
            return built_in.second_column_templates(self.column)
        return built_in.word_templates(self.second, after_model=method == "both")

    def blank(self, corpus: Batch) -> Batch:
        """The corpus with only what the learned rules will be given."""
        batch = Batch(corpus.column("form"), corpus.bounds, corpus.origins)
        if self.column == "chunk":
            batch.columns = {name: column for name, column in corpus.columns.items() if name != "chunk"}
        return batch


def learn_tagger(
    corpus: Batch, column: str | None = None, settings: Settings | None = None, progress: Progress = silent
) -> str:
    """With no `column`, learns both if the corpus has both."""
    return _learn(corpus, tagger_plan(corpus, column), settings or Settings(), progress)[0]


def learn_tagger_with_tags(corpus: Batch, progress: Progress = silent) -> tuple[str, Batch]:
    """Also the corpus tagged about as well as new text will be, for learners further down. It must be wholly tagged."""
    text, tagged = _learn(corpus, tagger_plan(corpus, None), Settings(), progress)
    retagged = corpus.copy()
    retagged.columns |= {name: tagged.column(name) for name in ("xpos", "upos") if tagged.has(name)}
    return text, retagged


def learn_chunker(
    corpus: Batch, column: str | None = None, settings: Settings | None = None, progress: Progress = silent
) -> str:
    return _learn(corpus, chunker_plan(corpus, column), settings or Settings("brill"), progress)[0]


def chunker_plan(corpus: Batch, column: str | None) -> Plan:
    """`column` holds the tags that the chunker reads. A corpus with none, as of names, is chunked by its words."""
    if not len(corpus.phrases):
        raise _lacking(corpus, "chunks", "give a file with a word, its tag and an IOB tag on each line, or trees")
    key = column or next((name for name in ("xpos", "upos") if corpus.has(name)), None)
    if key and not corpus.has(key):
        raise _lacking(corpus, f"tags in the {key} column", "leave out --column")
    return Plan("chunk", key=key)


def _lacking(corpus: Batch, what: str, hint: str) -> InputError:
    file = corpus.origins[0].file if corpus.sentence_count else ""
    return InputError(Diagnostic(Span(file), "missing-layer", f"this corpus has no {what} to learn from", hint))


def tagger_plan(corpus: Batch, column: str | None) -> Plan:
    tagged = {name: int(corpus.column(name).test(bool).sum()) for name in ("xpos", "upos")}
    columns = [name for name, count in tagged.items() if count and column in (None, name)]
    if not columns:
        what = f"tags in the {column} column" if column else "tags"
        raise _lacking(corpus, what, "give CoNLL-U, word/TAG text, trees or a file of columns")
    return Plan(*(name for name in columns if column or 2 * tagged[name] > max(tagged.values())))


def wholly_tagged(corpus: Batch, plan: Plan) -> Batch:
    untagged = np.zeros(len(corpus), bool)
    for name in filter(None, (plan.column, plan.second, plan.key)):
        untagged |= corpus.column(name).test(lambda tag: tag in ("", "<s>", "</s>"))
    kept = np.setdiff1d(np.flatnonzero(corpus.lengths), corpus.sentence_of[untagged])
    if not len(kept):
        raise _lacking(corpus, "sentence in which every word has its tag", "tag at least one sentence to its end")
    return corpus if len(kept) == corpus.sentence_count else slicing.select(corpus, kept)


def left_out(whole: Batch, kept: Batch) -> list[str]:
    count = whole.sentence_count - kept.sentence_count
    return [f"// Sentences left out because a word has no tag: {count:,}\n"] if count else []


def _learn(whole: Batch, plan: Plan, settings: Settings, progress: Progress) -> tuple[str, Batch]:
    corpus = wholly_tagged(whole, plan)
    sections = left_out(whole, corpus)
    sections.append(_first_stages(corpus, plan, settings.method))
    if settings.method == "hmm":
        return "\n".join(sections), corpus
    tagged, room = _held_out(corpus, plan, settings.method, progress), settings.max_rules
    for column in filter(None, (plan.column, plan.second)):
        task, lines = f"Learning {column} rules", list[str]()
        progress(task, 0, room)
        record(
            f"Wrong {column} tags at the start",
            ("word", "has", "should have"),
            partial(_errors, tagged, corpus, column),
        )
        learner = TransformationLearner(
            tagged, corpus.attribute(column), column, settings.templates or plan.templates(column, settings.method)
        )
        for learned in islice(learner.learn(settings.least_gain), room):
            lines.append(f"{learned.rule}  // {_comment(learned, corpus)}")
            progress(task, len(lines), room)
        if lines:
            legend = (
                "// Each rule's net gain in the corpus = words put right - words put wrong, and one that it put right."
            )
            sections.append(format_text(_section(plan.header("brill", column), [legend, *lines]), "<learned rules>"))
            run_batch(load_draft(sections[-1]), tagged)
        room = room and room - len(lines)
    return "\n".join(sections), tagged


def _errors(tagged: Batch, corpus: Batch, column: str) -> Iterator[Row]:
    found, gold = tagged.attribute(column), corpus.attribute(column)
    wrong = np.flatnonzero(found.differs(gold)).tolist()
    yield from (Row((_example(word, corpus), found[word], gold[word])) for word in wrong[:_ERRORS_SHOWN])
    if rest := wrong[_ERRORS_SHOWN:]:
        yield Row((f"… and {len(rest):,} more", "", ""))


def _section(header: str, lines: Sequence[str]) -> str:
    return "".join(f"{line}\n" for line in (header, *lines))


def _first_stages(corpus: Batch, plan: Plan, method: str) -> str:
    tags = corpus.attribute(plan.column).tolist()
    labels = zip(tags, corpus.attribute(plan.second).tolist() if plan.second else [""] * len(tags), strict=True)
    if plan.key:
        entries = tag_lexicon(corpus.attribute(plan.key).tolist(), labels, every_label=method != "brill")
    else:
        entries = word_lexicon(corpus.attribute("word").tolist(), labels)
    text = _section(plan.header("lexicon") + (f" key={plan.key}" if plan.key else ""), entries)
    if method != "brill":
        model = markov_model(corpus, plan.column, plan.second or plan.key)
        text += "\n" + _section(f"{plan.header('hmm')} smoothing=witten-bell", model)
    return text


def _held_out(corpus: Batch, plan: Plan, method: str, progress: Progress) -> Batch:
    parts = []
    for training, held_out in tracked(folds(corpus.sentence_count, _FOLDS), "Tagging each tenth by the rest", progress):
        program = load_draft(_first_stages(slicing.select(corpus, training) if len(training) else corpus, plan, method))
        parts.append(run_batch(program, plan.blank(slicing.select(corpus, held_out))))
    return slicing.concatenate(parts)


def _example(place: int, corpus: Batch) -> str:
    start, end = corpus.extent(int(corpus.sentence_of[place]))
    words, forms = (
        range(max(start, place - _EXAMPLE_REACH), min(end, place + _EXAMPLE_REACH + 1)),
        corpus.column("form"),
    )
    return " ".join(" ".join(f"[{forms[word][:30]}]" if word == place else forms[word][:30] for word in words).split())


def _comment(learned: Learned, corpus: Batch) -> str:
    return f"{learned.gain} = {learned.fixed} - {learned.broken}: {_example(learned.example, corpus)}"
