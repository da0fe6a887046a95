"""Learns each word's senses by naive Bayes on its collocations and on the bags of words around it."""

from __future__ import annotations

import csv
import io
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from ruleengine.formats.readers.senses import gold_senses
from ruleengine.formats.readers.sentences import CARRIED
from ruleengine.learning.bayes import NOTE, Conditions, naive_bayes
from ruleengine.learning.weights import Bulk, WeightedRule
from ruleengine.learning.weights.writing import section_text
from ruleengine.model.arrays import Ints
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Diagnostic, InputError, Span
from ruleengine.model.slicing import select
from ruleengine.model.text import lower

_COLLOCATIONS = ((-2,), (-1,), (0,), (1,), (2,), (-2, -1), (-1, 0), (-1, 1), (0, 1), (1, 2))
_TAGS = ((-2,), (-1,), (0,), (1,), (2,))
_NEAR = 4
_SHARED_LETTERS = 3
_HELD_OUT = 5  # one sentence in so many


def _refusal(corpus: Batch, message: str, hint: str) -> InputError:
    return InputError(Diagnostic(Span(corpus.origins[0].file), "bad-input", message, hint))


def _lemmas_of_forms(forms: Sequence[str], senses: Sequence[str]) -> dict[str, str]:
    """Forms that begin alike and share a sense are one word, which the shortest of them names."""
    groups, by_sense = {form: {form} for form in forms}, dict[tuple[str, str], str]()
    for form, sense in dict.fromkeys(zip(forms, senses, strict=True)):
        joined = groups[form] | groups[by_sense.setdefault((form[:_SHARED_LETTERS], sense), form)]
        groups.update(dict.fromkeys(joined, joined))
    return {form: min(group, key=lambda form: (len(form), form)) for form, group in sorted(groups.items())}


def _collocations(name: str, values: list[str], at: int, templates: Sequence[tuple[int, ...]]) -> Iterator[Conditions]:
    padded = ["<s>", *values, "</s>"]
    for offsets in templates:
        if all(0 <= at + 1 + offset < len(padded) and padded[at + 1 + offset] for offset in offsets):
            yield tuple((f"{name}[{offset}]", padded[at + 1 + offset]) for offset in offsets)


def features_of(words: list[str], tags: list[str] | None, at: int) -> Iterator[Conditions]:
    yield from _collocations("lower", words, at, _COLLOCATIONS)
    yield from _collocations("tag", tags, at, _TAGS) if tags else ()
    before, after = words[max(at - _NEAR, 0) : at], words[at + 1 : at + 1 + _NEAR]
    for name, bag in ((f"bag[-{_NEAR}..-1]", before), (f"bag[1..{_NEAR}]", after), ("bag", words)):
        yield from (((name, word),) for word in dict.fromkeys(bag))


def _rules(corpus: Batch, lemma: str, targets: Ints, senses: Column[str], k: float, tags: bool) -> list[WeightedRule]:
    words, tag, found = corpus.attribute("lower"), corpus.attribute("tag"), []
    for target in targets.tolist():
        start, end = corpus.extent(int(corpus.sentence_of[target]))
        found.append(
            list(features_of(words.tolist(start, end), tag.tolist(start, end) if tags else None, target - start))
        )
    examples = np.repeat(np.arange(len(found)), list(map(len, found)))
    features = Column.of(feature for own in found for feature in own)
    return list(naive_bayes(senses, examples, features, k, (("lemma[0]", lemma),)))


def learn_senses(corpus: Batch, bulk: Bulk, k: float, tags: bool) -> str:
    gold = gold_senses(corpus)
    targets = np.flatnonzero(gold.test(bool))
    if not len(targets):
        hint = "give a table with the columns sense, target and sentence, or make a --pseudoword A,B"
        raise _refusal(corpus, "no word of this corpus has a sense", hint)
    if tags and not corpus.attribute("tag").test(bool).any():
        raise _refusal(corpus, "--tags needs tags, and this corpus has none", "name a tagger with --rules")
    senses, lemmas = (
        gold.take(targets).compact().map(lambda keys: keys.split()[0]),
        corpus.attribute("lemma").take(targets),
    )
    parts = []
    if not corpus.column("lemma").take(targets).test(bool).any():
        forms = corpus.attribute("lower").take(targets).compact()
        lemma_of = _lemmas_of_forms(forms.tolist(), senses.tolist())
        lemmas = forms.map(lemma_of.__getitem__)
        edits = [WeightedRule((), ((f"{form}>{lemma}", 1),)) for form, lemma in lemma_of.items()]
        parts.append("// The forms of each word.\n" + section_text(edits, {"column": "lemma"}))
    places = defaultdict(list)
    for place, lemma in enumerate(lemmas.tolist()):
        places[lemma].append(place)
    commonest, rules = [], []
    for lemma, own in sorted(places.items()):
        counts = sorted(Counter(senses.take(np.array(own)).tolist()).items(), key=lambda pair: (-pair[1], pair[0]))
        votes = tuple((sense, round(math.log1p(count), 4)) for sense, count in counts)
        commonest.append(WeightedRule((("lemma[0]", lemma),), votes))
        if len(counts) > 1:
            rules += _rules(corpus, lemma, targets[own], senses.take(np.array(own)), k, tags)
    options = {"column": "sense"}
    parts.append("// The commonest sense, which is the baseline: log(count + 1).\n" + section_text(commonest, options))
    if rules:
        parts.append(NOTE + bulk.section(rules, options, "senses"))
    return "\n".join(parts)


def with_pseudoword(corpus: Batch, words: Sequence[str]) -> tuple[Batch, str]:
    """The sentences that have one of the words, now merged into one whose senses they are: Gale, Church and
    Yarowsky (1992). Every fifth is held out, and comes as a lexical sample."""
    wanted, name = set(map(lower, words)), "_".join(map(lower, words))
    lowered = corpus.attribute("lower")
    for word in sorted(wanted.difference(lowered.tolist())):
        raise _refusal(corpus, f"the word {word} is not in this corpus", "make the pseudoword of words that are")
    merged, is_target = corpus.copy(), lowered.test(wanted.__contains__)
    pseudoword, nothing = Column.filled(len(corpus), name), Column.filled(len(corpus), "")
    merged.columns["form"] = pseudoword.where(is_target, corpus.column("form"))
    merged.columns["sense"] = lowered.where(is_target, nothing)
    merged.origins = [origin._replace(text=None, fields=None) for origin in corpus.origins]
    merged.columns.pop(CARRIED + "id", None)
    sentences = np.unique(corpus.sentence_of[is_target])
    if len(sentences) < _HELD_OUT:
        message = f"only {len(sentences)} sentences have these words, and every fifth is held out"
        raise _refusal(corpus, message, "give more text, or commoner words")
    held_out, sample = select(merged, sentences[_HELD_OUT - 1 :: _HELD_OUT]), io.StringIO()
    writer = csv.writer(sample, "excel-tab", lineterminator="\n")
    writer.writerow(["sense", "target", "sentence"])
    for target in np.flatnonzero(held_out.column("sense").test(bool)).tolist():
        sentence = " ".join("_".join(word.split()) for word in held_out.words_of(int(held_out.sentence_of[target])))
        writer.writerow([held_out.column("sense")[target], held_out.position[target] + 1, sentence])
    return select(merged, np.delete(sentences, slice(_HELD_OUT - 1, None, _HELD_OUT))), sample.getvalue()
