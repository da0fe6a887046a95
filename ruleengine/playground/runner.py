"""The server's side of the worker process. Rules run there, so a run can be stopped by ending the process."""

from __future__ import annotations

import asyncio
import json
import sys
from asyncio.subprocess import PIPE, Process
from contextlib import suppress
from pathlib import Path
from typing import Any

from ruleengine.model.diagnostics import Error
from ruleengine.model.limits import limits_in_force

_LONGEST_REPLY = 1 << 28


class Runner:
    """One request at a time, each a line of JSON. The worker lives on between them and keeps what it compiled."""

    def __init__(self, root: Path, seconds: float) -> None:
        self._root, self._seconds = root, seconds
        self._limits = json.dumps(dict(limits_in_force()))
        self._process: Process | None = None
        self._ready: Process | None = None
        self._turn = asyncio.Lock()
        self._stopped_by_user = False

    async def start(self) -> Process:
        if self._process is None or self._process.returncode is not None:
            # -P keeps Python files in the user's folder from being imported in place of libraries.
            command = (sys.executable, "-P", "-m", "ruleengine.playground.worker", str(self._seconds), self._limits)
            self._process = await asyncio.create_subprocess_exec(
                *command, cwd=self._root, stdin=PIPE, stdout=PIPE, limit=_LONGEST_REPLY
            )
        return self._process

    async def ask(self, action: str, request: dict[str, Any]) -> dict[str, Any]:
        async with self._turn:
            self._stopped_by_user = False
            try:
                reply: dict[str, Any] = json.loads(await self._exchange(json.dumps([action, request])))
            except TimeoutError:
                await self.close()
                hint = "Try a shorter text, or start the playground with a larger --timeout."
                raise Error(f"The run was stopped after {self._seconds:g} s. {hint}") from None
            except (ConnectionError, ValueError):
                await self.close()
                cause = "was stopped" if self._stopped_by_user else "ended without a result, perhaps for lack of memory"
                raise Error(f"The run {cause}. It starts again at your next edit.") from None
            except asyncio.CancelledError:
                # Otherwise the next request would receive this one's reply.
                await self.close()
                raise
        return reply

    async def _exchange(self, line: str) -> bytes:
        process = await self.start()
        assert process.stdin and process.stdout
        if process is not self._ready:
            # Its first line says that it has started. The time until then is not the run's.
            await process.stdout.readline()
            self._ready = process
        async with asyncio.timeout(self._seconds):
            process.stdin.write(line.encode() + b"\n")
            await process.stdin.drain()
            return await process.stdout.readline()

    async def stop(self) -> None:
        if self._turn.locked():
            self._stopped_by_user = True
            await self.close()

    async def close(self) -> None:
        process, self._process = self._process, None
        if process:
            with suppress(ProcessLookupError):
                process.kill()
            await process.wait()
