"""Word and sentence alignment, held to enumeration and to the manual."""

import itertools
import json
import math
import random
from collections import Counter
from xml.etree import ElementTree

import numpy as np
import pytest

from ruleengine.algorithms.alignment import sentences
from ruleengine.algorithms.alignment.grids import Grids, Side
from ruleengine.algorithms.alignment.models import Aligner
from ruleengine.kernels.alignment import consistent_phrases, expect_by_jumps, expect_independently, grown_links
from tests.support import data_path, invoke


def write(folder, **files):
    for name, text in files.items():
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return [folder / name for name in files]


def spread(weights, centre, size):
    reach = len(weights) // 2
    buckets = [reach + max(-reach, min(place - centre, reach)) for place in range(size)]
    shares = np.array([weights[bucket] / buckets.count(bucket) for bucket in buckets])
    return shares / shares.sum(), buckets


def enumerated(table, nulls, weights, null, hmm):
    """Sums over every alignment. `table` is by given word, then made word."""
    given, made = table.shape
    cells, unlinked, counts, total = np.zeros(table.shape), np.zeros(made), np.zeros(len(weights)), 0
    for links in itertools.product([None, *range(given)], repeat=made):
        chance, state, used = 1, 0, []
        for j, i in enumerate(links):
            if i is None:
                chance *= null * nulls[j]
                continue
            shares, buckets = spread(weights, *((state, given + 1) if hmm else (int((j + 0.5) * given / made), given)))
            chance, state = chance * (1 - null) * shares[i] * table[i, j], i + 1
            used.append(buckets[i])
        if hmm:
            shares, buckets = spread(weights, state, given + 1)
            chance *= shares[given]
            used.append(buckets[given])
        total += chance
        np.add.at(counts, used, chance)
        for j, i in enumerate(links):
            (unlinked if i is None else cells[i])[j] += chance
    return cells / total, unlinked / total, counts / total, total


@pytest.mark.kernels
@pytest.mark.parametrize("backward", [False, True])
@pytest.mark.parametrize("expect", [expect_independently, expect_by_jumps])
def test_expectations_equal_a_sum_over_all_alignments(expect, backward):
    draw = np.random.default_rng(0)
    shapes, weights = np.array([(1, 1), (4, 3), (1, 3), (3, 1), (2, 4)]), draw.random(5)
    grids, nulls = [draw.random(shape) for shape in shapes], [draw.random(shape[1 - backward]) for shape in shapes]
    found = expect(*shapes.T, backward, np.concatenate(grids, None), np.concatenate(nulls), weights, 0.2)
    turn = np.transpose if backward else np.asarray
    naive = [
        enumerated(turn(grid), own, weights, 0.2, expect is expect_by_jumps)
        for grid, own in zip(grids, nulls, strict=True)
    ]
    assert found[0] == pytest.approx(np.concatenate([turn(each[0]) for each in naive], None))
    assert found[1] == pytest.approx(np.concatenate([each[1] for each in naive]))
    assert found[2] == pytest.approx(sum(each[2] for each in naive))
    assert found[3].prod() == pytest.approx(math.prod(each[3] for each in naive))


def test_plain_model_1_is_the_textbooks():
    draw = random.Random(1)
    pairs = [
        (draw.choices("abcde", k=draw.randint(1, 4)), draw.choices("vwxyz", k=draw.randint(1, 4))) for _ in range(20)
    ]
    table = {(s, t): 0.2 for s in [None, *"abcde"] for t in "vwxyz"}
    for _ in range(3):
        counts = Counter()
        for source, target in pairs:
            for t, s in itertools.product(target, [None, *source]):
                counts[s, t] += table[s, t] / sum(table[other, t] for other in [None, *source])
        table = {(s, t): counts[s, t] / sum(counts[s, other] for other in "vwxyz") for s, t in table}
    grids = Grids(*(Side.of(side) for side in zip(*pairs, strict=True)))
    aligner = Aligner(grids, plain=True)
    likelihoods = list(aligner.train("ibm1", 3))
    ones, others = (side.words.values for side in grids.sides)
    assert aligner.directions[0].table == pytest.approx(
        [table[ones[s], others[t]] for s, t in zip(*grids.pairs, strict=True)]
    )
    assert likelihoods == sorted(likelihoods)


