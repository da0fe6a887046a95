import functools
import math
import random

import pytest

from tests.support import errors, invoke

ARITY = {"insert": 1, "delete": 1, "exchange": 2, "swap": 2}


def naive(lines, old, new):
    """The manual, word for word."""

    def cost(edit, *letters):
        fits = (c for e, tests, c in lines if e == edit and all(map(str.__eq__, tests, letters)))
        return next(fits, math.inf if edit == "swap" else 1)

    @functools.cache
    def distance(old, new):
        ways = [] if old or new else [0]
        if old:
            ways.append(cost("delete", old[0]) + distance(old[1:], new))
        if new:
            ways.append(cost("insert", new[0]) + distance(old, new[1:]))
        if old and new:
            ways.append((old[0] != new[0]) * cost("exchange", old[0], new[0]) + distance(old[1:], new[1:]))
        if old[1:] and old[1::-1] == new[:2]:
            ways.append(cost("swap", *old[:2]) + distance(old[2:], new[2:]))
        return min(ways)

    return distance(old, new)


def run(tmp_path, rules, text, *options, command="run"):
    (tmp_path / "d.rules").write_text(rules, "utf-8")
    (tmp_path / "pairs.txt").write_text(text, "utf-8")
    return invoke(command, tmp_path / "d.rules", tmp_path / "pairs.txt", *options)


@pytest.mark.parametrize("unit", ["letters", "words"])
@pytest.mark.parametrize("seed", range(6))
def test_distances_equal_the_naive_ones(tmp_path, unit, seed):
    chance, between = random.Random(seed), " " * (unit == "words")
    lines = [
        (edit, chance.choices("xyé", k=chance.randint(0, ARITY[edit])), chance.choice([0, 0.25, 1, 1.5, 3]))
        for edit in chance.choices(list(ARITY), k=6)
    ]
    rules = "".join(f"{edit} {' '.join(tests)} {cost}\n" for edit, tests, cost in lines)
    pairs = [["".join(chance.choices("xyéz", k=chance.randint(1, 6))) for _ in "12"] for _ in range(40)]
    text = "".join(f"{between.join(old)} || {between.join(new)}\n" for old, new in pairs)
    found = run(tmp_path, f"@distance unit={unit}\n{rules}", text, "--from", "pairs").stdout.split()
    assert list(map(float, found)) == [naive(lines, *pair) for pair in pairs]


def test_a_letter_with_its_marks_is_one_letter(tmp_path):
    assert run(tmp_path, "@distance", "cafe\u0301 || café\nq\u0301a || a\n", "--from", "pairs").stdout == "0\n1\n"


def test_input_that_is_no_pairs_is_refused_by_the_view(tmp_path):
    result = run(tmp_path, "@distance", "plain text\n")
    assert result.exit_code and "--from pairs" in result.stderr
    assert run(tmp_path, "@distance", "plain text\n", "--to", "tokens").stdout == "plain text\n"


def test_a_pair_over_the_limit_is_reported_at_its_line(tmp_path):
    result = run(tmp_path, "@distance", "a || b\nlonger || words\n", "--from", "pairs", "--limit", "edit-cells=20")
    assert result.stdout == "1\n\n" and "pairs.txt:2" in result.stderr and "edit-cells" in result.stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("insrt 1", "name of an edit"),
        ("insert a", "ends with a cost"),
        ("insert -1", "ends with a cost"),
        ("insert a b 1", "one test"),
        ("exchange ph f 1", "not one letter"),
        ("generalise 0", "unit=words"),
    ],
)
def test_a_bad_line_is_an_error_there(line, message):
    [found] = errors(f"@distance\n{line}")
    assert found.span.line == 2 and message in found.message
