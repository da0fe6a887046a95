"""The lines of @distance."""

from __future__ import annotations

import re
from typing import NamedTuple

from ruleengine.algorithms.edit_distance import EDITS
from ruleengine.model.diagnostics import Span, did_you_mean
from ruleengine.syntax.builder import Builder
from ruleengine.syntax.nodes import TokenTest
from ruleengine.syntax.parsing import Syntax

_COST = re.compile(r"(?:[0-9]{1,15}\.?[0-9]*|\.[0-9]+)(?:[eE]-?[0-9]{1,2})?")


class CostLine(NamedTuple):
    edit: str
    tests: tuple[TokenTest, ...]
    cost: float
    span: Span


def _name(test: TokenTest) -> str:
    primary = test.primary
    return primary.text if primary and primary.kind == "name" and not test.attributes and not test.negated else ""


class _Builder(Builder):
    def start(self, first: TokenTest, *rest: TokenTest) -> CostLine:
        edit = _name(first).replace("generalize", "generalise")
        if edit not in EDITS:
            hint = did_you_mean(edit, EDITS) or "the edits are " + ", ".join(EDITS)
            self.fail(first.span, "a line begins with the name of an edit", hint)
        if not rest or not _COST.fullmatch(_name(rest[-1])):
            self.fail((first, *rest)[-1].span, "a line ends with a cost, which is 0 or more", f"write {edit} 2")
        most = 1 if edit in ("insert", "delete") else 2
        if len(rest) - 1 > most:
            hint = "for either of several, write a $SET or [word=a|b]"
            self.fail(rest[most].span, f"{edit} takes {'one test' if most == 1 else 'two tests'} at most", hint)
        return CostLine(edit, rest[:-1], float(_name(rest[-1])), self.rule.span)


SYNTAX: Syntax[CostLine] = Syntax(("distance",), _Builder, "exchange a e 0.5")
