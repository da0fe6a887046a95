"""Lint checks for a lexc lexicon, whether it stands alone or a script reads it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from ruleengine.algorithms.xerox.lexicon_faults import Fault
from ruleengine.framework.checks import Check, Finding, Unit, documented, from_analysis

_ROOT = "@lexc\nLEXICON Root\n"
_ENTRIES = [
    documented(
        "unreachable-lexicon",
        "warning",
        reason="No path from `Root` leads to this lexicon, or none leads from it to `#`, so its entries make no word.",
        bad=_ROOT + "cat # ;\nLEXICON Plural\ns # ;",
        good=_ROOT + "cat Plural ;\nLEXICON Plural\ns # ;",
    ),
    documented(
        "unknown-lexicon",
        "warning",
        reason="An entry continues in a lexicon that does not exist. HFST drops the entry, and foma ends its word.",
        bad=_ROOT + "dog # ;\ncat Plural ;",
        good=_ROOT + "dog # ;\ncat Plural ;\nLEXICON Plural\ns # ;",
    ),
    documented(
        "undeclared-symbol",
        "warning",
        reason="""Something is written like a tag, an archiphoneme or a flag, but `Multichar_Symbols` does not list it.
        It is then a string of single characters, which no rule for the symbol will match.""",
        bad=_ROOT + "cat+N:cat # ;",
        good="@lexc\nMultichar_Symbols +N\nLEXICON Root\ncat+N:cat # ;",
    ),
    documented(
        "duplicate-rule",
        "notice",
        reason="A lexicon has the same entry twice. The second adds no word.",
        bad=_ROOT + "cat # ;\ncat # ;",
        good=_ROOT + "cat # ;",
    ),
]


def lexicon_checks(faults_of: Callable[[Unit[Any, Any]], Iterable[Fault]]) -> list[Check]:
    def findings(unit: Unit[Any, Any]) -> list[tuple[str, Finding]]:
        return [
            (fault.code, Finding(fault.span, fault.message, fault.suggestion, related=fault.related))
            for fault in faults_of(unit)
        ]

    return from_analysis(findings, _ENTRIES)
