"""`ruleengine lsp`."""

from __future__ import annotations

import sys

import click

from ruleengine.model.diagnostics import Error


@click.command("lsp")
@click.option("--stdio", is_flag=True, expose_value=False, help="Changes nothing; some editors always pass it.")
def command() -> None:
    """Run the language server, for an editor, on standard input and output."""
    try:
        from ruleengine.editor.server import Server
    except ModuleNotFoundError as error:
        raise Error(f"the language server needs {error.name}: pip install 'ruleengine[lsp]'") from None
    # pygls closes the stream that it is given.
    with open(sys.stdout.fileno(), "wb", closefd=False) as output:
        Server().start_io(stdout=output)
