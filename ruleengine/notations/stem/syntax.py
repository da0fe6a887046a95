"""The lines of @stem. Letter case in them means nothing."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ruleengine.model.text import lower, nfc
from ruleengine.notations.stem.rules import ALWAYS, StemRule, StemTest, StepHeading
from ruleengine.syntax.builder import Builder
from ruleengine.syntax.nodes import Value
from ruleengine.syntax.parsing import Syntax
from ruleengine.syntax.quoting import unquote

if TYPE_CHECKING:
    from lark import Token

_STARRED = {"v*": StemTest("vowel"), "d": StemTest("double"), "o": StemTest("cvc")}


def _has_hyphen(value: Value | None) -> bool:
    return value is not None and value.kind == "name" and value.text[0] == "-" and value.text[1:2].isalpha()


class StemBuilder(Builder):
    def step(self, name: Value) -> StepHeading:
        return StepHeading(lower(name.text), self.rule.span)

    def stem_rule(
        self,
        condition: StemTest | None,
        suffix: Value | None,
        result: tuple[Value | None, bool] | None,
        then: Value | None,
    ) -> StemRule:
        target, target_span = (lower(then.text), then.span) if then else (None, None)
        letters = lower(suffix.text) if suffix and suffix[:2] != ("name", "ε") else ""
        new, undouble = result or (None, False)
        replacement, hyphens = lower(new.text) if new else "", (_has_hyphen(suffix), _has_hyphen(new))
        return StemRule(
            condition or ALWAYS, letters, replacement, undouble, target, self.rule.span, target_span, hyphens
        )

    def result(self, replacement: Value | Token | None = None) -> tuple[Value | None, bool]:
        return replacement if isinstance(replacement, Value) else None, replacement is None

    def either(self, *parts: StemTest) -> StemTest:
        return parts[0] if len(parts) == 1 else StemTest("or", parts)

    def both(self, *parts: StemTest) -> StemTest:
        return parts[0] if len(parts) == 1 else StemTest("and", parts)

    def opposite(self, part: StemTest) -> StemTest:
        return part.parts[0] if part.kind == "not" else StemTest("not", (part,))

    def measure(self, comparison: Token, number: Token) -> StemTest:
        return StemTest("measure", text=comparison.replace("≤", "<=").replace("≥", ">="), number=int(number))

    def starred(self, token: Token) -> StemTest:
        text = lower(nfc(token[1:]))
        return _STARRED.get(text) or StemTest("ends", text=lower(unquote(token[1:])) if text[0] == '"' else text)


SYNTAX: Syntax[StemRule | StepHeading] = Syntax(("stem",), StemBuilder, "(m>0) EED -> EE", regexes=False)
