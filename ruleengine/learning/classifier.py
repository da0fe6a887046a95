"""Learns to label whole texts: by naive Bayes, or by a model of each class."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np

from ruleengine.algorithms.ngrams.counts import NgramCounter
from ruleengine.algorithms.ngrams.listings import write_counts
from ruleengine.algorithms.ngrams.units import Units
from ruleengine.counting.terms import Terms
from ruleengine.formats.readers.labels import WHERE_LABELS_ARE, gold_labels
from ruleengine.learning import ngrams
from ruleengine.learning.bayes import NOTE, naive_bayes
from ruleengine.learning.drafts import load_draft
from ruleengine.learning.progress import Progress, tracked
from ruleengine.learning.tagger.reestimation import Fit, item_lines, last_model
from ruleengine.learning.weights import Bulk
from ruleengine.model.arrays import Floats
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Diagnostic, InputError, Span
from ruleengine.model.items import item_of, item_starts
from ruleengine.model.slicing import select
from ruleengine.syntax.quoting import spelled

_ROUNDS = 20
_OTHER_WORD = "<other>"


class Labelled:
    """A corpus whose items all have labels."""

    def __init__(self, corpus: Batch) -> None:
        starts = item_starts(corpus)
        self.corpus, self.labels = corpus, Column.of(gold_labels(corpus))
        self.item_of_sentence = np.repeat(np.arange(len(starts)), np.diff([*starts, corpus.sentence_count]))
        for item in np.flatnonzero(self.labels.equals(""))[:1]:
            place = Span(*item_of(corpus.origins[starts[item]])[:2])
            raise InputError(Diagnostic(place, "bad-input", "this text has no label", WHERE_LABELS_ARE))
        if len(self.labels.values) < 2:
            message = f"every text is of the class {self.labels[0]}, and a classifier needs two"
            raise InputError(Diagnostic(Span(corpus.origins[0].file), "bad-input", message, WHERE_LABELS_ARE))

    def classes(self) -> Iterator[tuple[dict[str, object], Batch]]:
        """The options that name each class, the commonest first, and its texts."""
        for label, size in sorted(Counter(self.labels.tolist()).items(), key=lambda pair: (-pair[1], pair[0])):
            sentences = np.flatnonzero(self.labels.equals(label)[self.item_of_sentence])
            yield {"class": spelled(label), "prior": size}, select(self.corpus, sentences)


def by_bayes(texts: Labelled, bulk: Bulk, terms: Terms, k: float, binary: bool) -> str:
    words = terms.of(texts.corpus)[0]
    items, values = texts.item_of_sentence[texts.corpus.sentence_of[words]], texts.corpus.attribute(terms.attribute)
    values = values.take(words)
    if binary:
        firsts = np.unique(items * len(values.values) + values.codes, return_index=True)[1]
        items, values = items[firsts], values.take(firsts)
    name = "bag" if terms.attribute == "lower" else f"bag.{terms.attribute}"
    rules = naive_bayes(texts.labels, items, values.map(lambda value: ((name, value),)), k)
    return NOTE + bulk.section(rules, {"scope": "item", "bag": "once" if binary else "each"}, "weights")


def by_ngrams(texts: Labelled, bulk: Bulk, units: Units, order: int) -> str:
    """All the models have one vocabulary, or the smallest would be kindest to unknown words."""
    vocabulary = len(set(units.of(texts.corpus).units.tolist()) | {"<UNK>"}) - 1
    options = {"order": order, "unit": units.unit, "case": "ignore", "vocabulary": vocabulary}
    sections = []
    for number, (named, own) in enumerate(texts.classes(), 1):
        counter, table = NgramCounter(order), f"{bulk.prefix}{number}.tsv"
        counter.add_stream(units.of(own).units)
        bulk.tables[table] = "".join(write_counts(counter.counts()))
        sections.append(ngrams.section({**named, **options}, table))
    return "\n".join(sections)


def _hmm(options: Mapping[str, object], transitions: Floats, emissions: Floats, words: list[str]) -> str:
    """The last row of the transitions is that of `<s>`, and the last column that of `</s>`."""
    states, lines = [f"S{number + 1}" for number in range(len(emissions))], list[str]()
    for state, row in [("<s>", transitions[-1]), *zip(states, transitions, strict=False)]:
        lines += item_lines(f"{state} ->", zip([*states, "</s>"], (row / row.sum()).tolist(), strict=True), 0)
    for state, row in zip(states, emissions, strict=True):
        lines += item_lines(f"{state} :", zip(words, (row / row.sum()).tolist(), strict=True), 0)
    return " ".join(["@hmm", *(f"{name}={value}" for name, value in options.items())]) + "\n" + "\n".join(lines) + "\n"


def by_hmms(texts: Labelled, states: int, most_words: int, k: float, seed: int, progress: Progress) -> str:
    """Baum-Welch from a random start. Every model lists the same words, so that `*` means the same in all."""
    counts = Counter(texts.corpus.attribute("lower").tolist())
    listed = sorted(counts.keys() - {_OTHER_WORD}, key=lambda word: (-counts[word], word))[:most_words]
    ids, names = {word: number for number, word in enumerate(listed)}, [*map(spelled, listed), "*"]
    random, sections = np.random.default_rng(seed), []
    for options, own in tracked(list(texts.classes()), "Fitting each class", progress):
        codes = own.attribute("lower").encode(ids, len(listed))
        # The words go by their numbers, so that no spelling of theirs can be read as another.
        numbered = Batch(Column(codes, [f"w{number}" for number in range(len(names))]), own.bounds, own.origins)
        emissions = random.uniform(0.1, 1, (states, len(names))) * (np.bincount(codes, minlength=len(names)) + k)
        start = _hmm(
            {}, random.uniform(0.1, 1, (states + 1, states + 1)), emissions, list(numbered.column("form").values)
        )
        fit = Fit(last_model(load_draft(start))[1], numbered)
        for _ in range(_ROUNDS):
            fit.improve()
        order = [*(fit.stage.names.index(f"S{number + 1}") for number in range(states)), states]
        emissions = np.zeros((states, len(names)))
        words = [int(fit.words.values[word][1:]) for word in fit.entry_words.tolist()]
        emissions[fit.entry_states, words] = fit.emissions
        sections.append(_hmm(options, fit.transitions[np.ix_(order, order)] + k, emissions[order[:-1]] + k, names))
    return "\n".join(sections)
