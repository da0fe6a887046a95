"""What the first release promised. Add to these files and calls, but never change them to let a change pass."""

import json
import re
import shlex
import shutil
from pathlib import Path

import pytest

import ruleengine
from ruleengine.notations import KINDS
from tests.support import assert_tests_pass, invoke

FROZEN = Path(__file__).parent / "format_1"
RULES = ["pack/tagger.rules", "pack", "words.rules", "grammars.rules", "translation.rules"]


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FROZEN, tmp_path / "frozen"))


@pytest.mark.parametrize("name", RULES)
def test_rules_still_pass(name):
    assert_tests_pass(Path(name))


def test_every_notation_is_frozen():
    text = "".join(path.read_text("utf-8") for path in FROZEN.rglob("*.rules"))
    assert set(KINDS) <= set(re.findall(r"(?m)^@(\w+)", text))


def test_commands_still_print_the_same():
    for command, expected in re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", Path("commands.txt").read_text("utf-8")):
        program, *arguments = shlex.split(command)
        if program == "cat":
            assert Path(*arguments).read_text("utf-8") == expected
        else:
            result = invoke(*arguments)
            assert (result.exit_code, result.stdout) == (0, expected), command


@pytest.mark.parametrize(
    ("command", "status"),
    [
        ("test pack", 0),
        ("lint pack/tagger.rules --corpus gold.tagged", 0),
        ("lint dead.rules --strict --format sarif", 1),
        ("lint --explain dead-rule", 0),
        ("fmt dead.rules --check", 0),
        ("explain pack -t cats --why-not pack/tagger.rules:21", 0),
        ("run small.cfg -t a --strict", 1),
        ("run missing.rules -t a", 2),
        ("learn tagger gold.tagged -o learned.rules --column xpos --max-rules 5", 0),
        ("convert small.cfg --cnf -o normal.rules", 0),
        ("new fresh", 0),
    ],
)
def test_commands_still_end_with_the_same_status(command, status):
    assert invoke(*command.split()).exit_code == status


def holds(actual, promised):
    """Later releases may add keys."""
    if isinstance(promised, dict):
        return all(key in actual and holds(actual[key], value) for key, value in promised.items())
    if isinstance(promised, list):
        return len(actual) == len(promised) and all(map(holds, actual, promised))
    return actual == promised


@pytest.mark.parametrize(
    ("command", "promised"),
    [
        (
            "lint dead.rules --format json",
            [{"file": "dead.rules", "line": 6, "column": 1, "code": "dead-rule", "severity": "warning"}],
        ),
        ("eval pack/tagger.rules gold.tagged --format json", {"xpos": 100.0}),
        (
            "run pack -t mice --to jsonl",
            {
                "sentence": 1,
                "text": "mice",
                "tokens": [
                    {
                        "id": 1,
                        "word": "mice",
                        "start": 0,
                        "end": 4,
                        "xpos": "NNS",
                        "head": 0,
                        "rel": "root",
                        "features": {"Number": "Plur"},
                    }
                ],
                "phrases": [{"label": "NP", "first": 1, "last": 1, "depth": 0}],
                "matches": [],
            },
        ),
    ],
    ids=["lint", "eval", "run"],
)
def test_json_keeps_its_keys(command, promised):
    printed = json.loads(invoke(*command.split()).stdout)
    assert holds(printed, promised), printed


def test_python_calls_still_work():
    pipeline = ruleengine.load("pack")
    [sentence] = pipeline.run("cats chase mice")
    token = sentence.tokens[2]
    assert (token.id, token.word, token.start, token.end, token.xpos, token.upos) == (3, "mice", 11, 15, "NNS", None)
    assert (token.head, token.rel, token.features, token.candidates) == (2, "obj", {"Number": "Plur"}, ["NNS"])
    assert (sentence.text, sentence.format("tagged")) == ("cats chase mice", "cats/NNS chase/VBP mice/NNS")
    assert [(phrase.label, phrase.start, phrase.end) for phrase in sentence.phrases] == [("NP", 0, 1), ("NP", 2, 3)]
    assert [(match.rule, match.captures) for match in sentence.matches] == [("hunt", {"who": "cats", "what": "mice"})]
    assert [len(each.tokens) for each in pipeline.pipe(ruleengine.read("gold.tagged"))] == [3, 2]
    assert [each.format("tagged") for each in pipeline.pipe(["cats", ["mice"]])] == ["cats/NNS", "mice/NNS"]
    assert [(finding.line, finding.code) for finding in ruleengine.lint("dead.rules")] == [(6, "dead-rule")]
    with pytest.raises(ruleengine.Error):
        ruleengine.loads("@no-such-section")
