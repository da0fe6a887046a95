"""Starting workers and killing them, for the tests and the benchmarks."""

import os
import re
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from tests.support import COMMAND

DASK = [sys.executable, "-m", "dask"]
PRELOAD = ["--preload", "ruleengine.cli.process"]
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def first_child(process):
    listings = Path(f"/proc/{process.pid}/task").glob("*/children")
    return next(int(pid) for listing in listings for pid in listing.read_text().split())


def output_with_a_kill(arguments, victim):
    """`victim(process)` names the process to kill. The output is larger than a pipe, so the run cannot end before."""
    with subprocess.Popen([*COMMAND, *map(str, arguments)], stdout=subprocess.PIPE) as process:
        first = process.stdout.read(1000)
        os.kill(victim(process), signal.SIGKILL)
        output = first + process.stdout.read()
    assert process.returncode == 0
    return output


def _wait_for(log, pattern, times=1):
    for _ in range(1200):
        if len(found := re.findall(pattern, log.read_text())) >= times:
            return found[0]
        time.sleep(0.1)
    raise AssertionError(log.read_text())


@contextmanager
def local_cluster(folder):
    """A scheduler and two workers on loopback, started as the manual says. Gives the address and the three."""
    log = folder / "scheduler.log"
    with log.open("w") as sink:
        processes = [subprocess.Popen([*DASK, "scheduler", "--port", "0", *LOOPBACK], stderr=sink)]
    try:
        address = _wait_for(log, r"Scheduler at:\s+(tcp://\S+)")
        worker = [*DASK, "worker", address, "--nthreads", "1", "--no-nanny", *PRELOAD, *LOOPBACK]
        processes += [subprocess.Popen(worker, stderr=subprocess.DEVNULL, cwd=folder) for _ in range(2)]
        _wait_for(log, "Starting worker compute stream", 2)
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()
