"""`ruleengine learn acoustic`."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import click

from ruleengine.cli import corpora, options
from ruleengine.cli.learning import progress_bars
from ruleengine.cli.messages import Reporter
from ruleengine.cli.recordings import transcribed
from ruleengine.model.diagnostics import Diagnostic, InputError, Span

if TYPE_CHECKING:
    from ruleengine.algorithms.speech.pronouncing import Pronouncer


@click.command("acoustic")
@click.argument("recordings", nargs=-1, required=True, metavar="LIST...", type=click.Path())
@click.option(
    "-o", "--output", type=click.Path(), required=True, help="The rules. Their tables are written beside them."
)
@click.option(
    "--dictionary", metavar="FILE", help="Pronunciations: a table, or rules with @sounds.  [default: en/sounds]"
)
@click.option("--spelling", is_flag=True, help="Take the letters of each word for its phones.")
@click.option("--gaussians", type=click.IntRange(1, 64), default=8, show_default=True, help="At most, in a state.")
@click.option("--context/--no-context", default=True, help="Model a phone by its neighbours, where that fits better.")
@click.option("--order", type=click.IntRange(1, 5), default=2, show_default=True, help="Of the transcripts' n-grams.")
@click.option("--field", metavar="NAME", help="The column of the transcripts.  [default: text]")
@options.encoding_option
@options.limit_option
def command(
    recordings: Sequence[str],
    output: str,
    dictionary: str | None,
    spelling: bool,
    gaussians: int,
    context: bool,
    order: int,
    field: str | None,
    encoding: str | None,
    limits: Mapping[str, int],
) -> None:
    """Learn to recognise speech from LIST: a table of recordings, with the columns file and text."""
    from ruleengine.algorithms.speech.lexicon import Lexicon
    from ruleengine.learning import ngrams
    from ruleengine.learning.header import command_line
    from ruleengine.learning.speech.recogniser import Corpus, counts_table, spelling_rules
    from ruleengine.model.limits import applying_limits
    from ruleengine.model.recordings import RECORDING
    from ruleengine.syntax.quoting import quote

    if spelling and dictionary:
        raise click.UsageError("give --dictionary or --spelling, not both")
    if dictionary == "spelling" and not os.path.exists(dictionary):
        spelling, dictionary = True, None
    model_file, counts_file, words_file = (
        corpora.beside(output, f".{end}.tsv") for end in ("model", "ngrams", "words")
    )
    sounds, table, pronouncer = ("", "", None) if spelling else _sounds(dictionary, output, words_file, encoding)
    names, inputs = [output, model_file, counts_file, *[words_file] * bool(table)], [*recordings, dictionary or ""]
    with (
        applying_limits(limits),
        corpora.writing(names, list(filter(os.path.isfile, inputs))) as streams,
        Reporter(progress=False) as reporter,
    ):
        batches = transcribed(recordings, encoding, field, reporter)
        listed = [recording for batch in batches for recording in RECORDING.get(batch) if recording]
        if listed and pronouncer is None:
            pronouncer = _pronouncer(sounds := spelling_rules(recording.transcript for recording in listed))
        with progress_bars() as progress:
            corpus = Corpus(listed, Lexicon(pronouncer, None), progress) if listed and pronouncer else None
        reporter.report(corpus.problems if corpus else ())
        if not corpus or not corpus.utterances:
            raise InputError(Diagnostic(Span(recordings[0]), "bad-input", "there is no recording to learn from here"))
        with progress_bars() as progress:
            model, notices = corpus.learn(gaussians, context, progress)
        reporter.report(notices)
        typed = {
            "dictionary": dictionary and os.path.basename(dictionary),
            "spelling": spelling,
            "gaussians": gaussians,
        }
        typed |= {"no-context": not context, "order": order, "field": field}
        streams[0].write(f"// Learned by: {command_line('acoustic', recordings, typed)}\n// Corpus: {corpus.size}\n\n")
        streams[0].write(f"{sounds}@listen model={quote(os.path.basename(model_file))}\n\n")
        streams[0].write("// What may be said. A @cfg can take its place.\n")
        streams[0].write(ngrams.section({"order": order, "smoothing": "kneser-ney"}, os.path.basename(counts_file)))
        streams[1].writelines(model.table())
        streams[2].writelines(counts_table(corpus.transcripts, order))
        streams[-1].write(table)
    corpora.finish(reporter)


def _pronouncer(rules: str, table: Mapping[str, str] | None = None) -> Pronouncer:
    from ruleengine.algorithms.speech.pronouncing import Pronouncer
    from ruleengine.interpreter.files import Files
    from ruleengine.interpreter.loader import load_program

    files = Files({"<sounds>": rules, **(table or {})})
    found = [
        each for each in load_program(files.at("<sounds>"), files).checked().stages if isinstance(each, Pronouncer)
    ]
    if not found:
        raise click.UsageError("the rules that --dictionary names have no @sounds section")
    return found[-1]


def _sounds(dictionary: str | None, output: str, words_file: str, encoding: str | None) -> tuple[str, str, Pronouncer]:
    """The lines that give the learned file its pronunciations, the table that they name, and those pronunciations."""
    from ruleengine.algorithms.speech.pronouncing import ENGLISH, read_dictionary
    from ruleengine.learning.speech.letter_rules import dictionary_table
    from ruleengine.registry import extension_of
    from ruleengine.syntax.quoting import quote

    name = dictionary or ENGLISH
    if extension_of(name) == "rules" or not (extension_of(name) or os.path.isfile(name)):
        return corpora.including(name, output), "", _pronouncer(corpora.including(name, None))
    entries = read_dictionary(corpora.read_whole(name, encoding), name)
    table, beside = (
        "".join(dictionary_table((word, phones) for word, phones, _ in entries)),
        os.path.basename(words_file),
    )
    section = f"@sounds table={quote(beside)}\n\n"
    return section, table, _pronouncer(section, {beside: table})
