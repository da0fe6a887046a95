"""Runs the `@test` sections of a program."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ruleengine.formats.reading import FORMATS, Input
from ruleengine.formats.views import format_item, make_view
from ruleengine.interpreter.generating import generator_of, is_meaning, last_generator
from ruleengine.interpreter.program import CaseGroup, Program
from ruleengine.interpreter.running import read_for, require, run_batch
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, Error, InputError
from ruleengine.model.items import has_pairs, item_of, items_in
from ruleengine.model.limits import applying_limits
from ruleengine.model.results import WANTED_PARSE
from ruleengine.model.slicing import concatenate
from ruleengine.model.text import nfc
from ruleengine.syntax.cases import Case
from ruleengine.syntax.pasted import without_ligatures

_ANY_PARSE = "PARSE"


class Outcome(NamedTuple):
    """`actual` has its white space collapsed, and is empty if an `error` stopped the test."""

    group: CaseGroup
    case: Case
    actual: str
    error: Error | None = None
    agrees: Callable[[str, str], bool] = operator.eq  # as the view compares what it printed with what is expected
    parsed: bool = False  # whether a grammar gave it a tree

    @property
    def passed(self) -> bool:
        expected = collapsed(without_ligatures(self.case.expected))
        is_right = (expected == _ANY_PARSE and self.parsed) or self.agrees(nfc(self.actual), nfc(expected))
        return self.error is None and is_right


def collapsed(text: str) -> str:
    return " ".join(text.split())


def _read(program: Program, group: CaseGroup, case: Case, text: str) -> list[Batch]:
    if group.format and FORMATS[group.format].load:  # The input names a file beside the rules.
        file = program.main.beside(text)
        source = Input(format=group.format, name=file.name, data=program.files.read(file, case.span))
        batches = list(read_for(program, source))
        if errors := [found for batch in batches for found in batch.problems if found.severity == "error"]:
            raise InputError(errors)
        return batches
    try:
        return list(read_for(program, Input(text=text, format=group.format, name="this test")))
    except InputError as error:
        # The reader's own advice names options of the command line.
        hint = f"this section has from={group.format}"
        raise InputError(Diagnostic(case.span, "bad-input", error.diagnostics[0].message, hint)) from None


def input_batch(program: Program, group: CaseGroup, cases: Sequence[Case]) -> Batch:
    """An item for each case, before any stage has run. `program` is cut to the stages above the group.

    A case is one sentence, unless it is a pair, or a stage works on whole documents.
    """
    texts = [without_ligatures(case.input) for case in cases]
    if group.format in (None, "text", "lines"):
        batch, owners = program.tokeniser.split_each(texts, one_sentence=not program.whole_items)
    else:
        read = [concatenate(_read(program, group, *pair)) for pair in zip(cases, texts, strict=True)]
        batch, owners = concatenate(read), [at for at, own in enumerate(read) for _ in own.origins]
    may_be_longer = program.whole_items or has_pairs(batch)
    if len(set(owners)) != len(cases) or (len(owners) > len(cases) and not may_be_longer):
        raise InputError(Diagnostic(cases[0].span, "bad-input", "a test's input must be one sentence"))
    if may_be_longer:
        places = (cases[owner].span for owner in owners)
        batch.origins = [
            origin._replace(item=item_of(origin)._replace(file=place.file, line=place.line))
            for origin, place in zip(batch.origins, places, strict=True)
        ]
    if group.rank:
        batch.numbers[WANTED_PARSE] = np.full(len(batch), group.rank)
    return batch


def _generated(program: Program, group: CaseGroup, cases: Sequence[Case]) -> list[str]:
    generate, spells_words = generator_of(program, group.span), last_generator(program) is not None
    requests = (without_ligatures(case.input) for case in cases)
    return [
        _spelled(generate, each) if spells_words and not is_meaning(each) else "|".join(generate(each)) or "?"
        for each in requests
    ]


def _spelled(spell: Callable[[str], list[str]], requests: str) -> str:
    """One request, or if that gives nothing, several separated by spaces: a morpheme may hold a space."""
    whole = spell(requests) if not re.search(r"\]\s+[^\s+]|\+\S+\s+\S+\+", requests) else []
    parts = re.findall(r"(?:\[[^\]]*\]|\s*\+\s*|\S)+", requests)
    spellings = [whole] if whole or len(parts) == 1 else [spell(part) for part in parts]
    return " ".join("|".join(forms) or "?" for forms in spellings)


def _results(program: Program, group: CaseGroup, cases: Sequence[Case]) -> list[tuple[str, bool]]:
    """What is printed for each case, and whether a grammar parsed it."""
    with applying_limits(program.limits):
        if group.generate:
            return [(text, False) for text in _generated(program, group, cases)]
        batch, view = run_batch(program, input_batch(program, group, cases)), group.view or program.default_view
        if errors := [problem for problem in batch.problems if problem.severity == "error"]:
            raise Error(errors)
        require(batch, make_view(view, program.signatures).requires, f"the view {view}", group.span)
        items = (
            items_in(batch) if batch.sentence_count > len(cases) else (range(at, at + 1) for at in range(len(cases)))
        )
        parsed = [forest.parsed() for forest in batch.parses or ()] or [False] * batch.sentence_count
        return [
            (collapsed(format_item(batch, sentences, view, program.signatures)), all(parsed[at] for at in sentences))
            for sentences in items
        ]


def _outcomes(program: Program, group: CaseGroup, cases: Sequence[Case]) -> list[Outcome]:
    try:
        results = zip(cases, _results(program, group, cases), strict=True)
        agrees = operator.eq if group.generate else make_view(group.view or program.default_view).agrees
        return [Outcome(group, case, actual, None, agrees, parsed) for case, (actual, parsed) in results]
    except Error as error:
        if len(cases) == 1:
            return [Outcome(group, cases[0], "", error)]
    return [outcome for case in cases for outcome in _outcomes(program, group, [case])]


def run_tests(program: Program) -> Iterator[Outcome]:
    """A section's cases run as one batch, and one by one only if that is refused."""
    for group in program.tests:
        if group.cases:
            yield from _outcomes(program.first(group.stage_count), group, group.cases)
