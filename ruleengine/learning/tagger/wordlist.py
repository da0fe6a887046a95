"""The Penn tags that English words may have, from WordNet's lemmas and the regular rules of spelling."""

from __future__ import annotations

import csv
import gzip
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

from ruleengine.learning.tagger.lexicon import Label, Weights

_LIKELIEST, _OTHER = 0.5, 0.1


def regular_forms(lemma: str, kind: str) -> Iterator[tuple[str, Label]]:
    y_stem = lemma[:-1] + "i" if re.search("[^aeiou]y$", lemma) else lemma
    with_s = y_stem + ("es" if y_stem != lemma or re.search("([sxz]|[cs]h)$", lemma) else "s")
    if kind == "n" and not lemma.islower():
        yield lemma, ("NNP", "PROPN")
    elif kind == "n":
        yield from ((lemma, ("NN", "NOUN")), (with_s, ("NNS", "NOUN")))
    elif kind == "v":
        yield from ((lemma, ("VB", "VERB")), (lemma, ("VBP", "VERB")), (with_s, ("VBZ", "VERB")))
        stems = [lemma]
        if re.search("[^aeiou][aeiou][bdglmnprt]$", lemma):  # Only stress tells whether a longer verb doubles.
            stems = [lemma + lemma[-1], *([lemma] if len(re.findall("[aeiouy]+", lemma)) > 1 else [])]
        for stem in stems:
            past = (y_stem if stem == lemma else stem).removesuffix("e") + "ed"
            yield from ((past, ("VBD", "VERB")), (past, ("VBN", "VERB")))
            yield re.sub("(?<![eo])e$", "", re.sub("ie$", "y", stem)) + "ing", ("VBG", "VERB")
    else:
        yield lemma, ("RB", "ADV") if kind == "r" else ("JJ", "ADJ")


def wordnet_tags(synsets: Path) -> dict[str, Weights]:
    """From the table of the pack `wordnet`: the forms of all verbs, and of other words that its corpus has seen."""
    uses: dict[str, Counter[str]] = defaultdict(Counter)
    wanted = set()
    with gzip.open(synsets, "rt", encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            kind = row["synset"].rsplit(".", 2)[1]
            for lemma, count in zip(row["words"].split("|"), map(int, row["counts"].split("|")), strict=True):
                if lemma.isalpha() and len(lemma) > 2 and lemma[1:].islower():
                    uses[lemma][kind] += count + 1
                    if count or kind == "v":
                        wanted.add(lemma)
    tags: dict[str, Counter[Label]] = defaultdict(Counter)
    for lemma in sorted(wanted):
        for kind, count in sorted(uses[lemma].items()):
            for form, label in regular_forms(lemma, kind):
                tags[form][label] += count
    return {
        form: {label: _OTHER if rank else _LIKELIEST for rank, (label, _) in enumerate(found.most_common())}
        for form, found in tags.items()
    }
