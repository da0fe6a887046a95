"""`ruleengine learn sounds`."""

from __future__ import annotations

import os
from collections.abc import Sequence

import click

from ruleengine.cli import corpora, options
from ruleengine.cli.learning import progress_bars
from ruleengine.cli.messages import show
from ruleengine.model.diagnostics import Diagnostic, InputError, Span


@click.command("sounds")
@click.argument("dictionary", nargs=-1, required=True, type=click.Path(allow_dash=True))
@click.option("-o", "--output", type=click.Path(), help="Write the rules here, not to standard output.")
@click.option(
    "--min-gain",
    type=click.IntRange(1),
    default=1,
    show_default=True,
    metavar="N",
    help="Mistakes that a rule must mend.",
)
@click.option("--rules-only", is_flag=True, help="Do not write the dictionary as a table beside the rules.")
@options.encoding_option
def command(
    dictionary: Sequence[str], output: str | None, min_gain: int, rules_only: bool, encoding: str | None
) -> None:
    """Learn letter-to-sound rules from DICTIONARY: a word and its phones on each line."""
    from ruleengine.algorithms.speech.pronouncing import read_dictionary
    from ruleengine.learning.header import command_line
    from ruleengine.learning.speech.letter_rules import dictionary_table, learn_letter_rules

    output = None if output == "-" else output
    table = corpora.beside(output, ".words.tsv") if output and not rules_only else None
    with corpora.writing([output, table] if table else [output], dictionary) as streams:
        rows = [
            (path, *row) for path in dictionary for row in read_dictionary(corpora.read_whole(path, encoding), path)
        ]
        usual: dict[str, list[str]] = {}
        for _, word, phones, _ in rows:
            usual.setdefault(word, phones.split())
        entries = [(word, phones) for word, phones in usual.items() if len(phones) <= 2 * len(word) <= 2 * 60]
        if not entries:
            raise InputError(Diagnostic(Span(dictionary[0]), "bad-input", "this dictionary has no words to learn from"))
        if 2 * sum(len(phones) == 1 and len(word) > 2 for word, phones in entries) > len(entries):
            message, hint = "most words here have a single phone", "put a space between the phones of a word"
            show([Diagnostic(Span(dictionary[0]), "bad-input", message, hint, "warning")])
        typed = {"min-gain": min_gain if min_gain > 1 else None, "rules-only": rules_only}
        streams[0].write(
            f"// Learned by: {command_line('sounds', dictionary, typed)}\n// Corpus: {len(usual):,} words\n\n"
        )
        with progress_bars() as progress:
            streams[0].writelines(learn_letter_rules(entries, min_gain, progress, os.path.basename(table or "")))
        if table:
            streams[1].writelines(dictionary_table((word, phones) for _, word, phones, _ in rows))
