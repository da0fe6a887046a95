import copy
import json
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

import pytest

import ruleengine
from tests.support import EXAMPLES, invoke

TAGGER = "@lexicon\nthe : DT\ncan : MD 9, NN 1\n\n@brill\nMD > NN if tag[-1] = DT\n"


def test_tests_are_reported_line_by_line(tmp_path):
    (tmp_path / "a.rules").write_text(TAGGER + "\n@test\nthe can => the/DT can/NN\ncan => can/NN\n")
    for rules in (tmp_path, tmp_path / "a.rules", ruleengine.load(tmp_path / "a.rules")):
        results = ruleengine.test(rules)
        assert [(one.line, one.passed, one.actual) for one in results] == [
            (9, True, "the/DT can/NN"),
            (10, False, "can/MD"),
        ]


def test_learning_and_scoring_give_what_the_commands_give(tmp_path):
    gold = tmp_path / "gold.tagged"
    gold.write_text("the/DT can/NN\nwe/PRP can/MD\nI/PRP can/MD\n" * 3)
    learned = ruleengine.learn("tagger", gold, output=tmp_path / "ours.rules", method="brill", max_rules=0)
    invoke("learn", "tagger", gold, "-o", tmp_path / "theirs.rules", "--method", "brill", "--max-rules", 0)
    assert learned.read_text() == (tmp_path / "theirs.rules").read_text()
    scores = ruleengine.evaluate(ruleengine.load(learned), gold)
    assert scores == json.loads(invoke("eval", learned, gold, "--format", "json").stdout) == {"xpos": 83.3333}
    assert ruleengine.evaluate(learned, gold, against=ruleengine.loads(TAGGER))["against"]["xpos"]["fixed"] == 6
    with pytest.raises(ruleengine.Error, match="max-rulez"):
        ruleengine.learn("tagger", gold, output=learned, max_rulez=1)
    with pytest.raises(ruleengine.Error, match="did you mean tagger"):
        ruleengine.learn("taggr", gold, output=learned)


def test_explaining_gives_what_the_command_gives(tmp_path):
    (path := tmp_path / "a.rules").write_text(TAGGER)
    [explanation] = ruleengine.load(path).explain("the can")
    assert f"{explanation}\n" == invoke("explain", path, "-t", "the can").stdout
    assert [explanation.to_dict()] == json.loads(invoke("explain", path, "-t", "the can", "--format", "json").stdout)
    [inquiry] = ruleengine.load(path).explain("can", why_not="6")
    assert "It never fired" in str(inquiry) and "It never fired" in inquiry._repr_html_()


def test_generating():
    assert ruleengine.loads("@cfg\nS -> a S | b").generate(n=3) == ["b", "a b", "a a b"]
    assert ruleengine.load("en/morphology").generate("big+est") == ["biggest"]


@pytest.mark.parametrize(
    ("rules", "text", "views"),
    [
        ("starter", "We left. The old man sent a letter.", ["conllu", "tree", "html"]),
        (EXAMPLES / "astronomers.rules", "ears. astronomers saw stars with ears", ["tree", "count", "prob", "inside"]),
        ("course/transfer", "Hello. the red car", ["text"]),
        ("tr", "ev. evleri", ["morphs"]),
    ],
)
@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda thing: pickle.loads(pickle.dumps(thing))])
def test_a_copy_prints_the_same(rules, text, views, duplicate):
    pipeline = ruleengine.load(rules)
    sentence = pipeline.run(text)[-1]
    for twin in (duplicate(sentence), duplicate(pipeline).run(text)[-1]):
        for view in (None, *views):
            assert twin.format(view) == sentence.format(view)
    token, same = sentence.tokens[-1], duplicate(sentence.tokens[-1])
    assert (same.id, same.word, same.tag, same.head, same.start) == (
        token.id,
        token.word,
        token.tag,
        token.head,
        token.start,
    )


def test_a_pipeline_reaches_a_fresh_process_without_its_files(tmp_path):
    (tmp_path / "a.rules").write_text(TAGGER)
    pipeline = ruleengine.load(tmp_path / "a.rules", until="lexicon")
    (tmp_path / "a.rules").unlink()
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert [str(sentence) for sentence in pool.submit(pipeline.run, "the can").result()] == ["the/DT can/MD"]
