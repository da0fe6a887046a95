"""The pack `en-fr` on running text."""

import tempfile
from pathlib import Path

from benchmarks import corpora, harness
from benchmarks.harness import COMMAND, Result

COMPARED, LONG = 30_000, 250_000


def translate(command, text):
    harness.run([*command, "run", "en-fr", "-t", "Fill the cache."])
    return harness.on_one_core([*command, "run", "en-fr", text], keep_output=False)


def benchmarks():
    with tempfile.TemporaryDirectory() as folder:
        if release := harness.first_release():
            text = corpora.write_addresses(Path(folder, "short.txt"), COMPARED)
            ours, theirs = (translate(command, text).cpu for command in (COMMAND, release))
            method = f"the first {COMPARED:,} words of the addresses; the rules differ, and today's are more"
            yield harness.faster("`run en-fr`", method, harness.RELEASE, ours, theirs, 5)
        else:
            yield harness.missing("`run en-fr`", harness.RELEASE)
        long = translate(COMMAND, corpora.write_addresses(Path(folder, "long.txt"), LONG))
    method = f"the first {LONG:,} words of the addresses, at {LONG / long.cpu:,.0f} words a second"
    yield Result("`run en-fr`, peak memory", method, figure=long.megabytes, unit=" MB", at_most=500)


if __name__ == "__main__":
    harness.main(benchmarks)
