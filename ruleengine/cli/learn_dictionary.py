"""`ruleengine learn dictionary`."""

from __future__ import annotations

import os
from collections.abc import Mapping

import click

from ruleengine.cli import corpora, options
from ruleengine.cli.messages import Reporter
from ruleengine.cli.parallel_text import parallel_options, split_corpus
from ruleengine.model.diagnostics import Diagnostic, InputError, Span


@click.command("dictionary")
@parallel_options()
@click.option("-o", "--output", type=click.Path(), help="X.tsv; or X.rules, with that table beside it.")
@click.option("--top", type=click.IntRange(1), default=1, metavar="N", help="List up to N translations of a word.")
@click.option("--min-count", type=click.IntRange(1), metavar="N", help="List those seen N times: 2, or 1 in few pairs.")
@click.option("--rules", help="A pipeline for SOURCE. Entries then have its lemmas and upos tags.")
@click.option("--target-rules", metavar="RULES", help="A pipeline for TARGET, for its lemmas.")
def command(
    source: str,
    target: str,
    sentences: bool,
    encoding: str | None,
    limits: Mapping[str, int],
    output: str | None,
    top: int,
    min_count: int | None,
    rules: str | None,
    target_rules: str | None,
) -> None:
    """Learn a table for @transfer from SOURCE and its translation TARGET, which have a sentence on each line."""
    from ruleengine.cli.learning import progress_bars
    from ruleengine.interpreter.running import run_batch
    from ruleengine.learning.header import command_line
    from ruleengine.learning.translator.dictionary import learn_dictionary, sections
    from ruleengine.model.limits import applying_limits
    from ruleengine.registry import extension_of

    output = None if output == "-" else output
    table = corpora.beside(output, ".tsv") if output and extension_of(output) == "rules" else None
    programs = [options.load_checked(name, limits) if name else None for name in (rules, target_rules)]
    inputs = [source, target, *(path for program in programs if program for path in program.paths.values())]
    with applying_limits(limits), corpora.writing([output, table] if table else [output], inputs) as streams:
        tokens, batches = split_corpus([source, target], encoding, sentences, programs)
        with Reporter(progress=False) as reporter:
            for program, batch in zip(programs, batches, strict=True):
                reporter.report(run_batch(program, batch).problems if program else ())
        least = min_count or (1 if batches[0].sentence_count < 1000 else 2)
        with progress_bars() as progress:
            lines = learn_dictionary(batches[0], batches[1], top, least, progress)
        if len(lines) < 2:
            message = f"no word has the same translation {least} times"
            raise InputError(Diagnostic(Span(source), "bad-input", message, "lower --min-count, or give more text"))
        streams[-1].writelines(lines)
        if table:
            typed = {
                "sentences": sentences,
                "top": top,
                "min-count": least,
                "rules": rules,
                "target-rules": target_rules,
            }
            streams[0].write(f"// Learned by: {command_line('dictionary', [source, target], typed)}\n\n")
            streams[0].write(corpora.including(rules, output) or f"{tokens}\n")
            streams[0].write(sections(os.path.basename(table), lines))
    corpora.finish(reporter)
