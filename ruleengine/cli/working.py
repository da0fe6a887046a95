"""`--explain FILE`, with which a learner or a conversion writes out its working."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

from ruleengine.cli.messages import say

if TYPE_CHECKING:
    from ruleengine.model.trace import Figure


def _pieces(figures: Sequence[Figure], path: str, title: str) -> Iterable[str]:
    from ruleengine.explain import latex, page, terminal
    from ruleengine.explain.tables import figure_table

    tables, extension = list(map(figure_table, figures)), os.path.splitext(path.lower())[1]
    if extension in (".html", ".htm"):
        return page.tables_page(title, tables)
    if extension == ".tex":
        return latex.document(latex.table_latex(None, table) for table in tables)
    return ("".join(f"{line}\n" for line in terminal.table_lines(None, table, "")) + "\n" for table in tables)


def explainable(command: Callable[..., None]) -> Callable[..., None]:
    @click.option(
        "--explain",
        metavar="FILE",
        type=click.Path(allow_dash=True),
        help="Write the working here, as text, .html or .tex; - is the terminal.",
    )
    @wraps(command)
    def explained(explain: str | None, **arguments: Any) -> None:
        if explain is None:
            command(**arguments)
            return
        from ruleengine.explain.recording import recording
        from ruleengine.files.writing import atomic_write

        output = arguments["output"] or "-"
        if arguments.get("folds") or (explain != "-" and os.path.abspath(explain) == os.path.abspath(output)):
            raise click.UsageError("--explain needs a file of its own, and does not go with --folds")
        named = (each for value in arguments.values() for each in (value if isinstance(value, tuple) else [value]))
        inputs = [path for path in named if isinstance(path, str) and os.path.isfile(path)]
        with (
            nullcontext() if explain == "-" else atomic_write(explain, inputs=inputs) as stream,
            recording() as figures,
        ):
            command(**arguments)
            if not figures:
                say("notice: this method has no working to show")
            for piece in _pieces(figures, explain, click.get_current_context().command_path):
                # Rules that go to standard output must stay loadable.
                click.echo(piece, stream, nl=False, err=output == "-")

    return explained
