"""Reads English dates, times and durations, and writes them in ISO 8601. What is not known is X, as in ISO 8601-2."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import date, timedelta
from fractions import Fraction
from typing import NamedTuple

from ruleengine.model.memo import memoized
from ruleengine.notations.extract.numbers import as_number, first_value, pieces_of, whole_number

_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:size]: number for number, name in enumerate(_MONTH_NAMES.split(), 1) for size in (3, 4, 9)}
_DAY_NAMES = "monday tuesday wednesday thursday friday saturday sunday"
_WEEKDAYS = {name[:size]: number for number, name in enumerate(_DAY_NAMES.split(), 1) for size in (3, 4, 5, 9)}
_SHIFTS = {"last": -1, "past": -1, "previous": -1, "this": 0, "current": 0, "next": 1, "coming": 1, "following": 1}
_NEAR_DAYS = {"yesterday": -1, "today": 0, "tonight": 0, "tomorrow": 1}
_PARTS_OF_DAY = ("morning", "afternoon", "evening", "night")
# Each unit as so many of one of ISO's. Those of time begin with T.
_UNIT_NAMES = {
    "year years yr yrs y yo": (1, "Y"),
    "decade decades": (10, "Y"),
    "century centuries": (100, "Y"),
    "quarter quarters": (3, "M"),
    "month months mo mos": (1, "M"),
    "week weeks weekend wk wks": (1, "W"),
    "fortnight fortnights": (2, "W"),
    "day days d night nights": (1, "D"),
    "hour hours hr hrs h": (1, "TH"),
    "minute minutes min mins": (1, "TM"),
    "second seconds sec secs s": (1, "TS"),
}
_UNITS = {name: unit for names, unit in _UNIT_NAMES.items() for name in names.split()}
_NUMERIC = re.compile(r"(?<![\d./-])(\d{1,4}) ?([-/.]) ?(\d\d?) ?\2 ?(\d{1,4})(?![\d/])")
_TWO_PARTS = re.compile(r"(\d{4}|\d\d?)[-/](\d{4}|\d\d?)")
_CLOCK = re.compile(r"(\d\d?)(?:[:.h]?(\d\d)(?::(\d\d))?)?(?:\.\d+)? ?(?:([ap])\.? ?m\b)?")
_THROUGH = re.compile(r"\s*(?:[-–—/]+|\b(?:to|through|until|and)\b)\s*")
_PIVOT = 69  # as in POSIX: 68 is 2068, and 69 is 1969


class Calendar(NamedTuple):
    today: date | None = None
    day_first: bool = False


def _written(year: int | None, month: int, day: int | None = None) -> str | None:
    try:
        date(2000 if year is None else year, month, 1 if day is None else day)
    except (ValueError, OverflowError):
        return None
    return f"{'XXXX' if year is None else f'{year:04}'}-{month:02}" + ("" if day is None else f"-{day:02}")


def _year(digits: str) -> int:
    return int(digits) if len(digits) > 2 else int(digits) + (2000 if int(digits) < _PIVOT else 1900)


def _in_order(year: int | None, first: str, second: str, day_first: bool) -> str | None:
    """The other order is taken only where the usual one gives no date."""
    month, day = map(int, (second, first) if day_first else (first, second))
    return _written(year, month, day) or _written(year, day, month)


def _numeric(text: str, known: Calendar) -> str | None:
    if found := _NUMERIC.search(text):
        first, _, second, third = found.groups()
        if len(first) == 4:
            return _written(int(first), int(second), int(third))
        return _in_order(_year(third), first, second, known.day_first) if len(third) in (2, 4) else None
    if (found := _TWO_PARTS.fullmatch(text)) is None:
        return None
    shorter, longer = sorted(found.groups(), key=len)
    if len(longer) == 4:
        return _written(int(longer), int(shorter))
    return _in_order(known.today.year if known.today else None, found[1], found[2], known.day_first)


def _named(words: list[str], known: Calendar) -> str | None:
    """A date with the name of its month."""
    at = next(at for at, word in enumerate(words) if word in _MONTHS)
    month, year, day = _MONTHS[words[at]], None, None
    rest = words[:at] + words[at + 1 :]
    figures = [word for word in rest if word.isdecimal() and len(word) <= 4]
    if long := [word for word in figures if len(word) > 2]:
        year = int(long[-1])
        figures.remove(long[-1])
    elif len(figures) > 1 or (figures and (int(figures[0]) > 31 or "'" in rest)):
        year = _year(figures.pop())
    if figures:
        day = int(figures[0])
    elif (spelled := first_value([word for word in rest if word.isalpha()])) is not None:
        day = int(spelled)
    if year is None and known.today:
        shift, today = _shift_in(words), known.today
        year = today.year + (shift if shift * (month - today.month) <= 0 and "year" not in words else 0)
        year += shift * ("year" in words)
    return _written(year, month, day)


def _shift_in(words: list[str]) -> int:
    return next((_SHIFTS[word] for word in words if word in _SHIFTS), 0)


def _weekday(words: list[str], today: date | None) -> str:
    wanted = next(_WEEKDAYS[word] for word in words if word in _WEEKDAYS)
    if today is None:
        return f"XXXX-WXX-{wanted}"
    ahead, shift = wanted - today.isoweekday(), _shift_in(words)
    if "week" in words:
        days = ahead + 7 * shift
    else:
        days = {-1: ahead % 7 - 7, 0: (ahead + 3) % 7 - 3, 1: (ahead - 1) % 7 + 1}[shift]
    return (today + timedelta(days)).isoformat()


def _amounts(text: str) -> list[tuple[Fraction, str]]:
    """Each unit of time that follows a number, in ISO's units."""
    pieces, amounts, start = pieces_of(text), list[tuple[Fraction, str]](), 0
    for at, piece in enumerate(pieces):
        is_number = piece in ("quarter", "quarters", "second") and not _UNITS.keys().isdisjoint(pieces[at + 1 : at + 4])
        if piece in _UNITS and not is_number:
            before = pieces[start:at]
            count = first_value(before)
            count = Fraction(1) if count is None and before[-1:] in (["a"], ["an"]) else count
            if count is not None:
                count += Fraction(pieces[at + 1 : at + 4] == ["and", "a", "half"], 2)
                amounts.append((count * _UNITS[piece][0], _UNITS[piece][1]))
            start = at + 1
    return amounts


