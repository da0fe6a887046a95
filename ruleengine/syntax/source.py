"""The text of one file of rules."""

from __future__ import annotations

from functools import cached_property

from ruleengine.model.diagnostics import Span


class Source:
    """`name` is how spans and messages refer to the file. Every kind of line end is read as a line feed."""

    def __init__(self, name: str, text: str) -> None:
        self.name = name
        text = text.removeprefix("\ufeff")
        self.text = text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    def may_have_line_of(self, length: int) -> bool:
        """False only if none is as long. Cutting a large table into lines takes longer than opening its stage."""
        step = max(length // 2, 1)
        return any(self.text.find("\n", at, at + step) < 0 for at in range(0, len(self.text) - step + 1, step))

    def excerpt(self, span: Span) -> str:
        """The text of a span; of a span with no columns, its line."""
        if not 0 < span.line <= len(self.lines):
            return ""
        if not span.column or not span.end_line:
            return self.lines[span.line - 1]
        lines = self.lines[span.line - 1 : span.end_line]
        lines[-1] = lines[-1][: span.end_column - 1]
        lines[0] = lines[0][span.column - 1 :]
        return "\n".join(lines)
