"""The routes of the service, and the bounds on a request."""

from __future__ import annotations

import asyncio
import ipaddress
import socket
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from importlib.metadata import version

import uvicorn
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.requests import Request as HttpRequest
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from ruleengine.api.pipeline import Pipeline, program_of
from ruleengine.interpreter.shipping import shipment_of
from ruleengine.model.diagnostics import Error
from ruleengine.service.description import description_of
from ruleengine.service.requests import Refusal, Request
from ruleengine.service.workers import MOST_WAITING, Workers


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


async def _body(http: HttpRequest, most: int, seconds: float) -> bytes:
    if http.headers.get("content-type", "").partition(";")[0].strip().lower() != "application/json":
        raise Refusal(415, "a request must have the content type application/json")
    body, size = bytearray(), 0
    try:
        async with asyncio.timeout(seconds):
            # What is too much is read and dropped: a client that is still sending would not hear the refusal.
            async for piece in http.stream():
                size += len(piece)
                body += piece if size <= most else b""
    except (TimeoutError, ClientDisconnect):
        if size <= most:
            raise Refusal(408, f"the request did not arrive within {seconds:g} s") from None
    if size > most:
        raise Refusal(413, f"a request may have {most:,} bytes, and this has more; send less text at a time")
    return bytes(body)


async def _refuse(http: HttpRequest, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        cause = f"{error.detail.lower()}: the routes are POST /run, GET /health and GET /openapi.json"
        return JSONResponse({"error": cause}, error.status_code, error.headers)
    assert isinstance(error, Refusal)
    return JSONResponse({"error": error.cause}, error.status)


def application(
    pipeline: Pipeline, *, jobs: int = 1, timeout: float = 60, max_bytes: int = 1_000_000, local: bool = True
) -> Starlette:
    """An ASGI application. If `local`, it refuses a foreign name that resolves to this machine."""
    program = program_of(pipeline)
    description = description_of(program, version("ruleengine"))

    def checked(http: HttpRequest) -> Workers:
        name = http.headers.get("host", "localhost").lower()
        if local and not is_loopback(name[1:].partition("]")[0] if name[:1] == "[" else name.partition(":")[0]):
            raise Refusal(403, "this service answers only at localhost; --host opens it to other names")
        workers: Workers = http.app.state.workers
        return workers

    async def run(http: HttpRequest) -> Response:
        status, content = await checked(http).ask(Request.of(await _body(http, max_bytes, timeout)))
        return Response(content, status, media_type="application/json")

    async def health(http: HttpRequest) -> Response:
        return JSONResponse({"status": "ok", "waiting": checked(http).waiting})

    async def describe(http: HttpRequest) -> Response:
        checked(http)
        return JSONResponse(description)

    @asynccontextmanager
    async def lifespan(app: Starlette) -> AsyncIterator[None]:
        app.state.workers = Workers(shipment_of(program), jobs, timeout)
        yield
        app.state.workers.close()

    routes = [Route("/run", run, methods=["POST"]), Route("/health", health), Route("/openapi.json", describe)]
    return Starlette(routes=routes, lifespan=lifespan, exception_handlers={Refusal: _refuse, HTTPException: _refuse})


def serve(app: Starlette, host: str, port: int, announce: Callable[[str], None]) -> None:
    """Runs until Ctrl-C. `announce` receives the address once connections are accepted."""
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise Error(f"cannot listen on {host}, port {port}: {error.strerror}; see --host and --port") from None
    with listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        announce(f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/")
        config = uvicorn.Config(
            app, log_level="warning", ws="none", limit_concurrency=4 * MOST_WAITING, timeout_graceful_shutdown=1
        )
        uvicorn.Server(config).run([listener])
