"""What explain, lint and the language server say about files of other tools, at those files' own lines."""

import json
import shutil

import pytest

from tests.editor.client import Client, covered
from tests.support import EXAMPLES, ROOT, invoke


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    for name in ("harmony.twol", "harmony.lexc", "harmony.rlx", "imported.rules"):
        shutil.copy(EXAMPLES / name, tmp_path)
    monkeypatch.chdir(tmp_path)


def line_with(text, *parts):
    return any(all(part in line for part in parts) for line in text.splitlines())


def explained(rules, text, *more):
    return invoke("explain", rules, "-t", text, *more).output


def findings(rules):
    found = json.loads(invoke("lint", rules, "--format", "json").stdout)
    return [(one["code"], one["file"], one["line"]) for one in found]


def test_a_word_has_its_path_and_its_pairs():
    text = explained("imported.rules", "kulum")
    assert line_with(text, "Root", "kul", "harmony.lexc:6")
    assert line_with(text, "Owner", "<px1sg>:{I}m", "harmony.lexc:19")
    assert line_with(text, "pair 4", "{I}:u", "harmony.twol:14")


def test_a_refused_word_has_the_rule_and_the_place():
    text = explained("imported.rules", "kulumın")
    assert line_with(text, "blocked", "harmony.twol:14")
    assert "demands {I}:u, not {I}:ı, after kulum" in text
    assert "goes on with x after kul" in explained("imported.rules", "kulx")


@pytest.mark.parametrize(
    ("kind", "word", "reason"),
    [
        ("lexc", "rices", "the flag @D.Mass@ fails after @P.Mass.On@"),
        ("foma", "spys", "YtoIE makes spy^s into spie^s"),
        ("filter", "thé", "a filter refuses this analysis"),
        ("filter", "cafes", "é:e"),
    ],
)
def test_what_else_stands_in_the_way(kind, word, reason):
    assert reason in explained(ROOT / "rules" / "course" / f"{kind}.rules", word)


def test_why_not():
    assert "none of its contexts holds at {I}:i" in explained("imported.rules", "evim", "--why-not", "harmony.twol:14")
    assert "(-1C (gen)) fails" in explained("imported.rules", "ev yaz", "--why-not", "harmony.rlx:5")
    assert line_with(explained("imported.rules", "evin yaz"), "yaz<v><imp>", "harmony.rlx:5")


def append(name, text):
    with open(name, "a", encoding="utf-8") as file:
        file.write(text)


def test_lint(tmp_path):
    assert findings("imported.rules") == []
    append("harmony.lexc", "%<dat%>:%{A%} # ;\nLEXICON Lost\nx # ;\n")
    append("harmony.twol", '"never" y:z <=> m _ m ;\n"rival" %{A%}:u <= e v l _ ;\n')
    append("harmony.rlx", "LIST Idle = x ;\nSELECT (n) IF (-1C (gen)) (1 (v)) (NOT 1 (v)) ;\n")
    assert findings("imported.rules") == [
        ("dead-rule", "harmony.twol", 16),
        ("spelling-conflict", "harmony.twol", 17),
        ("undeclared-symbol", "harmony.lexc", 24),
        ("unreachable-lexicon", "harmony.lexc", 25),
        ("unused-set", "harmony.rlx", 7),
        ("dead-rule", "harmony.rlx", 8),
    ]


def test_a_comment_in_the_files_own_style_silences_a_finding():
    append("harmony.lexc", "! lint: ignore unreachable-lexicon\nLEXICON Lost\nx # ;\n")
    append("harmony.rlx", "LIST Idle = x ; # lint: ignore unused-set\n")
    assert findings("imported.rules") == []


def test_the_language_server_reports_in_these_files(tmp_path):
    client = Client(tmp_path)
    for name, more, code, place in [
        ("harmony.lexc", "LEXICON Lost\nx # ;\n", "unreachable-lexicon", "Lost"),
        ("harmony.twol", '"never" y:z <=> m _ m ;\n', "dead-rule", '"never" y:z <=> m _ m ;'),
        ("harmony.rlx", "REMCOHORT (n) ;\n", "unsupported", "REMCOHORT"),
    ]:
        text = (tmp_path / name).read_text("utf-8") + more
        assert [(one["code"], covered(text, one["range"])) for one in client.write(name, text)] == [(code, place)]
        client.close(name)
    assert client.stop() == 0


@pytest.mark.parametrize("order", [("harmony.lexc", "harmony.twol"), ("harmony.twol", "x.foma")])
def test_rules_that_would_apply_to_nothing_are_reported_by_a_run(order):
    append("x.foma", "read lexc harmony.lexc\n")
    append("x.rules", "".join(f'@include "{name}"\n' for name in order))
    assert f"{order[1]}:1:1: warning[stage-order]" in invoke("run", "x.rules", "-t", "ev").stderr
