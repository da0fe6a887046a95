"""`ruleengine serve`."""

from __future__ import annotations

import shlex
import sys
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click
from click.core import ParameterSource

from ruleengine.cli.options import limit_option
from ruleengine.cli.serve_api import or_service
from ruleengine.files.resources import missing_extra
from ruleengine.model.diagnostics import Span
from ruleengine.model.limits import applying_limits

if TYPE_CHECKING:
    from ruleengine.playground.folder import Folder

_USUAL_PORTS = range(8765, 8785)
# There a run may first have to compile a large pack, and a stopped one keeps nothing.
_SECONDS_IN_A_BROWSER = 300


@click.command("serve")
@click.argument("rules", required=False)
@click.option("--port", type=click.IntRange(0, 65535), help="The port; 0 takes any.  [default: 8765, or the next free]")
@click.option(
    "--timeout",
    type=click.FloatRange(0.1, 86_400),
    default=60,
    show_default=True,
    metavar="SECONDS",
    help="Stop a run that takes longer.",
)
@click.option("--browser/--no-browser", default=None, help="Open the page.  [default: from a terminal]")
@click.option(
    "--export",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="FOLDER",
    help="Write the playground and RULES as static files, which run in the browser alone.",
)
@limit_option
@or_service
def command(
    rules: str | None,
    port: int | None,
    timeout: float,
    browser: bool | None,
    export: Path | None,
    limits: dict[str, int],
) -> None:
    """Write and try rules in a playground in your browser.

    RULES is a file (which need not exist yet), a folder or a bundled pack. Only files under the working folder are
    read and saved, or, if RULES lies elsewhere or is a folder, those under its folder.
    """
    if export:
        if port is not None or browser:
            raise click.UsageError("--export starts no server, so it takes neither --port nor --browser")
        with applying_limits(limits):
            _export(export, rules, timeout)
        return
    try:
        from ruleengine.playground.server import application, serve
    except ModuleNotFoundError as error:
        raise missing_extra("serve", f"the playground needs {error.name}") from None

    def announce(address: str) -> None:
        click.echo(f"The playground for {folder.root} is at {address} (Ctrl-C stops it)", err=True)
        if sys.stderr.isatty() if browser is None else browser:
            import threading
            import webbrowser

            # Some browsers do not return until they have the page.
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    folder, main = _start(rules)
    with suppress(KeyboardInterrupt), applying_limits(limits):
        serve(application(folder, main, timeout), _USUAL_PORTS if port is None else range(port, port + 1), announce)


def _export(target: Path, rules: str | None, timeout: float) -> None:
    from ruleengine.playground.export.site import export

    if click.get_current_context().get_parameter_source("timeout") is ParameterSource.DEFAULT:
        timeout = _SECONDS_IN_A_BROWSER
    tell = partial(click.echo, err=True)
    own = export(target, *_start(rules), timeout, tell)
    tell(f"Wrote the playground to {target}, with {', '.join(own) or 'no files of your own'}")
    tell(f"Put it on any web server. To try it: python -m http.server -b 127.0.0.1 -d {shlex.quote(str(target))}")


def _start(rules: str | None) -> tuple[Folder, str | None]:
    from ruleengine.interpreter.files import PACK_FILE, Files
    from ruleengine.playground.folder import Folder

    folder, given = Folder(Path.cwd()), Path(rules or ".")
    if given.is_dir():
        folder = Folder(given)
        if not (given / PACK_FILE).is_file():
            return folder, None
    is_new = given.suffix == ".rules" and given.parent.is_dir() and not given.exists()
    main = (given if is_new else Path(Files().find(str(given), Span("")).path)).resolve()
    if not folder.holds(main):
        folder = Folder(main.parent)
    name = folder.name_of(main)
    folder.open(name)
    return folder, name
