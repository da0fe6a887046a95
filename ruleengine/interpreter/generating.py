"""Runs rules backwards: words from requests, and the sentences of a grammar."""

from __future__ import annotations

from collections.abc import Iterator

from ruleengine.interpreter.program import Program
from ruleengine.model.diagnostics import Diagnostic, Error, Span
from ruleengine.model.stage import Lexicon, SentenceGenerator, SentenceSampler, WordGenerator


def last_generator(program: Program) -> WordGenerator | None:
    return next((stage for stage in reversed(program.stages) if isinstance(stage, WordGenerator)), None)


def word_generator(program: Program) -> WordGenerator:
    if (generator := last_generator(program)) is None:
        message, hint = (
            "these rules have no @morphemes section to spell with",
            "to list a grammar's sentences, use -n N",
        )
        raise Error(Diagnostic(Span(""), "missing-layer", message, hint))
    return generator


def generated_sentences(program: Program, seed: int = 0) -> Iterator[str]:
    """Those of the last grammar, the shortest first; or those that the last language model draws."""
    stages = program.stages
    for place, grammar in reversed(list(enumerate(stages))):
        if isinstance(grammar, SentenceSampler):
            return map(" ".join, grammar.samples(seed))
        if isinstance(grammar, SentenceGenerator):
            return map(" ".join, grammar.sentences([stage for stage in stages[:place] if isinstance(stage, Lexicon)]))
    hint = "sentences come from @cfg, @categories or @ngrams (with -n N), and words from @morphemes (with -t big+est)"
    message = "these rules have no grammar whose sentences could be listed"
    raise Error(Diagnostic(Span(""), "missing-layer", message, hint))
