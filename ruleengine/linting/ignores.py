"""`// lint: ignore CODE` comments."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

from ruleengine.model.diagnostics import Span
from ruleengine.syntax.scanner import scan
from ruleengine.syntax.sections import split_sections
from ruleengine.syntax.source import Source

_DIRECTIVE = re.compile(r"(?://|[#!])\s*lint:\s*ignore(-file)?\s+([\w-]+(?:\s*,\s*[\w-]+)*)")


class Ignore(NamedTuple):
    code: str
    lines: range
    span: Span  # of the code in the comment


def ignores_in(source: Source) -> Iterator[Ignore]:
    """A comment covers the rule on its line, else the next rule; beside or above a header, the whole section."""
    if "lint:" not in source.text:
        return
    targets: list[tuple[range, range]] = []  # the lines on which something stands, and those that it covers
    comments: list[tuple[int, int]] = []
    for section in split_sections(source):
        header, end = section.span.line, section.body_line + section.body.count("\n")
        if section.is_whole_file:
            numbered = list(enumerate(source.lines, 1))
            targets += [(range(at, at + 1),) * 2 for at, line in numbered if line.lstrip()[:1] not in "!#"]
            comments += [(at, 0) for at, line in numbered if "lint:" in line]
            continue
        found = scan(section.body, source.name, section.body_line)
        rules = [range(rule.span.line, rule.span.end_line + 1) for rule in found.rules]
        if section.kind:
            targets.append(
                (range(header, header + 1), range(header, max(end + (end == len(source.lines)), header + 1)))
            )
            comments.append((header, 0))
        targets += zip(rules, rules, strict=True)
        comments += [(comment.span.line, comment.span.column - 1) for comment in found.comments]
    last_lines = [stands[-1] for stands, _ in targets]
    for line, column in comments:
        if directive := _DIRECTIVE.search(source.lines[line - 1], column):
            target = bisect_left(last_lines, line)
            lines = targets[target][1] if target < len(targets) else range(0)
            for code in re.finditer(r"[\w-]+", directive[2]):
                start = directive.start(2) + code.start() + 1
                span = Span(source.name, line, start, line, start + len(code[0]))
                yield Ignore(code[0], range(len(source.lines) + 1) if directive[1] else lines, span)
