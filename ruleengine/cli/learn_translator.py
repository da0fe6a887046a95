"""`ruleengine learn translator`."""

from __future__ import annotations

import os
from collections.abc import Mapping
from contextlib import ExitStack, suppress

import click

from ruleengine.cli import corpora
from ruleengine.cli.messages import say
from ruleengine.cli.parallel_text import parallel_options, split_corpus
from ruleengine.model.diagnostics import Diagnostic, Error, Span


def _refuse_to_lose(main: str) -> None:
    """A user's own lines are written into the main file."""
    if os.path.exists(main):
        message, hint = "this exists, and may hold lines of your own", "name another folder, or add --force"
        raise Error(Diagnostic(Span(main), "cannot-write", message, hint))


def _remove_if_empty(folder: str) -> None:
    with suppress(OSError):
        os.rmdir(folder)


@click.command("translator")
@parallel_options()
@click.option("-o", "--output", required=True, type=click.Path(file_okay=False), help="The folder of the pack.")
@click.option("--force", is_flag=True, help="Write over the pack that is there.")
@click.option("--longest", type=click.IntRange(1, 12), default=5, show_default=True, help="Words in a phrase.")
@click.option("--order", type=click.IntRange(1, 12), default=4, show_default=True, help="Of the language model.")
@click.option("--jump", type=click.IntRange(0, 1000), default=6, show_default=True, help="The longest jump.")
@click.option("--held-back", type=click.IntRange(0), metavar="N", help="Pairs to tune on: a tenth, at most 1,000.")
def command(
    source: str,
    target: str,
    sentences: bool,
    encoding: str | None,
    limits: Mapping[str, int],
    output: str,
    force: bool,
    longest: int,
    order: int,
    jump: int,
    held_back: int | None,
) -> None:
    """Learn a pack that translates, from SOURCE and its translation TARGET, which have a sentence on each line."""
    from ruleengine.cli.learning import progress_bars
    from ruleengine.learning.header import command_line
    from ruleengine.learning.translator import pack
    from ruleengine.model.limits import applying_limits

    paths = {name: os.path.join(output, name) for name in (pack.MAIN, pack.MANIFEST, pack.PHRASES, pack.NGRAMS)}
    if not force:
        _refuse_to_lose(paths[pack.MAIN])
    with applying_limits(limits), ExitStack() as stack:
        if not os.path.isdir(output):
            os.makedirs(output)
            stack.callback(_remove_if_empty, output)
        streams = dict(
            zip(paths, stack.enter_context(corpora.writing(list(paths.values()), [source, target])), strict=True)
        )
        tokens, (original, translated) = split_corpus([source, target], encoding, sentences)
        with progress_bars() as progress:
            learned = pack.learn_translator(
                original, translated, pack.Settings(longest, order, jump, held_back), progress
            )
        typed = {"sentences": sentences, "longest": longest, "order": order, "jump": jump, "held-back": held_back}
        heading = f"// Learned by: {command_line('translator', [source, target], typed)}\n// {learned.summary}\n"
        streams[pack.MAIN].write(f"{heading}\n{tokens}\n{learned.sections}")
        streams[pack.MANIFEST].write(pack.manifest(os.path.basename(os.path.abspath(output))))
        for name, lines in learned.tables.items():
            streams[name].writelines(lines)
    say(learned.summary)
