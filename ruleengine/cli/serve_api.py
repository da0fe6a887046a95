"""`ruleengine serve RULES --api`."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any

import click
from click.core import ParameterSource

from ruleengine.cli import options
from ruleengine.files.resources import missing_extra

_PORT = 8000


def or_service(playground: Callable[..., None]) -> Callable[..., None]:
    """Adds the service's options to `serve`, and with --api runs the service in place of the playground."""

    @click.option("--api", is_flag=True, help=f"Serve RULES as a JSON service, on port {_PORT} by default.")
    @click.option("--host", default="127.0.0.1", show_default=True, help="With --api, the address to listen on.")
    @click.option("-j", "--jobs", type=click.IntRange(1, 256), default=1, help="With --api, how many runs at once.")
    @click.option(
        "--max-bytes",
        type=click.IntRange(1),
        default=1_000_000,
        show_default=True,
        help="With --api, a request's size.",
    )
    @options.date_options
    @wraps(playground)
    def either(api: bool, **given: Any) -> None:
        own = {name: given.pop(name) for name in ("host", "jobs", "max_bytes", "today", "dates")}
        if api and given["export"]:
            raise click.UsageError("--export writes the playground, and does not go with --api")
        if api:
            return _serve(given["rules"], given["port"], given["timeout"], given["limits"], **own)
        for name in own:
            if click.get_current_context().get_parameter_source(name) is not ParameterSource.DEFAULT:
                raise click.UsageError(f"--{name.replace('_', '-')} goes only with --api")
        return playground(**given)

    return either


def _serve(
    rules: str | None,
    port: int | None,
    timeout: float,
    limits: dict[str, int],
    host: str,
    jobs: int,
    max_bytes: int,
    today: str | None,
    dates: str | None,
) -> None:
    from ruleengine.api.pipeline import Pipeline
    from ruleengine.model.host import Host

    if rules is None:
        raise click.UsageError("--api needs the RULES to serve")
    try:
        from ruleengine.service.server import application, is_loopback, serve
    except ModuleNotFoundError as error:
        raise missing_extra("serve", f"the service needs {error.name}") from None

    def announce(address: str) -> None:
        click.echo(f"The service for {rules} is at {address} (POST /run; Ctrl-C stops it)", err=True)

    pipeline = Pipeline(options.load_checked(rules, limits).hosted(Host.of(today=today, dates=dates)))
    app = application(pipeline, jobs=jobs, timeout=timeout, max_bytes=max_bytes, local=is_loopback(host))
    with suppress(KeyboardInterrupt):
        serve(app, host, _PORT if port is None else port, announce)
