import math
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ruleengine.algorithms.taxonomy import Taxonomy
from ruleengine.counting.similarity import read_word_pairs, spearman
from ruleengine.interpreter.loader import load_text
from ruleengine.model.thesaurus import last_thesaurus
from tests.support import invoke

ANIMALS = "@thesaurus\ncat | dog < pet < animal\nwolf < animal\nsofa = couch\n"


@given(st.lists(st.integers(0, 99), min_size=1, max_size=7), st.integers(0, 99), st.integers(0, 99))
def test_measures_equal_the_twin(choices, a, b):
    parents = {child: choice % child for child, choice in enumerate(choices, 1)}
    size, lines = len(parents) + 1, "".join(f"w{child} < w{parent}\n" for child, parent in parents.items())

    def above(node):
        return [node, *(above(parents[node]) if node else ())]

    def information(node):
        return -math.log(sum(node in above(other) for other in range(size)) / size)

    a, b = a % size, b % size
    common = next(node for node in above(a) if node in above(b))
    expected = {
        "path": 1 / (1 + above(a).index(common) + above(b).index(common)),
        "wu-palmer": 2 * len(above(common)) / (len(above(a)) + len(above(b))),
        "lin": 1 if a == b else 2 * information(common) / (information(a) + information(b)),
    }
    thesaurus = last_thesaurus(load_text(f"@thesaurus\n{lines}").stages)
    senses = thesaurus.named(f"w{a}"), thesaurus.named(f"w{b}")
    assert {name: Taxonomy(thesaurus).closest(*senses, name).score for name in expected} == pytest.approx(expected)


@given(st.lists(st.lists(st.sampled_from("pqrs"), max_size=6), max_size=4), st.integers(1, 3))
def test_contexts_equal_the_twin(sentences, width):
    sentences = [*sentences, ["p", "r"], ["q", "s"]]
    pairs = Counter(
        (a, b) for s in sentences for i, a in enumerate(s) for j, b in enumerate(s) if 0 < abs(i - j) <= width
    )
    totals = {word: sum(pairs[word, other] for other in "pqrs") for word in "pqrs"}
    flat = sum(total**0.75 for total in totals.values())
    p, q = (
        [max(math.log2(pairs[w, c] / totals[w] * flat / totals[c] ** 0.75), 0) if pairs[w, c] else 0 for c in "pqrs"]
        for w in "pq"
    )
    cosine = sum(a * b for a, b in zip(p, q, strict=True)) / (math.hypot(*p) * math.hypot(*q) or 1)
    text = "\n".join(map(" ".join, sentences))
    result = invoke("similar", "p", "q", "--corpus", "-", "--from", "tokens", "--window", width, input=text)
    assert float(result.stdout.split()[0]) == pytest.approx(cosine, abs=1e-5)


def test_pairs_keep_their_lines(tmp_path):
    (tmp_path / "x.rules").write_text(ANIMALS)
    pairs = "word1,word2,mean\nSofa,couch,4\ncat,wolf,2\ncat,zorp,1\ncat,sofa,1\n"
    result = invoke("similar", "--rules", tmp_path / "x.rules", "--pairs", "-", input=pairs)
    assert result.stdout.split() == ["1", "0.25", "0", "0"]
    assert ":4: notice[unknown-word]: zorp is not in the thesaurus" in result.stderr
    assert "ratings: 1.0000" in result.stderr


@pytest.mark.parametrize("text", ["a b 1.5\nc  d 2", "a;b;1,5\n\nc;d;2\n", "x\ty\tz\na\tb\t1.5\t\nc\td\t2"])
def test_pairs_as_people_save_them(text):
    assert [pair[1:] for pair in read_word_pairs(text, "x")] == [("a", "b", 1.5), ("c", "d", 2)]


def test_spearman_with_ties():
    stats = pytest.importorskip("scipy.stats")
    first, second = [1, 2, 2, 3, 5], [2, 1, 4, 4, 4]
    assert spearman(first, second) == pytest.approx(stats.spearmanr(first, second)[0])


def test_words_are_stemmed_as_the_corpus_was():
    result = invoke("similar", "Cats", "--corpus", "-", "--rules", "terms", input="Cats mew. Kittens mewed. Dogs bark.")
    assert result.stdout == "kitten\t1\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("cat wolff --rules x.rules", "did you mean wolf?"),
        ("cat dog --rules porter", "no @thesaurus"),
        ("cat", "name two words"),
        ("cat dog --measure cosine", "needs --corpus"),
        ("cat dog --corpus empty.txt", "no two words"),
        ("cat dog --corpus x.rules --context object", "names an @extract rule"),
        ("--pairs empty.txt", "no pairs of words"),
        ("--pairs x.rules", "x.rules:1: error[bad-input]"),
    ],
)
def test_refusals(arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "x.rules").write_text(ANIMALS)
    (tmp_path / "empty.txt").write_text("")
    result = invoke("similar", *arguments.split())
    assert result.exit_code == 2 and message in result.stderr
