"""A treebank with the tags that a parser will really be given, mistakes included."""

from __future__ import annotations

from ruleengine.evaluation.inputs import produced, without_answers
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.running import run_batch
from ruleengine.learning.progress import Progress
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, Error, InputError, Span

TAG_COLUMNS = ("upos", "xpos")


def columns_of(tagger: Program) -> list[str]:
    columns = [name for name in TAG_COLUMNS if name in produced(tagger)]
    if not columns:
        raise Error(f"--tagger needs rules that give tags, and {tagger.main.name} gives none")
    return columns


def retagged(corpus: Batch, tagger: Program) -> Batch:
    """Stages below the last that gives tags are not run."""
    last = max(number for number, stage in enumerate(tagger.stages) if stage.signature.provides & {*TAG_COLUMNS})
    tagged = run_batch(tagger.first(last + 1), without_answers(corpus, produced(tagger) | {"deps"}))
    result = corpus.copy()
    result.columns |= {name: tagged.column(name) for name in columns_of(tagger)}
    return result


def jackknifed(corpus: Batch, progress: Progress) -> Batch:
    from ruleengine.learning.tagger.taggers import learn_tagger_with_tags

    tagged = learn_tagger_with_tags(corpus, progress)[1]
    # The tagger's learner passes over sentences that have an untagged word.
    if any(len(tagged.column(name)) != len(corpus) for name in TAG_COLUMNS):
        hint = "learn a tagger first, and name it with --tagger"
        raise InputError(
            Diagnostic(Span(corpus.origins[0].file), "bad-input", "--jackknife needs a tag on every word", hint)
        )
    return tagged