def _period(amounts: list[tuple[Fraction, str]]) -> str:
    totals: dict[str, Fraction] = {}
    for count, unit in amounts:
        if unit == "W" and len(amounts) > 1:  # ISO's weeks stand alone.
            count, unit = 7 * count, "D"
        totals[unit] = totals.get(unit, Fraction(0)) + count
    days, hours = (
        "".join(f"{as_number(abs(totals[unit]))}{unit[-1]}" for unit in units if unit in totals)
        for units in ("YMWD", ("TH", "TM", "TS"))
    )
    return f"{'-' * (amounts[0][0] < 0)}P{days}{'T' * bool(hours)}{hours}"


@memoized
def read_duration(text: str) -> str | None:
    return _period(amounts) if (amounts := _amounts(text)) else None


def _distance(text: str) -> tuple[Fraction, str] | None:
    """How far from today a relative date lies."""
    words = pieces_of(text)
    if near := [_NEAR_DAYS[word] for word in words if word in _NEAR_DAYS]:
        if "from" not in words:
            return Fraction(near[0] + ("after" in words) - ("before" in words)), "D"
    elif len(words) > 1 and words[-2] in _SHIFTS and words[-1] in _PARTS_OF_DAY:
        return Fraction(_SHIFTS[words[-2]]), "D"
    elif words and words[-1] in _UNITS and not _SHIFTS.keys().isdisjoint(words):
        return Fraction(_shift_in(words) * _UNITS[words[-1]][0]), _UNITS[words[-1]][1]
    if not {"ago", "in", "from", "hence"}.isdisjoint(words) and (amounts := _amounts(text)):
        return amounts[0][0] * (-1 if "ago" in words else 1), amounts[0][1]
    return None


@memoized
def read_offset(text: str) -> str | None:
    """`last week` is -P1W, whatever today is."""
    return _period([found]) if (found := _distance(text)) else None


def _quarter(year: int | None, quarter: int) -> str:
    return f"{_written(year, 3 * quarter - 2)}/{_written(year, 3 * quarter)}"


