"""Parts on a Dask cluster. Dask schedules them, and runs again those of a worker that dies."""

from __future__ import annotations

from collections import deque
from typing import Any

from ruleengine.formats.parts import Part
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.shipping import Shipment, shipment_of
from ruleengine.model.diagnostics import Diagnostic, Error, Span
from ruleengine.parallel.worker import Task, work_on_shipment

_SECONDS_TO_CONNECT = 10
_SECONDS_FOR_A_WORKER = 60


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
            raise _refusal("--scheduler needs Dask", "install ruleengine with its extra `cluster`") from None
        try:
            self.client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError):
            raise _refusal(f"no Dask scheduler answers at {address}", "start one with: dask scheduler") from None
        try:
            self.client.wait_for_workers(1, timeout=_SECONDS_FOR_A_WORKER)
        except Exception:  # Dask has changed the class of this time-out between versions.
            self.client.close()
            raise _refusal("the scheduler has no workers", f"start one with: dask worker {address}") from None
        self.task = task
        self.pending: deque[tuple[Part, Any]] = deque()
        self.threads = sum(self.client.nthreads().values())
        # As the result of a task, and not scattered, the rules outlive the worker that holds them.
        self.shipment = self.client.submit(_same, _Sealed(shipment_of(program)), pure=False)

    @property
    def is_full(self) -> bool:
        return len(self.pending) > 3 * self.threads

    def submit(self, number: int, part: Part) -> None:
        if number % 64 == 63:
            self.threads = sum(self.client.nthreads().values()) or 1
        job = _Sealed((self.task, number, part))
        self.pending.append((part, self.client.submit(_work, self.shipment, job, pure=False, priority=-number)))

    def next_result(self) -> Any:
        part, future = self.pending.popleft()
        try:
            result, error = future.result()
        except BaseException as failure:
            if isinstance(failure, (KeyboardInterrupt, SystemExit)):
                raise
            message = f"the cluster could not run {part.file} from line {part.line}: {failure!r}"
            raise _refusal(message, "every worker needs this version of ruleengine, and enough memory") from None
        if error:
            raise error
        return result

    def close(self) -> None:
        self.client.close()
