import itertools
import random
from functools import cache

import numpy as np
import pytest

import ruleengine
from ruleengine.notations.arcs.graph import heaviest_tree
from tests.support import errors, invoke


def dominates(heads, head, word):
    for _ in heads:
        if word == head:
            return True
        word = heads[word]
    return False


@cache
def trees(size, projective):
    """Every tree with one root, as each node's head."""
    found = []
    for chosen in itertools.product(range(size + 1), repeat=size):
        heads, words = (0, *chosen), range(1, size + 1)
        if chosen.count(0) == 1 and all(dominates(heads, 0, word) for word in words):
            under = (
                (heads[word], at) for word in words for at in range(min(word, heads[word]) + 1, max(word, heads[word]))
            )
            if not projective or all(dominates(heads, head, at) for head, at in under):
                found.append(heads)
    return found


@pytest.mark.kernels
@pytest.mark.parametrize("projective", [False, True])
def test_decoders_equal_brute_force(projective):
    chance = np.random.default_rng(0)
    for _ in range(400):
        size = int(chance.integers(1, 6))
        scores = chance.integers(-3, chance.choice([3, 50]), (size + 1, size + 1)).astype(float)
        every, words = trees(size, projective), np.arange(1, size + 1)
        heads = heaviest_tree(scores, projective)[0]
        assert (0, *heads[1:].tolist()) in every
        assert scores[heads[1:], words].sum() == scores[np.array(every)[:, 1:], words].sum(1).max()


def word_at(words, node, step=0):
    if node == 0:
        return "<none>" if step else "<root>"
    return words[node + step - 1] if 1 <= node + step <= len(words) else "<none>"


CONDITIONS = {
    "head = a": lambda words, head, dep: word_at(words, head) == "a",
    "head = <root>": lambda words, head, dep: head == 0,
    "dep != b | c": lambda words, head, dep: word_at(words, dep) == "a",
    "dep.before.word = <none>": lambda words, head, dep: dep == 1,
    "head.after.word = b": lambda words, head, dep: word_at(words, head, 1) == "b",
    "between.word = c": lambda words, head, dep: "c" in words[min(head, dep) : max(head, dep) - 1],
    "between.word != a": lambda words, head, dep: "a" not in words[min(head, dep) : max(head, dep) - 1],
    "direction = left": lambda words, head, dep: dep < head,
    "distance = 2": lambda words, head, dep: abs(dep - head) == 2,
    "distance > 1": lambda words, head, dep: abs(dep - head) > 1,
}


def weigh(rules, words, head, dep):
    """Whether the arc is allowed, and what each relation weighs."""
    matching = [rule for rule in rules if all(CONDITIONS[name](words, head, dep) for name in rule[2])]
    sums = {name: sum(weight for label, weight, _ in matching if label in ("*", name)) for name in ("dep", "x", "y")}
    return all(label != "never" for label, _, _ in matching), sums


@pytest.mark.kernels
@pytest.mark.filterwarnings("ignore:.*forbidden-arc")
@pytest.mark.parametrize("decode", ["mst", "eisner"])
def test_equals_its_naive_twin(decode):
    for seed in range(25):
        chance = random.Random(seed)
        rules = [
            (label, chance.randint(-9, 9), chance.sample(sorted(CONDITIONS), chance.randint(1, 2)))
            for label in [*"xyxyxy**", "never"]
        ]
        lines = (
            f"{label} {'' if label == 'never' else weight} if {' and '.join(names)}" for label, weight, names in rules
        )
        sentences = [chance.choices("abc", k=chance.randint(1, 4)) for _ in range(5)]
        pipeline = ruleengine.loads(f"@arcs decode={decode}\n" + "\n".join(lines))
        for words, result in zip(sentences, pipeline.run("\n".join(map(" ".join, sentences)), "tokens"), strict=True):
            nodes = range(len(words) + 1)
            arcs = {(head, dep): weigh(rules, words, head, dep) for head in nodes for dep in nodes[1:]}

            def worth(heads, arcs=arcs):
                own = [arcs[head, dep] for dep, head in enumerate(heads) if dep]
                return sum(allowed for allowed, _ in own), sum(max(sums.values()) for _, sums in own)

            rows = [line.split("\t") for line in result.format("conllu").splitlines() if line[:1].isdigit()]
            heads = (0, *(int(row[6]) for row in rows))
            assert worth(heads) == max(map(worth, trees(len(words), decode == "eisner")))
            for dep, row in enumerate(rows, 1):
                sums = arcs[heads[dep], dep][1]
                assert row[7] == (max(sums, key=sums.get) if heads[dep] else "root")


def test_explain_shows_each_contraction(tmp_path):
    (tmp_path / "a.rules").write_text("@arcs\nx 5 if head = a and dep = b\ny 4 if head = b and dep = a\n")
    shown = invoke("explain", tmp_path / "a.rules", "-t", "a b").stdout
    assert "a-1 → b-2 5" in shown
    assert "ROOT-0 → a-1 enters, and b-2 → a-1 is dropped" in shown
    missed = invoke("explain", tmp_path / "a.rules", "-t", "a b", "--why-not", "3").stdout
    assert "it matches b-2 → a-1 (4), but the heaviest tree has root(ROOT-0, a-1)" in missed


def test_a_sentence_with_no_allowed_tree_is_reported(tmp_path):
    (tmp_path / "a.rules").write_text("@arcs\nnever if dep = b\n")
    assert 'so the arc to "b" does' in invoke("run", tmp_path / "a.rules", "-t", "a b").stderr


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("x 1 if haed.tag = N", "nothing that an arc has"),
        ("x 1 if head.rel = obj", "no word has a relation yet"),
        ("never 2 if dep = a", "takes no weight"),
        ("x 1 if distance < far", "whole number"),
    ],
)
def test_mistakes_are_named(rule, message):
    assert message in errors(f"@arcs\n{rule}")[0].message
