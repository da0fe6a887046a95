"""The English pipeline as the input grows, and on a Dask cluster."""

import os
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

from benchmarks import corpora, harness
from benchmarks.bench_pipeline import run_en
from benchmarks.harness import COMMAND, Result
from tests.parallel.workers import first_child, local_cluster, output_with_a_kill

FEW, MANY = 200_000, 2_000_000
# The command, which then prints its own CPU time without that of its workers.
OWN_TIME = """
import atexit, runpy, time
atexit.register(lambda: print(time.process_time()))
runpy.run_module("ruleengine", run_name="__main__")
"""


def growing_input(folder):
    small, large = (
        run_en(corpora.write_addresses(folder / "new.txt", words, new_words=True), keep_output=False)
        for words in (FEW, MANY)
    )
    method = (
        f"`run en` on {MANY:,} words: the addresses repeated, with a fifth of the words invented and never the same"
    )
    yield harness.slower("Ten times the input: time", method, f"{FEW:,} words", large.cpu, small.cpu, 11)
    sizes, ratio = (f"{large.megabytes:.0f} MB", f"{small.megabytes:.0f} MB"), large.megabytes / small.megabytes
    yield Result("Ten times the input: memory", method, f"{FEW:,} words", *sizes, ratio, at_most=1.2)


def two_dask_workers(arguments, one, folder):
    if not find_spec("distributed"):
        return harness.missing("Two Dask workers", "Dask")
    with local_cluster(folder) as (address, worker):
        two = harness.run([*COMMAND, *arguments, "--scheduler", address])
        killed = output_with_a_kill([*arguments, "--scheduler", address], lambda _: worker.pid)
    harness.same([two.output, killed, output_with_a_kill([*arguments, "--jobs", 2], first_child)], [one.output] * 3)
    method = f"`run en` on the addresses repeated to {MANY:,} words; wall time; the scheduler shares the workers' cores"
    agreement = "the same bytes as one job, also with a worker or a job killed"
    return harness.faster("Two Dask workers", method, "one job", two.wall, one.wall, agreement=agreement)


def serial_share(arguments, one, folder):
    for name, target in (("one file", folder / "out.conllu"), ("a folder", f"{folder}/parts{os.sep}")):
        own = float(harness.run([sys.executable, "-c", OWN_TIME, *arguments, "--jobs", 2, "-o", target]).output)
        method = f"CPU time of the process that hands out {MANY:,} words to two jobs, with start-up, as a share"
        times = harness.seconds(own), harness.seconds(one.cpu)
        yield Result(f"Work that is not shared, writing {name}", method, "one job", *times, 100 * own / one.cpu, "%")


def benchmarks():
    harness.run([*COMMAND, "run", "en", "-t", "Fill the cache."])
    with tempfile.TemporaryDirectory() as name:
        yield from growing_input(folder := Path(name))
        arguments = ["run", "en", corpora.write_addresses(folder / "text.txt", MANY), "--to", "conllu"]
        one = harness.run([*COMMAND, *arguments])
        yield two_dask_workers(arguments, one, folder)
        yield from serial_share(arguments, one, folder)


if __name__ == "__main__":
    harness.main(benchmarks)
