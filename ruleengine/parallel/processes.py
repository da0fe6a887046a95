"""Parts on local processes, with the standard library's pool."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any

from ruleengine.formats.parts import Part
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.shipping import Shipment, shipment_of, unpack
from ruleengine.model.diagnostics import Diagnostic, Error, Span
from ruleengine.parallel.worker import Task, work

_MOST_DEATHS = 3
_MOST_ON_WINDOWS = 61  # It waits on at most 63 handles, and the pool needs two.

_program: Program


def _start_worker(shipment: Shipment) -> None:
    global _program
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_leave_with_parent, daemon=True).start()
    _program = unpack(shipment)


def _leave_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _work(task: Task, number: int, part: Part) -> Any:
    return work(_program, task, number, part)


class Processes:
    """If a process dies, the unfinished parts are run again on new ones."""

    def __init__(self, program: Program, task: Task, jobs: int) -> None:
        self.shipment, self.task = shipment_of(program), task
        self.jobs = min(jobs, _MOST_ON_WINDOWS) if sys.platform == "win32" else jobs
        self.pending: deque[tuple[int, Part, Future[Any]]] = deque()
        self.pool = self._new_pool()

    def _new_pool(self) -> ProcessPoolExecutor:
        context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        return ProcessPoolExecutor(self.jobs, context, _start_worker, (self.shipment,))

    @property
    def is_full(self) -> bool:
        return len(self.pending) > 2 * self.jobs

    def submit(self, number: int, part: Part) -> None:
        try:
            future = self.pool.submit(_work, self.task, number, part)
        except BrokenProcessPool as error:
            future = Future()
            future.set_exception(error)
        self.pending.append((number, part, future))

    def next_result(self) -> Any:
        for _ in range(_MOST_DEATHS):
            try:
                result = self.pending[0][2].result()
            except BrokenProcessPool:
                self._start_again()
            else:
                self.pending.popleft()
                return result
        part = self.pending[0][1]
        message = f"a worker died {_MOST_DEATHS} times on the input from here"
        raise Error(
            Diagnostic(Span(part.file, part.line), "worker-died", message, "it may lack memory: try fewer jobs")
        )

    def _start_again(self) -> None:
        self.pool.shutdown()
        self.pool, unfinished, self.pending = self._new_pool(), self.pending, deque()
        for number, part, _ in unfinished:
            self.submit(number, part)

    def close(self) -> None:
        for child in multiprocessing.active_children() if self.pending else ():
            child.terminate()
        self.pool.shutdown(cancel_futures=True)
