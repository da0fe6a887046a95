"""What `Pipeline.explain` gives."""

from __future__ import annotations

import json
from typing import Any

import click

from ruleengine.explain import explanation, page, records, terminal
from ruleengine.explain.why_not import Inquiry
from ruleengine.interpreter.program import Program


class Explanation:
    """Of one sentence, or of why one rule did not fire. `str` gives what the command prints."""

    def __init__(self, program: Program, found: explanation.Explanation | Inquiry) -> None:
        self._program, self._found = program, found

    def to_dict(self) -> dict[str, Any]:
        """As `explain --format json` gives it."""
        program, found = self._program, self._found
        is_inquiry = isinstance(found, Inquiry)
        make: Any = records.inquiry_record if is_inquiry else records.explanation_record
        record: dict[str, Any] = json.loads(json.dumps(make(program, found)))
        return record

    def __str__(self) -> str:
        if isinstance(self._found, Inquiry):
            return click.unstyle("\n".join(terminal.inquiry_lines(self._program, self._found)))
        return click.unstyle("\n".join(terminal.explanation_lines(self._program, self._found, terminal.Selection())))

    def _repr_html_(self) -> str:
        if isinstance(self._found, Inquiry):
            return page.inquiry_html(self._program, self._found)
        return page.explanation_html(self._program, self._found, terminal.Selection())
