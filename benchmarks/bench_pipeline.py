"""The whole English pipeline as a process: beside spaCy, and at start-up."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks import corpora, harness
from benchmarks.harness import COMMAND, Result

SPACY_PYTHON = Path(os.environ.get("SPACY_PYTHON", harness.ROOT / ".peers/spacy/bin/python"))
SPACY = r"""
import sys, spacy
nlp = spacy.load("en_core_web_sm", exclude=["ner"])
for doc in nlp.pipe(open(sys.argv[1], encoding="utf-8").read().split("\n\n")):
    for sentence in doc.sents:
        for word in sentence:
            head = 0 if word.head.i == word.i else word.head.i - sentence.start + 1
            tags = word.lemma_, word.pos_, word.tag_, word.morph
            row = (word.i - sentence.start + 1, word.text, *tags, head, word.dep_)
            sys.stdout.write("\t".join(map(str, row)) + "\t_\t_\n")
        sys.stdout.write("\n")
"""
ONE_CORE = ["taskset", "-c", str(min(os.sched_getaffinity(0)))] if harness.program("taskset") else []
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def run_en(text, *more, cores=ONE_CORE, **options):
    return harness.run([*cores, *COMMAND, "run", "en", text, "--to", "conllu", *more], **options)


def word_count(output):
    return sum(line.partition(b"\t")[0].isdigit() for line in output.split(b"\n"))


def beside_spacy(text):
    ours, method = run_en(text, repeats=2), "raw text to CoNLL-U, 1,000,000 words, one core, warm cache; whole process"
    yield Result("`run en`, peak memory", method, figure=ours.megabytes, unit=" MB", at_most=500)
    if not SPACY_PYTHON.exists():
        yield harness.missing("`run en`", "spaCy's `en_core_web_sm`")
        return
    # A pinned BLAS kernel would slow the peer.
    peer = ["env", "-u", "OPENBLAS_CORETYPE", "-u", "OPENBLAS_L2_SIZE", *ONE_CORE, SPACY_PYTHON, "-c", SPACY, text]
    theirs = harness.run(peer, env=ONE_THREAD)
    counts = word_count(ours.output), word_count(theirs.output)
    if abs(counts[0] / counts[1] - 1) > 0.03:
        raise SystemExit(f"the two sides did not do the same work: {counts} words")
    agreement = f"different models; {counts[0]:,} and {counts[1]:,} words"
    yield harness.faster("`run en`", method, "spaCy `en_core_web_sm` without NER", ours.wall, theirs.wall, 5, agreement)


def start_up():
    numpy = harness.run([sys.executable, "-c", "import numpy"], repeats=15).wall
    for name, arguments, most in (
        ("one sentence", ["run", "en", "-t", "One sentence."], 5),
        ("`--help`", ["--help"], 2),
    ):
        ours = harness.run([*COMMAND, *arguments], repeats=15).wall
        method = f"`ruleengine {subprocess.list2cmdline(arguments)}`, warm cache, best of 15; times as long"
        yield harness.slower(f"Start-up, {name}", method, "`import numpy`", ours, numpy, most)


def benchmarks():
    harness.run([*COMMAND, "run", "en", "-t", "Fill the cache."])
    with tempfile.TemporaryDirectory() as name:
        yield from start_up()
        yield from beside_spacy(corpora.write_ewt_text(Path(name, "text.txt"), 1_000_000))


if __name__ == "__main__":
    harness.main(benchmarks)
