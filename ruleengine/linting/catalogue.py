"""Every check that there is."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from importlib import import_module
from typing import NamedTuple

from ruleengine.framework.checks import Check
from ruleengine.framework.notation import NOTATIONS
from ruleengine.linting.general import GENERAL
from ruleengine.model.diagnostics import Diagnostic, Error, Span, did_you_mean


class Entry(NamedTuple):
    """One wording of a code, and the kinds of section that share it (none for checks of a whole file)."""

    check: Check
    kinds: tuple[str, ...]


@cache
def checks_of(kind: str) -> Sequence[Check]:
    notation = NOTATIONS[kind]
    package = import_module(NOTATIONS.entries()[kind].module).__package__
    checks: Sequence[Check] = import_module(notation.checks, package).CHECKS if notation.checks else ()
    return checks


@cache
def catalogue() -> dict[str, list[Entry]]:
    """By code, in alphabetical order."""
    entries = {(check.code, check.reason, check.bad): Entry(check, ()) for check in GENERAL}
    for kind, _ in NOTATIONS.working():
        for check in checks_of(kind):
            key = check.code, check.reason, check.bad
            entries[key] = Entry(check, (*entries[key].kinds, kind) if key in entries else (kind,))
    by_code: dict[str, list[Entry]] = {}
    for entry in sorted(entries.values(), key=lambda entry: entry.check.code):
        by_code.setdefault(entry.check.code, []).append(entry)
    return by_code


def unknown_code(code: str, span: Span) -> Diagnostic:
    hint = did_you_mean(code, catalogue()) or "`ruleengine lint --explain all` describes every code"
    return Diagnostic(span, "usage", f"there is no lint code {code}", hint)


def entries_of(code: str) -> list[Entry]:
    if code not in catalogue():
        raise Error(unknown_code(code, Span("")))
    return catalogue()[code]
