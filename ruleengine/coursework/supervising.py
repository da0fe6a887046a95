"""Marks each submission in a process that can be stopped, so that none can hold up the others."""

from __future__ import annotations

import multiprocessing
import signal
import sys
import time
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection, wait
from typing import Any

from ruleengine.coursework.marking import Linted, Refused, Tested, mark
from ruleengine.coursework.submissions import Submission
from ruleengine.interpreter.files import Files
from ruleengine.interpreter.loader import load_program
from ruleengine.interpreter.program import Conditions
from ruleengine.model.diagnostics import Error, Span
from ruleengine.syntax.sections import read_header, split_sections

_STARTED, _DONE = "started", "done"


@dataclass
class Marked:
    submission: Submission
    tests: dict[int, Tested] = field(default_factory=dict)
    refusal: Refused | None = None
    findings: Sequence[str] = ()


def compile_packs(submissions: Sequence[Submission]) -> None:
    """The bundled packs that they include, so that the first student does not pay for that."""
    names = set()
    for submission in submissions:
        with suppress(Error):
            source = (
                Files().source(Files().at(submission.path), Span(""), [])
                if submission.path.endswith(".rules")
                else None
            )
            includes = [raw for raw in split_sections(source) if raw.kind == "include"] if source else []
            names |= {word.text for raw in includes if (word := read_header(raw, []).name) and not word.quoted}
    for name in sorted(names):
        with suppress(Error):
            files = Files(root=Files().packs)
            load_program(files.find(name, Span("")), files)


def _serve(connection: Connection, assignment: str, limits: Mapping[str, int], megabytes: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(ImportError, ValueError):  # Windows has no such limit.
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (megabytes << 20, megabytes << 20))
    with suppress(EOFError, BrokenPipeError):
        while submission := connection.recv():
            connection.send(_STARTED)
            try:
                for event in mark(assignment, submission, limits):
                    connection.send(event)
            except MemoryError:
                return
            connection.send(_DONE)


class _Worker:
    def __init__(self, *arguments: Any) -> None:
        context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        self.connection, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs, *arguments), daemon=True)
        self.process.start()
        theirs.close()

    def begin(self, submission: Submission) -> None:
        self.marked, self.deadline = Marked(submission), float("inf")
        self.connection.send(submission)

    def listen(self, conditions: Conditions) -> Refused | bool:
        """Takes in what has arrived. True once the submission is marked, and a reason if it never will be."""
        try:
            while self.connection.poll():
                event = self.connection.recv()
                if event == _DONE:
                    return True
                if isinstance(event, Tested):
                    self.marked.tests[event.line] = event
                elif isinstance(event, Refused):
                    self.marked.refusal = event
                elif isinstance(event, Linted):
                    self.marked.findings = event.findings
                else:
                    self.deadline = time.monotonic() + conditions.seconds
        except (EOFError, OSError):
            self.process.join()
            if self.process.exitcode:
                return Refused(f"it stopped the marking process, with status {self.process.exitcode}")
            return Refused(f"it needs more than {conditions.megabytes:,} MB of memory")
        return time.monotonic() > self.deadline and Refused(f"it takes more than {conditions.seconds:g} seconds")

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.connection.close()


def mark_all(
    assignment: str, submissions: Sequence[Submission], conditions: Conditions, limits: Mapping[str, int], jobs: int
) -> Iterator[Marked]:
    """In the order in which they are finished. A process serves many, since it keeps the grammars that it has built."""
    waiting, busy, idle = deque(submissions), list[_Worker](), list[_Worker]()
    try:
        while waiting or busy:
            while waiting and len(busy) < jobs:
                busy.append(idle.pop() if idle else _Worker(assignment, limits, conditions.megabytes))
                busy[-1].begin(waiting.popleft())
            soonest = min(worker.deadline for worker in busy) - time.monotonic()
            wait([worker.connection for worker in busy], min(max(soonest, 0), 1))
            for worker in list(busy):
                if ending := worker.listen(conditions):
                    busy.remove(worker)
                    if isinstance(ending, Refused):
                        worker.marked.refusal = ending
                        worker.stop()
                    else:
                        idle.append(worker)
                    yield worker.marked
    finally:
        for worker in (*busy, *idle):
            worker.stop()
