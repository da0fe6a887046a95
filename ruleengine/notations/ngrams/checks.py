"""Lint checks of @ngrams."""

from __future__ import annotations

from collections.abc import Iterator

from ruleengine.algorithms.ngrams.units import MARKERS
from ruleengine.framework.checks import Finding, Unit, check, documented
from ruleengine.notations.ngrams.notation import spelled_out
from ruleengine.notations.ngrams.stage import NgramsStage
from ruleengine.notations.ngrams.syntax import Line
from ruleengine.syntax.nodes import Value

NgramsUnit = Unit[Line, NgramsStage]


def _counts(unit: NgramsUnit) -> list[tuple[tuple[str, ...], Line]]:
    return [(tuple(spelled_out(line, unit.stage.units)), line) for line in unit.section.rules if not line.is_sentence]


@check(
    "duplicate-rule",
    reason="An n-gram has two counts. They are added, but one may have been meant to replace the other.",
    bad="@ngrams\nI am : 2\nI do : 1\nI am : 3",
    good="@ngrams\nI am : 5\nI do : 1",
)
def repeated_counts(unit: NgramsUnit) -> Iterator[Finding]:
    firsts: dict[tuple[str, ...], Line] = {}
    for gram, line in _counts(unit):
        if (first := firsts.setdefault(gram, line)) is not line:
            message = f"{' '.join(gram)} is counted on {first.span.seen_from(line.span)} too"
            yield Finding(line.span, message, "write one line with the sum", related=first.span)


@check(
    "impossible-count",
    reason="""Every occurrence of an n-gram is one of each of its parts. A count below the sum of the longer n-grams
    that begin or end with the same words cannot be right, and the model uses that sum instead.""",
    bad="@ngrams\nI : 2\nI am : 2\nI do : 1",
    good="@ngrams\nI : 3\nI am : 2\nI do : 1",
)
def impossible_counts(unit: NgramsUnit) -> Iterator[Finding]:
    model, working = unit.stage.model, unit.stage.working
    if working.counts is None or working.totals is None:
        return
    written: dict[tuple[str, ...], int] = {}
    for gram, line in _counts(unit):
        written[gram] = written.get(gram, 0) + line.times
    for gram, line in _counts(unit) if not unit.section.table_source and unit.section.options["rare"] == "0" else ():
        node: int | None = 0
        for word in gram:
            node = None if node is None else model.child(node, model.ids[word])
        if node is not None and node < len(working.totals) and not any(each.is_sentence for each in unit.section.rules):
            least = max(working.totals[node], working.counts[node])
            if least > written[gram]:
                message = f"longer n-grams with {' '.join(gram)} are counted {least:.0f} times in all"
                yield Finding(line.span, message, f"its own count must be at least {least:.0f}")


@check(
    "split-word",
    reason="""Raw text never has this word, because the tokeniser cuts it in pieces. Most often a mark was left touching
    a word.""",
    bad="@ngrams\n<s> I am Sam. </s>",
    good="@ngrams\n<s> I am Sam . </s>",
)
def split_words(unit: NgramsUnit) -> Iterator[Finding]:
    words: dict[str, Value] = {}
    for word in (word for line in unit.section.rules for word in line.words if unit.stage.units.unit == "words"):
        if word.kind == "name" and not word.text.isalnum() and unit.stage.units.split(word.text)[0] not in MARKERS:
            words.setdefault(word.text, word)
    batch, owners = unit.context.tokeniser().split_each(list(words), one_sentence=True)
    for sentence, owner in enumerate(owners):
        word, pieces = list(words.values())[owner], batch.words_of(sentence)
        if len(pieces) > 1 and word.text[0].isalnum():
            hint = f"write {' '.join(pieces)}; or quote it, if the input comes split"
            yield Finding(word.span, f"in raw text, {word.text} is {len(pieces)} words", hint)


CHECKS = [
    repeated_counts,
    impossible_counts,
    split_words,
    documented(
        "bad-ngram",
        reason="A model has nothing counted, an n-gram longer than its order, or counts beside an ARPA file.",
        bad="@ngrams order=2\nI am Sam : 1",
        good="@ngrams order=3\nI am Sam : 1",
    ),
]
