"""Entailment and edit distance. Each side is a whole process that reads a file of pairs and prints a line for each."""

import sys
import tempfile
from pathlib import Path

from benchmarks import corpora, harness

PEER = """
import sys
from rapidfuzz.distance import Levenshtein
weights = tuple(map(int, sys.argv[2:]))
for line in open(sys.argv[1], encoding="utf-8"):
    first, second = line.split("||")
    sys.stdout.write(f"{Levenshtein.distance(first.strip(), second.strip(), weights=weights)}\\n")
"""


def judging():
    harness.run([*harness.COMMAND, "run", "entail", "-t", "A dog ran. || A dog moved."])
    for name, path in (("SICK train", "sick/train.tsv"), ("MED dev", "med/dev.tsv")):
        done = harness.on_one_core([*harness.COMMAND, "run", "entail", corpora.data(path)])
        pairs = done.output.count(b"\n")
        how = f"`run entail` on {pairs:,} pairs, with start-up and parsing; CPU time"
        yield harness.Result(f"Judging {name}", how, figure=pairs / done.cpu, unit=" pairs/s", at_least=200)
        yield harness.Result(f"Memory for {name}", "the same run", figure=done.megabytes, unit=" MB", at_most=600)


def distances(folder):
    paragraphs = [text for text in corpora.addresses() if "|" not in text]
    words = list(dict.fromkeys(word for text in paragraphs for word in text.split()))
    sentences = [sentence for text in paragraphs for sentence in text.split(". ") if sentence.strip()]
    for name, texts in (("words", words), ("sentences", sentences), ("paragraphs", paragraphs)):
        pairs = list(zip(texts[::2], texts[1::2], strict=False))
        (folder / "pairs.txt").write_text("".join(f"{one} || {other}\n" for one, other in pairs), "utf-8")
        for costs, weights in (("unit", (1, 1, 1)), ("weighted", (2, 2, 3))):
            (folder / "d.rules").write_text("@distance\ninsert {}\ndelete {}\nexchange {}\n".format(*weights))
            command = [*harness.COMMAND, "run", folder / "d.rules", folder / "pairs.txt", "--from", "pairs"]
            ours = harness.on_one_core(command, repeats=2)
            theirs = harness.on_one_core([sys.executable, "-c", PEER, folder / "pairs.txt", *weights], repeats=2)
            agreement = harness.same(ours.output.split(), theirs.output.split())
            how = f"{len(pairs):,} pairs of {name} of the addresses, by letters; CPU time"
            yield harness.faster(
                f"Distance of {name}, {costs} costs", how, "RapidFuzz", ours.cpu, theirs.cpu, 0.2, agreement
            )


def benchmarks():
    with tempfile.TemporaryDirectory() as folder:
        yield from distances(Path(folder))
        yield from judging()


if __name__ == "__main__":
    harness.main(benchmarks)
