"""Lint checks of @phrases."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ruleengine.algorithms.ngrams.model import ONWARDS, ROOT
from ruleengine.algorithms.ngrams.units import UNKNOWN
from ruleengine.framework.checks import Finding, Unit, check, removal, replacement
from ruleengine.notations.phrases.stage import PhrasesStage
from ruleengine.notations.phrases.syntax import Line, text_of

PhrasesUnit = Unit[Line, PhrasesStage]


@check(
    "duplicate-rule",
    reason="A phrase has the same translation twice. Only the likelier line counts: they are not added.",
    bad="@phrases\nHaus ==> house 0.5\nHaus ==> house 0.3",
    good="@phrases\nHaus ==> house 0.8",
)
def repeated_lines(unit: PhrasesUnit) -> Iterator[Finding]:
    firsts: dict[tuple[str, str], Line] = {}
    for line in unit.section.rules:
        if (first := firsts.setdefault((text_of(line.source), text_of(line.target)), line)) is not line:
            message = f"this translation is given on {first.span.seen_from(line.span)} too"
            yield Finding(line.span, message, "keep one of the lines", related=first.span, fix=removal(line.span))


@check(
    "impossible-phrase",
    reason="The language model gives 0 to a translation wherever it stands, and so to every sentence that has it.",
    bad="@ngrams en smoothing=none\n<s> house </s>\n\n@phrases fluency=en\nHaus ==> hous",
    good="@ngrams en smoothing=none\n<s> house </s>\n\n@phrases fluency=en\nHaus ==> house",
)
def impossible_phrases(unit: PhrasesUnit) -> Iterator[Finding]:
    decoder = unit.stage.decoder
    if decoder.model is None:
        return
    for line in unit.section.rules:
        words = text_of(line.target).split()
        ids = decoder.model_ids(words)
        logs, _ = decoder.model.step(np.where(np.arange(len(ids)), ONWARDS, ROOT), ids)
        for at in np.flatnonzero(np.isinf(logs))[:1].tolist():
            unseen = words[at] if ids[at] == UNKNOWN else " ".join(words[max(at + 1 - decoder.model.order, 0) : at + 1])
            message = f"{unit.stage.fluency_name} has never seen {unseen}, and gives it 0"
            yield Finding(line.span, message, "add a sentence with it to the model, or smooth the model")


@check(
    "ambiguous-number",
    reason="A line ends in 0 or 1. That is read as its probability, but it may have been meant as a word.",
    bad="@phrases\nerstes Kapitel ==> chapter 1",
    good='@phrases\nerstes Kapitel ==> chapter "1"',
)
def ambiguous_numbers(unit: PhrasesUnit) -> Iterator[Finding]:
    for line in unit.section.rules:
        if (number := line.probability) and number.text.isdigit():
            hint = f'write {number.text}.0 if it is one, or "{number.text}" if it is a word'
            fix = replacement(number.span, f"{number.text}.0")
            yield Finding(number.span, f"{number.text} is read as a probability", hint, fix=fix)


CHECKS = [repeated_lines, impossible_phrases, ambiguous_numbers]
