import json
import math
import random
from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from ruleengine.algorithms.vectors import likeness, weighting
from ruleengine.algorithms.vectors.kmeans import k_means
from ruleengine.interpreter.loader import load_program
from tests.support import invoke

TEXTS = st.lists(st.sampled_from(["ant", "bee", "cat", "dog"]), min_size=1, max_size=6)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def twin(documents, query, weights, measure):
    """The formulas of docs/rank.md."""
    size, mean = len(documents), sum(map(len, documents)) / len(documents)

    def weight(term, tf, length):
        df = sum(term in document for document in documents)
        if weights == "tf" or (weights == "bm25" and length is None):
            return tf
        if weights == "bm25":
            return math.log(1 + (size - df + 0.5) / (df + 0.5)) * 3 * tf / (tf + 2 * (0.25 + 0.75 * length / mean))
        return df and tf * (math.log(size / df) if weights == "tf-idf" else 1 / df)

    q, scores = {term: weight(term, tf, None) for term, tf in Counter(query).items()}, {}
    for number, document in enumerate(documents, 1):
        d = {term: weight(term, tf, len(document)) for term, tf in Counter(document).items()}
        inner, qq, dd = (sum(a[term] * b.get(term, 0) for term in a) for a, b in ((q, d), (q, q), (d, d)))
        if measure == "euclidean":
            scores[str(number)] = math.sqrt(sum((q.get(term, 0) - d.get(term, 0)) ** 2 for term in {*q, *d}))
        elif inner:
            below = {"inner": 1, "cosine": math.sqrt(qq * dd), "dice": (qq + dd) / 2, "jaccard": qq + dd - inner}
            scores[str(number)] = inner / below[measure]
    return scores


@given(
    st.lists(TEXTS, min_size=1, max_size=5),
    TEXTS,
    st.sampled_from(weighting.WEIGHTINGS),
    st.sampled_from(likeness.MEASURES),
)
def test_rank_equals_the_twin(documents, query, weights, measure):
    options = ("--weights", weights, "--measure", measure, "--explain", "-t", " ".join(query))
    lines = invoke("rank", "-", *options, input="\n".join(map(" ".join, documents))).stdout.splitlines()
    scores, shares = {}, Counter()
    for cells in map(str.split, lines):
        if len(cells) == 3:
            scores[document := cells[1]] = float(cells[2])
        elif cells[0] != "term":
            shares[document] += float(cells[-1])
    assert scores == pytest.approx(twin(documents, query, weights, measure), rel=1e-5, abs=1e-6)
    assert list(scores.values()) == sorted(scores.values(), reverse=measure != "euclidean")
    assert {name: shares[name] for name in scores} == pytest.approx(scores, rel=1e-3, abs=1e-6)


def ranked(*arguments):
    return [tuple(line.split("\t")[:2]) for line in invoke("rank", *arguments).stdout.splitlines()]


def test_kinds_of_collection(tmp_path):
    (tmp_path / "docs").mkdir()
    (tmp_path / "docs/a.txt").write_text("Cats purr.\n\nThey sleep.")
    (tmp_path / "docs/b.txt").write_text("Dogs bark.")
    (tmp_path / "d.jsonl").write_text('{"id": 7, "text": "Cats purr. They sleep."}\n{"text": "Dogs bark."}\n')
    (tmp_path / "q.txt").write_text("sleeping cat\n\ndog\n")
    assert ranked("docs", "q.txt") == [("1", "docs/a.txt"), ("3", "docs/b.txt")]
    assert ranked("d.jsonl", "-t", "a cat's sleep", "-t", "dog") == [("1", "7"), ("2", "2")]


def test_stop_words_and_terms(tmp_path):
    (tmp_path / "d.txt").write_text("the cats\na dog\n")
    (tmp_path / "stop.txt").write_bytes(b"\xef\xbb\xbfCats\r\n")
    assert "no document shares a term" in invoke("rank", "d.txt", "-t", "the").stderr
    assert ranked("d.txt", "-t", "the", "--stop", "none") == ranked("d.txt", "-t", "cat") == [("1", "1")]
    assert ranked("d.txt", "-t", "cats", "--stop", "stop.txt") == ranked("d.txt", "-t", "cat", "--by", "word") == []


