"""Reads numbers in figures and in English words."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Sequence
from fractions import Fraction

from ruleengine.model.memo import memoized

Number = int | float

_SMALL = (
    "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen "
    "eighteen nineteen"
)
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
_CARDINALS = {word: value for value, word in enumerate(_SMALL.split())}
_CARDINALS |= {word: 10 * value for value, word in enumerate(_TENS.split(), 2)}
_SCALES = {"dozen": 12, "hundred": 100, "thousand": 10**3, "lakh": 10**5, "million": 10**6, "crore": 10**7}
_SCALES |= {"billion": 10**9, "trillion": 10**12}
_SHORT_SCALES = {"k": "thousand", "m": "million", "mn": "million", "mm": "million", "mln": "million"}
_SHORT_SCALES |= {"b": "billion", "bn": "billion", "bln": "billion", "tn": "trillion", "trn": "trillion"}
_IRREGULAR = {"one": "first", "two": "second", "three": "third", "five": "fifth", "eight": "eighth", "nine": "ninth"}
_IRREGULAR |= {"twelve": "twelfth"}
_ORDINALS = {_IRREGULAR.get(word, re.sub("y$", "ie", word) + "th"): word for word in (*_CARDINALS, *_SCALES)}
_PARTS = {"half": 2, "quarter": 4} | {word: _CARDINALS.get(plain, 0) for word, plain in _ORDINALS.items()}
_PARTS = {word + ending: size for word, size in _PARTS.items() if 2 <= size <= 10 for ending in ("", "s")}
del _PARTS["second"], _PARTS["seconds"]

_PIECE = re.compile(r"(?<![\w.])[-−+](?=\.?\d)|\d+(?:[.,'’/]\d+)*(?:e[-+]?\d{1,2}\b)?|(?<!\w)\.\d+|[^\W\d_]+|[^\s-]")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:(?:,\d\d)*,\d{3})+|[1-9]\d{0,2}(?:['’]\d{3})+|[1-9]\d{0,2}(?:\.\d{3}){2,}")
_SPACED = re.compile(r"(?<![\d.,/])[1-9]\d{0,2}(?:\s\d{3})+(?![\d/])")
_MOST_PIECES, _MOST_DIGITS = 24, 100


def _figures(piece: str) -> Fraction | None:
    """A comma groups thousands where it can, and is otherwise a decimal mark."""
    if len(piece) == 1 and unicodedata.name(piece, "").startswith("VULGAR FRACTION"):
        return Fraction(unicodedata.numeric(piece)).limit_denominator(10)
    if not piece[-1].isdecimal() or len(piece) > _MOST_DIGITS:
        return None
    if _GROUPED.fullmatch(piece):
        return Fraction(re.sub(r"\D", "", piece))
    if parts := re.fullmatch(r"(.+)([.,])(\d+)", piece):
        whole, mark, decimals = parts.groups()
        if mark not in whole and _GROUPED.fullmatch(whole.replace(".", ",")):
            whole = re.sub(r"\D", "", whole)
        piece = f"{whole}.{decimals}"
    try:
        return Fraction(piece)
    except (ValueError, ZeroDivisionError):
        return None


def _simple(pieces: Sequence[str]) -> Fraction | None:
    """Below a hundred in words, or any size in figures; perhaps with a fraction."""
    match pieces:
        case ["a" | "an"]:
            return Fraction(1)
        case ["half"] | ["half", "a" | "an"]:
            return Fraction(1, 2)
        case [word]:
            return Fraction(_CARDINALS[word]) if word in _CARDINALS else _figures(word)
        case [*whole, "and", count, part] if whole and part in _PARTS:
            first, second = _simple(whole), _simple([count, part])
            return None if first is None or second is None else first + second
        case [count, part] if part in _PARTS and (count == "a" or 0 < _CARDINALS.get(count, 0) < 10):
            return Fraction(_CARDINALS.get(count, 1), _PARTS[part])
        case [tens, unit] if _CARDINALS.get(tens, 0) >= 20 and 0 < _CARDINALS.get(unit, 0) < 10:
            return Fraction(_CARDINALS[tens] + _CARDINALS[unit])
        case [figures, part] if figures.isdecimal() and ("/" in part or len(part) == 1):
            first, second = _figures(figures), _figures(part)
            return first + second if first is not None and second is not None and 0 < second < 1 else None
    if "point" in pieces:
        at = pieces.index("point")
        first, digits = _simple(pieces[:at] or ["zero"]), [_CARDINALS.get(word, 10) for word in pieces[at + 1 :]]
        if first is not None and digits and max(digits) < 10:
            return first + Fraction("0." + "".join(map(str, digits)))
    return None


def _scaled(pieces: Sequence[str]) -> Fraction | None:
    """Cut at the greatest scale: what stands before it multiplies, and what follows is added."""
    scale, at = max(((_SCALES.get(word, 0), at) for at, word in enumerate(pieces)), default=(0, 0))
    if not scale:
        return _simple(pieces)
    rest = pieces[at + 1 :]
    rest = rest[1:] if len(rest) > 1 and rest[0] in ("and", ",") else rest
    times, more = _scaled(pieces[:at]) if at else Fraction(1), _scaled(rest) if rest else Fraction(0)
    return None if times is None or more is None or more >= scale or rest in (["a"], ["an"]) else times * scale + more


def _value(pieces: Sequence[str]) -> Fraction | None:
    match pieces:
        case [] | ["a" | "an"]:
            return None
        case ["-" | "−" | "minus" | "negative" | "+" as sign, *rest]:
            value = _value(rest)
            return value if value is None or sign == "+" else -value
        case [figures, "st" | "nd" | "rd" | "th"] if figures[0].isdecimal():
            return _figures(figures)
        case [figures, short] if short in _SHORT_SCALES and figures[-1].isdecimal():
            return _scaled([figures, _SHORT_SCALES[short]])
        case [*words, "(", figures, ")"] | [*words, "(", figures, "st" | "nd" | "rd" | "th", ")"]:
            return None if _value(words) is None else _figures(figures)  # as contracts write: thirty (30)
    value = _scaled(pieces)
    return _scaled([*pieces[:-1], _ORDINALS[pieces[-1]]]) if value is None and pieces[-1] in _ORDINALS else value


def pieces_of(text: str) -> list[str]:
    return _PIECE.findall(_SPACED.sub(lambda found: "".join(found[0].split()), text.lower()))


def as_number(value: Fraction) -> Number:
    return int(value) if value.denominator == 1 else float(value)


@memoized
def whole_number(text: str) -> Number | None:
    """The number, if that is all that the text says."""
    pieces = pieces_of(text)
    return None if len(pieces) > _MOST_PIECES or (value := _value(pieces)) is None else as_number(value)


def first_value(pieces: Sequence[str]) -> Fraction | None:
    pieces = pieces[: 2 * _MOST_PIECES]
    for start in range(len(pieces)):
        for end in range(min(len(pieces), start + _MOST_PIECES), start, -1):
            # In running text `5 m` is a length, so a short scale counts only after a currency's sign.
            is_unit = pieces[end - 1] in ("m", "mm", "b") and (not start or pieces[start - 1] not in "$€£¥")
            if not is_unit and (value := _value(pieces[start:end])) is not None:
                return value
    return None


@memoized
def first_number(text: str) -> Number | None:
    """The first number in the text, such as that of `about $5` or `500mg`."""
    return None if (value := first_value(pieces_of(text))) is None else as_number(value)


def product(factors: Sequence[str]) -> Number | None:
    """Exact, so that 95 times 0.01 is 0.95. None unless there are two numbers or more."""
    values = [value for factor in factors if (value := _value(pieces_of(factor))) is not None]
    return as_number(math.prod(values, start=Fraction(1))) if len(values) == len(factors) > 1 else None
