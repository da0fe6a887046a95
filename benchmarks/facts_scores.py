"""The accuracy of en/names and en/coreference: python -m benchmarks.facts_scores"""

import json
import tempfile
from pathlib import Path

from benchmarks import corpora, harness
from benchmarks.bench_pipeline import PEER, SPACY_PYTHON

SPACY_NAMES = """
import sys, spacy
from spacy.tokens import Doc
from spacy.training import biluo_tags_to_offsets, iob_to_biluo
nlp, right, found, gold = spacy.load("en_core_web_sm"), 0, 0, 0
labels = {"PERSON": "PER", "ORG": "ORG", "GPE": "LOC", "LOC": "LOC", "FAC": "LOC"}
for block in open(sys.argv[1], encoding="utf-8").read().strip().split("\\n\\n"):
    words, tags = zip(*(line.split("\\t") for line in block.splitlines()))
    doc = nlp(Doc(nlp.vocab, words=list(words)))
    wanted = set(biluo_tags_to_offsets(doc, iob_to_biluo(list(tags))))
    # OntoNotes takes an article and a possessive mark into a name, and this corpus does not.
    trimmed = (
        (name[name[0].lower_ == "the" : len(name) - (name[-1].tag_ == "POS")], name.label_) for name in doc.ents
    )
    given = {(name.start_char, name.end_char, labels[label]) for name, label in trimmed if label in labels}
    right, found, gold = right + len(wanted & given), found + len(given), gold + len(wanted)
print(200 * right / (found + gold))
"""


def scores(rules, corpus):
    return json.loads(harness.run([*harness.COMMAND, "eval", rules, corpora.data(corpus), "--format", "json"]).output)


def main():
    print(f"Names, en/names: F {scores('en/names', 'names/dev.iob')['chunk_f1']:.1f}")
    if SPACY_PYTHON.exists():
        print(f"Names, spaCy: F {float(harness.run([*PEER, SPACY_NAMES, corpora.data('names/dev.iob')]).output):.1f}")
    else:
        print("Names, spaCy: not measured; set SPACY_PYTHON")
    with tempfile.TemporaryDirectory() as folder:
        sieves = (harness.ROOT / "rules/en/sieves.rules").read_text("utf-8")
        given = Path(folder, "given.rules")
        given.write_text("@include en/named\n" + sieves.replace("@coreference", "@coreference mentions=given"), "utf-8")
        for name, rules in (("given", given), ("found", "en/coreference")):
            figures = scores(rules, "gum/dev.conllu.gz")
            listed = ", ".join(f"{score} {figures[score]:.1f}" for score in ("conll", "muc", "b_cubed", "ceaf"))
            print(f"Coreference, mentions {name}: {listed}")


if __name__ == "__main__":
    main()
