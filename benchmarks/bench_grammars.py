"""Counting parses with two large public grammars."""

import sys
import tempfile
from pathlib import Path

from benchmarks import corpora, harness
from benchmarks.harness import COMMAND

NLTK = """
import sys, nltk
grammar = nltk.CFG.fromstring(open(sys.argv[1], encoding="latin-1").read())
parser = nltk.LeftCornerChartParser(grammar, max_time=None)
known = {part for each in grammar.productions() for part in each.rhs()}
for words in map(str.split, open(sys.argv[2])):
    whole = {"start": 0, "end": len(words), "lhs": grammar.start(), "is_complete": True}
    print(int(known.issuperset(words) and any(True for _ in parser.chart_parse(words).select(**whole))))
"""


def listed(name, folder):
    """A file of the sentences, and the number of parses that is listed for each."""
    lines = corpora.data(f"grammars/large/{name}_sentences.txt").read_text("latin-1").splitlines()
    counts, texts = zip(*(line.split(":", 1) for line in lines if line[:1].isdigit()), strict=True)
    (folder / name).write_text("\n".join(texts) + "\n", "utf-8")
    return folder / name, list(map(int, counts))


def counting(command, grammar, sentences, counts):
    harness.run([*command, "run", grammar, "-t", ""])
    process = harness.on_one_core([*command, "run", grammar, sentences, "--from", "tokens", "--to", "count"])
    harness.same(list(map(int, process.output.split())), counts)
    return process.cpu


def atis(folder):
    grammar, (sentences, counts) = corpora.data("grammars/large/atis.cfg"), listed("atis", folder)
    ours = counting(COMMAND, grammar, sentences, counts)
    theirs = harness.on_one_core([sys.executable, "-c", NLTK, grammar, sentences])
    harness.same(list(map(int, theirs.output.split())), [int(count > 0) for count in counts])
    method = (
        f"{len(counts)} sentences, of which {counts.count(0)} have no parse; we count the parses and say why there is "
        "none, and NLTK's `LeftCornerChartParser` only builds its charts"
    )
    agreement = "the listed counts; the same sentences accepted"
    return harness.faster("The ATIS grammar", method, "NLTK", ours, theirs.cpu, 15, agreement)


def alvey(folder):
    name = "The Alvey feature grammar"
    if not (release := harness.first_release()):
        return harness.missing(name, harness.RELEASE)
    grammar, (sentences, counts) = corpora.data("grammars/large/alvey.fcfg.gz"), listed("alvey", folder)
    ours, theirs = (counting(command, grammar, sentences, counts) for command in (COMMAND, release))
    method = f"counting the parses of {len(counts)} sentences"
    return harness.faster(name, method, harness.RELEASE, ours, theirs, 20, "the listed counts")


def benchmarks():
    with tempfile.TemporaryDirectory() as folder:
        yield atis(Path(folder))
        yield alvey(Path(folder))


if __name__ == "__main__":
    harness.main(benchmarks)
