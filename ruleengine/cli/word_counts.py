"""What `spell` and `coverage` share: the words of a corpus, and how well the analysers know each."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Literal

import numpy as np

from ruleengine.cli.messages import Reporter
from ruleengine.formats.reading import Input
from ruleengine.framework.word_analysers import WordAnalyser
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.running import read_all_for
from ruleengine.model.diagnostics import Diagnostic
from ruleengine.model.limits import over_limit
from ruleengine.model.readings import Cohort
from ruleengine.model.text import nfc
from ruleengine.model.typography import applying_typography

Verdict = Literal["known", "guessed", "unknown"]
_WORDS_AT_ONCE = 20_000


def counted_words(program: Program, sources: Sequence[Input], reporter: Reporter) -> Counter[str]:
    """The tokens that have a letter, in the order in which they first come."""
    counts: Counter[str] = Counter()
    for batch in read_all_for(program, sources):
        forms = batch.column("form")
        codes, first, sizes = np.unique(forms.codes, return_index=True, return_counts=True)
        for _, code, size in sorted(zip(first.tolist(), codes.tolist(), sizes.tolist(), strict=True)):
            if any(map(str.isalpha, word := forms.values[code])):
                counts[nfc(word)] += size
        reporter.report(batch.problems)
        reporter.advance(len(batch))
    return counts


def cohorts_of(analysers: Sequence[WordAnalyser], words: Sequence[str], problems: list[Diagnostic]) -> list[Cohort]:
    """The readings that all the analysers give."""
    cohorts: list[Cohort] = [()] * len(words)
    for analyser in analysers:
        typography = analyser.signature.typography
        for start in range(0, len(words), _WORDS_AT_ONCE):
            with applying_typography(typography):
                found = analyser.cohorts(list(map(typography.respell, words[start : start + _WORDS_AT_ONCE])))
            for at, cohort in enumerate(found, start):
                cohorts[at] += cohort or ()
                problems += [over_limit("analyses", words[at][:80])] if cohort is None else []
    return cohorts


def verdict_on(cohort: Cohort) -> Verdict:
    return "unknown" if not cohort else "guessed" if all(reading.is_guess() for reading in cohort) else "known"
