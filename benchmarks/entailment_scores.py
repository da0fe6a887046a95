"""Prints the table of scores in docs/entailment-pack.md."""

import csv
import json
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from benchmarks import corpora, harness

METHODS = {
    **{name: f"@entail method={name}" for name in ("words", "subsumed", "ordered")},
    "distance": "@distance unit=words key=lemma\ndelete ADJ 0\ndelete ADV 0\ngeneralise 0\n@entail method=distance",
    "trees": "",
}


def write_fracas(path):
    """The problems with one premise in the sections on quantifiers, adjectives, comparatives and attitudes."""
    rows, section = [("premise", "hypothesis", "label")], ""
    for each in ElementTree.parse(corpora.data("fracas/fracas.xml")).getroot():
        if each.get("class") == "section":
            section = each.text.split()[0]
        answer = each.get("fracas_answer", "undef")
        if answer != "undef" and section in "1569" and len(each.findall("p")) == 1:
            rows.append((*(" ".join(each.find(side).text.split()) for side in "ph"), answer))
    with open(path, "w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    return path


def main(folder):
    sets = corpora.data("sick/trial.tsv"), corpora.data("med/dev.tsv"), write_fracas(folder / "fracas.csv")
    print("| Method | SICK trial | MED dev | FraCaS |\n| --- | --- | --- | --- |")
    for method, section in METHODS.items():
        rules = folder / "method.rules"
        rules.write_text(f"@include en\n@include wordnet\n{section}" if section else "@include entail")
        runs = (harness.run([*harness.COMMAND, "eval", rules, path, "--format", "json"]) for path in sets)
        scores = [json.loads(run.output) for run in runs]
        cells = (f"{each['accuracy']:.1f} ({each['precision']:.1f})" for each in scores)
        print(f"| `{method}` | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
