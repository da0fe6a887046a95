"""The description of each code, for `lint --explain` and for the manual: `python -m ruleengine.linting.manual`."""

from __future__ import annotations

import sys
from textwrap import fill, indent

from ruleengine.linting.catalogue import Entry, catalogue, entries_of

_INTRODUCTION = """\
# Lint codes

Every finding of [`ruleengine lint`](lint.md), with a file that gets it and one that does not.
`ruleengine lint --explain CODE` prints the same text. This page is generated from the checks themselves, by
`python -m ruleengine.linting.manual > docs/lint-codes.md`.
"""


def _where(entry: Entry) -> str:
    kinds = ", ".join(f"@{kind}" for kind in entry.kinds) or "any file"
    return f"{entry.check.severity.capitalize()} in {kinds}{', with --ambiguity' if entry.check.ambiguity else ''}."


def description(code: str) -> str:
    """For a terminal. The code `all` stands for every one."""
    if code == "all":
        return "\n".join(map(description, catalogue()))
    parts = [f"{code}\n{'=' * len(code)}\n"]
    for entry in entries_of(code):
        parts.append(fill(f"{_where(entry)} {entry.check.reason}", 100, break_on_hyphens=False) + "\n")
        parts += [f"Wrong:\n\n{indent(entry.check.bad, '    ')}", f"Right:\n\n{indent(entry.check.good, '    ')}"]
    return "\n".join(parts)


def page() -> str:
    parts = [_INTRODUCTION, "| Code | Severity | Sections |\n| --- | --- | --- |"]
    for code, entries in catalogue().items():
        severities = ", ".join(dict.fromkeys(entry.check.severity for entry in entries))
        kinds = ", ".join(dict.fromkeys(f"`@{kind}`" for entry in entries for kind in entry.kinds)) or "any"
        parts[-1] += f"\n| [`{code}`](#{code}) | {severities} | {kinds} |"
    parts[-1] += "\n"
    for code, entries in catalogue().items():
        parts.append(f"## {code}\n")
        for entry in entries:
            parts.append(fill(f"**{_where(entry)}** {entry.check.reason}", 120, break_on_hyphens=False) + "\n")
            parts += [f"Wrong:\n\n```text\n{entry.check.bad}```\n", f"Right:\n\n```text\n{entry.check.good}```\n"]
    return "\n".join(parts)


if __name__ == "__main__":
    sys.stdout.write(page())
