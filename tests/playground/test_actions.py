"""What the playground's worker answers, without a server around it."""

import json
import subprocess
import sys

import pytest

from ruleengine.interpreter.loader import load_program
from ruleengine.model.diagnostics import Error
from ruleengine.playground.actions import Actions
from ruleengine.playground.file_requests import FileRequests
from ruleengine.playground.folder import Folder
from ruleengine.playground.gallery import UNSORTED, examples
from ruleengine.playground.requests import Request
from tests.support import ROOT, assert_tests_pass

TAGGER = "@lexicon\n* : X\n"
COURSE = [f"pack:course/{path.name}" for path in sorted(ROOT.glob("rules/course/*.rules"))]
CONLLU = "1\ta\t_\tNOUN\t_\t_\t0\troot\t_\t_\n"


@pytest.fixture
def actions(tmp_path):
    return Actions(Folder(tmp_path))


def request(rules, text, **more):
    return Request(main="a.rules", file="a.rules", texts={"a.rules": rules}, input=text, **more)


def outputs(actions, rules, text, view="tagged", **more):
    reply = actions.run(request(rules, text, view=view, **more))
    return reply["failure"] or [sentence["output"] for sentence in reply["sentences"]]


def test_the_gallery_has_every_example_under_a_topic():
    listed = {example["name"]: example for example in examples()}
    assert set(COURSE) <= set(listed)
    assert [name for name, example in listed.items() if example["topic"] == UNSORTED or not example["about"]] == []


@pytest.mark.parametrize("name", ["", *COURSE])
def test_each_example_is_drawn_at_once_and_its_drawing_leads_to_its_rules(tmp_path, actions, name):
    opened = FileRequests(Folder(tmp_path), None).open(Request(name=name))
    sample, main = opened["sample"], opened["name"]
    sound = sample["recording"]["data"] if sample["recording"] else ""
    asked = Request(
        main=main, texts={main: opened["text"]}, input=sample["text"], format=sample["format"], recording=sound
    )
    reply = actions.run(asked)
    assert reply["failure"] is None
    assert "<svg" in reply["sentences"][0]["html"]
    view = load_program(Folder(tmp_path).path_of(main)).default_view if name else "tree"
    shown = [one["output"] for one in actions.run(asked._replace(view=view))["sentences"] if one["output"] is not None]
    assert " ".join(shown).split() == actions.output(asked._replace(view=view))["text"].split()
    parts = [(sentence, part) for sentence in reply["sentences"] for part in sentence["parts"]]
    assert any(sentence["changes"][at]["rule"] for sentence, part in parts for at in part["history"])
    unexplained = [part for _, part in parts if not (part["history"] or part["note"])]
    assert [part for part in unexplained if part["value"] != "ROOT"] == []
    file, [*_, (line, _)] = next(iter(reply["uses"].items()))
    assert actions.rule(asked._replace(file=file, line=line))["rule"]["span"]["line"] == line


@pytest.mark.parametrize(
    ("text", "format", "sentences"),
    [
        ("the can rusts\nthe dog barks", "lines", 2),
        ("It rusts.\nIt barks.", "lines", 2),
        ("It rusts. It barks.\nIt is\nold.", "text", 3),
        ("This is one long sentence from a page, which was wrapped at some\nwidth or other.", "text", 1),
        ("a/X b/Y", "tagged", 1),
        (CONLLU, "conllu", 1),
        ("It rusts. It fell. || It is old.", "pairs", 3),
        ("", "lines", 0),
    ],
)
def test_auto_tells_typed_lines_from_pasted_prose_and_other_formats(actions, text, format, sentences):
    reply = actions.run(request(TAGGER, text, format="auto"))
    assert (reply["format"], len(reply["sentences"])) == (format, sentences)


def test_documents_are_set_apart_by_an_empty_line(actions):
    asked = request(TAGGER, "It rusts. It\nfell.\n \n\nIt is old.", format="documents", view="conllu")
    assert actions.run(asked)["items"] == [[0, 1], [2]]
    assert actions.output(asked)["text"].count("# newdoc") == 2


def test_no_pair_is_cut_in_two(actions):
    reply = actions.run(request(TAGGER, "It rusts. It fell. || It is old.\n" * 20, format="pairs"))
    assert {len(item) for item in reply["items"]} == {3}


def test_later_stages_the_output_and_a_test_take_the_chosen_parse(actions):
    rules = "@cfg\nS -> S S | a\n@heads\nS : S\n"
    asked = [request(rules, "a\na a a a", view="deps", parses={"1": rank}) for rank in (0, 1, 2, 3, 4, 99)]
    shown = [actions.run(one)["sentences"][1]["output"] for one in asked]
    assert len(set(shown)) == 5 and shown[-1] == shown[-2]
    assert [actions.output(one)["text"].split("\n")[1] for one in asked] == shown
    kept = actions.test(asked[3]._replace(sentence=1))["text"]
    assert kept.endswith(f"@test parse=4\na a a a => {shown[3]}\n")
    assert_tests_pass(kept)


def test_a_stage_runs_again_when_a_section_below_that_it_uses_changes(tmp_path, actions):
    pytest.importorskip("pocketsphinx")
    sound = FileRequests(Folder(tmp_path), None).open(Request(name="pack:course/listen.rules"))["sample"]["recording"]
    for thing in ("light", "lite"):
        rules = f"@listen\n@cfg\nS -> turn on the {thing}\n"
        heard = outputs(actions, rules, "", "tokens", format="auto", recording=sound["data"])
        assert heard == [f"turn on the {thing}"]


def test_a_recording_that_is_missing_or_broken_gets_a_message(actions):
    assert "drop a recording" in actions.run(request(TAGGER, "list.tsv", format="audio"))["failure"]
    assert "base64" in actions.run(request(TAGGER, "", format="audio", recording="?"))["failure"]


def test_a_file_is_never_renamed_over_another(tmp_path):
    for name in ("a.rules", "b.rules"):
        (tmp_path / name).write_text(name)
    for name, cause in (("b.rules", "already exists"), ("../c.rules", "outside"), ("no/c.rules", "cannot rename")):
        with pytest.raises(Error, match=cause):
            Folder(tmp_path).rename("a.rules", name)
    assert [path.read_text() for path in sorted(tmp_path.iterdir())] == ["a.rules", "b.rules"]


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
