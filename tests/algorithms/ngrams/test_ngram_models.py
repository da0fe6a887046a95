import math
import random
from collections import Counter
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ruleengine.algorithms.ngrams import counts as counting
from ruleengine.algorithms.ngrams.counts import NgramCounter
from ruleengine.algorithms.ngrams.listings import read_arpa, read_counts, write_arpa, write_counts
from ruleengine.algorithms.ngrams.smoothing import SMOOTHINGS, Settings, estimate
from ruleengine.algorithms.ngrams.units import Units
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import RulesError

CORPORA = st.lists(st.lists(st.sampled_from("abcd"), max_size=6), min_size=1, max_size=8)
TEXTS = st.lists(st.lists(st.sampled_from("abcdz"), max_size=5), min_size=1, max_size=4)


def counted(corpus, order):
    counter = NgramCounter(order)
    counter.add_stream(Units().of(Batch.of_words(corpus)).units)
    return counter.counts()


def scores(model, sentences):
    stream = Units().of(Batch.of_words(sentences))
    return np.exp(np.add.reduceat(model.score(model.encode(stream.units))[0], stream.bounds[:-1])).tolist()


def twin(corpus, order, smoothing, weights):
    """The formulas of docs/ngrams.md, as a function from a sentence to its probability."""
    padded = [("<s>", *sentence, "</s>") for sentence in corpus]
    c = Counter(s[end - n : end] for s in padded for end in range(2, len(s) + 1) for n in range(1, min(order, end) + 1))
    words = {gram[-1] for gram in c} | {"<UNK>"}

    def adjusted(gram):
        return c[gram] if len(gram) == order or gram[0] == "<s>" else sum(other[1:] == gram for other in c)

    @cache
    def p(h, w):
        total, seen = sum(c[*h, x] for x in words), [x for x in words if c[*h, x]]
        if smoothing == "add-k":
            return (c[*h, w] + 0.5) / (total + 0.5 * len(words))
        lower = p(h[1:], w) if h else 1 / len(words)
        if smoothing == "stupid":
            return c[*h, w] / total if c[*h, w] else 0.4 * (lower if h else 1 / total)
        if not total:
            return lower
        if smoothing == "none":
            return c[*h, w] / total
        if smoothing == "interpolation":
            n = len(h) + 1
            share = sum(weights[n:]) if h[:1] == ("<s>",) else weights[n] / sum(weights[: n + 1])
            return share * c[*h, w] / total + (1 - share) * lower
        if smoothing == "backoff" and h:
            if c[*h, w]:
                return (c[*h, w] - 0.5) / total
            return 0.5 * len(seen) / total * lower / (1 - sum(p(h[1:], x) for x in seen))
        count = adjusted if smoothing == "kneser-ney" else c.__getitem__
        return (max(count((*h, w)) - 0.5, 0) + 0.5 * len(seen) * lower) / sum(count((*h, x)) for x in words)

    def probability(sentence):
        s = ("<s>", *(word if word in words else "<UNK>" for word in sentence), "</s>")
        return math.prod(p(s[max(at - order + 1, 0) : at], s[at]) for at in range(1, len(s)))

    return probability


@pytest.mark.kernels
@settings(max_examples=200)
@given(CORPORA, TEXTS, st.integers(1, 4), st.sampled_from(SMOOTHINGS))
def test_equals_the_twin(corpus, text, order, smoothing):
    weights = tuple(n / sum(range(order + 2)) for n in range(1, order + 2))
    model = estimate(counted(corpus, order), Settings(order, smoothing, 0.5, 0.5, weights)).model
    text = [*text, *corpus]
    assert scores(model, text) == pytest.approx(list(map(twin(corpus, order, smoothing, weights), text)), rel=1e-9)


@pytest.mark.kernels
def test_a_decoder_may_go_word_by_word():
    model = estimate(counted(["abcab", "bca", "cc"], 3), Settings(3)).model
    state, total = model.start, 0
    for word in ["a", "b", "<UNK>", "c", "a", "</s>"]:
        log, state = model.trie.follow(state, model.ids[word])
        total += log
    assert [math.exp(total)] == pytest.approx(scores(model, ["abzca"]))


@given(CORPORA, st.integers(1, 4), st.sampled_from(sorted({*SMOOTHINGS} - {"stupid"})), st.booleans(), st.booleans())
def test_every_history_sums_to_one(corpus, order, smoothing, prune, rare):
    chosen = Settings(order, smoothing, rare=rare, prune=prune and smoothing != "none")
    model = estimate(counted(corpus, order), chosen).model
    for state in range(len(model.suffixes)):
        assert model.distribution(state).sum() == pytest.approx(1)


@given(CORPORA, TEXTS, st.integers(1, 4), st.sampled_from(SMOOTHINGS))
def test_files_keep_the_model(corpus, text, order, smoothing):
    chosen = Settings(order, smoothing)
    model = estimate(counted(corpus, order), chosen).model
    table = read_counts("".join(write_counts(counted(corpus, 4))), "x.tsv")[0]
    table.by_length.extend(counted([], 4).by_length[len(table.by_length) :])
    assert scores(estimate(table, chosen).model, text) == pytest.approx(scores(model, text))
    if smoothing != "stupid":
        again = read_arpa("".join(write_arpa(model)), "x.arpa")[0]
        assert scores(again, text) == pytest.approx(scores(model, text), rel=1e-5)


