"""Parts on a Dask cluster. Dask schedules them, and runs again those of a worker that dies."""

from __future__ import annotations

import logging
import time
from collections import deque
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from ruleengine.files.resources import missing_extra
from ruleengine.formats.parts import Part
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.shipping import Shipment, shipment_of
from ruleengine.model.diagnostics import Diagnostic, Error, Span
from ruleengine.parallel.worker import Task, work_on_shipment

_SECONDS_TO_CONNECT = 10
_SECONDS_FOR_A_WORKER = 60
_SECONDS_BETWEEN_LOOKS = 1
_SECONDS_TO_FETCH = 20


class _Sealed:
    """Keeps Dask from searching a tuple for tasks of its own."""

    def __init__(self, content: Any) -> None:
        self.content = content


def _same(sealed: _Sealed) -> _Sealed:
    return sealed


def _work(shipment: _Sealed, job: _Sealed) -> tuple[Any, Error | None]:
    """A refusal comes back as a value, since Dask would log it as a crash."""
    rules: Shipment = shipment.content
    try:
        return work_on_shipment(rules, *job.content), None
    except Error as error:
        return None, error


def _refusal(message: str, suggestion: str) -> Error:
    return Error(Diagnostic(Span(""), "cluster", message, suggestion))


class Cluster:
    def __init__(self, program: Program, task: Task, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise missing_extra("cluster", "--scheduler needs Dask") from None
        # Dask logs each lost connection with a traceback. The refusals below say what happened.
        for name in ("distributed", "distributed.client", "tornado.application", "asyncio"):
            logging.getLogger(name).setLevel(logging.CRITICAL + 1)
        self.task, self.address = task, address
        self.pending: deque[tuple[Part, Any]] = deque()
        try:
            self.client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError):
            raise _refusal(f"no Dask scheduler answers at {address}", "start one with: dask scheduler") from None
        try:
            with self._connected():
                self._await_workers()
                # As the result of a task, and not scattered, the rules outlive the worker that holds them.
                self.shipment = self.client.submit(_same, _Sealed(shipment_of(program)), pure=False)
        except BaseException:
            self.close()
            raise

    @contextmanager
    def _connected(self) -> Iterator[None]:
        """Dask reports a lost scheduler by whichever exception the call at hand meets."""
        try:
            yield
        except (Error, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as failure:
            if self.client.status == "running" and not isinstance(failure, OSError | CancelledError):
                raise
            message = f"the connection to the Dask scheduler at {self.address} was lost"
            raise _refusal(message, "start the scheduler and its workers again, and repeat the run") from None

    def _await_workers(self) -> None:
        """Counts their threads. A pause is announced, since a cluster may be about to start or replace them."""
        started, announced = time.monotonic(), False
        while not (
            threads := sum(
                self.client.sync(self.client.scheduler.ncores, callback_timeout=_SECONDS_TO_CONNECT).values()
            )
        ):
            waited, hint = time.monotonic() - started, f"start one with: dask worker {self.address}"
            if waited > _SECONDS_FOR_A_WORKER:
                raise _refusal("the scheduler has no workers" + " left" * bool(self.pending), hint)
            if waited > _SECONDS_BETWEEN_LOOKS and not announced:
                message = f"the scheduler has no workers; waiting up to {_SECONDS_FOR_A_WORKER} seconds for one"
                logging.getLogger("ruleengine").warning(Diagnostic(Span(""), "cluster", message, hint, "notice"))
                announced = True
            time.sleep(0.2)
        self.threads: int = threads

    @property
    def is_full(self) -> bool:
        return len(self.pending) > 3 * self.threads

    def submit(self, number: int, part: Part) -> None:
        with self._connected():
            if number % 64 == 63:
                self._await_workers()
            job = _Sealed((self.task, number, part))
            self.pending.append((part, self.client.submit(_work, self.shipment, job, pure=False, priority=-number)))

    def next_result(self) -> Any:
        part, future = self.pending[0]
        with self._connected():
            while (outcome := _outcome(future)) is None:
                self._await_workers()
        self.pending.popleft()
        result, error = outcome
        if error is None:
            return result
        if isinstance(error, Error):
            raise error
        message = f"the cluster could not run {part.file} from line {part.line}: {error!r}"
        raise _refusal(message, "every worker needs this version of ruleengine, and enough memory")

    def close(self) -> None:
        with suppress(Exception):  # A client without its scheduler cannot take leave.
            self.client.close(timeout=2)


def _outcome(future: Any) -> tuple[Any, BaseException | None] | None:
    """None while it is still to come. Even a finished result is lost with the worker that holds it."""
    try:
        failure = future.exception(timeout=_SECONDS_BETWEEN_LOOKS)
        outcome: tuple[Any, BaseException | None] = (
            (None, failure) if failure else future.result(timeout=_SECONDS_TO_FETCH)
        )
    except TimeoutError:
        return None
    return outcome
