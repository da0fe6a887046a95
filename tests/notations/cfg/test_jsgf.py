from pathlib import Path

import pocketsphinx
import pytest

import ruleengine
from tests.support import invoke

ROBOT = """#JSGF V1.0 UTF-8 en;
/** Moves. */
grammar com.example.robot;
import <com.example.numbers.*>;

public <move> = [please] go <direction> <numbers.digit>+ {go}   // at least one
              | "stand still" <NULL> | <VOID> never;
public <stop> = stop (now | Now)*;
<direction> = /3/ left | /1/ direction;
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("robot.gram").write_text(ROBOT)
    Path("numbers.gram").write_text("#JSGF V1.0;\ngrammar numbers;\npublic <digit> = one | two;\n")


def test_it_runs_as_it_is():
    result = invoke("run", "robot.gram", "-t", "please go direction two one", "-t", "stand still", "-t", "never")
    assert result.stdout.splitlines()[:2] == [
        "(public (move please go (direction direction) (digit two) (digit one)))",
        "(public (move stand still))",
    ]
    assert "robot.gram:6:58: notice[lossy-conversion]" in result.stderr and "no-parse" in result.stderr
    assert "robot.gram:9" in invoke("explain", "robot.gram", "-t", "go left one").stdout


def test_there_and_back_keeps_sentences_and_weights():
    assert invoke("convert", "robot.gram", "-o", "robot.rules").exit_code == 0
    assert invoke("convert", "robot.rules", "-o", "again.jsgf").exit_code == 0
    first, second = ruleengine.load("robot.gram"), ruleengine.load("again.jsgf")
    assert sorted(first.generate(n=12)) == sorted(second.generate(n=12))
    assert first.run("go left one")[0].format("prob") == second.run("go left one")[0].format("prob") == "0.0234375"


def test_pocketsphinx_reads_what_is_written():
    Path("g.rules").write_text(
        "@lexicon\ndog : N\n@cfg\nS -> D[N=?n] X[N=?n]\nD[N=sg] -> a\nX[N=sg] -> N | big X[N=sg]\nX[N=pl] -> cats"
    )
    assert invoke("convert", "g.rules", "-o", "g.gram").exit_code == 0
    grammar = pocketsphinx.Jsgf("g.gram")
    automaton = grammar.build_fsg(grammar.get_rule("g.S"), pocketsphinx.LogMath(), 1.0)
    assert [automaton.accept(text) for text in ("a big big dog", "a cats", "a big")] == [True, False, False]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("public <a> = b\n<c> = d;", "bad.gram:2:5: error[syntax]"),
        ("public <a> = <digt>;\n<digit> = one;", "did you mean <digit>"),
        ("<a> = b;", "no public rule"),
        ("public <a> = /2/ b | c;", "only some"),
        ("import <lost.*>;\npublic <a> = b;", "lost.gram"),
        ("public <a> = " + "(" * 400 + "b" + ")" * 400 + ";", "rule-nesting"),
    ],
)
def test_mistakes_are_named(text, message):
    Path("bad.gram").write_text(text)
    result = invoke("run", "bad.gram", "-t", "b")
    assert result.exit_code == 2 and message in result.stderr