@pytest.mark.parametrize("order", [1, 3, 9])
def test_counts_do_not_depend_on_how_the_text_is_divided(order, monkeypatch):
    rng = random.Random(order)
    corpus = [[f"w{int(rng.paretovariate(0.3))}" for _ in range(rng.randrange(14))] for _ in range(400)]
    whole = "".join(write_counts(counted(corpus, order)))
    padded = [["<s>", *sentence, "</s>"] for sentence in corpus]
    naive = Counter(" ".join(s[max(end - order, 0) : end]) for s in padded for end in range(2, len(s) + 1))
    assert sorted(whole.splitlines()[1:]) == sorted(f"{gram}\t{count}" for gram, count in naive.items())
    monkeypatch.setattr(counting, "_UNITS_AT_ONCE", 200)
    counter = NgramCounter(order)
    for start in range(0, 400, 40):
        counter.add_counts(counted(corpus[start : start + 10], order))
        counter.add_stream(Units().of(Batch.of_words(corpus[start + 10 : start + 40])).units)
    assert "".join(write_counts(counter.counts())) == whole


def test_modified_discounts_follow_chen_and_goodman():
    times = [1] * 8 + [2] * 4 + [3] * 2 + [4] * 2
    counts = read_counts("".join(f"w{word}\t{count}\n" for word, count in enumerate(times)), "x.tsv")[0]
    # Y = 8 / (8 + 2 * 4); the discounts are 1 - 2Y * 4/8, 2 - 3Y * 2/4 and 3 - 4Y * 2/2.
    assert estimate(counts, Settings(1)).parameters == "1-grams lose 0.5, 1.25, 1"


def test_em_trusts_the_order_that_predicts():
    rng = random.Random(0)
    chained = [list("abcdefgh"[rng.randrange(4) :]) for _ in range(300)]
    shuffled = [rng.choices("abcdefgh", k=rng.randrange(9)) for _ in range(40)]
    fitted = [estimate(counted(corpus, 2), Settings(2, "interpolation")).parameters for corpus in (chained, shuffled)]
    bigram_weights = [float(text.split()[3]) for text in fitted]
    assert bigram_weights[0] > 0.95 and bigram_weights[1] < 0.3


def test_spelled_edges_are_not_text():
    stream = Units().of(Batch.of_words([["<s>", "a", "</s>", "<S>", "b"], ["</s>"], ["<unk>", "x y"]]))
    assert " ".join(stream.units.tolist()) == "<s> a </s> <s> b </s> <s> </s> <s> <UNK> x_y </s>"
    assert stream.bounds.tolist() == [0, 6, 8, 12]
    letters = Units("letters", True).of(Batch.of_words([["<s>", "Ab", "e\u0301"], ["c"]]))
    assert " ".join(letters.units.tolist()) == "<s> a b <space> é </s> <s> c </s>"


ARPA = "\\data\\\nngram 1=3\nngram 2=1\n\n\\1-grams:\n-1 <s> -0.5\n-0.3 a -0.1\n-0.4 </s>\n"
ARPA += "\n\\2-grams:\n-0.2 <s> a\n\n\\end\\\n"


def test_arpa_backs_off():
    assert scores(read_arpa(ARPA, "x.arpa")[0], [["a"], [], ["b"]]) == pytest.approx([10**-0.7, 10**-0.9, 0])


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        ("\\data\\", "", 1, "not an ARPA file"),
        ("\\end\\\n", "", 12, "cut short"),
        ("1=3", "1=4", 5, "promises 4 1-grams, and 3 follow"),
        ("2=1", "2=1\nngram 3=1", 14, "3-grams are missing"),
        ("\\2-", "\\3-", 10, "2-grams: should come next"),
        ("-0.3 a", "x a", 7, "x is not a logarithm"),
        ("-0.3 a", "nan a", 7, "nan is not a logarithm"),
        ("-0.3 a", "0.3 a", 7, "above 1"),
        ("-0.2 <s> a", "-0.2 a", 11, "not a 2-gram"),
        ("<s> a", "<s> b", 11, "not among the 1-grams"),
        ("-0.4 </s>", "-0.4 a", 8, "on line 7 too"),
    ],
)
def test_broken_arpa(old, new, line, message):
    with pytest.raises(RulesError, match=message) as caught:
        read_arpa(ARPA.replace(old, new), "x.arpa")
    assert caught.value.diagnostics[0].line == line


@pytest.mark.parametrize("smoothing", ["kneser-ney", "backoff"])
def test_kenlm_agrees(smoothing, tmp_path):
    kenlm = pytest.importorskip("kenlm")
    rng = random.Random(1)
    corpus = [[f"w{int(rng.paretovariate(0.7))}" for _ in range(rng.randrange(9))] for _ in range(900)]
    model = estimate(counted(corpus[:800], 4), Settings(4, smoothing)).model
    (tmp_path / "x.arpa").write_text("".join(write_arpa(model)))
    theirs = kenlm.Model(str(tmp_path / "x.arpa"))
    expected = [10 ** theirs.score(" ".join(sentence)) for sentence in corpus[800:]]
    assert scores(model, corpus[800:]) == pytest.approx(expected, rel=1e-4, abs=0)


@pytest.mark.parametrize(
    "text",
    [
        '"ngram"\t"count"\n"a ,"\t"2"\n"b"\t"1000"\n',
        'ngram,count\n"a ,",2\nb,1000\n',
        "Ngram;Count;\na ,;2.0;\n;;\nb;1E+03;\n",
        "ngram\tcount\na\xa0,\t2\nb\t1000\n",
    ],
)
def test_counts_as_spreadsheets_save_them(text):
    assert "".join(write_counts(read_counts(text, "x.tsv")[0])) == "ngram\tcount\nb\t1000\na ,\t2\n"
