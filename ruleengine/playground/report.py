"""Findings, results and decisions as the plain data that the page shows."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

from ruleengine.drawing.analysis import Analysis
from ruleengine.drawing.html import analysis_html, values_html
from ruleengine.drawing.markup import referents_in
from ruleengine.editor.checking import Checkup, full_message
from ruleengine.explain.blame import differing, items_of
from ruleengine.explain.explanation import rule_text
from ruleengine.explain.parts import Decision, decisions_of
from ruleengine.formats.views import make_view
from ruleengine.formats.views.drawings import analyses_of
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.testing import Outcome, collapsed
from ruleengine.model.diagnostics import Diagnostic, Error, Span
from ruleengine.model.layers import LAYERS
from ruleengine.model.trace import Change, Figure
from ruleengine.playground.figures import placed_rows
from ruleengine.playground.folder import Folder, is_editable
from ruleengine.playground.printing import prints_lines
from ruleengine.playground.requests import Json, message_of
from ruleengine.playground.stories import Storyteller
from ruleengine.playground.trial import Trial

_MOST_FINDINGS = 500
_MOST_ROWS = 2000
_MOST_RULES_A_ROW = 3


class Reporter:
    def __init__(self, program: Program, folder: Folder) -> None:
        self._program = program
        self._names = {name: folder.name_of(path) for name, path in program.paths.items()}

    def _span(self, span: Span | None) -> Json | None:
        name = span and (span.file or self._program.main.name)
        return {**span._asdict(), "file": self._names.get(name, name)} if span and name else None

    def checks(self, checkup: Checkup) -> Json:
        failed = {test.case.span: test for test in checkup.outcomes if not test.passed and not test.error}
        named = (link for link in self._program.inclusions if is_editable(self._names.get(link.file, "")))
        return {
            "findings": [self._finding(found, failed.get(found.span)) for found in checkup.findings[:_MOST_FINDINGS]],
            "tests": [{"span": self._span(test.case.span), "passed": test.passed} for test in checkup.outcomes],
            **(_senses(self._program) if self._program.is_sound else {}),
            "files": list(self._names.values()),
            "links": [{"span": self._span(span), "file": self._names[file]} for span, file in named],
        }

    def _finding(self, finding: Diagnostic, test: Outcome | None) -> Json:
        fix = finding.fix and {
            "title": finding.fix.title,
            "edits": [{"span": self._span(span), "text": text} for span, text in finding.fix.edits],
        }
        about = {"code": finding.code, "severity": finding.severity, "message": full_message(finding)}
        difference = _difference(test) if test and finding.code == "test-failed" else None
        return {**about, "span": self._span(finding.span), "fix": fix, "difference": difference}

    def results(self, trial: Trial, view: str, working: str) -> Json:
        """`view` takes the place of the drawings. One that needs several lines is printed as a single `document`."""
        decisions, whole = decisions_of(trial.runs), bool(view) and not prints_lines(view)
        sentences = [
            self._sentence(trial, index, analysis, decisions[index], is_drawn=not view)
            for index, analysis in enumerate(analyses_of(trial.batch))
        ]
        notes = [str(problem) for problem in trial.batch.problems]
        try:
            for figure in trial.figures(working):
                sentences[figure.sentence]["figures"].append(self._figure(figure))
        except Error as error:
            notes.append(message_of(error))
        for item in trial.items if view else ():
            sentences[item.start]["output"] = trial.printed(item, view)
        if trial.is_cut:
            notes.append(f"Only the first {len(sentences)} sentences are shown. Copy and Download give them all.")
        return {
            "format": trial.typed.format,
            "sentences": sentences,
            "items": [list(item) for item in trial.items],
            "document": trial.printed(range(len(sentences)), view) if whole and sentences else None,
            "notes": notes,
            "workings": trial.workings,
            "uses": self._uses_by_line(trial),
        }

    def _sentence(
        self, trial: Trial, index: int, analysis: Analysis, decisions: Sequence[Decision], is_drawn: bool
    ) -> Json:
        teller = Storyteller(trial, index, decisions)
        html, verdict = _drawings(analysis, teller) if is_drawn else ("", "")
        places: dict[Change, int] = {}
        parts = []
        for drawn in referents_in(html + verdict):
            history, maker, note = teller.story(drawn)
            numbers = [places.setdefault(change, len(places)) for change in history]
            parts.append({**drawn._asdict(), "history": numbers, "maker": maker and places[maker], "note": note})
        return {
            "words": [word.form for word in analysis.words],
            "side": trial.batch.origins[index].side,
            "right_to_left": analysis.right_to_left,
            "refused": list(analysis.refused),
            "html": html,
            "verdict": verdict,
            "output": None,
            "parses": _pages(analysis, trial.rank(index)),
            "changes": list(map(self._change, places)),
            "parts": parts,
            "figures": [],
        }

    def _change(self, change: Change) -> Json:
        return {
            **change._asdict(),
            "rule": self._span(change.rule),
            "rule_text": change.rule and rule_text(self._program, change.rule),
        }

    def _figure(self, figure: Figure) -> Json:
        shown = list(figure.rows)[:_MOST_ROWS]
        rows = [
            {**row._asdict(), "rules": list(map(self._span, row.rules[:_MOST_RULES_A_ROW])), **place}
            for row, place in zip(shown, placed_rows(figure, shown), strict=True)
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
        misses = [miss for miss in trial.near_misses(span) if miss[:3] not in places]
        return {
            "span": self._span(span),
            "text": rule_text(self._program, span),
            "uses": trial.uses[span],
            "fired": list(map(self._change, fired)),
            "misses": [{**miss._asdict(), "winner": self._span(miss.winner)} for miss in misses],
        }


def _senses(program: Program) -> Json:
    speaks = any(make_view("wav").requires <= signature.provides for signature in program.signatures)
    return {"listens": bool(program.file_format), "speaks": speaks}


def _drawings(analysis: Analysis, teller: Storyteller) -> tuple[str, str]:
    """Of the sentence, and of its whole item. Each sentence holds its item's values, but only one decided them."""
    own = [value for value in analysis.values if LAYERS[value.layer].scope != "item"]
    decided = [value for value in analysis.values if value not in own and teller.story(value).maker]
    return analysis_html(analysis._replace(values=own)), "".join(values_html(analysis._replace(values=decided)))


def _difference(test: Outcome) -> Json:
    """Each side's items, with whether the other side lacks them."""
    view = test.group.view or ("deps" if "-0, " in test.actual else "")
    sides = items_of(view, collapsed(test.case.expected)), items_of(view, test.actual)
    expected, got = (
        [[item, at in odd] for at, item in enumerate(side)] for side, odd in zip(sides, differing(*sides), strict=True)
    )
    return {"input": test.case.input, "expected": expected, "got": got}


def _pages(analysis: Analysis, rank: int) -> Json | None:
    if analysis.forest is None or analysis.tree is None:
        return None
    count = analysis.forest.count()
    # As text, since a count may pass what JavaScript's numbers hold.
    return {"count": f"{count:,}", "shown": rank, "more": rank + 1 < count}
