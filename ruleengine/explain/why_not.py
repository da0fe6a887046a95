"""Where a rule came closest to firing, and what stopped it."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ruleengine.interpreter.program import LoadedSection, Program
from ruleengine.interpreter.running import StageRun, run_traced
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, Error, Span, did_you_mean
from ruleengine.model.host import applying_host
from ruleengine.model.limits import applying_limits
from ruleengine.model.stage import Stage
from ruleengine.model.text import lower, nfc
from ruleengine.model.trace import NearMiss, with_mentions
from ruleengine.model.typography import applying_typography

_PLACE = re.compile(r"(?:(.*?):)??([0-9]{1,9})(?::([0-9]{1,9}))?")


class Place(NamedTuple):
    """Words of a sentence at which a rule fired or nearly did."""

    sentence: int  # from 1, over the whole input
    words: Sequence[str]
    start: int
    end: int
    closeness: float
    reason: str
    winner: Span | None = None


class Inquiry(NamedTuple):
    rule: Span
    uses: int
    fired: Sequence[Place]
    misses: Sequence[Place]


def _refusal(message: str, hint: str) -> Error:
    return Error(Diagnostic(Span(""), "usage", message, hint))


def _file_named(program: Program, name: str) -> str:
    exact = [file for file, path in program.paths.items() if name == file or os.path.abspath(name) == path]
    endings = (f"{os.sep}{os.path.normpath(name)}{suffix}" for suffix in ("", ".rules"))
    fitting = exact or [file for ending in endings for file, path in program.paths.items() if path.endswith(ending)]
    if len(fitting) != 1:
        hint = (not fitting and did_you_mean(name, program.paths)) or "write one of " + ", ".join(
            fitting or program.paths
        )
        raise _refusal(f"these rules have {'several files' if fitting else 'no file'} named {name}", hint)
    return fitting[0]


def _sections(program: Program) -> Iterator[LoadedSection]:
    yield from program.placed
    for other in program.loaded:
        yield from _sections(other)


def rules_at(program: Program, file: str, line: int, column: int = 0) -> list[Span]:
    """The rules on a line, or the one at a column of it."""
    spans = (span for placed in _sections(program) if placed.stage for span in placed.stage.rules())
    found = [span for span in spans if span.line <= line <= max(span.line, span.end_line) and span.file == file]
    at_column = [
        span for span in found if (span.line, span.column) <= (line, column) <= (span.end_line, span.end_column)
    ]
    return list(dict.fromkeys(at_column or found))


def rules_named(program: Program, place: str) -> list[Span]:
    """`FILE:LINE` or `FILE:LINE:COLUMN`; a line alone is in the main file."""
    if not (parts := _PLACE.fullmatch(place)):
        raise _refusal(f"{place} names no line of a file", "write FILE:LINE, as in tagger.rules:14")
    file, line = _file_named(program, parts[1]) if parts[1] else program.main.name, int(parts[2])
    if found := rules_at(program, file, line, int(parts[3] or 0)):
        return found
    spans = (span for placed in _sections(program) if placed.stage for span in placed.stage.rules())
    nearest = min((span.line for span in spans if span.file == file), key=lambda other: abs(other - line), default=0)
    hint = f"the nearest rule is on line {nearest}" if nearest else "that file has no rules that run"
    raise _refusal(f"there is no rule at {file}:{line}", hint)


def why_not(program: Program, runs: Sequence[StageRun], rule: Span) -> list[NearMiss]:
    """The closest first, one for each run of words, with reasons that are ready to show."""
    best: dict[tuple[int, int, int], NearMiss] = {}
    with applying_limits(program.limits):
        for run in runs:
            stage = run.placed.stage
            if stage and (rule in stage.rules() or _is_borrowed(program, rule, stage)):
                with applying_typography(stage.signature.typography), applying_host(program.host):
                    misses = list(stage.why_not(rule, run.before.copy()))
                for miss in misses:
                    if miss[:3] not in best or miss.closeness > best[miss[:3]].closeness:
                        best[miss[:3]] = miss
    ranked = sorted(best.values(), key=lambda miss: (-miss.closeness, miss[:3]))
    return [miss._replace(reason=with_mentions(miss.reason, rule.file, program.excerpt)) for miss in ranked]


def _folded(word: str) -> str:
    return lower(nfc(word))


def _is_borrowed(program: Program, rule: Span, stage: Stage) -> bool:
    lenders = (lender for each in (program, *program.loaded) for lender in each.stages)
    return any(stage.borrows(lender) and rule in lender.rules() for lender in lenders)


def inquire(
    program: Program, batches: Iterable[Batch], rules: Sequence[Span], most: int, words: Iterable[str] = ()
) -> list[Inquiry]:
    """Keeps the first `most` places of firing and the `most` closest misses of each rule, at any of the `words`."""
    inquiries, first, wanted = [Inquiry(rule, 0, [], []) for rule in rules], 1, set(map(_folded, words))

    def is_wanted(sentence: int, start: int, end: int) -> bool:
        return not wanted or not wanted.isdisjoint(map(_folded, batch.words_of(sentence)[start : max(end, start + 1)]))

    for batch in batches:
        runs = run_traced(program, batch)
        for number, (rule, uses, fired, misses) in enumerate(inquiries):
            changes = {change[2:5]: change for run in runs for change in run.trace.changes if change.rule == rule}
            new_fired = [
                Place(first + at, batch.words_of(at), start, end, 1.0, f"{old} → {new}" if old else new)
                for _, _, at, start, end, old, new, _ in [changes[place] for place in changes if is_wanted(*place)][
                    :most
                ]
            ]
            near = [miss for miss in why_not(program, runs, rule) if miss[:3] not in changes and is_wanted(*miss[:3])][
                :most
            ]
            new_misses = [Place(first + miss.sentence, batch.words_of(miss.sentence), *miss[1:]) for miss in near]
            closest = sorted([*misses, *new_misses], key=lambda place: -place.closeness)[:most]
            uses += sum(run.trace.uses[rule] for run in runs)
            inquiries[number] = Inquiry(rule, uses, [*fired, *new_fired][:most], closest)
        first += batch.sentence_count
    return inquiries
