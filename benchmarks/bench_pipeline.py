"""The whole English pipeline: beside spaCy, at start-up, and drawn as HTML."""

import os
import sys
import tempfile
from pathlib import Path

from benchmarks import corpora, harness
from benchmarks.harness import COMMAND, Result

SPACY_PYTHON = Path(os.environ.get("SPACY_PYTHON", harness.ROOT / ".peers/spacy/bin/python"))
SPACY = "spaCy's `en_core_web_sm`"
# A pinned BLAS kernel would slow the peer.
PEER = ["env", "-u", "OPENBLAS_CORETYPE", "-u", "OPENBLAS_L2_SIZE", SPACY_PYTHON, "-c"]
LOAD_THEIRS = 'import sys, spacy\nanalyse = spacy.load("en_core_web_sm", exclude=["ner"])\n'
LOAD_OURS = 'import sys, ruleengine\nanalyse = ruleengine.load("en").run\n'
TO_CONLLU = r"""
for doc in analyse.pipe(open(sys.argv[1], encoding="utf-8").read().split("\n\n")):
    for sentence in doc.sents:
        for word in sentence:
            head = 0 if word.head.i == word.i else word.head.i - sentence.start + 1
            tags = word.lemma_, word.pos_, word.tag_, word.morph
            row = (word.i - sentence.start + 1, word.text, *tags, head, word.dep_)
            sys.stdout.write("\t".join(map(str, row)) + "\t_\t_\n")
        sys.stdout.write("\n")
"""
MEDIAN_CALL = """
import statistics, time
times = []
for sentence in open(sys.argv[1], encoding="utf-8").read().splitlines():
    started = time.process_time()
    analyse(sentence)
    times.append(time.process_time() - started)
print(statistics.median(times))
"""
CALLS = 300


def run_en(text, view="conllu", **options):
    return harness.on_one_core([*COMMAND, "run", "en", text, "--to", view], **options)


def word_count(output):
    return sum(line.partition(b"\t")[0].isdigit() for line in output.split(b"\n"))


def beside_spacy(text):
    name, ours = "`run en`", run_en(text)
    method = f"the addresses, {word_count(ours.output):,} words, from raw text to CoNLL-U"
    yield Result(f"{name}, peak memory", method, figure=ours.megabytes, unit=" MB", at_most=300)
    if not SPACY_PYTHON.exists():
        yield harness.missing(name, SPACY)
        return
    theirs = harness.on_one_core([*PEER, LOAD_THEIRS + TO_CONLLU, text])
    counts = word_count(ours.output), word_count(theirs.output)
    if abs(counts[0] / counts[1] - 1) > 0.03:
        raise SystemExit(f"the two sides did not do the same work: {counts} words")
    agreement = f"different models; {counts[0]:,} and {counts[1]:,} words"
    yield harness.faster(name, f"{method}; spaCy without its NER", SPACY, ours.cpu, theirs.cpu, 20, agreement)


def one_sentence(folder):
    name = "One sentence from Python"
    if not SPACY_PYTHON.exists():
        return harness.missing(name, SPACY)
    firsts = [paragraph.partition(". ")[0].rstrip(".") + "." for paragraph in corpora.addresses()]
    sentences = [first for first in firsts if 5 <= len(first.split()) <= 40][-CALLS:]
    (lines := folder / "sentences.txt").write_text("\n".join(sentences), "utf-8")
    ours, theirs = (
        float(harness.on_one_core([*python, load + MEDIAN_CALL, lines]).output)
        for python, load in (([sys.executable, "-c"], LOAD_OURS), (PEER, LOAD_THEIRS))
    )
    method = (
        f"`pipeline.run(sentence)` and `nlp(sentence)`, the median of {CALLS} sentences of 5 to 40 words, once loaded"
    )
    return harness.faster(name, method, SPACY, ours, theirs, 1)


def start_up():
    name, arguments = "Start-up", ["run", "en", "-t", "One sentence."]
    if not (release := harness.first_release()):
        return harness.missing(name, harness.RELEASE)
    # They take turns, so that a slow spell of the machine falls on both.
    turns = [[harness.on_one_core([*command, *arguments]).cpu for command in (COMMAND, release)] for _ in range(6)]
    method = '`run en -t "One sentence."`, the best of 6'
    return harness.faster(name, method, harness.RELEASE, *map(min, zip(*turns, strict=True)), 1)


def as_html(folder):
    text = corpora.write_addresses(folder / "part.txt", 100_000)
    html, csv = (run_en(text, view, keep_output=False).cpu for view in ("html", "csv"))
    method = "`run en` on the first 100,000 words of the addresses"
    return harness.slower("`--to html`, in times `--to csv`", method, "`--to csv`", html, csv, 3)


def benchmarks():
    harness.run([*COMMAND, "run", "en", "-t", "Fill the cache."])
    with tempfile.TemporaryDirectory() as name:
        yield from beside_spacy(corpora.write_addresses(Path(name, "text.txt")))
        yield one_sentence(Path(name))
        yield start_up()
        yield as_html(Path(name))


if __name__ == "__main__":
    harness.main(benchmarks)
