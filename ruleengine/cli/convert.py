"""`ruleengine convert`."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from ruleengine.cli import options
from ruleengine.cli.messages import Reporter
from ruleengine.cli.working import explainable

if TYPE_CHECKING:
    from ruleengine.model.batch import Batch

_GRAMMARS = ("rules", "cfg", "pcfg", "fcfg", "jsgf", "gram", "jsg")
_TRANSDUCERS = ("att", "svg", "lexc", "foma", "xfst")


@click.command("convert")
@click.argument("inputs", nargs=-1, metavar="[FILE]...", type=click.Path(allow_dash=True))
@click.option("-o", "--output", type=click.Path(), help="The file to write. Its extension picks the format.")
@click.option(
    "--to",
    "target",
    metavar="FORMAT",
    help="A corpus format, as for --from; or rules, cfg, pcfg, fcfg, jsgf, att or svg.",
)
@options.reading_options
@click.option("--column", type=click.Choice(["xpos", "upos"]), help="The tags of a format that has only one column.")
@click.option("--cnf", is_flag=True, help="Put a grammar in Chomsky normal form.")
@click.option("--trie", is_flag=True, help="Take the letter trie of the words or morphemes that the rules list.")
@options.limit_option
@explainable
def command(
    inputs: Sequence[str],
    output: str | None,
    target: str | None,
    column: str | None,
    cnf: bool,
    trie: bool,
    limits: Mapping[str, int],
    **reading: Any,
) -> None:
    """Convert a corpus, a grammar or a transducer to another format, and say what the new format cannot hold."""
    from ruleengine.model.limits import applying_limits
    from ruleengine.registry import extension_of

    output = None if output == "-" else output
    kinds = {*map(extension_of, inputs), target or extension_of(output or "")}
    with applying_limits(limits):
        if trie or not kinds.isdisjoint(_TRANSDUCERS):
            from ruleengine.cli.convert_transducer import convert_transducer

            if cnf:
                raise click.UsageError("--cnf is for grammars, and this is a transducer.")
            if len(inputs) != 1:
                raise click.UsageError("Name one file or pack of rules, whose transducer is to be written or drawn.")
            convert_transducer(inputs[0], output, target or extension_of(output or "") or "att", trie, limits)
        elif not cnf and kinds.isdisjoint(_GRAMMARS):
            _convert_corpus(inputs, output, _corpus_format(target, output), column, reading)
        elif len(inputs) == 1:
            from ruleengine.cli.convert_grammar import convert_grammar

            convert_grammar(inputs[0], output, target=target, cnf=cnf, encoding=reading["encoding"])
        else:
            raise click.UsageError("Name one grammar file to convert.")


def _corpus_format(target: str | None, output: str | None) -> str:
    from ruleengine.formats.converting import target_for_path
    from ruleengine.formats.reading import FORMATS
    from ruleengine.formats.views import VIEWS

    name = "ptb" if target == "tree" else target or target_for_path(output or "")
    if name not in (targets := [each for each in FORMATS if each in VIEWS or each in ("lines", "ptb")]):
        problem = f"There is no corpus format named {target}" if target else "Name the format to write with --to"
        raise click.UsageError(f"{problem}: the formats are {', '.join(targets)}.")
    return name


def _convert_corpus(
    inputs: Sequence[str], output: str | None, target: str, column: str | None, reading: Mapping[str, Any]
) -> None:
    from ruleengine.files.writing import atomic_write
    from ruleengine.formats.converting import TARGETS_WITH_TRACES, Conversion
    from ruleengine.formats.reading import read_batches
    from ruleengine.notations.tokens.stage import default_tokeniser
    from ruleengine.registry import extension_of

    sources = [
        replace(each, keep_traces=target in TARGETS_WITH_TRACES) for each in options.sources_of(inputs, **reading)
    ]
    batches = (batch for source in sources for batch in read_batches(source, default_tokeniser(), column or "xpos"))
    conversion = Conversion(target, tabs=extension_of(output or "") == "tsv", column=column or "xpos")
    with Reporter(progress=bool(output) or not sys.stdout.isatty()) as reporter:
        with atomic_write(output, inputs=inputs or ["-"]) if output else nullcontext(sys.stdout) as stream:
            for piece in conversion.write(_reported(batches, reporter)):
                stream.write(piece)
                if output is None:
                    stream.flush()
        reporter.report(list(conversion.notices(output or "")))
    if reporter.failed:
        raise click.exceptions.Exit(1)


def _reported(batches: Iterable[Batch], reporter: Reporter) -> Iterator[Batch]:
    for batch in batches:
        yield batch
        reporter.report(batch.problems)
        reporter.tally.update(batch.tally)
        reporter.advance(len(batch))
