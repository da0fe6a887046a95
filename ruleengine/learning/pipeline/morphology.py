"""Learns what follows from a word and its tags: fine tags, features and lemmas, each as a @weights section.

Lemmas are edits that are chosen as in Müller, Cotterell, Fraser and Schütze (2015), "Joint lemmatization and
morphological tagging with Lemming".
"""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import replace
from functools import cache

from ruleengine.learning.folds import folds
from ruleengine.learning.progress import Progress
from ruleengine.learning.weights import Bulk, Examples, Training, WeightedRule
from ruleengine.learning.weights.labelling import by_frequency
from ruleengine.model.attributes import normalised
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.text import lower
from ruleengine.notations.weights.edits import Lemmatiser, edit_between, edit_in, whole_edit
from ruleengine.notations.weights.tasks import lemma_task
from ruleengine.syntax.quoting import spelled

_FOLDS = 4
_LEMMAS_A_LINE = 12

# COARSE and FINE are columns of tags, and OWN is the column that is learned.
_BUNDLES = """
FINE[0]
lower[0]
lower[0] FINE[0]
suffix1[0] FINE[0]
suffix2[0] FINE[0]
suffix3[0] COARSE[0]
suffix4[0] COARSE[0]
suffix5[0]
prefix1[0] FINE[0]
prefix2[0] COARSE[0]
prefix3[0] COARSE[0]
prefix1[0] suffix2[0] COARSE[0]
prefix2[0] suffix1[0] COARSE[0]
shape[0] FINE[0]
lower[-1] FINE[0]
lower[-1] prefix1[0] COARSE[0]
lower[-1] suffix1[0] COARSE[0]
lower[-2] COARSE[0]
lower[1] FINE[0]
lower[0] FINE[1]
suffix2[1] COARSE[0] COARSE[1]
COARSE[-1] COARSE[0] COARSE[1]
OWN[-1] COARSE[0]
OWN[-1] suffix1[0] COARSE[0]
OWN[-2] COARSE[0]
"""

_LEMMAS = """
FINE[0]
lower[0]
lower[0] FINE[0]
lower[0] BUNDLE[0]
listed[0]
listed[0] COARSE[0]
listed[0] BUNDLE[0]
shape[0] COARSE[0]
BUNDLE[0] COARSE[0]
suffix1[0] BUNDLE[0]
suffix2[0] BUNDLE[0]
suffix2[0] COARSE[0]
suffix3[0] COARSE[0]
suffix4[0]
suffix5[0]
prefix1[0] BUNDLE[0]
prefix2[0] COARSE[0]
prefix3[0]
prefix4[0]
lower[-1] prefix1[0]
"""


def _templates(lines: str, corpus: Batch, own: str) -> list[str]:
    """Where the corpus lacks a column, a coarser one stands in for it, and at last the word's shape."""
    names = {"COARSE": ("upos", "xpos"), "FINE": ("xpos", "upos"), "BUNDLE": ("feats", "xpos", "upos")}
    for name, columns in names.items():
        lines = lines.replace(name, next(filter(corpus.has, columns), "shape"))
    return lines.replace("OWN", own).strip().splitlines()


def _training(corpus: Batch) -> Training:
    return Training(rounds=8, most_votes=max(60_000, len(corpus) // 2), dropout=0.3).for_size(len(corpus))


def learn_column(
    tagged: Batch, gold: Column[str], column: str, bulk: Bulk, progress: Progress
) -> tuple[str, Column[str]]:
    """The section for `xpos` or `feats`, and what each part of the corpus gets from rules learned on the rest."""
    options, training = {"column": column, "among": "labels", "decode": "greedy"}, _training(tagged)
    examples = Examples.of(tagged, normalised(gold), _templates(_BUNDLES, tagged, column), options)
    section = bulk.section(examples.rules(training, progress), options, column)
    return section, examples.jackknifed(folds(tagged.sentence_count, _FOLDS), replace(training, rounds=3), progress)


def learn_lemmas(tagged: Batch, gold: Column[str], bulk: Bulk, progress: Progress) -> str:
    forms, lemmas = normalised(tagged.column("form")), normalised(gold)
    edits = forms.combine(lemmas, lambda form, lemma: lemma and edit_between(form, lemma))
    labels = [label for label in by_frequency(edits) if label and (edit_in(label) or whole_edit(label))]
    labels += [] if "~>~" in labels else ["~>~"]
    forms_of = defaultdict[str, set[str]](set)
    for form, lemma in Counter(zip(forms.tolist(), lemmas.tolist(), strict=True)):
        forms_of[lemma].add(lower(form))

    def known_apart_from(form: str, lemma: str) -> bool:
        """As for a new word, whose lemma is known only through its other forms."""
        return bool(forms_of.get(lemma, set()) - {lower(form)})

    options = {"column": "lemma", "known": "lemmas", "decode": "greedy"}
    task = lemma_task(tagged, labels, cache(Lemmatiser(labels).lemmas), known_apart_from)
    numbers = edits.encode({label: number for number, label in enumerate(labels)}, -1)
    rules = Examples(task, numbers, _templates(_LEMMAS, tagged, ""), options).rules(_training(tagged), progress)
    # The edit that is named first wins a tie, and this one fits every word.
    rules.insert(0, WeightedRule((), (("~>~", 0.01),)))
    listed = [spelled(lemma) for lemma in sorted(forms_of) if lemma]
    lines = (" | ".join(listed[at : at + _LEMMAS_A_LINE]) for at in range(0, len(listed), _LEMMAS_A_LINE))
    return "@set lemmas = " + "\n  | ".join(lines) + f"\n\n{bulk.section(rules, options, 'lemmas')}"
