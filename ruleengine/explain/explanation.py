"""Runs sentences with tracing, and gathers all that the stages said about each."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from ruleengine.explain.parts import Annotation, decisions_of, parts_of
from ruleengine.explain.working import figures_of
from ruleengine.formats.views import format_sentence, make_view
from ruleengine.interpreter.program import LoadedSection, Program
from ruleengine.interpreter.running import require, run_traced, skipping_slow
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Span
from ruleengine.model.limits import applying_limits
from ruleengine.model.trace import Change, Figure

_LONGEST_RULE = 400


class StageAccount(NamedTuple):
    placed: LoadedSection
    changes: Sequence[Change]
    figures: Sequence[Figure]


class Explanation(NamedTuple):
    number: int  # from 1, over the whole input
    batch: Batch  # after the last stage
    sentence: int
    view: str
    output: str
    stages: Sequence[StageAccount]
    parts: Sequence[Annotation]

    @property
    def words(self) -> list[str]:
        return self.batch.words_of(self.sentence)

    @property
    def text(self) -> str:
        return self.batch.text_of(self.sentence, range(int(self.batch.lengths[self.sentence])))

    @property
    def no_parse(self) -> str:
        """Why the grammar has no parse; "" if it has one, or there is no grammar."""
        forests = self.batch.parses
        return "" if forests is None or forests[self.sentence].parsed() else forests[self.sentence].reason()


def rule_text(program: Program, rule: Span, most: int = _LONGEST_RULE) -> str:
    """On one line. A learned rule can be very long, so the middle of a long one is left out."""
    text = " ".join(program.excerpt(rule).split())
    return text if len(text) <= most else f"{text[: most // 2 - 2]} … {text[1 - most // 2 :]}"


def place_of(rule: Span) -> str:
    return f"{rule.file}:{rule.line}"


def explain_batch(
    program: Program,
    batch: Batch,
    view: str | None = None,
    first: int = 0,
    figures: bool = True,
    working: Sequence[str] = (),
) -> list[Explanation]:
    """Runs the batch, which it changes. `first` is the number of sentences before it."""
    before, view = batch.copy(), view or program.default_view
    runs = run_traced(program, batch, figures)
    signatures = [stage.signature for stage in program.stages]
    require(batch, make_view(view, signatures).requires, f"the view {view}")
    decisions = decisions_of(runs)
    before = next((run.after for run in runs if len(run.after) != len(run.before)), before)  # It found the words.
    drawn = [figures_of(program, run, working, view) for run in runs]
    explanations = []
    for sentence in range(batch.sentence_count):
        stages = [
            StageAccount(
                run.placed,
                [change for placed, change in decisions[sentence] if placed is run.placed],
                [figure for figure in own if figure.sentence == sentence],
            )
            for run, own in zip(runs, drawn, strict=True)
            if own or not working
        ]
        with applying_limits(program.limits):
            output = format_sentence(batch, sentence, view, signatures)
            parts = parts_of(before, batch, sentence, decisions[sentence])
        explanations.append(Explanation(first + sentence + 1, batch, sentence, view, output, stages, parts))
    return explanations


def explain_batches(
    program: Program,
    batches: Iterable[Batch],
    view: str | None = None,
    figures: bool = True,
    working: Sequence[str] = (),
) -> Iterator[Explanation]:
    """Each batch is left as it was, except that its `problems` are those of the run."""

    def explain(whole: Batch, rest: Batch) -> list[Explanation]:
        explanations = explain_batch(program, rest, view, first, figures, working)
        whole.problems = rest.problems
        return explanations

    first = 0
    for batch in batches:
        yield from skipping_slow(batch, partial(explain, batch))
        first += batch.sentence_count
