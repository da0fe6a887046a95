"""Runs rules backwards: words from requests, sentences from meanings, and all the sentences of a grammar."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache

from ruleengine.interpreter.program import Program
from ruleengine.model.diagnostics import Diagnostic, Error, Span
from ruleengine.model.stage import Lexicon, MeaningGenerator, SentenceGenerator, SentenceSampler, WordGenerator


def last_generator(program: Program) -> WordGenerator | None:
    return next((stage for stage in reversed(program.stages) if isinstance(stage, WordGenerator)), None)


def last_grammar(program: Program) -> tuple[SentenceGenerator, list[Lexicon]] | None:
    """With the lexicons above it."""
    stages = program.stages
    for place, grammar in reversed(list(enumerate(stages))):
        if isinstance(grammar, SentenceGenerator):
            return grammar, [stage for stage in stages[:place] if isinstance(stage, Lexicon)]
    return None


def last_realiser(program: Program) -> Callable[[str], list[str]] | None:
    stages = program.stages
    for place, grammar in reversed(list(enumerate(stages))):
        if isinstance(grammar, MeaningGenerator) and "meanings" in stages[place].signature.provides:
            return grammar.realiser([stage for stage in stages[:place] if isinstance(stage, Lexicon)])
    return None


def is_meaning(request: str) -> bool:
    """Among rules that can both spell words and express meanings."""
    return "(" in request.partition("[")[0]


def generator_of(program: Program, span: Span | None = None) -> Callable[[str], list[str]]:
    """From a request to its spellings, or from a meaning to its sentences."""
    words, realiser = last_generator(program), cache(lambda: last_realiser(program))
    if words is None and realiser() is None:
        message = "these rules have no @morphemes section to spell with, and no grammar with meanings"
        raise Error(Diagnostic(span or Span(""), "missing-layer", message, "to list a grammar's sentences, use -n N"))

    def generate(request: str) -> list[str]:
        if (words is None or is_meaning(request)) and (realise := realiser()):
            return realise(request)
        return words.spell(request) if words else []

    return generate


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
