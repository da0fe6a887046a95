"""Rules that load, but can never do what they seem to say."""

import pytest

from ruleengine.interpreter.loader import load_text
from ruleengine.linting.linter import lint_program

ENGLISH = "@include en/tokens\n"


def found(rules, code):
    return [finding.message for finding in lint_program(load_text(rules)) if finding.code == code]


@pytest.mark.parametrize(
    ("rules", "pieces"),
    [
        ('@chunks\nX = "well-known"', "well - known"),
        ("@chunks\nX = well-known", "well - known"),
        ('@extract\nx = "don’t" []', "do n’t"),
        ('@extract\nx = [lower="new york"]', "new york"),
        ("@set no = cannot never\n@extract\nx = $no", "can not"),
        (r"@extract" + "\n" + r"x = [word=/\d+|\d\d-[A-Z]{3}-\d\d/]", " - "),
        ('@lexicon\n* : NN\n@brill\nNN > VB if word[-1] = "won\'t"', "wo n't"),
        ('@cfg\nS -> "well-known"', "well - known"),
    ],
)
def test_a_word_that_is_always_divided(rules, pieces):
    (message,) = found(ENGLISH + rules, "split-word")
    assert pieces in message


@pytest.mark.parametrize(
    "rules",
    [
        ENGLISH
        + '''@chunks\nX = "n't" | "'s" | "ca" | "No." | "etc." | [lower="u.s."] | e-mail | "y'" | "$" | "..."''',
        ENGLISH + "@extract\nx = [word=/[a-z]+(-[a-z]+)?/] [word=/.*-.*/] [word=/\\d{3}-\\d{4}/]",
        ENGLISH + '@tokens\nkeep well-known\n@chunks\nX = "well-known"',
        '@chunks\nX = "Mr." NNP',
        '@chunks\nX = "Mr."\n@test from=tagged\nMr./NNP => (X (NNP Mr.))',
    ],
)
def test_a_word_that_can_arrive(rules):
    assert found(rules, "split-word") == []


@pytest.mark.parametrize(
    ("rules", "count"),
    [
        ("@lexicon\n* : NN\n@brill\nNN > if", 1),
        ("@lexicon\ncan : MD, and", 1),
        ('@lexicon\nif : "if"\n@brill\nNN > VB if word[-1] = to', 0),
        ("@lexicon\n* : NN\n@brill\nNN > VB if word[-1] = if", 0),
    ],
)
def test_a_rule_that_stops_at_a_keyword(rules, count):
    assert len(found(rules, "unfinished-rule")) == count
