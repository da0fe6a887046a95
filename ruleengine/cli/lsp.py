"""`ruleengine lsp`."""

from __future__ import annotations

import sys

import click

from ruleengine.files.resources import missing_extra


@click.command("lsp")
@click.option("--stdio", is_flag=True, expose_value=False, help="Changes nothing; some editors always pass it.")
def command() -> None:
    """Run the language server, for an editor, on standard input and output."""
    try:
        from ruleengine.editor.server import Server
    except ModuleNotFoundError as error:
        raise missing_extra("lsp", f"the language server needs {error.name}") from None
    # pygls closes the stream that it is given.
    with open(sys.stdout.fileno(), "wb", closefd=False) as output:
        Server().start_io(stdout=output)
