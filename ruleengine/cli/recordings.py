"""What the commands that take recordings share."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

import click

from ruleengine.cli import corpora, options
from ruleengine.cli.messages import Reporter
from ruleengine.model.diagnostics import Diagnostic, Span

if TYPE_CHECKING:
    from ruleengine.model.batch import Batch


def transcribed(paths: Sequence[str], encoding: str | None, field: str | None, reporter: Reporter) -> Iterator[Batch]:
    """The recordings that have a transcript. The others are reported."""
    from ruleengine.formats.reading import read_batches
    from ruleengine.model.recordings import RECORDING
    from ruleengine.model.slicing import without

    hint = "list it with its text in a table, or put that in a .txt file of the same name"
    for source in options.sources_of(paths, (), "transcribed", encoding, field):
        for batch in read_batches(source):
            bare = {at: each.name for at, each in enumerate(RECORDING.get(batch)) if each and not each.aligns}
            reporter.report(batch.problems)
            names = dict.fromkeys(bare.values())
            reporter.report(
                Diagnostic(Span(name), "bad-input", "this recording has no transcript", hint) for name in names
            )
            batch.problems = []
            yield without(batch, bare)


def compare_recordings(one: str, other: str, rows: int, limits: Mapping[str, int]) -> None:
    """Prints their likeness, and which moments of the two the warping pairs."""
    from ruleengine.algorithms.speech.warping import warp_recordings
    from ruleengine.files.audio import survey
    from ruleengine.model.limits import applying_limits

    with applying_limits(limits):
        warping = warp_recordings(survey(one, one)[0], survey(other, other)[0])
    click.echo(f"{warping.likeness:.6g}\nmean distance between paired frames: {warping.distance:.2f}")
    pairs = (warping.path[at * (len(warping.path) - 1) // max(rows - 1, 1)] for at in range(rows))
    if rows:
        corpora.echo_table([(one, other), *([f"{time:.2f} s" for time in pair] for pair in pairs)], right=(0, 1))
