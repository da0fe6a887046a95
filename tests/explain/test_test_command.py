import subprocess
import sys

import pytest

from tests.support import EXAMPLES, invoke

TAGGER = "@lexicon\nto : TO\n* : NN\n@brill\nNN > VB if tag[-1] = TO\n@test\n"


@pytest.fixture(autouse=True)
def in_a_fresh_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_failure_shows_the_difference_and_the_rules_behind_it(tmp_path):
    (tmp_path / "a.rules").write_text(TAGGER + "to go => to/TO go/VB\nto school => to/TO school/NN\n")
    result = invoke("test")
    assert result.exit_code == 1
    assert result.stdout == (
        "a.rules:8: failed: to school\n"
        "  expected  to/TO school/NN\n"
        "                  ^^^^^^^^^\n"
        "  got       to/TO school/VB\n"
        "                  ^^^^^^^^^\n"
        "  Behind the difference:\n"
        "  words     layer  value  replaced  rule\n"
        "  school-2  xpos   NN               a.rules:3  * : NN\n"
        "  school-2  xpos   VB     NN        a.rules:5  NN > VB if tag[-1] = TO\n"
        "\n"
        "1 passed, 1 failed\n"
    )


@pytest.mark.parametrize(
    ("example", "right", "wrong", "guilty", "innocent"),
    [
        ("chunking", "(pp (PRP with)", "(xp (PRP with)", "pp = PR. np", "np = AT. nn"),
        ("dependencies", "IOBJ(sent-2", "OBJ(sent-2", "rightArc(IOBJ)", "leftArc(SBJ)"),
        ("french", "La voiture rouge", "La auto rouge", "car ==> voiture", "red ==> rouge"),
        ("extraction", "target=mills", "target=none", "deal = (buyer: NP)", "MONEY = "),
        ("stemming", "caress poni", "caress pony", "IES -> I", "SSES -> SS"),
        ("morphology", "big+est => biggest", "big+est => bigest", "[g] ==> []", "[i] ==> [y]"),
        ("ambiguity", "=> NOPARSE", "=> (S)", "No parse:", "PP -> P NP"),
    ],
)
def test_each_view_blames_the_right_rules(tmp_path, example, right, wrong, guilty, innocent):
    for path in EXAMPLES.glob("*.rules"):
        (tmp_path / path.name).write_text(path.read_text(encoding="utf-8").replace(right, wrong), encoding="utf-8")
    report = invoke("test", f"{example}.rules").stdout
    assert guilty in report and innocent not in report


def test_update_changes_only_the_expected_sides(tmp_path):
    before = TAGGER + "  to  é   =>   wrong  \n// note => this\nto   =>   to/TO\ngo =>\n@test to=deps\na => b"
    after = TAGGER + "  to  é   => to/TO é/VB  \n// note => this\nto   =>   to/TO\ngo => go/NN\n@test to=deps\na => b"
    (tmp_path / "a.rules").write_bytes(before.replace("\n", "\r\n").encode("cp1252"))
    result = invoke("test", "--update", "a.rules")
    assert (tmp_path / "a.rules").read_bytes() == after.replace("\n", "\r\n").encode("cp1252")
    assert (result.exit_code, result.stdout.splitlines()[-1]) == (1, "1 passed, 1 failed, 2 updated")


def test_a_broken_file_does_not_stop_the_others_and_a_fragment_is_passed_over(tmp_path):
    (tmp_path / "broken.rules").write_text("@brill\nA >\n@test\na => a\n")
    (tmp_path / "fragment.rules").write_text("@chunks\nNP = $elsewhere\n")
    (tmp_path / "good.rules").write_text(TAGGER + "to => to/TO\n")
    result = invoke("test", ".")
    assert (result.exit_code, result.stdout) == (2, "1 passed, 1 file with errors\n")
    assert "broken.rules:2" in result.stderr
    assert invoke("test", "fragment.rules").exit_code == 2


def test_coverage_lists_the_rules_that_no_files_tests_use(tmp_path):
    (tmp_path / "a.rules").write_text("@lexicon\nto : TO\nthe : DT\nof : IN\n@test\nto => to/TO\n")
    (tmp_path / "b.rules").write_text('@include "a.rules"\n@test\nof => of/IN\n')
    assert (
        invoke("test", "--coverage").stdout == "a.rules:3: untested: the : DT\n2 of 3 rules fire in a test\n2 passed\n"
    )


def test_a_bundled_pack_is_tested_by_name():
    result = invoke("test", "starter")
    assert (result.exit_code, result.stdout.endswith(" passed\n")) == (0, True)


def test_pytest_collects_rules_files(tmp_path, monkeypatch):
    (tmp_path / "a.rules").write_text(TAGGER + "to go => to/TO go/VB\nto school => to/TO school/NN\n")
    (tmp_path / "broken.rules").write_text("@brill\nA >\n@test\na => a\n")
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-p",
        "ruleengine.integrations.pytest_plugin",
        "--continue-on-collection-errors",
    ]
    report = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    assert "1 failed, 1 passed, 1 error" in report
    assert "a.rules:5  NN > VB if tag[-1] = TO" in report
    assert "broken.rules:2" in report
