"""`ruleengine learn voice`."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import click

from ruleengine.cli import corpora, options
from ruleengine.cli.learning import progress_bars
from ruleengine.cli.messages import Reporter
from ruleengine.cli.recordings import transcribed
from ruleengine.model.diagnostics import Diagnostic, InputError, Span

if TYPE_CHECKING:
    from ruleengine.algorithms.speech.hearing import Hearing
    from ruleengine.interpreter.program import Program
    from ruleengine.model.batch import Batch
    from ruleengine.model.recordings import Recording


@click.command("voice")
@click.argument("recordings", nargs=-1, required=True, metavar="LIST...", type=click.Path())
@click.option("-o", "--output", type=click.Path(), required=True, help="The rules. The units are written beside them.")
@click.option(
    "--unit",
    type=click.Choice(["words", "phones", "diphones"]),
    default="diphones",
    show_default=True,
    help="What to cut.",
)
@click.option("--rules", help="Rules with @listen, as learn acoustic writes, to align with.  [default: English]")
@click.option("--speaker", metavar="NAME", help="Take only the rows with this in their column speaker.")
@click.option(
    "--keep",
    type=click.IntRange(1),
    default=10,
    show_default=True,
    metavar="N",
    help="Recordings of one unit, at most.",
)
@click.option("--field", metavar="NAME", help="The column of the transcripts.  [default: text]")
@options.encoding_option
@options.limit_option
def command(
    recordings: Sequence[str],
    output: str,
    unit: str,
    rules: str | None,
    speaker: str | None,
    keep: int,
    field: str | None,
    encoding: str | None,
    limits: Mapping[str, int],
) -> None:
    """Cut a voice from LIST: a table of one speaker's recordings, with the columns file and text."""
    from ruleengine.algorithms.speech.pronouncing import ENGLISH
    from ruleengine.files.audio import write_sound
    from ruleengine.files.writing import atomic_bytes, refuse_to_overwrite
    from ruleengine.interpreter.loader import load_text
    from ruleengine.learning.header import command_line
    from ruleengine.learning.speech import voice
    from ruleengine.model.limits import applying_limits
    from ruleengine.syntax.quoting import quote

    program = options.load_checked(rules, limits) if rules else load_text("@listen", limits=limits).checked()
    listener = next((at for at, each in enumerate(program.signatures) if each.file_format), None)
    if listener is None:
        raise click.UsageError("the rules that --rules names have no @listen section")
    table, sound = corpora.beside(output, ".units.tsv"), corpora.beside(output, ".units.flac")
    inputs = [*filter(os.path.isfile, recordings), *program.paths.values()]
    with (
        applying_limits(limits),
        corpora.writing([output, table], inputs) as streams,
        Reporter(progress=False) as reporter,
    ):
        batches = _of_one_speaker(list(transcribed(recordings, encoding, field, reporter)), speaker, recordings[0])
        aligned = _aligned(program.first(listener + 1), batches, reporter)
        if not aligned:
            raise InputError(Diagnostic(Span(recordings[0]), "bad-input", "there is no recording to cut a voice from"))
        sources = [recording for recording, _ in aligned]
        refuse_to_overwrite(sound, [each.source for each in sources if isinstance(each.source, str)])
        cuts = voice.typical([cut for at, each in enumerate(aligned) for cut in voice.cuts_of(unit, at, *each)], keep)
        rate = 16000 if max(each.rate for each in sources) >= 16000 else 8000
        with progress_bars() as progress:
            rows, pieces = voice.packed(cuts, sources, rate, os.path.basename(sound), progress)
        typed = {
            "unit": unit,
            "rules": rules and os.path.basename(rules),
            "speaker": speaker,
            "keep": keep,
            "field": field,
        }
        size = f"{len(sources):,} recordings, {sum(each.seconds for each in sources) / 60:.1f} minutes"
        streams[0].write(f"// Learned by: {command_line('voice', recordings, typed)}\n// Corpus: {size}\n\n")
        streams[0].write("" if unit == "words" else corpora.including(rules or ENGLISH, output))
        streams[0].write(f"@voice unit={unit} table={quote(os.path.basename(table))}\n{voice.PROSODY}")
        streams[1].write(rows)
        with atomic_bytes(sound, inputs=inputs) as stream:
            write_sound(stream, pieces, rate, "FLAC")
    corpora.finish(reporter)


def _of_one_speaker(batches: Sequence[Batch], wanted: str | None, file: str) -> list[Batch]:
    from ruleengine.model.slicing import without

    named = [[(origin.fields or {}).get("speaker", "") for origin in batch.origins] for batch in batches]
    counts = Counter(name for names in named for name in names)
    if (wanted not in counts) if wanted else len(counts) > 1:
        message = f"this list has no speaker {wanted}" if wanted else f"this list has {len(counts):,} speakers"
        hint = f"choose one, as with --speaker {counts.most_common(1)[0][0]}" if any(counts) else "leave out --speaker"
        raise InputError(Diagnostic(Span(file), "usage", f"{message}, and a voice is one speaker's", hint))
    others = ([at for at, name in enumerate(names) if wanted not in (None, name)] for names in named)
    return list(map(without, batches, others))


def _aligned(program: Program, batches: Sequence[Batch], reporter: Reporter) -> list[tuple[Recording, Hearing]]:
    from ruleengine.algorithms.speech.hearing import HEARING
    from ruleengine.interpreter.running import run_batch
    from ruleengine.learning.progress import tracked
    from ruleengine.model.recordings import RECORDING

    with progress_bars() as progress:
        done = [run_batch(program, batch) for batch in tracked(batches, "Aligning", progress)]
    reporter.report(problem for batch in done for problem in batch.problems)
    pairs = (pair for batch in done for pair in zip(RECORDING.get(batch), HEARING.get(batch), strict=True))
    return [(recording, hearing) for recording, hearing in pairs if recording and hearing and hearing.words]
