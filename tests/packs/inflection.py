"""Scores the packs on the CoNLL-SIGMORPHON 2017 forms: `python -m tests.packs.inflection spanish dev` lists the misses.

Each row becomes a request of `ruleengine generate`. It counts as right only if the one form printed is the row's.
"""

import os
import sys
from pathlib import Path

from ruleengine.interpreter.loader import load_program

PACKS = {"english": "en/morphology", "spanish": "es", "turkish": "tr"}
NUMBERS = {"SG": "Sing", "PL": "Plur", "S": "Sing", "P": "Plur"}
ENGLISH = {"V;NFIN": "VB", "V;3;SG;PRS": "VBZ", "V;PST": "VBD", "V;V.PTCP;PST": "VBN", "V;V.PTCP;PRS": "VBG"}
SPANISH = {
    "V;NFIN": "VerbForm=Inf",
    "V.CVB;PRS": "VerbForm=Ger",
    "V.PTCP;PST;MASC": "VerbForm=Part, Gender=Masc",
    "V.PTCP;PST;FEM": "VerbForm=Part, Gender=Fem",
    "V;COND": "Mood=Cnd",
    "V;IND;PRS": "Mood=Ind, Tense=Pres",
    "V;IND;FUT": "Mood=Ind, Tense=Fut",
    "V;IND;PST;PFV": "Mood=Ind, Tense=Past",
    "V;IND;PST;IPFV": "Mood=Ind, Tense=Imp",
    "V;SBJV;PRS": "Mood=Sub, Tense=Pres",
    "V;SBJV;FUT": "Mood=Sub, Tense=Fut",
    "V;SBJV;PST": "Mood=Sub, Tense=Imp, Variant=Se",
    "V;SBJV;PST;LGSPEC1": "Mood=Sub, Tense=Imp, Variant=Ra",
    "V;POS;IMP": "Mood=Imp, Polarity=Pos",
    "V;NEG;IMP": "Mood=Imp, Polarity=Neg",
}
COPULA = {"PRS": "Tense=Pres, -Mood", "PST": "Evident=Fh", "LGSPEC2": "Evident=Nfh"}


def english(label):
    return [f"xpos={ENGLISH[label]}"]


def spanish(label):
    parts = label.split(";")
    tense = SPANISH[";".join(part for part in parts if part not in NUMBERS and not part.isdigit())]
    persons = [f"Person={part}" for part in parts if part.isdigit()]
    return [tense, *persons, *(f"Number={NUMBERS[part]}" for part in parts if part in NUMBERS)]


def turkish(label):
    if label.startswith("N;LGSPEC1"):
        _, _, (person, subject), number, tense = label.split(";")
        agreement = [f"CopPerson={person}", f"CopNumber={NUMBERS[subject]}"]
        return [f"Number={NUMBERS[number]}", "-PossPerson", "Case=Nom", COPULA[tense], *agreement]
    _, case, number, *possessor = label.split(";")
    owner = [f"PossPerson={one[3]}, PossNumber={NUMBERS[one[4]]}" for one in possessor] or ["-PossPerson"]
    return [f"Number={NUMBERS[number]}", *owner, f"Case={case.title()}", "-Tense"]


def results(language, path):
    """(lemma, label, the row's form, the forms generated) for each row that the pack is meant to cover."""
    generator = load_program(PACKS[language]).checked().stages[-1]
    features = {"english": english, "spanish": spanish, "turkish": turkish}[language]
    for line in Path(path).read_text(encoding="utf-8").splitlines():
        lemma, form, label = line.split("\t")
        if language != "turkish" or label.startswith("N;"):
            yield lemma, label, form, generator.spell(f"{lemma}[{', '.join(features(label))}]")


def accuracy(rows):
    return 100 * sum(generated == [form] for _, _, form, generated in rows) / len(rows)


if __name__ == "__main__":
    language, part = sys.argv[1:]
    rows = list(results(language, Path(os.environ["RULEENGINE_DATA"], "inflection", f"{language}-{part}.tsv")))
    for lemma, label, form, generated in rows:
        if generated != [form]:
            print(lemma, label, form, "|".join(generated) or "?", sep="\t")
    print(f"{accuracy(rows):.1f}% of {len(rows)} forms")
