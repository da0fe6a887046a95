"""How a test compares a number that a view printed with the one that it expects."""

from __future__ import annotations

import operator
import re
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal

from ruleengine.formats.views.base import LineView

_NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,9})?"
_EXPECTED = re.compile(rf"(<=?|>=?|!=|)({_NUMBER})")
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "!=": operator.ne}
_AS_ON_SLIDES = {r"\s": "", r"[x×*·]10\^": "e", "≤": "<=", "≥": ">=", "≠": "!=", "−": "-"}
_PRINTED_DIGITS = 6
_WIDE = Context(Emin=MIN_EMIN, Emax=MAX_EMAX)


def is_number_expected(printed: str, expected: str) -> bool:
    """To the digits that are written, except that a whole number and zero are exact."""
    for written, plain in _AS_ON_SLIDES.items():
        expected = re.sub(written, plain, expected)
    if not (found := _EXPECTED.fullmatch(expected)) or not re.fullmatch(f"{_NUMBER}|inf", printed):
        return False
    sign, actual, wanted = found[1], Decimal(printed), Decimal(found[2])
    if sign or not wanted or found[2].lstrip("+-").isdecimal():
        return bool(_COMPARISONS.get(sign, operator.eq)(actual, wanted))
    last_digit = max(int(wanted.as_tuple().exponent), wanted.adjusted() - _PRINTED_DIGITS + 1)
    return _WIDE.subtract(actual, wanted).copy_abs() <= Decimal((0, (5,), last_digit - 1))


class NumberView(LineView):
    def agrees(self, printed: str, expected: str) -> bool:
        return printed == expected or is_number_expected(printed, expected)