def _relative(text: str, today: date) -> str | None:
    """As exact as its unit: a day, a week, a month, a quarter or a year."""
    if (found := _distance(text)) is None:
        return None
    count, unit = found
    if unit in ("Y", "M"):
        year, month = divmod(12 * today.year + today.month - 1 + int(count * (12 if unit == "Y" else 1)), 12)
        if not 0 < year < 10_000:
            return None
        if "quarter" in text:
            return _quarter(year, month // 3 + 1)
        size = 2 if text.endswith("century") else 3 if text.endswith("decade") else 4
        return f"{year:04}"[:size].ljust(4, "X") if unit == "Y" else _written(year, month + 1)
    with suppress(OverflowError):
        day = today + timedelta(int(count * {"W": 7, "D": 1}.get(unit, 0)))
        return "{:04}-W{:02}".format(*day.isocalendar()[:2]) if unit == "W" else day.isoformat()
    return None


def _single(text: str, known: Calendar) -> str | None:
    if numeric := _numeric(text, known):
        return numeric
    words = re.findall(r"\d+|[^\W\d_]+|'", text.replace("’", "'"))
    years = [int(word) for word in words if len(word) == 4 and word.isdecimal()]
    if not _MONTHS.keys().isdisjoint(words):
        return _named(words, known)
    if not _WEEKDAYS.keys().isdisjoint(words):
        return _weekday(words, known.today)
    if quarter := re.search(r"\bq([1-4])\b|\b([1-4])q|\b(first|second|third|fourth|[1-4]\w\w)[- ]quarter", text):
        year = years[0] if years else known.today.year + _shift_in(words) if known.today else None
        return _quarter(year, int(whole_number(next(filter(None, quarter.groups()))) or 1))
    if decade := re.search(r"\b(\d\d)?(\d)0['’]?s\b", text):
        return f"{decade[1] or 19}{decade[2]}X"
    if (century := re.search(r"(.+)[- ]century", text)) and (number := first_value(pieces_of(century[1]))):
        return f"{int(number) - 1:02}XX" if 1 <= number <= 100 else None
    if _distance(text):
        return _relative(text, known.today) if known.today else None
    return f"{years[0]:04}" if len(years) == 1 and sum(map(str.isdecimal, words)) == 1 else None


def _interval(text: str, known: Calendar) -> str | None:
    """`5-7 June 2024`, `June 5 to 7` and `2019-21` leave out what their two ends share."""
    if years := re.fullmatch(r"\D*(\d\d)(\d\d) ?(?:[-–—/]|to|and) ?(\d\d)?(\d\d)", text):
        first, last = years[1] + years[2], (years[3] or years[1]) + years[4]
        return f"{first}/{last}" if first < last and (years[3] or int(years[4]) > 12) else None
    days = re.search(rf"(?<![\d-])(\d\d?)(?:st|nd|rd|th)?{_THROUGH.pattern}(\d\d?)(?:st|nd|rd|th)?(?![\d/.-]*\d)", text)
    if days is None or _MONTHS.keys().isdisjoint(re.findall(r"[a-z]+", text)) or int(days[1]) >= int(days[2]):
        return None
    ends = [_single(f"{text[: days.start()]} {day} {text[days.end() :]}", known) for day in days.groups()]
    return "/".join(filter(None, ends)) if all(ends) else None


@memoized
def read_date(text: str, known: Calendar) -> str | None:
    text = " ".join(text.lower().split())
    with suppress(OverflowError):  # A day before the year 1 or after 9999.
        return _interval(text, known) or _single(text, known)
    return None


@memoized
def read_time(text: str) -> str | None:
    text = " ".join(text.lower().split())
    text = re.sub(r"^\d{4}-\d\d-\d\dt", "", text)
    if re.search(r"\b(noon|midday|midnight)\b", text):
        return "00:00" if "midnight" in text else "12:00"
    if not re.search(r"\d", text) and (spelled := first_value(pieces_of(text))) is not None:
        text = f"{int(spelled)} {' '.join(re.findall(r'[ap][.]? ?m|afternoon|evening|night', text))}"
    if (found := _CLOCK.search(text)) is None:
        return None
    hour, minute, second = (int(part or 0) for part in found.groups()[:3])
    half = found[4] or ("p" if re.search(r"afternoon|evening|night", text) else "")
    if half and hour <= 12:
        hour = hour % 12 + 12 * (half == "p")
    if minute > 59 or second > 60 or (hour, minute) > (24, 0):
        return None
    zone = "Z" if re.search(r"\b(utc|gmt)\b|\dz$", text) else ""
    return f"{hour:02}:{minute:02}{f':{second:02}' if found[3] else ''}{zone}"