def test_mean_average_precision(tmp_path):
    (tmp_path / "d.tsv").write_text("id\ttext\na\tcat\nb\tcat dog\nc\tcat dog eel\nd\tfox\n")
    (tmp_path / "q.tsv").write_text("id\ttext\trelevant\nq\tcat\ta c d\nr\tzebra\ta\n")
    scores = json.loads(invoke("eval", "terms", "q.tsv", "--documents", "d.tsv", "--format", "json").stdout)
    assert scores == {"map": round((1 + 2 / 3) / 3 / 2, 4)}


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        ("", "rank d.tsv -t cat", "there is no text here"),
        (
            "id\ttext\na\tcat\na\tdog\n",
            "rank d.tsv -t cat",
            "d.tsv:3: error[bad-input]: the id a is also that of line 2",
        ),
        ("text\ncat\n", "rank d.tsv", "name a file of QUERIES"),
        ("", "cluster d.tsv -k 1", "there is no text here"),
        ("text\ncat\ndog\n", "cluster d.tsv -k 3", "more clusters (3) than documents (2)"),
        ("text\ncat\nthe\n", "cluster d.tsv -k 2", "than documents with a term of any weight (1)"),
        ("", "learn classes d.tsv", "this corpus has no words"),
        ("text\ncat dog\n", "learn classes d.tsv -k 3", "more classes (3) than words"),
    ],
)
def test_refusals(text, arguments, message, tmp_path):
    (tmp_path / "d.tsv").write_text(text)
    result = invoke(*arguments.split())
    assert result.exit_code == 2 and message in result.stderr


@given(st.lists(st.tuples(*[st.integers(0, 3)] * 3).filter(any), min_size=1, max_size=8), st.integers(1, 8))
def test_k_means_starts_least_dense_and_ends_settled(rows, k):
    k, units = min(k, len(rows)), np.array(rows) / np.linalg.norm(rows, axis=1, keepdims=True)
    found = k_means(sparse.csr_array(np.array(rows, float)), k)
    densities = [
        np.mean([units[a] @ units[b] for a, b in combinations(seeds, 2)] or [0])
        for seeds in combinations(range(len(rows)), k)
    ]
    assert found.density == pytest.approx(min(densities), abs=1e-9)
    assert list(dict.fromkeys(found.clusters)) == list(range(k))
    centres = np.array([units[found.clusters == cluster].sum(axis=0) for cluster in range(k)])
    cosines = units @ (centres / np.linalg.norm(centres, axis=1, keepdims=True)).T
    assert cosines[np.arange(len(rows)), found.clusters] == pytest.approx(cosines.max(axis=1))


def test_clusters_find_topics(tmp_path):
    rng = random.Random(0)
    texts = [" ".join(f"t{n % 3}w{rng.randrange(12)}" for _ in range(8)) for n in range(60)]
    (tmp_path / "d.txt").write_text("\n".join([*texts, "the ."]))
    result = invoke("cluster", "d.txt", "-k", "3")
    assert result.stdout.split()[1::2] == [*"123" * 20, "-"]
    assert "d.txt:61: notice[no-terms]" in result.stderr


def test_classes_of_odd_words_load(tmp_path):
    words = ["if", "u.s.", "a|b", '"x', "-5", "$3", "//y", *(f"word{n}" for n in range(60))]
    (tmp_path / "x.tok").write_text("".join(f"the {word} runs\n" for word in words))
    invoke("learn", "classes", "x.tok", "-k", "3", "-o", "x.rules")
    sets = [{member.text for member in each.members} for each in load_program("x.rules").checked().sets]
    assert set(words) in sets
    assert invoke("fmt", "--check", "x.rules").exit_code == 0
