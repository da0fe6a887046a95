from concurrent.futures import ThreadPoolExecutor
from itertools import islice, repeat

import pytest

import ruleengine


def test_tokens_know_what_the_stages_found():
    first, second = ruleengine.load("starter").run("The man smiled.  We didn't.")
    assert [(t.id, t.word, t.upos, t.head, t.rel) for t in first][:2] == [
        (1, "The", "DET", 2, "det"),
        (2, "man", "NOUN", 3, "nsubj"),
    ]
    assert (second.text, second.tokens[2].start, second.tokens[2].end, second.tokens[2].lemma) == (
        "We didn't.",
        23,
        26,
        None,
    )
    assert first.phrases[0][:3] == ("NP", 0, 2)
    assert str(first) == first.format("deps")
    assert "<svg" in first._repr_html_()


def test_pipe_takes_texts_lists_sentences_and_corpora(tmp_path):
    (tmp_path / "in.txt").write_text("He didn't.")
    pipeline = ruleengine.load("starter", until="lexicon")
    items = ["A cat. A dog.", ["the", "cat"], [("a", "X")], *ruleengine.read(tmp_path / "in.txt")]
    assert [sentence.format("tokens") for sentence in pipeline.pipe(items)] == [
        "A cat .",
        "A dog .",
        "the cat",
        "a",
        "He didn't .",
    ]
    assert [str(sentence) for sentence in pipeline.pipe(ruleengine.read(tmp_path / "in.txt"))] == [
        "He/PRON did/AUX n't/PART ./PUNCT"
    ]


def test_pipe_leaves_its_input_alone():
    [tagged] = ruleengine.loads("@lexicon\n* : A").run("x")
    [changed] = ruleengine.loads("@brill\nA > B").pipe([tagged])
    assert (str(tagged), str(changed)) == ("x/A", "x/B")


def test_pipe_is_lazy():
    assert len(list(islice(ruleengine.load("porter").pipe(repeat(["cats"] * 50)), 3))) == 3


def test_threads_share_a_pipeline():
    pipeline, texts = ruleengine.load("starter"), [f"The {number} old men saw dog{number}." for number in range(40)]
    with ThreadPoolExecutor(8) as pool:
        results = list(pool.map(lambda text: pipeline.run(text)[0].format("conllu"), texts))
    assert results == [pipeline.run(text)[0].format("conllu") for text in texts]


@pytest.mark.parametrize(
    "call",
    [
        lambda: ruleengine.loads("@nothing"),
        lambda: ruleengine.load("starter", until="nothing"),
        lambda: ruleengine.load("starter", limits={"nothing": 1}),
        lambda: ruleengine.load("porter").run(["a"]),
        lambda: list(ruleengine.load("porter").pipe([1])),
        lambda: ruleengine.load("porter").run("a")[0].format("deps"),
        lambda: ruleengine.load("porter").run("a")[0].format("nothing"),
        lambda: list(ruleengine.read("no such file")),
    ],
)
def test_every_refusal_is_an_error_of_ours(call):
    with pytest.raises(ruleengine.Error):
        call()


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: ruleengine.load("@lexicon\na : X"), "use loads"),
        (lambda: ruleengine.loads(b"@lexicon"), "as a string"),
        (lambda: ruleengine.loads("").run(b"a"), "decode it"),
    ],
)
def test_an_argument_of_the_wrong_kind_gets_advice(call, advice):
    with pytest.raises(ruleengine.Error, match=advice):
        call()