@pytest.mark.kernels
def test_links_grow_from_the_intersection():
    marks = np.array([[3, 1, 0, 0, 0], [0, 0, 0, 0, 0], [2, 0, 0, 0, 0], [0, 0, 0, 0, 1]], np.uint8).ravel()
    found = [np.flatnonzero(grown_links(np.array([4]), np.array([5]), marks, final)).tolist() for final in (3, 2, 1)]
    assert found == [[0, 1], [0, 1, 19], [0, 1, 10, 19]]


@pytest.mark.kernels
def test_phrases_are_all_the_consistent_ones():
    draw, bounds, links, expected = random.Random(2), [(0, 0)], [], set()
    for _ in range(40):
        rows, columns = (range(first, first + draw.randint(1, 6)) for first in bounds[-1])
        own = [link for link in itertools.product(rows, columns) if draw.random() < 0.2]
        runs = ([(a, b + 1) for a in side for b in side if 0 <= b - a < 3] for side in (rows, columns))
        for (a, b), (c, d) in itertools.product(*runs):
            inside = {(a <= i < b, c <= j < d) for i, j in own} - {(False, False)}
            if inside == {(True, True)}:
                expected.add((a, b, c, d))
        bounds.append((rows.stop, columns.stop))
        links += own
    found = consistent_phrases(*np.array(bounds).T, *np.array(links).T, 3)
    assert sorted(map(tuple, found.T.tolist())) == sorted(expected)


