"""`ruleengine explain`."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import click

from ruleengine.cli import options
from ruleengine.cli.messages import Reporter

if TYPE_CHECKING:
    from ruleengine.explain.terminal import Selection
    from ruleengine.formats.reading import Input
    from ruleengine.interpreter.program import Program
    from ruleengine.model.batch import Batch

_FORMAT_OF_EXTENSION = {".json": "json", ".html": "html", ".htm": "html", ".tex": "latex"}
_ROWS_OF_A_FIGURE = {"text": 200, "html": 2000, "latex": 200}
_PLACES_OF_A_RULE = 3


def _read_rows(context: click.Context, parameter: click.Parameter, value: str | None) -> int | None:
    if value not in (None, "all") and not (value.isdecimal() and int(value)):
        raise click.BadParameter("write a number above 0, or all")
    return None if value is None else 10**9 if value == "all" else int(value)


@click.command("explain")
@options.rules_argument
@options.input_options
@click.option("--why-not", metavar="FILE:LINE", help="Show where this rule came closest, and what stopped it.")
@click.option("--format", "form", type=click.Choice(["text", "json", "html", "latex"]), help="The default is text.")
@click.option("-o", "--output", type=click.Path(), help="Write a file; .json, .html and .tex pick the format.")
@click.option(
    "--working", multiple=True, metavar="NAME", help="Show an algorithm's steps as on paper, such as viterbi."
)
@click.option("--brief", is_flag=True, help="Show only the result and the rule behind each part of it.")
@click.option("--stage", "stages", multiple=True, metavar="STAGE", help="Show the steps of this stage only.")
@click.option("--word", "words", multiple=True, metavar="WORD", help="Show only what concerns this word.")
@click.option("--rows", metavar="N|all", callback=_read_rows, help="How many rows of a figure or of --why-not to show.")
@options.view_option
@options.until_option
@options.limit_option
def command(
    rules: str,
    why_not: str | None,
    form: str | None,
    output: str | None,
    working: Sequence[str],
    brief: bool,
    stages: Sequence[str],
    words: Sequence[str],
    rows: int | None,
    view: str | None,
    until: str | None,
    limits: Mapping[str, int],
    **reading: Any,
) -> None:
    """Run RULES on files, standard input or -t TEXT, and show each decision with the rule that made it."""
    from ruleengine.explain.terminal import Selection
    from ruleengine.explain.working import check_requests
    from ruleengine.files.writing import atomic_write

    program, sources = options.load_checked(rules, limits, until), options.sources_of(**reading)
    for stage in stages:
        program.until(stage)  # Refuses a name that no stage has.
    check_requests(program, working)
    if working and (brief or why_not):
        raise click.UsageError("--working goes with neither --brief nor --why-not")
    if view in ("json", "html", "latex"):
        form, view = form or view, None
    form = form or _FORMAT_OF_EXTENSION.get(os.path.splitext((output or "").lower())[1], "text")
    with Reporter(progress=False) as reporter:
        batches = _batches(program, sources, reporter, 1000 if why_not else 32)
        if why_not:
            pieces = _inquiries(program, batches, why_not, form, rows or _PLACES_OF_A_RULE, words)
        else:
            selection = Selection(
                brief, [stage.lstrip("@") for stage in stages], words, rows or _ROWS_OF_A_FIGURE.get(form), working
            )
            pieces = _explanations(program, batches, view, form, selection)
        if output and output != "-":
            protected = [*program.paths.values(), *(source.path for source in sources if source.path)]
            with atomic_write(output, inputs=protected) as stream:
                stream.writelines(map(click.unstyle, pieces))
        else:
            for piece in pieces:
                click.echo(piece, nl=False, color=False if os.environ.get("NO_COLOR") else None)
    if reporter.failed:
        raise click.exceptions.Exit(1)


def _batches(program: Program, sources: Sequence[Input], reporter: Reporter, size: int) -> Iterator[Batch]:
    """Figures are large, so a batch is explained a few sentences at a time."""
    from ruleengine.interpreter.running import read_for
    from ruleengine.model.slicing import slices

    for batch in (batch for source in sources for batch in read_for(program, source)):
        reporter.report(batch.problems)
        for part in slices(batch, size, program.whole_items):
            yield part
            reporter.report(part.problems)


def _paragraphs(blocks: Iterable[Iterable[str]]) -> Iterator[str]:
    return ("\n" * bool(number) + "".join(f"{line}\n" for line in lines) for number, lines in enumerate(blocks))


def _explanations(
    program: Program, batches: Iterable[Batch], view: str | None, form: str, selection: Selection
) -> Iterator[str]:
    from ruleengine.explain import explanation, latex, page, records, terminal

    found = explanation.explain_batches(program, batches, view, not selection.brief, selection.working)
    wanted = (one for one in found if selection.places(one) != frozenset())
    if form == "json":
        chosen = (
            one._replace(stages=[stage for stage in one.stages if selection.shows(stage.placed)]) for one in wanted
        )
        return records.json_list(records.explanation_record(program, one) for one in chosen)
    if form == "html":
        return page.page(program, (page.explanation_html(program, one, selection) for one in wanted))
    if form == "latex":
        return latex.document(latex.explanation_latex(program, one, selection) for one in wanted)
    return _paragraphs(terminal.explanation_lines(program, one, selection) for one in wanted)


def _inquiries(
    program: Program, batches: Iterable[Batch], place: str, form: str, most: int, words: Sequence[str]
) -> Iterator[str]:
    from ruleengine.explain import latex, page, records, terminal, why_not

    inquiries = why_not.inquire(program, batches, why_not.rules_named(program, place), most, words)
    if form == "json":
        return records.json_list(records.inquiry_record(program, inquiry) for inquiry in inquiries)
    if form == "html":
        return page.page(program, (page.inquiry_html(program, inquiry) for inquiry in inquiries))
    if form == "latex":
        return latex.document(latex.inquiry_latex(program, inquiry) for inquiry in inquiries)
    return _paragraphs(terminal.inquiry_lines(program, inquiry) for inquiry in inquiries)
