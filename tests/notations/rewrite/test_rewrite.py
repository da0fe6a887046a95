from pathlib import Path

import pytest

import ruleengine
from ruleengine.formats.reading import Input
from ruleengine.interpreter.loader import load_text
from ruleengine.interpreter.running import read_for, run_batch, run_traced
from tests.support import assert_tests_pass


def read(program, text):
    return program, next(read_for(program, Input(text=text, format="tokens")))


def test_runs():
    assert_tests_pass(Path(__file__).with_name("runs.rules"))


def test_the_tree_survives():
    parser = "@malt\n{input: [?, ...], stack: [?, ...]} ==> leftArc(mod)\n"
    layer = run_batch(*read(load_text(parser + "@rewrite\nb c ==> x y\nd ==> []"), "a b c d e")).translation
    assert layer.words_of(0) == ["a", "x", "y", "e"]
    assert layer.number("head").tolist() == [2, 4, 2, 0]
    assert layer.words_of(0, "rel") == ["mod", "mod", "fixed", "root"]


def test_entries_are_tokenised_and_the_longest_wins(tmp_path):
    (tmp_path / "t.tsv").write_text("well\tbien\nwell, well\ttiens\ncar\tvoiture\nauto\tnever\n")
    (tmp_path / "t.rules").write_text('@rewrite table="t.tsv"\nvan ==> auto')
    (sentence,) = ruleengine.load(tmp_path / "t.rules").run("Well, well, well car van")
    assert sentence.format("text").strip() == "Tiens, bien voiture auto"


def test_doubling_stops_at_the_limit():
    program = load_text("@rewrite\n" + "(X: a) ==> ?X ?X\n" * 50, limits={"sentence-words": 100})
    batch = run_batch(*read(program, "a"))
    assert len(batch.translation) == 64
    assert "sentence-words" in batch.problems[0].message


def test_trace_and_why_not():
    program, batch = read(load_text("@rewrite\nb | x ==> c\na b ==> d\nc ==> e if _ z"), "a b")
    (run,) = run_traced(program, batch, figures=True)
    assert [(change.rule.line, change.start, change.old, change.new) for change in run.trace.changes] == [
        (2, 1, "b", "c")
    ]
    assert [run.trace.uses[span] for span in run.placed.stage.alternatives()] == [1, 0]
    first, second, third = run.placed.stage.rules()
    assert first in [miss.winner for miss in run.placed.stage.why_not(second, run.before)]
    assert "right context fails" in next(iter(run.placed.stage.why_not(third, run.before))).reason


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ("de ==> x\nde le ==> du", [("shadowed-rule", 3)]),
        ("de ==> x\nof ==> de\nde le ==> du", []),
        ("a b ==> x\nc ==> []\na b ==> y", []),
        ("de ==> x if _ a\nde le ==> du", []),
        ("(A: a) b ==> c", [("dropped-words", 2)]),
        ("(A: a (B: b)) ==> ?A c", []),
        ("a ==> ?A", [("unbound-variable", 2)]),
        ("<s> ==> a", [("dead-rule", 2)]),
    ],
)
def test_lint(rules, expected, tmp_path):
    (tmp_path / "t.rules").write_text("@rewrite\n" + rules)
    assert [(found.code, found.line) for found in ruleengine.lint(tmp_path / "t.rules")] == expected


@pytest.mark.parametrize("kind", ["rewrite", "transfer"])
def test_text_that_was_cut_at_the_limit_can_still_grow(kind):
    rules = f"@malt\n{{}} ==> rightArc\n@{kind}\n" + (
        "a ==> b c" if kind == "rewrite" else "[?H[word=a], ...] ==> [?H[word=b], _, c, ...]"
    )
    with pytest.warns(UserWarning, match="sentence-words") as caught:
        sentences = ruleengine.loads(rules, limits={"sentence-words": 10}).run("a " * 20)
    assert len(caught) == 1
    assert [len(sentence.format("text").split()) for sentence in sentences] == [20, 20]
