"""`ruleengine learn pipeline`."""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ruleengine.cli.learning import Job, learner, progress_bars
from ruleengine.cli.messages import Reporter, say
from ruleengine.model.diagnostics import Diagnostic, Error, Span

if TYPE_CHECKING:
    from ruleengine.learning.folds import Fold
    from ruleengine.model.batch import Batch

_LEARNED = b"// Learned by: ruleengine learn pipeline"
_PARTS = 10


def _refuse_others_files(folder: Path) -> None:
    """Before the work. Only an empty folder or an earlier result is written into."""
    main = folder / "main.rules"
    if folder.exists() and not folder.is_dir():
        raise Error(Diagnostic(Span(str(folder)), "cannot-write", "this is a file, and a pack is a folder"))
    if not (main.is_file() and _LEARNED in main.read_bytes()):
        for path in sorted([*folder.glob("*.rules"), *folder.glob("*.tsv")]):
            message = "this file is not from an earlier `learn pipeline`, and might be written over"
            raise Error(Diagnostic(Span(str(path)), "cannot-write", message, "choose an empty folder"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise Error(Diagnostic(Span(str(folder)), "cannot-write", f"cannot write this: {error.strerror}")) from None


def _trial(corpus: Batch, fold: Fold, label: str) -> list[dict[str, float]]:
    """The scores of the part that is held back: from its raw text, and from its own words."""
    from ruleengine.evaluation.corpus import Settings, count_batch
    from ruleengine.evaluation.scores import scores_of
    from ruleengine.interpreter.files import Files
    from ruleengine.interpreter.loader import load_program
    from ruleengine.learning.pipeline import MAIN, learn_pipeline
    from ruleengine.learning.progress import within
    from ruleengine.model.limits import limits_in_force
    from ruleengine.model.slicing import select

    with progress_bars() as progress:
        files = learn_pipeline(select(corpus, fold.training), within(label, progress))
    program = load_program(MAIN, Files(files), limits=limits_in_force()).checked()
    held_back = select(corpus, fold.held_out)
    return [scores_of(count_batch(program, held_back, Settings(raw=raw)), further=True) for raw in (True, False)]


def _held_back_scores(corpus: Batch) -> str:
    from ruleengine.evaluation.standard import SCORES
    from ruleengine.learning.folds import folds
    from ruleengine.model.terminal import tabulate

    if corpus.sentence_count < _PARTS:
        return f"With fewer than {_PARTS} sentences, none are held back for scores.\n"
    fold = folds(corpus.sentence_count, _PARTS)[-1]
    raw, split = _trial(corpus, fold, "Trial")
    rows = [(SCORES[name].title, f"{raw[name]:.2f}", f"{split[name]:.2f}" if name in split else "") for name in raw]
    title = (
        f"Scores on the last {len(fold.held_out):,} sentences, after learning from the other {len(fold.training):,}:"
    )
    return "".join(f"{line}\n" for line in (title, *tabulate([("", "raw text", "gold words"), *rows], right=(1, 2))))


def _write(folder: Path, files: Mapping[str, str], heading: str, language: str, inputs: list[str]) -> None:
    from ruleengine.files.writing import write_text
    from ruleengine.learning.kept import MARK, written_end

    empty_end = f"\n{MARK} what you add below this line is kept when the pack is learned again.\n"
    for name, text in files.items():
        if name.endswith(".rules"):
            text = heading + text + (written_end(folder / name) or empty_end)
        write_text(folder / name, text, inputs)
    if not (folder / "pack.yaml").exists():
        entries = {"name": folder.resolve().name, "language": language, "licence": "", "credit": ""}
        lines = (f"{key}: {json.dumps(value, ensure_ascii=False)}\n" for key, value in entries.items())
        write_text(folder / "pack.yaml", "format: 1\n" + "".join(lines), inputs)


@click.command("pipeline")
@click.option("--language", default="", metavar="CODE", help="The language's code, for pack.yaml.")
@click.option("--no-scores", is_flag=True, help="Skip the trial on the last tenth, which takes half of the time.")
@learner
def command(job: Job, language: str, no_scores: bool) -> None:
    """Learn a whole pack from CORPUS, a treebank in CoNLL-U, into the folder that -o names."""
    from ruleengine.learning.folds import folds
    from ruleengine.learning.header import header
    from ruleengine.learning.pipeline import gaps, learn_pipeline
    from ruleengine.learning.validation import table

    if not job.output and not job.folds:
        raise click.UsageError("a pack is several files: name their folder with -o")
    paths = [source.path or "-" for source in job.sources]
    if job.output:
        _refuse_others_files(Path(job.output))
    with Reporter(progress=False) as reporter:
        corpus = job.corpus(None, "xpos", reporter)
        reporter.report(gaps(corpus))
    if job.folds:
        if job.folds > corpus.sentence_count:
            raise Error(f"--folds {job.folds} needs as many sentences, and this corpus has {corpus.sentence_count}")
        parts = enumerate(folds(corpus.sentence_count, job.folds), 1)
        click.echo(table([_trial(corpus, fold, f"Fold {number} of {job.folds}")[0] for number, fold in parts]))
    elif not no_scores:
        click.echo(_held_back_scores(corpus), nl=False)
    if job.output:
        with progress_bars() as progress:
            files = learn_pipeline(corpus, progress)
        heading = header("pipeline", paths, corpus, {"from": job.sources[0].format})
        _write(Path(job.output), files, heading, language, paths)
        say(f'Learned from all sentences. Try: ruleengine run {job.output} -t "..." --to conllu')
    if reporter.failed:
        raise click.exceptions.Exit(1)
