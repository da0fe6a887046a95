"""A run that is saved as JSON Lines and read back is the same run."""

import json

import pytest

from tests.support import EXAMPLES, invoke

VIEWS = [
    "tagged",
    "candidates",
    "lemmas",
    "morphs",
    "stems",
    "tree",
    "deps",
    "matches",
    "count",
    "prob",
    "inside",
    "text",
    "conllu",
    "table",
]


@pytest.fixture
def nothing(tmp_path):
    (tmp_path / "nothing.rules").write_text("@tokens\n")
    return tmp_path / "nothing.rules"


@pytest.mark.parametrize(
    ("rules", "text"),
    [
        ("en", "She can't pay. The cans fell."),
        ("facts", "Acme bought Rivian for $5 million."),
        ("tr", "evleri kitabı xyz"),
        ("porter", "running dogs"),
        ("course/transfer", "The red car"),
        ("course/categories", "nothing known"),
        (EXAMPLES / "astronomers.rules", "astronomers saw stars with ears\n\nstars ears"),
    ],
)
def test_every_view_prints_the_same(rules, text, nothing):
    saved = invoke("run", rules, "-t", text, "--to", "jsonl").stdout
    assert invoke("run", nothing, "--to", "jsonl", input=saved).stdout == saved
    for view in VIEWS:
        direct, again = (
            invoke("run", rules, "-t", text, "--to", view),
            invoke("run", nothing, "--to", view, input=saved),
        )
        assert (again.exit_code, again.stdout) == (direct.exit_code, direct.stdout), view


def test_later_stages_work_on_saved_readings(tmp_path):
    (tmp_path / "rest.rules").write_text(rest := "@constraints\nremove [Case=Acc]\n")
    (tmp_path / "both.rules").write_text(f"@include tr\n{rest}")
    saved = invoke("run", "tr", "-t", "kitabı", "--to", "jsonl").stdout
    together = invoke("run", tmp_path / "both.rules", "-t", "kitabı", "--to", "jsonl").stdout
    assert invoke("run", tmp_path / "rest.rules", "--to", "jsonl", input=saved).stdout == together
    assert "Acc" in saved and "Acc" not in together


def test_as_many_parses_are_saved_as_were_asked_for(nothing):
    run = ("run", EXAMPLES / "astronomers.rules", "-t", "astronomers saw stars with ears")
    every, best = (invoke(*run, "--to", "jsonl", "--parses", count).stdout for count in ("all", 1))
    again = ("run", nothing, "--to", "tree", "--parses", "all")
    assert invoke(*again, input=every).stdout == invoke(*run, "--to", "tree", "--parses", "all").stdout
    assert "only 1 of this sentence's parses were saved" in invoke(*again, input=best).stderr


def test_a_users_fields_with_the_names_of_layers_stay_fields(nothing):
    fields = {"matches": 3, "layers": ["top"], "part_of": {"series": 1}}
    line = json.dumps({"sentence": 1, "tokens": [{"word": "a"}], **fields})
    assert json.loads(invoke("run", nothing, "--to", "jsonl", input=line).stdout).items() >= fields.items()


@pytest.mark.parametrize(
    "damage",
    [
        {"layers": ["parses"]},
        {"layers": ["matches"], "matches": [{"rule": "x", "tokens": [2], "captures": {}}]},
        {"layers": ["translation"], "target": {"columns": {"form": ["x"]}, "numbers": {"source": [5]}, "layers": []}},
        {"tokens": [{"word": "a", "readings": [{"xpos": 3}]}]},
        {"tokens": [{"word": "a", "readings": [], "selected": 4}]},
    ],
)
def test_a_damaged_layer_is_refused_at_its_line(damage, nothing):
    result = invoke("run", nothing, input="\n" + json.dumps({"tokens": [{"word": "a"}], **damage}))
    assert result.exit_code == 2 and ":2: error[bad-input]" in result.stderr
