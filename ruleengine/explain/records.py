"""Explanations as JSON. Words are counted from 0, and `end` is exclusive."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from typing import Any

from ruleengine.explain.explanation import Explanation, StageAccount, rule_text
from ruleengine.explain.parts import Annotation
from ruleengine.explain.why_not import Inquiry, Place
from ruleengine.interpreter.program import Program
from ruleengine.model.diagnostics import Span
from ruleengine.model.trace import Change, Figure

Record = dict[str, Any]


def _rule(program: Program, rule: Span | None) -> Record | None:
    return rule and {"file": rule.file, "line": rule.line, "column": rule.column, "text": rule_text(program, rule)}


def _change(program: Program, change: Change) -> Record:
    rule, layer, _, start, end, old, new, note = change
    return {
        "layer": layer,
        "start": start,
        "end": end,
        "old": old,
        "new": new,
        "rule": _rule(program, rule),
        "note": note,
    }


def _figure(program: Program, figure: Figure) -> Record:
    rows = [
        {"cells": cells, "rules": [_rule(program, rule) for rule in rules], "words": words, "chosen": bool(chosen)}
        for cells, rules, words, chosen in figure.rows
    ]
    return {"kind": figure.kind, "title": figure.title, "columns": figure.columns, "rows": rows}


def _stage(program: Program, account: StageAccount) -> Record:
    placed = account.placed
    return {
        "kind": placed.kind,
        "name": placed.name,
        "file": placed.span.file,
        "line": placed.span.line,
        "changes": [_change(program, change) for change in account.changes],
        "figures": [_figure(program, figure) for figure in account.figures],
    }


def _part(program: Program, part: Annotation) -> Record:
    last = part.history[-1].change if part.history else None
    record: Record = {"layer": part.layer, "start": part.start, "end": part.end, "value": part.value}
    record |= {"origin": part.origin, "rule": _rule(program, last and last.rule), "replaced": last.old if last else ""}
    return record | {"note": part.note}


def explanation_record(program: Program, explanation: Explanation) -> Record:
    return {
        "sentence": explanation.number,
        "text": explanation.text,
        "words": explanation.words,
        "view": explanation.view,
        "output": explanation.output,
        "no_parse": explanation.no_parse,
        "parts": [_part(program, part) for part in explanation.parts],
        "stages": [_stage(program, account) for account in explanation.stages],
    }


def inquiry_record(program: Program, inquiry: Inquiry) -> Record:
    def place(found: Place) -> Record:
        return found._asdict() | {"winner": _rule(program, found.winner)}

    fired, misses = list(map(place, inquiry.fired)), list(map(place, inquiry.misses))
    return {"rule": _rule(program, inquiry.rule), "uses": inquiry.uses, "fired": fired, "closest": misses}


def json_list(records: Iterable[Record]) -> Iterator[str]:
    """One record a line, so that a long list is never held whole."""
    yield "["
    for number, record in enumerate(records):
        # Stages hand over numpy's numbers as well as Python's.
        yield f"{',' if number else ''}\n{json.dumps(record, ensure_ascii=False, default=lambda value: value.item())}"
    yield "\n]\n"
