"""The English pipeline on two cores."""

import tempfile
from pathlib import Path

from benchmarks import corpora, harness
from benchmarks.harness import COMMAND

WORDS = 4_000_000


def benchmarks():
    harness.run([*COMMAND, "run", "en", "-t", "Fill the cache."])
    with tempfile.TemporaryDirectory() as folder:
        text = corpora.write_addresses(Path(folder, "text.txt"), WORDS)
        one, two = (harness.run([*COMMAND, "run", "en", text, "--to", "conllu", "--jobs", jobs]) for jobs in (1, 2))
    method = f"`run en` to CoNLL-U on the addresses, repeated to {WORDS:,} words; wall time, with both cores free"
    yield harness.faster(
        "`--jobs 2`", method, "one job", two.wall, one.wall, 1.7, harness.same([two.output], [one.output])
    )


if __name__ == "__main__":
    harness.main(benchmarks)
