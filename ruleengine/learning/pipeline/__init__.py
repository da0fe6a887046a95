"""Learns a whole pack from a treebank: tokens, tags, features, lemmas and trees."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ruleengine.learning.parser import MAX_RULES, learn_parser
from ruleengine.learning.parser.templates import telling_features
from ruleengine.learning.pipeline.morphology import learn_column, learn_lemmas
from ruleengine.learning.pipeline.tokens import learn_tokeniser
from ruleengine.learning.progress import Progress, silent
from ruleengine.learning.tagger.memm import Settings, TaggerLearner
from ruleengine.learning.weights import Bulk
from ruleengine.model import slicing
from ruleengine.model.arrays import Bools
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, Span
from ruleengine.notations.weights.tasks import BOTH_TAGS, both_tags

MAIN = "main.rules"

_COLUMNS = {"upos": "UPOS", "xpos": "XPOS", "feats": "FEATS", "lemma": "LEMMA", "deps": "HEAD"}
_MOST_JOINT_TAGS = 200  # With more pairs of tags, XPOS is chosen after UPOS.
_NO_TAGS = ("", "<s>", "</s>")
_MOST_LEAF_HEADS = 0.01

_PUNCTUATION = """
// Punctuation heads nothing.
never leftArc if i0.upos = PUNCT
never rightArc if s0.upos = PUNCT

@brill marks column=rel
dep > punct if upos[0] = PUNCT
"""


class _Annotation(NamedTuple):
    """The sentences that teach each column. Only the first column of tags must have no gap in them."""

    tags: list[str]
    tagged: Bools
    parsed: Bools


def _annotation(corpus: Batch) -> _Annotation:
    def complete(filled: Bools) -> Bools:
        whole: Bools = np.bincount(corpus.sentence_of[~filled], minlength=corpus.sentence_count) == 0
        return whole & (corpus.lengths > 0)

    filled = {name: corpus.column(name).test(lambda tag: tag not in _NO_TAGS) for name in ("upos", "xpos")}
    most = max(words.sum() for words in filled.values())
    tags = [name for name, words in filled.items() if 2 * words.sum() > most and complete(words).any()]
    tagged = complete(filled[tags[0]]) if tags else corpus.lengths > 0
    return _Annotation(tags, tagged, tagged & complete(corpus.number("head") >= 0))


def _columns(corpus: Batch, annotation: _Annotation) -> list[str]:
    tagged = annotation.tagged[corpus.sentence_of]
    filled = [name for name in ("feats", "lemma") if corpus.column(name).test(bool)[tagged].any()]
    has_trees = (corpus.number("head") > 0)[annotation.parsed[corpus.sentence_of]].any()
    return [*annotation.tags, *filled, *(["deps"] if has_trees else [])]


def gaps(corpus: Batch) -> Iterator[Diagnostic]:
    """What the pack will lack, and the sentences that teach less than the others."""
    annotation, file = _annotation(corpus), Span(corpus.origins[0].file)
    present = _columns(corpus, annotation)
    for name, title in _COLUMNS.items():
        if name not in present:
            extent = "too little" if corpus.has(name) else "nothing"
            message = f"the treebank has {extent} in its {title} column, so the pack leaves that empty"
            yield Diagnostic(file, "missing-layer", message, severity="notice")
    if not corpus.number("joined").any():
        message = "no word has SpaceAfter=No, so the tokeniser learns little about text as people write it"
        yield Diagnostic(file, "missing-layer", message, severity="notice")
    for sentence in np.flatnonzero(~annotation.tagged & (corpus.lengths > 0)).tolist():
        message = "a word here has no tag, so this sentence teaches only the tokeniser"
        yield Diagnostic(corpus.place_of(sentence), "bad-input", message, severity="notice")
    for sentence in np.flatnonzero(annotation.tagged & ~annotation.parsed & ("deps" in present)).tolist():
        message = "a word here has no head, so this sentence does not teach the parser"
        yield Diagnostic(corpus.place_of(sentence), "bad-input", message, severity="notice")


def _learn_tags(gold: Batch, found: Batch, tags: list[str], bulk: Bulk, progress: Progress) -> str:
    fine, pairs = gold.column("xpos").map(lambda tag: "" if tag in _NO_TAGS else tag), both_tags(gold).compact()
    joint = len(tags) == 2 and fine.test(bool).all() and len(pairs.values) <= _MOST_JOINT_TAGS
    learner = TaggerLearner(gold, BOTH_TAGS if joint else tags[0], Settings(after_hmm=True), progress)
    text, retagged = learner.text(bulk), learner.retagged()
    found.columns |= {name: retagged.column(name) for name in (tags if joint else tags[:1])}
    if len(tags) == 2 and not joint:
        section, found.columns["xpos"] = learn_column(found, fine, "xpos", bulk, progress)
        text += f"\n{section}"
    return text


def _learn_trees(found: Batch, tags: list[str], progress: Progress) -> str:
    heads, marks = found.number("head"), found.column("upos").equals("PUNCT")
    under_marks = marks[(heads - 1 + found.bounds[found.sentence_of])[heads > 0]]
    are_leaves = found.column("rel").equals("punct").any() and under_marks.mean() < _MOST_LEAF_HEADS and marks.any()
    text = learn_parser(
        found,
        columns=tags or ["suffix2"],
        max_rules=min(max(len(found), 1000), MAX_RULES),
        progress=progress,
        leaf="PUNCT" if are_leaves else None,
        features=telling_features(found),
    )
    return text + _PUNCTUATION * bool(are_leaves)


def learn_pipeline(corpus: Batch, progress: Progress = silent) -> dict[str, str]:
    """The pack's files of rules and their tables, by name.

    Each stage learns from what the stages above give to text that they have not seen, mistakes included.
    """
    corpus = slicing.select(corpus, np.flatnonzero(corpus.lengths))
    annotation, bulk = _annotation(corpus), Bulk("")
    columns, files = _columns(corpus, annotation), {"tokens.rules": learn_tokeniser(corpus, bulk, progress)}
    gold = slicing.select(corpus, np.flatnonzero(annotation.tagged))
    found = Batch(gold.column("form"), gold.bounds, gold.origins)
    if annotation.tags and len(gold):
        files["tagger.rules"] = _learn_tags(gold, found, annotation.tags, bulk, progress)
    if "feats" in columns:
        files["features.rules"], found.columns["feats"] = learn_column(
            found, gold.column("feats"), "feats", bulk, progress
        )
    if "lemma" in columns:
        files["lemmas.rules"] = learn_lemmas(found, gold.column("lemma"), bulk, progress)
    if "deps" in columns:
        found.set_dependencies(gold.number("head"), gold.column("rel"))
        trees = slicing.select(found, np.flatnonzero(annotation.parsed[annotation.tagged]))
        files["parser.rules"] = _learn_trees(trees, annotation.tags, progress)
    return {**files, MAIN: "".join(f'@include "{name}"\n' for name in files)} | bulk.tables