@pytest.mark.kernels
def test_sentences_are_paired_far_from_the_diagonal(monkeypatch):
    monkeypatch.setattr(sentences, "_FIRST_BAND", 2)
    draw = random.Random(3)
    source = [draw.choice([40, 150, 400]) + draw.randrange(30) for _ in range(40)]
    target = [part for at, size in enumerate(source) for part in ([size // 2] * 2 if at < 12 else [size])]
    found = sentences.beads(source, [size // 3 for size in target])
    assert [(len(one), len(other)) for one, other in found] == [(1, 2)] * 12 + [(1, 1)] * 28


@pytest.mark.parametrize("method", ["hmm", "ibm2", "ibm1", "ratios"])
def test_each_method_finds_a_swap(tmp_path, method):
    nouns, colours = {"dog": "xa", "cat": "xb", "hen": "xc"}, {"red": "ya", "big": "yb", "old": "yc"}
    pairs = [(f"The {c} {n}.", f"Lo {nouns[n]} {colours[c]}!") for n in nouns for c in colours]
    pairs += [*nouns.items(), *colours.items(), ("the", "lo")] * 3
    files = write(tmp_path, a="\n".join(one for one, _ in pairs), b="\n".join(other for _, other in pairs))
    assert invoke("align", *files, "--method", method).stdout.splitlines()[:9] == ["0-0 1-2 2-1"] * 9


def test_cognates_anchor_the_edit_distance(tmp_path):
    files = write(tmp_path, a="the president visits Paris", b="hier le Président a visité Paris")
    assert invoke("align", *files, "--method", "distance").stdout == "0-1 1-2 2-4 3-5\n"


def test_ratios_count_a_word_once_a_sentence(tmp_path):
    files = write(tmp_path, a="a a\na\nb", b="x\ny\nx x")
    rows = [line.split() for line in invoke("align", *files, "--method", "ratios", "--explain").stdout.splitlines()]
    assert rows[1:4] == [["a", "x", "0.500"], ["a", "y", "0.667"], ["b", "x", "0.667"]]


def test_empty_and_long_lines_are_named_and_keep_their_place(tmp_path):
    files = write(
        tmp_path,
        a="one\n\nthree\n" + "four " * 201 + "\nfive\n\n\n",
        b="un\r\ndeux\r\n \r\nquatre\r\ncinq".encode("utf-16"),
    )
    done = invoke("align", *files)
    assert (done.exit_code, done.stdout) == (0, "0-0\n\n\n\n0-0\n")
    for place in ("a:2: notice[empty-line]", "b:3: notice[empty-line]", "a:4: notice[limit]: this line of 201 words"):
        assert place in done.stderr


def test_the_limits_on_a_line_and_on_a_corpus_can_be_set(tmp_path):
    files = write(tmp_path, a="one two three\nfour\n", b="un deux trois\nquatre\n")
    assert invoke("align", *files, "--limit", "aligned-words=2").stdout == "\n0-0\n"
    refused = invoke("align", *files, "--limit", "alignment-cells=5")
    assert (refused.exit_code, "--limit alignment-cells=N" in refused.stderr) == (2, True)


def test_unequal_files_are_refused_with_the_place(tmp_path):
    draw = random.Random(4)
    lines = ["word " * draw.choice([3, 20, 60]) for _ in range(30)]
    lines[11:14] = ["word " * size for size in (60, 30, 60)]
    done = invoke(
        "align", *write(tmp_path, a="\n".join(lines), b="\n".join(lines[:12] + lines[13:])), "-o", tmp_path / "out"
    )
    assert done.exit_code == 2 and not (tmp_path / "out").exists()
    assert "a:30: error[unequal-files]: this file has 30 lines" in done.stderr and "near line 13" in done.stderr


def test_words_stay_text_in_a_drawing(tmp_path):
    drawing = ElementTree.fromstring(invoke("align", *write(tmp_path, a="<b> &", b="</svg>"), "--to", "svg").stdout)
    assert {"<b>", "&", "</svg>"} <= set(drawing.itertext())


def test_error_rate(tmp_path):
    found, gold, short, bad = write(
        tmp_path, a="0-0 1-1 2-0\n\n", **{"g.links": "1-1 2p2 3-3\n1-1\n", "s.links": "\n", "b.links": "\n1:1"}
    )
    done = invoke("eval", found, gold, "--format", "json")
    assert json.loads(done.stdout) == pytest.approx({"aer": 50, "precision": 200 / 3, "recall": 100 / 3}, abs=1e-3)
    assert "count from 1" in done.stderr
    assert "AER  66.67" in invoke("eval", found, gold, "--count-from", "0").stdout
    assert "g.links:2: error[unequal-files]" in invoke("eval", short, gold).stderr
    assert "b.links:2: error[bad-input]: 1:1 is not a link" in invoke("eval", found, bad).stderr


def test_hansards_alone(tmp_path):
    english, french, gold = (data_path(f"hansards/dev.{ending}") for ending in ("en", "fr", "links"))
    invoke("align", english, french, "-o", tmp_path / "found")
    assert json.loads(invoke("eval", tmp_path / "found", gold, "--format", "json").stdout)["aer"] < 15


def test_several_references(tmp_path):
    sacrebleu = pytest.importorskip("sacrebleu")
    found, references = ["x b c d e", "f g h i"], [["x b c y e", "f g h"], ["z b c d e", "f g h i j"]]
    files = write(
        tmp_path,
        **{"r.rules": "@rewrite\na ==> x"},
        s="a b c d e\nf g h i",
        one="\n".join(references[0]),
        two="\n".join(references[1]),
        short="x",
    )
    scores = json.loads(invoke("eval", *files[:4], "--format", "json").stdout)
    assert scores["bleu"] == pytest.approx(sacrebleu.corpus_bleu(found, references).score, abs=1e-3)
    assert scores["chrf"] == pytest.approx(sacrebleu.corpus_chrf(found, references).score, abs=1e-3)
    assert "short ends before this line" in invoke("eval", *files).stderr
