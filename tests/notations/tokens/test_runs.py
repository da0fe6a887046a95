from concurrent.futures import ThreadPoolExecutor

import pytest

import ruleengine
from ruleengine.interpreter.loader import load_text
from ruleengine.model.limits import applying_limits
from ruleengine.notations.tokens import runs


def words(tokeniser, text):
    return tokeniser.split_each([text])[0].column("form")


def test_earlier_texts_leave_no_mark_on_a_column():
    tokeniser = load_text("@tokens\nkeep a.b").tokeniser
    words(tokeniser, "z y, x")
    column = words(tokeniser, "x y, z x")
    assert (column.values, column.codes.tolist()) == (["x", "y", ",", "z"], [0, 1, 2, 3, 0])


def test_threads_share_a_table_that_is_often_forgotten(monkeypatch):
    monkeypatch.setattr(runs, "_MOST_RUNS", 20)
    tokeniser = load_text("@tokens\nkeep b.c").tokeniser
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda number: words(tokeniser, f"w{number}, w{number % 7}").tolist(), range(200)))
    assert found == [[f"w{number}", ",", f"w{number % 7}"] for number in range(200)]


def test_a_refused_text_does_not_spoil_the_next():
    tokeniser = load_text("@tokens\nsplit /(a|aa)+(c)/").tokeniser
    with applying_limits({"regex-milliseconds": 5}), pytest.raises(ruleengine.Error):
        words(tokeniser, "new " + "a" * 80 + "cb")
    assert words(tokeniser, "new ac").tolist() == ["new", "a", "c"]
