"""A check that reuses the last one's work gives what a check from nothing gives."""

import pytest

from ruleengine.editor.checking import check
from ruleengine.interpreter import cache
from ruleengine.interpreter.files import Files
from ruleengine.interpreter.loader import load_program
from ruleengine.linting.linter import lint_program
from ruleengine.syntax.parsing import Syntax
from ruleengine.syntax.remembering import Memory, recalled
from tests.support import ROOT

COURSE = sorted((ROOT / "rules" / "course").glob("*.rules"))


def checked(path, text):
    files = Files({str(path): text})
    return check(files.at(str(path)), files)


@pytest.mark.parametrize("path", COURSE, ids=lambda path: path.stem)
def test_moved_rules_equal_rules_parsed_in_their_new_place(path):
    text = path.read_text(encoding="utf-8")
    checked(path, text)
    text = "\n\n" + text.replace("\n@", "\n\n@")
    remembered, fresh = checked(path, text).program, load_program(path, Files({str(path): text}))
    own = [
        [placed.section.rules for placed in each.placed if placed.span.file == str(path)]
        for each in (remembered, fresh)
    ]
    assert own[0] == own[1]


def test_findings_follow_a_run_of_edits(tmp_path):
    path, text = tmp_path / "a.rules", "@lexicon\na : X\nb : Y\n@chunks\nP = X+\nP = X X\nQ = Z\nR = [word=a, word=b]\n"
    for old, new in [("", ""), ("@chunks", "\n@chunks"), ("b : Y", "b : Z"), ("X+", "Z+"), ("Q =", "Q = ("), ("(", "")]:
        text = text.replace(old, new)
        remembered = checked(path, text).findings
        cache.forget()
        assert remembered == lint_program(load_program(path, Files({str(path): text})))
        assert remembered


def test_only_the_changed_rule_is_parsed_and_a_changed_include_is_seen(tmp_path, monkeypatch):
    path, words = tmp_path / "a.rules", tmp_path / "words.rules"
    words.write_text("@lexicon\n* : X\n")
    text = '@include "words.rules"\n@chunks\nP = X X\nQ = X\n@test\na => (Q (X a))\n'
    checked(path, text)
    parsed, parse = [], Syntax.parse_rule
    monkeypatch.setattr(Syntax, "parse_rule", lambda self, rule: parsed.append(rule.text) or parse(self, rule))
    assert checked(path, "\n" + text.replace("X X", "X X X")).outcomes[0].passed
    assert parsed == ["P = X X X"]
    words.write_text("@lexicon\n* : Y\n")
    assert not checked(path, text).outcomes[0].passed


def test_a_memory_holds_only_its_last_use():
    memory, made = Memory(), []
    for key in "aaba":
        with memory.in_use():
            recalled(key, lambda key=key: made.append(key))
    assert made == ["a", "b", "a"]
