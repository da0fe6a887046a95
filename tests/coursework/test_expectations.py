import json
from xml.etree import ElementTree

import pytest

from ruleengine.formats.views.numbers import is_number_expected
from tests.support import assert_tests_pass, invoke


@pytest.mark.parametrize(
    ("printed", "right", "wrong"),
    [
        (
            "0.0009072",
            [".0009072", "9.072e-4", "0.00091", "9.1 × 10^−4", "< 1", "≥.0009"],
            ["0", "0.0", ".0009073", "0.0010"],
        ),
        ("0.333333", ["0.33", ".333333333"], ["0.34", "0.3334", "> 1", "a third"]),
        ("132", ["132", "132.0", "> 1", "!= 0"], ["130", "< 132", "133"]),
        ("2.5e-4000", ["2.5e-4000", "> 0", "3e-4000"], ["0", "2.5e-4001"]),
        ("?", [], ["> 1", "0"]),
    ],
)
def test_numbers_compare_to_the_digits_written(printed, right, wrong):
    assert [expected for expected in (*right, *wrong) if is_number_expected(printed, expected)] == right


def test_views_of_numbers_and_trees_take_them():
    assert_tests_pass("""@cfg
S -> S S [0.4] | a [0.6]
@test to=prob
a a => .144
@test to=inside
a a a => 0.069
@test to=count
a a a => > 1
@test
a a => PARSE
""")
    assert_tests_pass("@distance\n@test from=pairs\nab || b => < 2\n")


RULES = '@cfg\nS -> a\n@test first points=2\na => PARSE\nb "<&" => PARSE\n@test to=deps\na => x\n'


def test_reports_for_other_programs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.rules").write_text(RULES)
    result = invoke("test", "a.rules", "--format", "json")
    report = json.loads(result.stdout)
    assert (result.exit_code, report["passed"], report["failed"], report["points"], report["out_of"]) == (1, 1, 2, 2, 5)
    assert [(test["section"], test["actual"]) for test in report["tests"][:2]] == [
        ("first", "(S a)"),
        ("first", "NOPARSE"),
    ]
    (tmp_path / "b.rules").write_text("@cfg\nS -> (\n@test\na => a\n")
    result = invoke("test", ".", "--format", "junit")
    first, second = ElementTree.fromstring(result.stdout)
    assert (result.exit_code, first.attrib) == (2, {"name": "a.rules", "tests": "3", "failures": "1", "errors": "1"})
    assert (first[1].get("name"), second.get("errors")) == ('5: b "<&"', "1")
