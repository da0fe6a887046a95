"""What benchmarks share.

A file `bench_TOPIC.py` has a function `benchmarks()` that yields results, and ends with `harness.main(benchmarks)`.
`make bench ONLY=TOPIC` runs it, keeps its rows in results/TOPIC.json, and writes docs/benchmarks.md, where the first
paragraph of the file's docstring introduces them.
"""

import compileall
import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from dataclasses import asdict, dataclass
from pathlib import Path

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "ruleengine"]
ONE_CORE = ["taskset", "-c", str(min(os.sched_getaffinity(0)))] if shutil.which("taskset") else []
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
FIRST_RELEASE, RELEASE = "478acb1", "release 0.1.0"


@dataclass
class Result:
    """One row of the table. `figure` is None if the row could not be measured, and `method` then says why."""

    name: str
    method: str
    peer: str = ""
    ours: str = ""
    theirs: str = ""
    figure: float | None = None
    unit: str = "×"
    at_least: float | None = None
    at_most: float | None = None
    agreement: str = ""

    @property
    def met(self):
        if self.figure is None:
            return False
        return (self.at_least is None or self.figure >= self.at_least) and (
            self.at_most is None or self.figure <= self.at_most
        )


def seconds(amount):
    return f"{amount:.3g} s" if amount >= 0.1 else f"{amount * 1000:.3g} ms"


def faster(name, method, peer, ours, theirs, at_least=None, agreement=""):
    """How many times as fast as the peer we are, from the two times."""
    return Result(
        name, method, peer, seconds(ours), seconds(theirs), theirs / ours, at_least=at_least, agreement=agreement
    )


def slower(name, method, baseline, ours, theirs, at_most=None):
    """How many times as long as a baseline we take."""
    return Result(name, method, baseline, seconds(ours), seconds(theirs), ours / theirs, at_most=at_most)


def missing(name, peer):
    return Result(name, f"not measured: {peer} is missing", peer)


def same(ours, theirs):
    """The text for `agreement`. Outputs that differ end the benchmark: its ratio would mean nothing."""
    if ours != theirs:
        first = next((pair for pair in zip(ours, theirs, strict=False) if pair[0] != pair[1]), (len(ours), len(theirs)))
        raise SystemExit(f"the outputs differ: {first}")
    return "identical output"


def timed(function, repeats=3):
    """The least CPU time of a few calls, and what the function returned."""
    times = []
    for _ in range(repeats):
        started = time.process_time()
        value = function()
        times.append(time.process_time() - started)
    return min(times), value


@dataclass
class Process:
    wall: float
    cpu: float
    megabytes: float
    output: bytes


def run(command, stdin=None, repeats=1, env=None, keep_output=True):
    """The quickest of a few runs of a whole process. `stdin` is a path."""
    return min((_run_once(command, stdin, env, keep_output) for _ in range(repeats)), key=lambda process: process.wall)


# A child's peak memory starts from its parent's, so a small process starts it and reports.
_MEASURE = """
import os, sys, time
started = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
with open(sys.argv[1], "w") as figures:
    print(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, file=figures)
sys.exit(os.waitstatus_to_exitcode(status))
"""


def _run_once(command, stdin, env, keep_output):
    with tempfile.TemporaryDirectory() as folder, open(stdin or os.devnull, "rb") as source:
        figures, output = Path(folder, "figures"), Path(folder, "output")
        with open(output, "wb") as sink:
            measured = [sys.executable, "-S", "-c", _MEASURE, figures, *map(str, command)]
            done = subprocess.run(
                measured, stdin=source, stdout=sink, stderr=subprocess.PIPE, env={**os.environ, **(env or {})}
            )
        if done.returncode:
            raise SystemExit(f"{command} failed:\n{done.stderr.decode(errors='replace')}")
        return Process(*map(float, figures.read_text().split()), output.read_bytes() if keep_output else b"")


def program(name):
    """Where a peer's program is installed, or None."""
    return shutil.which(name)


def on_one_core(command, **options):
    return run([*ONE_CORE, *command], env=ONE_THREAD, **options)


def first_release():
    """The command of release 0.1.0, taken from the repository's history; None if there is none."""
    folder = ROOT / ".peers" / FIRST_RELEASE
    if not folder.exists():
        archive = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=ROOT, capture_output=True)
        if archive.returncode:
            return None
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        compileall.compile_dir(folder / "ruleengine", quiet=1)
    return ["env", f"PYTHONPATH={folder}", sys.executable, "-P", "-m", "ruleengine"]


def main(benchmarks):
    """Prints each result as it comes; with --json, for `make bench`."""
    for result in benchmarks():
        if "--json" in sys.argv:
            print(json.dumps(asdict(result)), flush=True)
        elif result.figure is None:
            print(f"{result.name}: {result.method}", flush=True)
        else:
            times = f" ({result.ours}; {result.peer}: {result.theirs})" if result.theirs else ""
            print(
                f"{result.name}: {result.figure:.3g}{result.unit}{times}{'' if result.met else ' MISSES ITS TARGET'}",
                flush=True,
            )
