"""The playground's web server. It answers only its own page, on this machine."""

from __future__ import annotations

import json
import mimetypes
import socket
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers, MutableHeaders
from starlette.middleware import Middleware
from starlette.requests import Request as HttpRequest
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ruleengine.model.diagnostics import Error
from ruleengine.playground.answering import SLOW_ACTIONS, answerer, fields_in
from ruleengine.playground.folder import Folder
from ruleengine.playground.requests import message_of
from ruleengine.playground.runner import Runner

LOOPBACK = "127.0.0.1"

_LARGEST_REQUEST = 64 << 20
_HEADERS = {
    # CodeMirror writes its own style sheet into the page.
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "media-src blob:; frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-cache",
}


class _OwnPageOnly:
    """Refuses a foreign name that resolves to this machine, and a request that another site's page sends."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        app = self.app
        if scope["type"] == "http" and not _is_own(Headers(scope=scope)):
            app = PlainTextResponse("The playground answers only its own page, at 127.0.0.1 or localhost.", 403)
        await app(scope, receive, send_with_headers)


def _is_own(headers: Headers) -> bool:
    # Any port will do, so that `ssh -L` can forward from another.
    host = headers.get("host", "").lower()
    name, colon, port = host.partition(":")
    is_local = name in (LOOPBACK, "localhost") and (port.isdigit() or not colon)
    return is_local and headers.get("origin", f"http://{host}") == f"http://{host}"


def _reply(content: dict[str, Any]) -> Response:
    status = 409 if "conflict" in content else 400 if "error" in content else 200
    return Response(json.dumps(content), status, media_type="application/json")


async def _fields(http: HttpRequest) -> Any:
    if http.headers.get("content-type", "").partition(";")[0] != "application/json":
        raise Error("a request must have the content type application/json")
    body = bytearray()
    async for piece in http.stream():
        body += piece
        if len(body) > _LARGEST_REQUEST:
            raise Error(f"the rules and the text together are over the playground's {_LARGEST_REQUEST >> 20} MB")
    return fields_in(body)


def application(folder: Folder, main: str | None, seconds: float) -> Starlette:
    answer, runner = answerer(folder, main), Runner(folder.root, seconds)

    async def endpoint(http: HttpRequest) -> Response:
        action = http.path_params["action"]
        try:
            fields = await _fields(http)
            if action == "stop":
                await runner.stop()
                return _reply({})
            if action in SLOW_ACTIONS:
                return _reply(await runner.ask(action, fields))
        except Error as error:
            return _reply({"error": message_of(error)})
        return _reply(await run_in_threadpool(answer, action, fields))

    @asynccontextmanager
    async def lifespan(_: Starlette) -> AsyncIterator[None]:
        await runner.start()
        yield
        await runner.close()

    # The registry of Windows may call scripts plain text, and browsers then refuse them.
    mimetypes.add_type("text/javascript", ".js")
    page = StaticFiles(directory=Path(__file__).with_name("static"), html=True)
    routes = [Route("/api/{action}", endpoint, methods=["POST"]), Mount("/", page)]
    return Starlette(routes=routes, middleware=[Middleware(_OwnPageOnly)], lifespan=lifespan)


def _listen(ports: range) -> socket.socket:
    for port in ports:
        try:
            return socket.create_server((LOOPBACK, port))
        except OSError as error:
            cause = error.strerror
    raise Error(f"cannot listen on port {ports[0]}: {cause}; choose another with --port")


def serve(app: Starlette, ports: range, announce: Callable[[str], None]) -> None:
    """Runs on the first free port until Ctrl-C. `announce` receives the address once connections are accepted."""
    with _listen(ports) as listener:
        # Without this, a reply's second packet waits 40 ms for the first to be acknowledged.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        announce(f"http://{LOOPBACK}:{listener.getsockname()[1]}/")
        config = uvicorn.Config(app, log_level="warning", ws="none", proxy_headers=False, timeout_graceful_shutdown=1)
        uvicorn.Server(config).run([listener])
