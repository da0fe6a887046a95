"""Findings, results and decisions as the plain data that the page shows."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import islice
from typing import NamedTuple

from ruleengine.drawing.analysis import Analysis
from ruleengine.drawing.html import analysis_html
from ruleengine.editor.checking import Checkup, full_message
from ruleengine.explain.explanation import rule_text
from ruleengine.explain.parts import Decision, decisions_of, parts_of
from ruleengine.formats.views.drawings import analyses_of
from ruleengine.interpreter.program import Program
from ruleengine.model.diagnostics import Diagnostic, Span
from ruleengine.model.trace import Change, Figure, Row
from ruleengine.playground.folder import Folder
from ruleengine.playground.requests import Json
from ruleengine.playground.trial import Trial

_MOST_FINDINGS = 500
_MOST_ROWS = 2000
_MOST_RULES_A_ROW = 3
_MOST_MISSES = 5
_NOTES = {"input": "it came with the input"}


class Reporter:
    def __init__(self, program: Program, folder: Folder) -> None:
        self._program = program
        self._names = {name: folder.name_of(path) for name, path in program.paths.items()}

    def _span(self, span: Span | None) -> Json | None:
        name = span and (span.file or self._program.main.name)
        return {**span._asdict(), "file": self._names.get(name, name)} if span and name else None

    def checks(self, checkup: Checkup) -> Json:
        return {
            "findings": list(map(self._finding, checkup.findings[:_MOST_FINDINGS])),
            "tests": [{"span": self._span(test.case.span), "passed": test.passed} for test in checkup.outcomes],
        }

    def _finding(self, finding: Diagnostic) -> Json:
        fix = finding.fix and {
            "title": finding.fix.title,
            "edits": [{"span": self._span(span), "text": text} for span, text in finding.fix.edits],
        }
        about = {"code": finding.code, "severity": finding.severity, "message": full_message(finding)}
        return {**about, "span": self._span(finding.span), "fix": fix}

    def results(self, trial: Trial, view: str, parses: Mapping[str, int]) -> Json:
        """`view` takes the place of the drawings; `parses` says, by sentence, which parse to draw."""
        decisions, sentences = decisions_of(trial.runs), []
        for index, first in enumerate(analyses_of(trial.batch)):
            analysis, pages = (first, None) if view else _paged(first, parses.get(str(index), 0))
            changes, parts = _account(trial, index, decisions[index], pages["shown"] if pages else 0)
            figures = (figure for run in trial.runs for figure in run.trace.figures if figure.sentence == index)
            sentences.append(
                {
                    "words": [word.form for word in analysis.words],
                    "html": "" if view else analysis_html(analysis),
                    "output": trial.printed(index, view) if view else None,
                    "parses": pages,
                    "changes": list(map(self._change, changes)),
                    "parts": [part._asdict() for part in parts],
                    "figures": list(map(self._figure, figures)),
                }
            )
        notes = [str(problem) for problem in trial.batch.problems]
        if trial.is_cut:
            notes.append(f"Only the first {len(sentences)} sentences were run. `ruleengine run` has no such limit.")
        return {"sentences": sentences, "notes": notes, "uses": self._uses_by_line(trial)}

    def _change(self, change: Change) -> Json:
        return {
            **change._asdict(),
            "rule": self._span(change.rule),
            "rule_text": change.rule and rule_text(self._program, change.rule),
        }

    def _figure(self, figure: Figure) -> Json:
        rows = [
            {
                **row._asdict(),
                "rules": list(map(self._span, row.rules[:_MOST_RULES_A_ROW])),
                "attached": _attached(figure, row),
            }
            for row in islice(figure.rows, _MOST_ROWS)
        ]
        return {**figure._asdict(), "rows": rows, "left_out": len(figure.rows) - len(rows)}

    def _uses_by_line(self, trial: Trial) -> Json:
        """An alternative's uses are among those of its rule, so only spans within no other count."""
        lines: dict[str, Counter[int]] = defaultdict(Counter)
        outer = Span("")
        for span, count in sorted(
            trial.uses.items(), key=lambda use: (use[0][:3], -use[0].end_line, -use[0].end_column)
        ):
            if span.file != outer.file or span[1:3] >= outer[3:]:
                outer = span
                lines[self._names.get(span.file, span.file)][span.line] += count
        return {file: [use for use in counts.items() if use[1]] for file, counts in lines.items()}

    def rule(self, trial: Trial, span: Span) -> Json:
        fired = [change for run in trial.runs for change in run.trace.changes if change.rule == span]
        places = {(change.sentence, change.start, change.end) for change in fired}
        misses = [miss for miss in trial.near_misses(span) if miss[:3] not in places][:_MOST_MISSES]
        return {
            "span": self._span(span),
            "text": rule_text(self._program, span),
            "uses": trial.uses[span],
            "fired": list(map(self._change, fired)),
            "misses": [{**miss._asdict(), "winner": self._span(miss.winner)} for miss in misses],
        }


class _Item(NamedTuple):
    layer: str
    start: int
    end: int
    value: str
    history: list[int]  # places in the sentence's list of changes
    note: str = ""


def _account(trial: Trial, sentence: int, decisions: list[Decision], parse: int) -> tuple[list[Change], list[_Item]]:
    """A run traces only the likeliest parse, so the forest accounts for any other."""
    if parse and trial.batch.parses is not None:
        changes = list(trial.batch.parses[sentence].changes(parse, sentence))
        return changes, [_Item(made.layer, made.start, made.end, made.new, [at]) for at, made in enumerate(changes)]
    places = {id(decision): at for at, decision in enumerate(decisions)}
    parts = [
        _Item(*part[:4], [places[id(decision)] for decision in part.history], _NOTES.get(part.origin, part.note))
        for part in parts_of(trial.given, trial.batch, sentence, decisions)
    ]
    return [change for _, change in decisions], parts


def _paged(analysis: Analysis, wanted: int) -> tuple[Analysis, Json | None]:
    """With the parse that was asked for, or the last if there are fewer."""
    if analysis.forest is None or analysis.tree is None:
        return analysis, None
    count = analysis.forest.count()
    shown = max(0, min(wanted, count - 1))
    tree = next(islice(analysis.forest.trees(), shown, None))
    probability = f"{math.exp(tree.log_probability):.3g}" if -700 < tree.log_probability < 0 else ""
    # As text, since a count may pass what JavaScript's numbers hold.
    pages = {"count": f"{count:,}", "shown": shown, "more": shown + 1 < count, "probability": probability}
    return analysis.with_only(tree) if shown else analysis, pages


def _attached(figure: Figure, row: Row) -> int | None:
    """The word to which this move of a parser gives a head."""
    if figure.kind != "steps" or len(row.words) != 2:
        return None
    action = row.cells[figure.columns.index("action")]
    return row.words[0] if action.startswith("leftArc") else row.words[1] if action.startswith("rightArc") else None
