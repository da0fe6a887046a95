"""The whole English pipeline as a process: beside spaCy, at start-up, as the input grows, and on two cores."""

import gzip
import os
import subprocess
import sys
import tempfile
from itertools import count, cycle, islice
from pathlib import Path

from benchmarks import harness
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


def write_text(path, words, new_words=False):
    """EWT's training text, paragraph by paragraph. With `new_words`, each paragraph has ten never seen before."""
    paragraphs = []
    with gzip.open(harness.data("ewt/train.conllu.gz"), "rt", encoding="utf-8") as file:
        for line in file:
            if line.startswith(("# newpar", "# newdoc")) and (not paragraphs or paragraphs[-1][0]):
                paragraphs.append([[], 0])
            elif line.startswith("# text = "):
                paragraphs[-1][0].append(line[9:].strip())
            elif line.partition("\t")[0].isdigit():
                paragraphs[-1][1] += 1
    invented = ("".join("etaoinshrd"[int(digit)] for digit in str(number)) for number in count(10**6))
    with open(path, "w", encoding="utf-8") as file:
        for sentences, size in cycle(paragraphs):
            extra = list(islice(invented, 10 * new_words))
            file.write(" ".join(sentences + extra) + "\n\n")
            words -= size + len(extra)
            if words <= 0:
                break
    return path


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


def growing_input(folder):
    small, large = (
        run_en(write_text(folder / f"{words}.txt", words, True), keep_output=False) for words in (200_000, 2_000_000)
    )
    method = "`run en` on 2,000,000 words against 200,000, about a fifth of them never seen before"
    yield harness.slower("Ten times the input: time", method, "200,000 words", large.wall, small.wall, 11)
    sizes = f"{large.megabytes:.0f} MB", f"{small.megabytes:.0f} MB"
    yield Result(
        "Ten times the input: memory", method, "200,000 words", *sizes, large.megabytes / small.megabytes, at_most=1.2
    )


def two_jobs(folder):
    text = write_text(folder / "jobs.txt", 4_000_000)
    one, two = (run_en(text, "--jobs", jobs, cores=[]) for jobs in (1, 2))
    method = "`run en` to CoNLL-U on 4,000,000 words; whole process"
    yield harness.faster(
        "`--jobs 2`", method, "one job", two.wall, one.wall, 1.7, harness.same([two.output], [one.output])
    )


def benchmarks():
    harness.run([*COMMAND, "run", "en", "-t", "Fill the cache."])
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        yield from start_up()
        yield from beside_spacy(write_text(folder / "text.txt", 1_000_000))
        yield from growing_input(folder)
        yield from two_jobs(folder)


if __name__ == "__main__":
    harness.main(benchmarks)
