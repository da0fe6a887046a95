"""The English pipeline as the input grows, on two cores, and on a Dask cluster."""

import os
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

from benchmarks import corpora, harness
from benchmarks.bench_pipeline import run_en
from benchmarks.harness import Result
from tests.parallel.workers import first_child, local_cluster, output_with_a_kill

WORDS = 4_000_000
METHOD = f"`run en` to CoNLL-U on {WORDS:,} words; whole process"
AGREEMENT = "the same bytes as one job, also with a worker killed"
# The command, which then prints its own CPU time without that of its workers.
OWN_TIME = """
import atexit, runpy, time
atexit.register(lambda: print(time.process_time()))
runpy.run_module("ruleengine", run_name="__main__")
"""


def growing_input(folder, new_words):
    small, large = (
        run_en(corpora.write_ewt_text(folder / f"{words}.txt", words, new_words), keep_output=False)
        for words in (200_000, 2_000_000)
    )
    name = "Ten times the input" + ", with new words" * new_words
    kind = "about a fifth of them never seen before" if new_words else "EWT train repeated"
    method = f"`run en` on 2,000,000 words against 200,000, {kind}"
    yield harness.slower(f"{name}: time", method, "200,000 words", large.wall, small.wall, 11)
    sizes = f"{large.megabytes:.0f} MB", f"{small.megabytes:.0f} MB"
    yield Result(f"{name}: memory", method, "200,000 words", *sizes, large.megabytes / small.megabytes, at_most=1.2)
    if new_words:
        method = f"2,000,000 words, {kind}; whole process"
        yield Result("`run en`, one job, with new words", method, figure=2_000_000 / large.wall, unit=" words/s")


def best_of_one_and_two_jobs(text):
    """They take turns, so that a slow spell of the machine falls on both."""
    turns = [(run_en(text, cores=[]), run_en(text, "--jobs", 2, cores=[])) for _ in range(3)]
    return (min(runs, key=lambda process: process.wall) for runs in zip(*turns, strict=True))


def two_jobs(text, one, two):
    killed = output_with_a_kill(["run", "en", text, "--to", "conllu", "--jobs", 2], first_child)
    harness.same([two.output, killed], [one.output] * 2)
    return harness.faster("`--jobs 2`", f"{METHOD}, best of 3", "one job", two.wall, one.wall, 1.7, AGREEMENT)


def two_jobs_at_length(folder):
    """Each job works out the common words for itself, which weighs less in a longer run."""
    text = corpora.write_ewt_text(folder / "long.txt", 3 * WORDS)
    one, two = (run_en(text, "--jobs", jobs, cores=[], keep_output=False) for jobs in (1, 2))
    method = f"the same on {3 * WORDS:,} words, run once"
    return harness.faster("`--jobs 2`, a longer run", method, "one job", two.wall, one.wall, 1.7)


def two_dask_workers(text, one):
    if not find_spec("distributed"):
        return harness.missing("Two Dask workers", "Dask")
    with local_cluster(text.parent) as (address, (_, worker, _)):
        two = run_en(text, "--scheduler", address, cores=[])
        killed = output_with_a_kill(["run", "en", text, "--to", "conllu", "--scheduler", address], lambda _: worker.pid)
    harness.same([two.output, killed], [one.output] * 2)
    method = f"{METHOD}; the scheduler shares the workers' cores"
    return harness.faster("Two Dask workers", method, "one job", two.wall, one.wall, agreement=AGREEMENT)


def serial_share(text, one):
    for name, target in (("one file", text.with_suffix(".conllu")), ("a folder", f"{text.parent}/parts{os.sep}")):
        command = [sys.executable, "-c", OWN_TIME, "run", "en", text, "--to", "conllu", "--jobs", 2, "-o", target]
        own = float(harness.run(command).output)
        method = f"CPU time of the process that hands out {WORDS:,} words to two jobs, with start-up, as a share"
        times = harness.seconds(own), harness.seconds(one.cpu)
        yield Result(f"Work that is not shared, writing {name}", method, "one job", *times, 100 * own / one.cpu, "%")


def benchmarks():
    harness.run([*harness.COMMAND, "run", "en", "-t", "Fill the cache."])
    with tempfile.TemporaryDirectory() as name:
        for new_words in (False, True):
            yield from growing_input(Path(name), new_words)
        text = corpora.write_ewt_text(Path(name, "text.txt"), WORDS)
        one, two = best_of_one_and_two_jobs(text)
        sizes = f"{text.stat().st_size / WORDS:.1f} bytes a word in and {len(one.output) / WORDS:.0f} out"
        yield Result("`run en`, one job", f"{METHOD}; {sizes}", figure=WORDS / one.wall, unit=" words/s")
        yield two_jobs(text, one, two)
        yield two_jobs_at_length(Path(name))
        yield two_dask_workers(text, one)
        yield from serial_share(text, one)


if __name__ == "__main__":
    harness.main(benchmarks)
