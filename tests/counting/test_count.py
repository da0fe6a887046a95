import json
from collections import Counter
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ruleengine.counting.frequencies import collocations, zipf_fit
from tests.support import invoke


def counted(text, *options):
    return json.loads(invoke("count", "--format", "json", *options, input=text).stdout)


@given(st.lists(st.lists(st.sampled_from("abc"), min_size=1, max_size=6), min_size=1, max_size=4), st.integers(1, 3))
def test_equals_the_twin(sentences, n):
    naive = Counter(" ".join(words[at : at + n]) for words in sentences for at in range(len(words) - n + 1))
    found = counted("\n".join(map(" ".join, sentences)), "--from", "tokens", "--ngrams", n)
    expected = sorted(naive.items(), key=lambda pair: (-pair[1], pair[0]))
    assert [(row["value"], row["count"]) for row in found["rows"]] == expected
    assert (found["tokens"], found["types"]) == (naive.total(), len(naive))


def test_attributes_and_patterns():
    text, options = "The/DT old/JJ can/NN can/MD hold/VB old/JJ tea/NN", ("--from", "tagged")
    assert counted(text, *options, "--by", "lower,tag", "--least", 2)["rows"][0]["value"] == "old/JJ"
    assert [row["value"] for row in counted(text, *options, "--pattern", "JJ NN")["rows"]] == ["old can", "old tea"]
    assert counted(text, *options, "--pattern", "(a: JJ) NN")["rows"] == [
        {"rank": 1, "count": 2, "percent": 100, "value": "old"}
    ]


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("likelihood", "likelihood_ratio"),
        ("pmi", "pmi"),
        ("t", "student_t"),
        ("chi-square", "chi_sq"),
        ("dice", "dice"),
    ],
)
def test_collocations_agree_with_nltk(ours, theirs):
    measure = getattr(pytest.importorskip("nltk.metrics").BigramAssocMeasures, theirs)
    pairs = Counter({("new", "york"): 8, ("new", "car"): 3, ("in", "york"): 2, ("a", "car"): 9, ("a", "."): 20})
    found = {each.pair: each.score for each in collocations(pairs, ours, 3)}
    assert set(found) == {("new", "york"), ("new", "car"), ("a", "car")}
    assert found["new", "york"] == pytest.approx(measure(8, (11, 10), 42))
    assert abs(found["new", "car"]) == pytest.approx(abs(measure(3, (11, 12), 42)))
    assert (found["new", "car"] < 0) == (ours != "dice")


def test_the_zipf_plot(tmp_path):
    pytest.importorskip("matplotlib")
    assert zipf_fit([720720 // rank for rank in range(1, 17)]) == pytest.approx((720720, 1))
    invoke("count", "--from", "tokens", "--plot", tmp_path / "z.svg", input="<b>$x$ <b>$x$ y")
    text = "".join(ElementTree.parse(tmp_path / "z.svg").getroot().itertext())
    assert "<b>$x$" in text and "slope -1.00" in text


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (" \n", (), "this corpus has no words"),
        ("a b", ("--by", "tag"), "--by tag needs tags"),
        ("a b", ("--by", "lemmma"), "no word here has the attribute lemmma"),
        ("a b", ("--pattern", "(a"), "--pattern:"),
        ("a b", ("--pattern", "a", "--collocations"), "two tokens or two captures"),
        ("a b", ("--plot", "z.doc"), "must end in .svg"),
    ],
)
def test_refusals(text, options, message):
    result = invoke("count", *options, input=text)
    assert result.exit_code == 2 and message in result.stderr
