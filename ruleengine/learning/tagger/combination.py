"""Learns three taggers over one lexicon, and a @combine from their mistakes on sentences that they have not seen."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from ruleengine.interpreter.running import run_batch
from ruleengine.learning.drafts import load_draft
from ruleengine.learning.folds import folds
from ruleengine.learning.progress import Progress, silent, within
from ruleengine.learning.tagger import memm, taggers
from ruleengine.learning.weights import Bulk
from ruleengine.model import slicing
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.syntax.quoting import spelled

_PARTS = 5
_NAMES = {"weights": "memm", "hmm": "hmm", "brill": "brill"}


def _taggers(corpus: Batch, column: str, settings: memm.Settings, bulk: Bulk, progress: Progress) -> str:
    """The @hmm reads only the candidates, so it owes nothing to the @weights above it. The @brill corrects the @hmm."""
    both = taggers.learn_tagger(corpus, column, progress=progress)
    text = memm.TaggerLearner(corpus, column, settings, progress).text(bulk) + both[both.index("\n@hmm") :]
    for kind, name in _NAMES.items():
        text = text.replace(f"\n@{kind}", f"\n@{kind} {name}")
    return text


def _lines(name: str, given: Column[str], gold: Column[str]) -> Iterator[str]:
    """Each tag's precision leans on the tagger's accuracy by one word, so that a rare tag is not trusted blindly."""
    matrix, totals = Counter(zip(given.tolist(), gold.tolist(), strict=True)), Counter(given.tolist())
    accuracy = sum(matrix[tag, tag] for tag in totals) / len(gold)
    yield f"\n{name} * {accuracy:.3f}\n"
    for tag, count in sorted(totals.items(), key=lambda item: (-item[1], item[0])):
        wrong = Counter({right: n for (own, right), n in matrix.items() if own == tag != right}).most_common(3)
        comment = f"{matrix[tag, tag]} of {count}" + "".join(f", {n} {right}" for right, n in wrong)
        yield f"{name} {spelled(tag)} {(matrix[tag, tag] + accuracy) / (count + 1):.3f}  // {comment}\n"


def learn_combination(
    whole: Batch, column: str | None, settings: memm.Settings, bulk: Bulk, progress: Progress = silent
) -> str:
    plan = taggers.Plan(taggers.tagger_plan(whole, column).column)
    corpus, drafts = taggers.wholly_tagged(whole, plan), Bulk("")
    rest, part = folds(corpus.sentence_count, _PARTS)[-1]
    seen, unseen = slicing.select(corpus, rest if len(rest) else part), slicing.select(corpus, part)
    trial = load_draft(_taggers(seen, plan.column, settings, drafts, within("Trial", progress)), drafts.tables)
    text, lines = _taggers(corpus, plan.column, settings, bulk, progress), list[str]()
    for count, placed in enumerate(trial.placed, 1):
        if placed.name and f"\n@{placed.kind} {placed.name}" in text:
            given = run_batch(trial.first(count), plan.blank(unseen)).column(plan.column)
            lines += _lines(placed.name, given, unseen.attribute(plan.column))
    legend = (
        "// How often each tagger was right on the last fifth of the corpus, and what the word was when it erred.\n"
    )
    return "\n".join([*taggers.left_out(whole, corpus), text, f"{plan.header('combine')}\n{legend}{''.join(lines)}"])
