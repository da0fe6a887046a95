import csv
import os
import sys

import pytest

from tests.support import invoke, spawn

RIGHT = "@cfg\nS -> NP VP\nNP -> dogs | cats\nVP -> bark | chase NP\n"
ASSIGNMENT = """@submission answer="model.rules" sections=cfg,logic rules=6 seconds=SECONDS megabytes=900

@test accepts points=2 to=tree
dogs bark => PARSE
dogs chase cats => PARSE

@test refuses points=0.5 to=count
bark dogs => 0
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write({"assignment.rules": ASSIGNMENT.replace("SECONDS", "60"), "model.rules": RIGHT})
    return tmp_path


def write(files):
    for name, text in files.items():
        os.makedirs(os.path.dirname(name) or ".", exist_ok=True)
        with open(name, "wb") as file:
            file.write(text if isinstance(text, bytes) else text.encode())


def grade(*arguments):
    result = spawn("grade", "assignment.rules", *arguments, "-o", "marks.csv", text=True)
    assert result.returncode == 0, result.stderr
    with open("marks.csv", encoding="utf-8") as file:
        return {row["student"]: row for row in csv.DictReader(file)}


def test_every_submission_gets_its_mark_and_its_reason(folder):
    write(
        {
            "in/right.rules": RIGHT.replace("\n", "\r\n").encode("utf-16"),
            "in/half.rules": "@cfg\nS -> dogs bark | bark dogs\n@test\nx => y\n",
            "in/nltk.cfg": "S -> 'dogs' 'bark'\n",
            "in/own/main.rules": '@include "parts/grammar.rules"\n',
            "in/own/parts/grammar.rules": RIGHT,
            "in/=1+1<b>.rules": "@cfg\nS -> (<script>\n",
            "in/copied.rules": '@include "../model.rules"\n',
            "in/neighbour.rules": '@include "right.rules"\n',
            "in/chunker.rules": "@chunks\nS = []+\n",
            "in/listed.rules": "@cfg\nS -> dogs bark | dogs chase cats | a | b | c | d | e\n",
            "in/empty.rules": "",
            "in/essay.docx": b"PK\x03\x04\x00\x00\xff",
        }
    )
    marks = grade("in")
    totals = {student: row["total"] for student, row in marks.items() if row["total"] != "0"}
    assert (totals, len(marks)) == ({"right": "4.5", "own": "4.5", "half": "2", "nltk": "2.5"}, 11)
    assert marks["half"] == {
        "student": "half",
        "total": "2",
        "out_of": "4.5",
        "test accepts": "2",
        "test refuses": "0",
        "problem": "",
    }
    reasons = {
        "copied": "does not allow the use of model.rules",
        "neighbour": "does not allow the use of in/right.rules",
        "chunker": "does not allow @chunks",
        "listed": "has 7 rules, and the assignment allows 6",
        "'=1+1<b>": "in/=1+1<b>.rules:2",
        "essay": "in/essay.docx",
    }
    for student, reason in reasons.items():
        assert reason in marks[student]["problem"]
    pages = {path.stem: path.read_text("utf-8") for path in (folder / "marks-feedback").iterdir()}
    assert len(pages) == 11
    assert "no rule matches &quot;chase&quot;" in pages["half"]
    assert "<b>" not in pages["=1+1<b>"] and "<script>" not in pages["=1+1<b>"]
    assert "chase NP" not in pages["copied"]


@pytest.mark.skipif(sys.platform != "linux", reason="memory is limited on Linux")
def test_an_endless_or_greedy_submission_keeps_what_it_won_and_stops_no_other(folder):
    endless = RIGHT + "@logic\n?- word(bark, 1, _), between(1, 1000000000000, X), X < 0.\n"
    write({"assignment.rules": ASSIGNMENT.replace("SECONDS", "5").replace(" rules=6", ""), "a.rules": endless})
    write({"c.rules": RIGHT})
    with open("b.rules", "wb") as file:
        file.truncate(1 << 30)
    marks = grade("a.rules", "b.rules", "c.rules", "gone.rules", "--limit", "logic-steps=10000000000")
    assert [(row["total"], row["problem"]) for row in marks.values()] == [
        ("4", "it takes more than 5 seconds"),
        ("0", "it needs more than 900 MB of memory"),
        ("4.5", ""),
        ("0", "there is no file or pack named gone.rules"),
    ]


def test_what_stands_above_the_submission_is_given_and_includes_can_be_listed(folder):
    given = (
        "@lexicon\ndogs : N\nbark : V\n@submission includes=common.rules\n@test\ndogs bark => (S (N dogs) (V bark))\n"
    )
    write({"assignment.rules": given, "common.rules": "@set nouns = N\n"})
    write({"ann/g.rules": '@include "../common.rules"\n@cfg\nS -> $nouns V\n', "bo/g.rules": "@include porter\n"})
    marks = grade("ann/g.rules", "bo/g.rules")
    assert (marks["ann"]["total"], "does not allow the use of porter" in marks["bo"]["problem"]) == ("1", True)


def test_a_model_answer_beside_the_tests_earns_nobody_a_mark(folder):
    write({"assignment.rules": RIGHT + "@test\ndogs bark => PARSE\n", "a.rules": "", "b.rules": RIGHT})
    marks = grade("a.rules", "assignment.rules", "b.rules")
    assert {student: row["total"] for student, row in marks.items()} == {"a": "0", "b": "1"}


def test_the_assignment_is_tested_and_linted_with_its_answer(folder):
    assert invoke("test", "assignment.rules").output == "3 passed, 4.5 of 4.5 points\n"
    assert invoke("lint", "assignment.rules").output == "no findings\n"
    assert invoke("fmt", "--check", "assignment.rules").exit_code == 0


@pytest.mark.parametrize(
    "header", ["@submission sections=cgf", "@submission rules=many", "@submission\n@submission", "@test points=-1"]
)
def test_a_mistake_in_the_assignment_stops_the_marking(header, folder):
    write({"assignment.rules": f"{header}\n@test\na => a\n"})
    result = invoke("grade", "assignment.rules", "model.rules", "-o", "marks.csv")
    assert (result.exit_code, result.stderr.startswith("assignment.rules:"), os.path.exists("marks.csv")) == (
        2,
        True,
        False,
    )
