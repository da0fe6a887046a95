"""`ruleengine align`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import TYPE_CHECKING, TextIO

import click

from ruleengine.cli import corpora
from ruleengine.cli.parallel_text import pairs_of, parallel_options

if TYPE_CHECKING:
    from ruleengine.algorithms.alignment.words import Settings
    from ruleengine.learning.parallel_text import Pair

_VIEWS = ("links", "grid", "svg", "html")
_SYMMETRIES = ("grow-diag-final-and", "grow-diag-final", "grow-diag", "intersection", "union", "forward", "backward")
# The methods that each option goes with.
_TRAINED = ("hmm", "ibm2", "ibm1")
_GOES_WITH = {"iterations": _TRAINED, "plain": _TRAINED, "no-null": _TRAINED, "symmetrise": (*_TRAINED, "ratios")}


@click.command("align")
@parallel_options("Pair the lines by their lengths, and print the pairs as a table.")
@click.option("-o", "--output", type=click.Path(), help="Write a file; .svg and .html pick those views.")
@click.option("--to", "view", type=click.Choice(_VIEWS), help="A line of links for each pair, or its grid.")
@click.option("--method", type=click.Choice([*_TRAINED, "distance", "ratios"]), help="By default, hmm.")
@click.option("--symmetrise", type=click.Choice(_SYMMETRIES), help="How the two directions are joined.")
@click.option("--iterations", type=click.IntRange(1, 1000), metavar="N", help="Of EM, for each model.")
@click.option("--plain", is_flag=True, help="Train as the textbooks do: each direction alone, and blind to spelling.")
@click.option("--no-null", is_flag=True, help="Let no word come from nothing.")
@click.option("--explain", is_flag=True, help="First show the table that the method works from, at each iteration.")
@click.option("--train", nargs=2, multiple=True, type=click.Path(), metavar="A B", help="Learn from these files too.")
def command(
    source: str,
    target: str,
    sentences: bool,
    encoding: str | None,
    limits: Mapping[str, int],
    output: str | None,
    view: str | None,
    method: str | None,
    symmetrise: str | None,
    iterations: int | None,
    plain: bool,
    no_null: bool,
    explain: bool,
    train: Sequence[tuple[str, str]],
) -> None:
    """Link the words of each line of SOURCE to those of the same line of TARGET.

    A link such as 1-2 joins the second word of the source to the third of the target. Spaces separate words.
    """
    from ruleengine.algorithms.alignment.words import Settings
    from ruleengine.model.limits import applying_limits
    from ruleengine.registry import extension_of

    output = None if output == "-" else output
    given = {"iterations": iterations, "plain": plain, "no-null": no_null, "symmetrise": symmetrise}
    if sentences and any([*given.values(), view, method, explain, train]):
        raise click.UsageError("--sentences links no words, and goes with none of the options for that")
    for name, methods in _GOES_WITH.items():
        if given[name] and method and method not in methods:
            raise click.UsageError(f"--{name} does not go with --method {method}")
    view = view or {"svg": "svg", "html": "html", "htm": "html"}.get(extension_of(output or ""), "links")
    settings = Settings(method or _TRAINED[0], symmetrise or _SYMMETRIES[0], iterations, plain, not no_null)
    with applying_limits(limits), corpora.writing([output], [source, target, *chain(*train)]) as (stream,):
        if sentences:
            _write_sentences([source, target], encoding, stream)
            return
        pairs = pairs_of([source, target], encoding, False)
        more = [pair for paths in train for pair in pairs_of(paths, encoding, False)]
        links = _links([pair for pair in (*pairs, *more) if pair], settings, explain)
        stream.writelines(_shown(pairs, links, view))


def _write_sentences(paths: Sequence[str], encoding: str | None, stream: TextIO) -> None:
    import csv

    rows = csv.writer(stream, delimiter="\t", lineterminator="\n")
    pairs = pairs_of(paths, encoding, True)
    rows.writerow(["source", "target", "source lines", "target lines"])
    for left, right, *numbers in filter(None, pairs):
        rows.writerow(
            [left.replace("\t", " "), right.replace("\t", " "), *(" ".join(map(str, own)) for own in numbers)]
        )


def _links(pairs: Sequence[Pair], settings: Settings, explain: bool) -> Iterator[list[tuple[int, int]]]:
    from ruleengine.algorithms.alignment.grids import Side
    from ruleengine.algorithms.alignment.words import grids_of
    from ruleengine.cli.learning import progress_bars
    from ruleengine.learning.aligning import Working, aligned

    source, target = Side.of(pair.source.split() for pair in pairs), Side.of(pair.target.split() for pair in pairs)
    grids = grids_of(source, target)
    working = Working(grids, settings) if explain else None
    with progress_bars() as progress:
        links = aligned(grids, settings, progress, working)
    if working:
        rows = working.rows()
        corpora.echo_table(rows, range(2, len(rows[0])))
        click.echo(f"… and {working.left_out:,} more pairs of words\n" if working.left_out else "")
    return links.by_pair(source, target)


def _shown(pairs: Sequence[Pair | None], links: Iterator[list[tuple[int, int]]], view: str) -> Iterable[str]:
    if view == "links":
        return (" ".join([f"{i}-{j}" for i, j in next(links)]) + "\n" if pair else "\n" for pair in pairs)
    from ruleengine.drawing import html, stacking
    from ruleengine.drawing.grids import draw_grid, grid_lines

    grids = ((pair.source.split(), pair.target.split(), set(next(links))) for pair in pairs if pair)
    if view == "grid":
        return ("\n".join([*grid_lines(*grid), "", ""]) for grid in grids)
    pictures = (draw_grid(*grid).svg() + "\n" for grid in grids)
    if view == "svg":
        return stacking.stacked(pictures)
    return chain(
        [html.PAGE_START],
        map('<div class="sentence" style="overflow-x:auto">{}</div>'.format, pictures),
        [html.PAGE_END],
    )
