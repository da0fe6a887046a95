"""The counts of `lint --corpus`, for people and as JSON."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import Any

from ruleengine.explain.explanation import place_of, rule_text
from ruleengine.interpreter.program import Program
from ruleengine.linting.coverage import Coverage, countable
from ruleengine.linting.ownership import own_files
from ruleengine.model.diagnostics import Span
from ruleengine.model.terminal import printable, tabulate

_COMMONEST = 20


def _own(program: Program) -> list[tuple[Span, bool]]:
    files = set(own_files(program))
    return [(span, is_alternative) for span, is_alternative in countable(program) if span.file in files]


def _commonest(words: Counter[str]) -> list[tuple[str, int]]:
    return sorted(words.items(), key=lambda item: (-item[1], item[0]))[:_COMMONEST]


def coverage_record(program: Program, coverage: Coverage) -> dict[str, Any]:
    rules = [
        {"file": span.file, "line": span.line, "column": span.column, "text": rule_text(program, span)}
        | {"alternative": is_alternative, "fired": coverage.uses[span]}
        | {"right": coverage.right[span], "wrong": coverage.wrong[span], "spoilt": coverage.spoilt[span]}
        for span, is_alternative in _own(program)
    ]
    size = {"file": program.main.name, "sentences": coverage.size["sentences"], "words": coverage.size["words"]}
    words = {"unknown": dict(_commonest(coverage.unknown)), "untranslated": dict(_commonest(coverage.untranslated))}
    return {**size, "rules": rules, **words}


def coverage_lines(program: Program, coverage: Coverage) -> Iterator[str]:
    spans = _own(program)
    rules = [span for span, is_alternative in spans if not is_alternative]
    size = f"{coverage.size['sentences']:,} sentences, {coverage.size['words']:,} words"
    fired = sum(bool(coverage.uses[rule]) for rule in rules)
    yield f"{program.main.name} on {size}: {fired:,} of {len(rules):,} rules fired"
    has_gold = bool(coverage.right or coverage.wrong)
    rows = [["fired", *["right", "wrong"] * has_gold, "rule"]]
    for span, is_alternative in spans:
        marks = coverage.right[span], coverage.wrong[span]
        text = printable(f"{place_of(span)}  {'    | ' * is_alternative}{rule_text(program, span, 90)}")
        rows.append([f"{coverage.uses[span]:,}", *[f"{mark:,}" * any(marks) for mark in marks] * has_gold, text])
    yield from tabulate(rows, right=range(len(rows[0]) - 1))
    for name, words in (("unknown", coverage.unknown), ("untranslated", coverage.untranslated)):
        if words:
            yield printable(
                f"Commonest {name} words: " + ", ".join(f"{word} {count:,}" for word, count in _commonest(words))
            )
