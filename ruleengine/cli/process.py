"""Settings for a process that only runs ruleengine. The library never makes them in somebody else's."""

from __future__ import annotations

import gc
import io
import os
import sys
from contextlib import suppress
from typing import TextIO

from ruleengine.interpreter.collecting import RARE_THRESHOLDS

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # from glibc's malloc.h


def tune_for_batches() -> None:
    # No stage multiplies large matrices, and starting the threads for that slows every run.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(*RARE_THRESHOLDS)
    if sys.platform == "linux":
        _keep_freed_memory()


def prepare_streams() -> None:
    """Output is UTF-8 with LF on every system. A closed stream gets a stand-in, lest a file take its number."""
    if sys.stdout is None:
        sys.stdout = open(os.open(os.devnull, os.O_RDONLY), "w")  # noqa: SIM115  (it refuses writing, as it should)
    if sys.stderr is None:
        sys.stderr = open(os.devnull, "w")  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")


def abandon(stream: TextIO) -> None:
    """Python would otherwise try to flush it again at exit, and complain."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def dask_setup(worker: object) -> None:
    """Dask calls this in a worker that is started with `--preload ruleengine.cli.process`."""
    tune_for_batches()


def _keep_freed_memory() -> None:
    """glibc hands each large array back to the system, which must then clear its pages for the next one."""
    with suppress(ImportError, OSError, AttributeError):
        from ctypes import CDLL

        set_option = CDLL(None).mallopt
        set_option(_TRIM_THRESHOLD, 128 << 20)
        set_option(_MMAP_THRESHOLD, 16 << 20)
