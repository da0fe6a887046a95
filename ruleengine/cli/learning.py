"""What the subcommands of `learn` share: reading the corpus, progress, cross-validation and writing."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from functools import cached_property, wraps
from typing import TYPE_CHECKING, Any

import click

from ruleengine.cli import corpora, options
from ruleengine.cli.messages import Reporter, show
from ruleengine.learning.progress import Progress, silent
from ruleengine.model.diagnostics import Diagnostic, InputError, Span
from ruleengine.model.limits import applying_limits, limits_in_force

if TYPE_CHECKING:
    from ruleengine.formats.reading import Input
    from ruleengine.interpreter.program import Program
    from ruleengine.learning.weights import Bulk
    from ruleengine.model.batch import Batch
    from ruleengine.model.stage import Tokeniser

    Learn = Callable[[Batch, Progress], str]


@contextmanager
def progress_bars() -> Iterator[Progress]:
    """One bar on standard error for the task in hand, if that is a terminal."""
    if not sys.stderr.isatty():
        yield silent
        return
    from rich import progress as bars
    from rich.console import Console

    columns = bars.TextColumn("{task.description}", markup=False), bars.BarColumn(), bars.MofNCompleteColumn()
    console = Console(stderr=True)
    with bars.Progress(
        *columns, bars.TimeElapsedColumn(), console=console, transient=True, redirect_stdout=False
    ) as display:

        def update(task: str, done: int, total: int | None) -> None:
            for shown in display.tasks:
                if shown.description != task:
                    display.remove_task(shown.id)
            bar = display.task_ids[0] if display.tasks else display.add_task(task, total=total)
            display.update(bar, completed=done, total=total)

        yield update


@dataclass(frozen=True)
class Job:
    learner: str
    sources: Sequence[Input]
    output: str | None
    folds: int | None
    above: Program | None = None  # what runs again on a held-out part, before the learned rules
    scored: Sequence[str] = ()  # the scores that cross-validation shows, if not all

    @cached_property
    def bulk(self) -> Bulk:
        """Where a learner puts its tables. They are written beside the rules; rules that are printed hold them."""
        from ruleengine.learning.weights import Bulk

        if not self.output or (os.path.exists(self.output) and not os.path.isfile(self.output)):
            return Bulk("fold." if self.folds and not self.output else None)
        return Bulk(os.path.basename(self.output).removesuffix(".gz").removesuffix(".rules") + ".")

    def on_pairs(self) -> Job:
        if self.folds:
            raise click.UsageError("--folds does not go with pairs")
        return replace(self, sources=[source.as_pairs() for source in self.sources])

    def run(
        self,
        learn: Learn,
        settings: Mapping[str, object],
        inputs: Iterable[str] = (),
        tokeniser: Tokeniser | None = None,
        tag_column: str = "xpos",
        prepare: Callable[[Batch, Progress], Batch] | None = None,
        includes: str = "",
        by_item: bool = False,
    ) -> None:
        """`settings` go into the header. `inputs` are further files that must not be written over.

        `prepare` changes the corpus once, before any part of it is held out, and `includes` names the rules that do
        so in the learned file. With `by_item`, whole documents are held out.
        """
        from ruleengine.files.writing import atomic_write, write_text
        from ruleengine.learning.header import header

        paths = [source.path or "-" for source in self.sources]
        # Opened first, so that a file that cannot be written is refused before the work.
        target = atomic_write(self.output, inputs=[*paths, *inputs]) if self.output else nullcontext(sys.stdout)
        with target as stream, Reporter(progress=False) as reporter:
            corpus = self.corpus(tokeniser, tag_column, reporter)
            reading = {"from": self.sources[0].format, "field": self.sources[0].field}
            heading = header(self.learner, paths, corpus, {**settings, **reading})
            if prepare:
                with progress_bars() as progress:
                    corpus = prepare(corpus, progress)
            if self.folds:
                self._cross_validate(learn, corpus, self.folds, by_item)
            if self.output or not self.folds:
                self.bulk.tables.clear()
                with progress_bars() as progress:
                    text = learn(corpus, progress)
                for name, rows in self.bulk.tables.items():
                    write_text(os.path.join(os.path.dirname(self.output or ""), name), rows, [*paths, *inputs])
                stream.write(heading + includes + text)
        if reporter.failed:
            raise click.exceptions.Exit(1)

    def pipeline(self, rules: str | None) -> Program:
        return corpora.load_or_split(rules, limits_in_force())

    def run_through(
        self,
        program: Program,
        rules: str | None,
        learn: Learn,
        settings: Mapping[str, object],
        change: Callable[[Batch], Batch] | None = None,
    ) -> None:
        """For a learner whose examples are items, and first go through the pipeline that `--rules` names."""
        from ruleengine.interpreter.running import run_batch

        def prepare(corpus: Batch, _: Progress) -> Batch:
            corpus = run_batch(program, change(corpus) if change else corpus)
            show(corpus.problems)
            corpus.problems = []
            return corpus

        settings, includes = {**settings, "rules": rules}, corpora.including(rules, self.output)
        self.run(
            learn, settings, program.paths.values(), program.tokeniser, program.tag_column, prepare, includes, True
        )

    def corpus(self, tokeniser: Tokeniser | None, tag_column: str, reporter: Reporter) -> Batch:
        from ruleengine.formats.reading import read_batches
        from ruleengine.model.slicing import concatenate
        from ruleengine.notations.tokens.stage import default_tokeniser

        tokeniser = tokeniser or default_tokeniser()
        corpus = concatenate(
            [batch for source in self.sources for batch in read_batches(source, tokeniser, tag_column)]
        )
        reporter.report(corpus.problems)
        corpus.problems = []
        if not len(corpus):
            raise InputError(Diagnostic(Span(self.sources[0].path or ""), "bad-input", "this corpus has no words"))
        return corpus

    def _cross_validate(self, learn: Learn, corpus: Batch, count: int, by_item: bool) -> None:
        from ruleengine.learning.validation import cross_validate, table

        with progress_bars() as progress:
            scores = cross_validate(learn, corpus, count, progress, self.bulk.tables, by_item, self.above)
        click.echo(table([{name: fold[name] for name in self.scored or fold if name in fold} for fold in scores]))


def warn_of_moved_paths(program: Program, output: str | None) -> None:
    """For a learner that writes a changed copy of a file."""
    if output and os.path.dirname(os.path.abspath(output)) != os.path.dirname(os.path.abspath(program.main.path)):
        spans = [found.span for found in program.inclusions if found.span.file == program.main.name]
        message = "this path is copied as it is, and the new file lies in another folder"
        notices = [
            Diagnostic(span, "moved-path", message, severity="notice") for span in spans if "." in program.excerpt(span)
        ]
        show(program.quoted(notices))


def learner(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a subcommand the shared arguments, as a `Job` before its own."""

    @click.argument("corpus", nargs=-1, required=True, type=click.Path(allow_dash=True))
    @click.option("-o", "--output", type=click.Path(), help="Write the rules here, not to standard output.")
    @click.option(
        "--folds", type=click.IntRange(2), metavar="N", help="Cross-validate on N parts and print the scores."
    )
    @options.reading_options
    @options.limit_option
    @wraps(command)
    def with_job(
        corpus: Sequence[str], output: str | None, folds: int | None, limits: Mapping[str, int], **own: Any
    ) -> None:
        reading = {name: own.pop(name) for name in ("input_format", "encoding", "field", "keep_going")}
        name = click.get_current_context().command.name or ""
        with applying_limits(limits):
            command(Job(name, options.sources_of(corpus, **reading), None if output == "-" else output, folds), **own)

    return with_job
