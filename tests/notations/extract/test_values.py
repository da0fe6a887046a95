import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ruleengine.notations.extract.dates import Calendar, read_date, read_duration, read_offset, read_time
from ruleengine.notations.extract.numbers import first_number, whole_number

TUESDAY = Calendar(datetime.date(2024, 3, 5))
SMALL = "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen"  # noqa: E501
ODD = "a half and point may ago 9999 0 years of the hundred - 1/0 second quarter century last"
TENS = "_ _ twenty thirty forty fifty sixty seventy eighty ninety"


def spelled(number):
    for size, name in ((10**9, "billion"), (10**6, "million"), (1000, "thousand"), (100, "hundred")):
        if number >= size:
            rest = number % size
            return f"{spelled(number // size)} {name}" + (f"{' and' * (rest < 100)} {spelled(rest)}" if rest else "")
    if number < 20:
        return SMALL.split()[number]
    return TENS.split()[number // 10] + (f"-{spelled(number % 10)}" if number % 10 else "")


@given(st.integers(0, 10**12 - 1))
def test_numbers_read_back(number):
    assert whole_number(spelled(number)) == whole_number(f"{number:,}") == whole_number(str(number)) == number


@given(st.dates(datetime.date(1000, 1, 1)))
def test_dates_read_back(day):
    for form in ("%Y-%m-%d", "%B %d, %Y", "%a %d %b. %Y", "%m/%d/%Y", "%d-%b-%Y"):
        assert read_date(day.strftime(form), Calendar()) == day.isoformat()
    assert read_date(day.strftime("%d.%m.%Y"), Calendar(day_first=True)) == day.isoformat()


@given(
    st.text("0123456789 -/.,:()½²٣eqs'")
    | st.lists(
        st.sampled_from(
            [
                "a",
                "half",
                "and",
                "point",
                "may",
                "ago",
                "9999",
                "0",
                "years",
                "of",
                "the",
                "hundred",
                "-",
                "1/0",
                "second",
                "quarter",
                "century",
                "last",
            ]
        )
    ).map(" ".join)
)
def test_nothing_raises(text):
    for read in (whole_number, first_number, read_time, read_duration, read_offset):
        read(text)
    for today in (None, datetime.date.min, datetime.date.max):
        read_date(text, Calendar(today))


def cases(table):
    return [[cell.strip() for cell in case.split("=>")] for case in table.split(";")]


@pytest.mark.parametrize(
    ("text", "expected"),
    cases("""1.000,50 => 1000.5; 1,5 => 1.5; 1,00,000 => 100000; 1 000 => 1000; -3.5 => -3.5; 3.5 million => 3500000;
    two and a half => 2.5; half a million => 500000; 1 1/2 => 1.5; 2½ => 2.5; thirty (30) => 30; twenty-first => 21;
    3rd => 3; two dozen => 24; 1.1bn => 1100000000; three quarters => 0.75; one point five => 1.5; 1.234 => 1.234;
    5 7 => None; 5-7 => None; a => None; 1.2.3 => None; one two => None"""),
)
def test_numbers(text, expected):
    assert str(whole_number(text)) == expected


@pytest.mark.parametrize(
    ("text", "alone", "dated"),
    cases("""1st day of January, 2024 => 2024-01-01 => 2024-01-01; Jun 5 => XXXX-06-05 => 2024-06-05;
    last week => None => 2024-W09; last June => XXXX-06 => 2023-06; Friday => XXXX-WXX-5 => 2024-03-08;
    last Tuesday => XXXX-WXX-2 => 2024-02-27; three months ago => None => 2023-12; next year => None => 2025;
    Q1 2023 => 2023-01/2023-03 => 2023-01/2023-03; 5-7 June => XXXX-06-05/XXXX-06-07 => 2024-06-05/2024-06-07;
    the 1990s => 199X => 199X; 31/12/99 => 1999-12-31 => 1999-12-31; February 30 => None => None;
    2019-21 => 2019/2021 => 2019/2021; the twenty-first of May => XXXX-05-21 => 2024-05-21"""),
)
def test_dates(text, alone, dated):
    assert (str(read_date(text, Calendar())), str(read_date(text, TUESDAY))) == (alone, dated)


def test_times_durations_and_offsets():
    times = {"3:30 p.m.": "15:30", "12am": "00:00", "noon": "12:00", "08:15:30 UTC": "08:15:30Z", "25:00": None}
    assert {text: read_time(text) for text in times} == times
    periods = {"thirty (30) days": "P30D", "an hour and a half": "PT1.5H", "2 hours and 5 minutes": "PT2H5M"}
    periods |= {"half an hour": "PT0.5H", "2 weeks 3 days": "P17D", "five-year": "P5Y"}
    assert {text: read_duration(text) for text in periods} == periods
    assert (read_offset("last week"), read_offset("in 3 days")) == ("-P1W", "P3D")
