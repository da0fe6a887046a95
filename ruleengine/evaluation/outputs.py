"""Scores a file that some tool has written against a gold file."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ruleengine.evaluation import details, inputs
from ruleengine.evaluation.counts import Counts
from ruleengine.evaluation.judging import judge_splitting, judge_words
from ruleengine.evaluation.phrases import judge_brackets, judge_chunks
from ruleengine.files.decoding import unix_lines
from ruleengine.formats.reading import Input, OpenFile
from ruleengine.formats.views.tree import NO_PARSE
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Diagnostic, InputError, Span
from ruleengine.model.phrases import Phrase, Phrases

_LAYERS = ("upos", "xpos", "lemma", "feats", "deps")
_LETTERS_QUOTED = 20


def _in_gold_column(found: Batch, gold: Batch) -> Batch:
    """A format with one column of tags does not say which it is."""
    if found.has("upos") or not (found.has("xpos") and gold.has("upos")):
        return found
    tags = found.column("xpos")
    shared = {name: tags.test(set(gold.column(name).values).__contains__).sum() for name in ("xpos", "upos")}
    if shared["upos"] > shared["xpos"]:
        found.columns["upos"], found.given = found.columns.pop("xpos"), found.given - {"xpos"}
    return found


def _check_same_text(sides: Sequence[tuple[Batch, str, inputs.Tokens]]) -> None:
    (found, ours, found_tokens), (gold, theirs, gold_tokens) = sides
    if ours == theirs:
        return
    at = len(os.path.commonprefix([ours, theirs]))  # noqa: RUF071

    def place(batch: Batch, tokens: inputs.Tokens) -> tuple[Span, str]:
        word = int(np.searchsorted(tokens.end, at, "right"))
        text = f'"{batch.column("form")[word][:_LETTERS_QUOTED]}"' if word < len(batch) else "nothing more"
        return batch.place_of(int(batch.sentence_of[min(word, len(batch) - 1)])), text

    (here, has), (there, wants) = place(found, found_tokens), place(gold, gold_tokens)
    message = f"this file has {has} where {there} has {wants}"
    raise InputError(Diagnostic(here, "bad-input", message, "both must hold the same text, in the same order"))


def read_output(source: Input) -> tuple[Input, list[int] | None]:
    """For trees, the input without its lines of NOPARSE, and which sentences those are."""
    opened = OpenFile(source, source.path)
    text = unix_lines("".join(opened.pieces()))
    lines = [line.strip() for line in text.split("\n") if line.strip()]
    failed = [number for number, line in enumerate(lines) if line == NO_PARSE]
    source = replace(source, path=None, text=text, name=opened.name, format=opened.layout.format)
    if not failed and source.format != "ptb":
        return source, None
    return replace(source, text=re.sub(rf"(?m)^ *{NO_PARSE} *$", "", text), format="ptb"), failed


def on_gold_words(found: Batch, gold: Batch, failed: Sequence[int]) -> Batch:
    """A parser's trees, with the sentences that it could not parse and the last marks that it left out put back."""
    parsed = sorted(set(range(gold.sentence_count)).difference(failed))
    if len(parsed) != found.sentence_count or len(parsed) + len(failed) != gold.sentence_count:
        return found
    trees: list[Sequence[Phrase]] = [[] for _ in range(gold.sentence_count)]
    tags = [""] * len(gold)
    for own, sentence in enumerate(parsed):
        words, wanted = found.words_of(own), gold.words_of(sentence)
        if words not in (wanted, wanted[:-1]):
            return found
        first = gold.extent(sentence)[0]
        trees[sentence], tags[first : first + len(words)] = found.phrases_of(own), found.words_of(own, "xpos")
    whole = Batch(gold.column("form"), gold.bounds, gold.origins)
    whole.columns["xpos"], whole.given = Column.of(tags), found.given | {"phrases"}
    whole.set_phrases(Phrases.from_lists(trees, gold.bounds))
    return whole


def count_output(found: Batch, gold: Batch, labels: Sequence[str]) -> Counts:
    """Words that are split differently are aligned by their characters."""
    if not len(found) or not len(gold):
        raise InputError(f"the {'gold' if len(found) else 'first'} file has no sentences")
    found, counts = _in_gold_column(found, gold), Counts()
    (ours, found_tokens), (theirs, gold_tokens) = inputs.letters(found), inputs.letters(gold)
    _check_same_text([(found, ours, found_tokens), (gold, theirs, gold_tokens)])
    alignment = inputs.align(gold, gold_tokens, found, found_tokens)
    counts.sizes.update(sentences=gold.sentence_count, words=len(gold))
    if not np.array_equal(found.bounds, gold.bounds) or (alignment.gold_of < 0).any():
        for score, statistics in judge_splitting(gold, gold_tokens, found, found_tokens, alignment):
            counts.add_statistics(score, statistics)
    judgements = list(judge_words(gold, found, alignment, frozenset(filter(found.has, _LAYERS))))
    if gold.has("phrases") and found.has("phrases"):
        judge = judge_brackets if gold.phrases.depth.any() else judge_chunks
        judgements.append(judge(gold, found.phrases, alignment, labels))
    for judgement in judgements:
        counts.add_statistics(judgement.score, judgement.statistics(gold.sentence_count))
    details.count_labels(counts, {judgement.score: judgement for judgement in judgements})
    if not counts.totals:
        message, hint = "the two files have no kind of annotation in common", "--from names their format"
        raise InputError(Diagnostic(Span(""), "nothing-to-score", message, hint))
    return counts
