"""Learns to find names: weighted rules give each word an IOB label, and extraction rules report the runs."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from ruleengine.formats.readers.entities import MarkedMention, marked_mentions
from ruleengine.learning.progress import Progress
from ruleengine.learning.weights import Bulk, Training, learn_weights
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import InputError
from ruleengine.model.phrases import Phrases
from ruleengine.syntax.quoting import quote, spelled

COLUMN = "Name"

# `Clue` and `Known` are what en/evidence gives. A template is left out if nothing gives one of its attributes.
_TEMPLATES = """
; Name[-1] shape[0]; Name[-1] lower[0]; Name[-1] tag[0]; lower[0]; lower[-1] shape[0]; lower[1] shape[0]
shape[-1] shape[0] shape[1]; suffix2[0] shape[0]; suffix3[0] shape[0]; tag[0] shape[0]; tag[-1] tag[0]; tag[0] tag[1]
Known[0] tag[0]; Known[0] Name[-1]; Known[0] Known[1]; Known[0] shape[-1] shape[1]; candidates[0] shape[0]
Clue[0] shape[0]; Clue[0] Name[-1]; Clue[-1] tag[0]; Clue[1] tag[0]; Clue[2] tag[0] shape[1]; Known[0] Clue[1]
rel[0] tag[0] head.lemma; tag[0] rel[0] head.Clue; tag[0] rel[0] head.Known; Name[-1] Clue[-1] lower[0]; shape[0]
word[0]; lower[-1]; Known[0]; Known[-1] Known[0]; Known[0] Clue[-1]; Clue[-2] lower[-1] tag[0]
prefix3[0] shape[0]; rel[0] tag[0]
"""
_JOINING = frozenset({"of", "the", "and", "for", "de", "&", "-", "'s", "on", "in", "upon"})
_TITLES = frozenset({"mr", "mrs", "ms", "miss", "dr", "prof", "sir", "president", "pope", "king", "queen", "justice"})


def _name_in(batch: Batch, mention: MarkedMention) -> range | None:
    """The words of a mention that are its name: `Obama` in `President Obama, who won`."""
    first = int(batch.bounds[batch.sentence_of[mention.start]])
    heads = {word: first + int(batch.number("head")[word]) - 1 for word in range(mention.start, mention.end)}
    top = next((word for word, head in heads.items() if head not in heads), mention.start)
    upos, rel, forms = (batch.column(name) for name in ("upos", "rel", "form"))
    if upos[top] != "PROPN":
        return None

    def belongs(word: int) -> bool:
        if mention.type == "person":
            return rel[word].startswith("flat") or forms[word] == "-"
        if forms[word] == ",":  # Denver, Colorado
            return mention.type == "place" and word + 1 < mention.end and upos[word + 1] == "PROPN"
        is_conjunction = forms[word] == "and" and heads.get(heads[word]) == top
        return (forms[word][:1].isupper() and upos[word] != "DET") or (forms[word] in _JOINING and not is_conjunction)

    start, end = top, top + 1
    while start > mention.start and belongs(start - 1):
        start -= 1
    while end < mention.end and belongs(end):
        end += 1
    while start < top and forms[start] in _JOINING:
        start += 1
    while mention.type == "person" and end - start > 1 and forms[start].lower().rstrip(".") in _TITLES:
        start += 1
    while end - 1 > top and forms[end - 1] in _JOINING:
        end -= 1
    return range(start, end)


def _marked(corpus: Batch) -> Iterator[tuple[range, str]]:
    phrases = corpus.phrases.take((corpus.phrases.depth == 0) & (corpus.phrases.end > corpus.phrases.start))
    yield from zip(map(range, phrases.start.tolist(), phrases.end.tolist()), phrases.label.tolist(), strict=True)
    yield from ((words, each.type) for each in marked_mentions(corpus) if (words := _name_in(corpus, each)))


def gold_names(corpus: Batch, labels: Mapping[str, str]) -> Column[str]:
    """IOB tags, from the corpus's own or from its `Entity` marks. With `labels`, only those, under their new names."""
    tags, seen, free = np.full(len(corpus), "O", object), set[str](), np.ones(len(corpus), bool)
    for words, label in _marked(corpus):
        seen.add(label)
        if (label := labels.get(label, "") if labels else label) and free[words.start : words.stop].all():
            tags[words.start : words.stop] = [f"B-{label}", *[f"I-{label}"] * (len(words) - 1)]
        free[words.start : words.stop] = False  # The Paris Agreement holds no place, even if it is no wanted name.
    if not seen:
        raise InputError("this corpus marks no names: give a word and its IOB tag a line, or CoNLL-U with Entity=")
    if missing := sorted(labels.keys() - seen):
        raise InputError(f"this corpus has no label {missing[0]}; it has {', '.join(sorted(seen))}")
    return Column.of(tags.tolist())


def only_words(corpus: Batch) -> Batch:
    """So that the learner sees the pipeline's own tags and trees, slips and all."""
    words = Batch(corpus.column("form"), corpus.bounds, corpus.origins)
    words.numbers = {name: array for name, array in corpus.numbers.items() if name != "head"}
    return words


def with_names(corpus: Batch, tags: Column[str]) -> Batch:
    corpus.set_phrases(Phrases.from_iob(tags, corpus.sentence_of))
    return corpus


def learn_names(corpus: Batch, bulk: Bulk, training: Training, boldness: float, bare: bool, progress: Progress) -> str:
    """`corpus` has been through the pipeline, and its phrases are the names. `boldness` is a weight against O."""

    def is_given(condition: str) -> bool:
        attribute = condition.partition("[")[0].rpartition(".")[2]
        has_tree = corpus.has("deps") or "." not in condition
        return has_tree and (attribute == COLUMN or bool(corpus.attribute(attribute).test(bool).any()))

    written = [template.strip() for line in _TEMPLATES.strip().splitlines() for template in line.split(";")]
    options = {"column": COLUMN, "among": "labels", "decode": "greedy"}
    templates = [template for template in written if all(map(is_given, template.split()))]
    rules = learn_weights(corpus, corpus.column("chunk"), templates, options, training, progress)
    bias = f"O -{boldness:g}  // More finds more names, and more false ones.\n" * bool(boldness)
    lines = [bulk.section(rules, options, "weights") + bias, "@extract overlap=no"]
    if bare:
        return lines[0]
    for label in sorted(set(corpus.phrases.label.tolist())):
        begins, inside = quote(f"B-{label}"), quote(f"I-{label}")
        if f"I-{label}" in corpus.column("chunk").compact().values:
            lines.append(f"{spelled(label)} = [{COLUMN}={begins}|{inside}] [{COLUMN}={inside}]*")
        else:
            lines.append(f"{spelled(label)} = [{COLUMN}={begins}]")
    return "\n".join(lines) + "\n"
