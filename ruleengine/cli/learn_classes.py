"""`ruleengine learn classes`."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

import click

from ruleengine.cli import corpora, options
from ruleengine.cli.messages import Reporter


@click.command("classes")
@click.argument("corpus", nargs=-1, required=True, type=click.Path(allow_dash=True))
@click.option("-o", "--output", type=click.Path(), help="Write the sets here, not to standard output.")
@click.option("-k", "--k", type=click.IntRange(1), metavar="N", help="The number of classes.  [default: 50, or fewer]")
@click.option("--words", type=click.IntRange(1), default=2000, metavar="N", help="Class the N commonest words.")
@click.option("--name", default="C", show_default=True, help="The sets are this name and a number.")
@corpora.seed_option
@options.reading_options
@options.worker_options
@options.limit_option
def command(
    corpus: Sequence[str],
    output: str | None,
    k: int | None,
    words: int,
    name: str,
    seed: int,
    jobs: int,
    scheduler: str | None,
    limits: Mapping[str, int],
    **reading: Any,
) -> None:
    """Group the words of CORPUS by their neighbours, and write each group as a @set."""
    from ruleengine.counting.contexts import Neighbours, WordSpace, count_contexts
    from ruleengine.counting.terms import Terms
    from ruleengine.learning.classes import sets_text, word_classes
    from ruleengine.learning.header import command_line
    from ruleengine.parallel.mapping import Workers, map_batches

    if not re.fullmatch(r"[^\W\d]\w*", name):
        raise click.UsageError("--name must be letters and digits")
    program, sources = corpora.load_or_split(None, limits), options.sources_of(corpus, **reading)
    with corpora.writing([None if output == "-" else output], corpus) as [stream], Reporter(progress=False) as reporter:
        parts = map_batches(program, sources, Workers(jobs, scheduler), count_contexts, Terms("lower"), Neighbours())
        space = WordSpace.of(corpora.reported(parts, reporter))
        if not space.words:
            raise corpora.refuse_empty(sources)
        classes = word_classes(space, k, words, seed)
        settings = {"k": len(classes), "words": words, "name": name, "seed": seed, "from": reading["input_format"]}
        stream.write(f"// Learned by: {command_line('classes', corpus, {**settings, 'field': reading['field']})}\n")
        stream.write("// Above each set stand the neighbours that mark it most.\n\n" + sets_text(classes, name))
    corpora.finish(reporter)
