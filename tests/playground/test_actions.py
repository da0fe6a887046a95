"""What the playground's worker answers, without a server around it."""

import json
import subprocess
import sys

import pytest

from ruleengine.model.diagnostics import Error
from ruleengine.playground.actions import Actions
from ruleengine.playground.file_requests import FileRequests
from ruleengine.playground.folder import Folder
from ruleengine.playground.requests import Request
from tests.support import ROOT, assert_tests_pass

TAGGER = "@lexicon\n* : X\n"
CONLLU = "1\ta\t_\tNOUN\t_\t_\t0\troot\t_\t_\n"


@pytest.fixture
def actions(tmp_path):
    return Actions(Folder(tmp_path))


def request(rules, text, **more):
    return Request(main="a.rules", file="a.rules", texts={"a.rules": rules}, input=text, **more)


def outputs(actions, rules, text, view="tagged", **more):
    reply = actions.run(request(rules, text, view=view, **more))
    return reply["failure"] or [sentence["output"] for sentence in reply["sentences"]]


@pytest.mark.parametrize(
    "name", ["", *(f"pack:course/{path.name}" for path in sorted(ROOT.glob("rules/course/*.rules")))]
)
def test_each_example_of_the_gallery_shows_results_at_once(tmp_path, actions, name):
    file_requests = FileRequests(Folder(tmp_path), None)
    assert not name or name in [
        example["name"] for example in file_requests.start(Request())["examples"] if example["about"]
    ]
    opened = file_requests.open(Request(name=name))
    sample = opened["sample"]
    asked = Request(
        main=opened["name"], texts={opened["name"]: opened["text"]}, input=sample["text"], format=sample["format"]
    )
    reply = actions.run(asked)
    assert reply["failure"] is None
    assert "<svg" in reply["sentences"][0]["html"]
    file, [*_, (line, _)] = next(iter(reply["uses"].items()))
    assert actions.rule(asked._replace(file=file, line=line))["rule"]["span"]["line"] == line


@pytest.mark.parametrize(
    ("format", "text"),
    [
        ("text", "A. B"),
        ("lines", "a\n\nb"),
        ("tagged", "a/Y\nb/Y"),
        ("conllu", f"{CONLLU}\n{CONLLU}"),
        ("ptb", "(S a)\n(S b)"),
    ],
)
def test_every_sentence_is_run_in_each_format(actions, format, text):
    assert len(actions.run(request(TAGGER, text.replace("A.", "Aa bb."), format=format))["sentences"]) == 2


def test_a_long_text_is_cut_with_a_note(actions):
    reply = actions.run(request(TAGGER, "a\n" * 100))
    assert len(reply["sentences"]) == 40
    assert "Only the first 40" in reply["notes"][0]


def test_results_follow_each_change_of_rules_or_text(actions):
    rules = "@tokens\nkeep x\n" + TAGGER + "@brill\nX > Y if word[0] = b\n"
    assert outputs(actions, rules, "a,b") == ["a/X ,/X b/Y"]
    assert outputs(actions, rules.replace("> Y", "> Z"), "a,b") == ["a/X ,/X b/Z"]
    assert outputs(actions, rules.replace("keep x", 'keep "a,b"'), "a,b") == ["a,b/X"]
    assert outputs(actions, rules, "b") == ["b/Y"]
    assert "needs dependencies" in outputs(actions, rules, "b", "deps")
    assert outputs(actions, rules, "") == []


def test_the_margin_counts_a_rule_once_however_many_alternatives_it_has(actions):
    reply = actions.run(request("@cfg\nS -> N N\nN -> a | b\n", "a b"))
    assert reply["uses"] == {"a.rules": [(2, 1), (3, 2)]}


@pytest.mark.parametrize(
    ("rules", "text", "more", "ending"),
    [
        (TAGGER, "a,  b", {}, "\n@test\na, b => a/X ,/X b/X\n"),
        (TAGGER + "@test\nc => c/X\n\n", "a", {}, "c => c/X\na => a/X\n"),
        (TAGGER + "@test\nc => c/X", "a", {"view": "tokens"}, "\n@test to=tokens\na => a\n"),
        ("@chunks\nP = N", "a/N", {"format": "tagged"}, "\n@test from=tagged\na/N => (P (N a))\n"),
        ("@chunks\nP = NOUN", CONLLU, {"format": "conllu"}, "\n@test from=tagged\na/NOUN => (P (NOUN a))\n"),
    ],
)
def test_a_result_becomes_a_test_that_passes(actions, rules, text, more, ending):
    kept = actions.test(request(rules, text, **more))["text"]
    assert kept.startswith(rules.strip())
    assert kept.endswith(ending)
    assert_tests_pass(kept)


@pytest.mark.parametrize("text", ["a => b", "// a", "c"])
def test_a_test_that_would_be_misread_or_repeated_is_refused(actions, text):
    with pytest.raises(Error, match=r"cannot be written|already there"):
        actions.test(request(TAGGER + "@test\nc => c/X\n", text))


def test_requests_are_answered_with_no_web_stack(tmp_path):
    script = f"""
import json, pathlib, sys
sys.modules["starlette"] = sys.modules["uvicorn"] = None
from ruleengine.playground.answering import answerer
from ruleengine.playground.folder import Folder
answer = answerer(Folder(pathlib.Path({str(tmp_path)!r})))
asked = dict(main="a.rules", texts={{"a.rules": {TAGGER!r}}}, input="a", view="tagged")
print(json.dumps([answer("run", asked)["sentences"][0]["output"], answer("none", {{}})]))
"""
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert json.loads(printed) == ["a/X", {"error": "there is no action named none"}]
