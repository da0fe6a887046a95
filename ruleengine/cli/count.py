"""`ruleengine count`."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import click

from ruleengine.cli import corpora, options
from ruleengine.cli.messages import Reporter

if TYPE_CHECKING:
    from ruleengine.counting.frequencies import Key
    from ruleengine.interpreter.program import Program

_RULE = "counted-pattern"


@click.command("count")
@click.argument("corpus", nargs=-1, type=click.Path(allow_dash=True))
@options.text_option
@click.option("--rules", help="A pipeline to run first, for its tags, lemmas and the like.")
@click.option("--by", default="word", show_default=True, metavar="A,B", help="The attributes that are counted.")
@click.option("--pattern", help="Count the matches of this pattern, or their captures if it has any.")
@click.option("--ngrams", "length", type=click.IntRange(1), metavar="N", help="Count runs of N tokens.")
@click.option("--collocations", is_flag=True, help="List the pairs that go together more often than by chance.")
@click.option(
    "--measure",
    type=click.Choice(["likelihood", "pmi", "t", "chi-square", "dice"]),
    help="How collocations are scored.  [default: likelihood]",
)
@click.option("--least", type=click.IntRange(1), default=1, metavar="N", help="List only what occurs N times or more.")
@click.option("--top", type=click.IntRange(0), metavar="N", help="List only the first N.")
@click.option("--plot", type=click.Path(), metavar="FILE", help="Draw count against rank, as SVG, PNG or PDF.")
@click.option("--format", "style", type=click.Choice(["text", "tsv", "json"]), default="text", help="How to print.")
@options.reading_options
@options.worker_options
@options.limit_option
def command(
    corpus: Sequence[str],
    rules: str | None,
    by: str,
    pattern: str | None,
    length: int | None,
    collocations: bool,
    measure: str | None,
    least: int,
    top: int | None,
    plot: str | None,
    style: str,
    jobs: int,
    scheduler: str | None,
    limits: Mapping[str, int],
    **reading: Any,
) -> None:
    """Count the words of CORPUS, or any attribute, n-gram or pattern; or find its collocations."""
    from ruleengine.counting import frequencies
    from ruleengine.model.limits import applying_limits, check_limit
    from ruleengine.parallel.mapping import Workers, map_batches

    collocations, attributes = collocations or bool(measure), tuple(by.replace(",", " ").split()) or ("word",)
    if length and (pattern or (collocations and length != 2)):
        raise click.UsageError("--ngrams goes with neither --pattern nor --collocations")
    with applying_limits(limits):
        check_limit("ngram-order", length or 1, "--ngrams")
    if plot:
        _check_plot(plot)
    program, sources = _program(rules, pattern, limits), options.sources_of(corpus, **reading)
    counting = frequencies.Counting(attributes, length or 1 + collocations, _RULE if pattern else None)
    counts: Counter[Key] = Counter()
    with Reporter(progress=False) as reporter:
        batches = map_batches(program, sources, Workers(jobs, scheduler), frequencies.count_keys, counting)
        words = 0
        for size, more in corpora.reported(batches, reporter):
            counts.update(more)
            words += size
    if not words:
        raise corpora.refuse_empty(sources)
    if list(counts) == [(frequencies.ABSENT,) * counting.length] and attributes[0] not in ("word", "lower"):
        raise corpora.refuse_empty(sources, f"no word here has the attribute {by}", "--rules names a pipeline to run")
    if collocations and any(len(key) != 2 for key in counts):
        raise click.UsageError("for --collocations, a pattern needs two tokens or two captures")
    total, ranked = counts.total(), frequencies.by_frequency(counts) if plot or not collocations else []
    rows: list[tuple[Any, ...]]
    if collocations:
        columns = ["count", "first", "second", "expected", measure or "likelihood", by]
        found = frequencies.collocations(counts, columns[-2], least)[:top] if counts else []
        rows = [(*numbers, " ".join(pair)) for pair, *numbers in found]
    else:
        columns = ["rank", "count", "percent", by]
        listed = enumerate(ranked[:top], 1)
        rows = [(rank, times, 100 * times / total, " ".join(key)) for rank, (key, times) in listed if times >= least]
    if plot and ranked:
        _plot(plot, ranked, [source.path for source in sources if source.path])
    _print(style, {"tokens": total, "types": len(counts), "once": list(counts.values()).count(1)}, columns, rows)
    corpora.finish(reporter)


def _program(rules: str | None, pattern: str | None, limits: Mapping[str, int]) -> Program:
    from ruleengine.cli.messages import show
    from ruleengine.interpreter.loader import load_text

    if pattern is None:
        return corpora.load_or_split(rules, limits)
    included = corpora.including(rules, None).strip()
    program = load_text(f"{included}\n@extract\n{_RULE} = {' '.join(pattern.splitlines())}", "--pattern", limits=limits)
    show(program.checked().diagnostics)
    return program


def _check_plot(path: str) -> None:
    from importlib.util import find_spec

    from ruleengine.drawing.zipf import FORMATS
    from ruleengine.model.diagnostics import Diagnostic, Error, Span

    if path.lower().rpartition(".")[2] not in FORMATS:
        raise click.UsageError("the name after --plot must end in .svg, .png or .pdf")
    if not find_spec("matplotlib"):
        raise Error(Diagnostic(Span(""), "usage", "--plot needs matplotlib", "in a clone, run: pip install .[plot]"))


def _plot(path: str, ranked: Sequence[tuple[Key, int]], inputs: Sequence[str]) -> None:
    from ruleengine.counting.frequencies import zipf_fit
    from ruleengine.drawing.zipf import draw_zipf
    from ruleengine.files.writing import atomic_bytes
    from ruleengine.model.terminal import printable

    names, counts = [printable(" ".join(key)) for key, _ in ranked], [times for _, times in ranked]
    with atomic_bytes(path, inputs=inputs) as stream:
        draw_zipf(names, counts, zipf_fit(counts), stream, path.lower().rpartition(".")[2])


def _print(style: str, totals: Mapping[str, int], columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    if style == "json":
        listed = [dict(zip([*columns[:-1], "value"], row, strict=True)) for row in rows]
        click.echo(json.dumps({**totals, "rows": listed}, ensure_ascii=False))
        return
    number = "{:.6g}" if style == "tsv" else "{:.2f}"
    cells = [columns, *([number.format(cell) if type(cell) is float else str(cell) for cell in row] for row in rows)]
    if style == "tsv":
        click.echo("\n".join(map("\t".join, cells)))
        return
    click.echo("{tokens:,} tokens, {types:,} types, {once:,} seen once".format_map(totals))
    if rows:
        corpora.echo_table(cells, range(len(columns) - 1))
