"""The server's side of its worker processes. A run that takes too long is stopped by ending its process."""

from __future__ import annotations

import asyncio
import multiprocessing
from concurrent.futures import ThreadPoolExecutor
from queue import SimpleQueue

from ruleengine.interpreter.shipping import Shipment
from ruleengine.service.answering import work
from ruleengine.service.requests import Refusal, Request

MOST_WAITING = 256


class _Worker:
    def __init__(self, shipment: Shipment, seconds: float) -> None:
        self._shipment, self._seconds = shipment, seconds
        self._start()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")  # The server has threads, so it must not fork.
        self._connection, theirs = context.Pipe()
        self._process = context.Process(target=work, args=(theirs, self._shipment, self._seconds), daemon=True)
        self._process.start()
        theirs.close()
        self._is_ready = False

    def wait_until_ready(self) -> None:
        if not self._is_ready:
            self._connection.recv()
            self._is_ready = True

    def ask(self, request: Request) -> tuple[int, bytes]:
        if not self._process.is_alive():
            self._restart()
        try:
            self.wait_until_ready()
            self._connection.send(request)
            if self._connection.poll(self._seconds):
                reply: tuple[int, bytes] = self._connection.recv()
                return reply
            refusal = Refusal(413, f"the run was stopped after {self._seconds:g} s; send less text at a time")
        except (EOFError, OSError):
            refusal = Refusal(500, "the run ended without a result, perhaps for lack of memory")
        self._restart()
        raise refusal

    def _restart(self) -> None:
        self.stop()
        self._connection.close()
        self._start()

    def stop(self) -> None:
        self._process.kill()
        self._process.join()


class Workers:
    """Each takes one request at a time, and the others wait in order."""

    def __init__(self, shipment: Shipment, count: int, seconds: float) -> None:
        self._all = [_Worker(shipment, seconds) for _ in range(count)]
        self._idle, self._threads = SimpleQueue[_Worker](), ThreadPoolExecutor(count)
        self.waiting = 0
        for worker in self._all:
            worker.wait_until_ready()
            self._idle.put(worker)

    def _ask(self, request: Request) -> tuple[int, bytes]:
        worker = self._idle.get()
        try:
            return worker.ask(request)
        finally:
            self._idle.put(worker)

    async def ask(self, request: Request) -> tuple[int, bytes]:
        if self.waiting >= MOST_WAITING:
            raise Refusal(429, f"{MOST_WAITING} requests are waiting already; try again later")
        self.waiting += 1
        try:
            return await asyncio.wrap_future(self._threads.submit(self._ask, request))
        finally:
            self.waiting -= 1

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for worker in self._all:
            worker.stop()
