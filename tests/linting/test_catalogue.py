import re

import pytest

from ruleengine.interpreter.loader import load_text
from ruleengine.linting.catalogue import catalogue
from ruleengine.linting.linter import lint_program
from ruleengine.linting.manual import page
from tests.support import ROOT, invoke

ENTRIES = [entry for entries in catalogue().values() for entry in entries]
CORPORA = {"never-fired": "the dog", "harmful-rule": "the/DT dog/NN"}


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: "-".join((entry.check.code, *entry.kinds[:1])))
def test_the_wrong_example_gets_the_code_and_the_right_one_nothing(entry, tmp_path, monkeypatch):
    check = entry.check
    monkeypatch.chdir(tmp_path)

    def codes(rules):
        if check.code not in CORPORA:
            return [found.code for found in lint_program(load_text(rules, "example.rules"), ambiguity=check.ambiguity)]
        (tmp_path / "example.rules").write_text(rules)
        result = invoke("lint", "example.rules", "--format", "json", "--corpus", "-", input=CORPORA[check.code])
        return re.findall(r'"code": "(.*)"', result.stdout)

    assert check.code in codes(check.bad)
    assert codes(check.good) == []


def test_the_manual_is_the_one_that_the_checks_give():
    written = (ROOT / "docs" / "lint-codes.md").read_text(encoding="utf-8")
    assert written == page(), "run: python -m ruleengine.linting.manual > docs/lint-codes.md"


def test_a_code_is_described_with_its_examples():
    text = invoke("lint", "--explain", "undone-rule").stdout
    assert "Warning in @brill." in text
    assert "    VB > NN if tag[-1,-2] = TO" in text
    assert "did you mean shadowed-rule?" in invoke("lint", "--explain", "shadow-rule").stderr
