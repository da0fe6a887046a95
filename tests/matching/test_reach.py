"""Repeats inside repeats, over many sentences at once."""

import random

import pytest

from ruleengine.matching import reach
from tests.matching import twin
from tests.support import output

A, B, C = (("test", name) for name in "ABC")


def star(pattern, least=0, most=None):
    return "repeat", pattern, (least, most)


PAIRS = star(("series", A, B), 1)
NESTED = [
    ("series", star(("choice", ("series", PAIRS, C), ("series", B, star(("series", C, A))))), A),
    star(("series", star(("series", PAIRS, star(C, 0, 1)), 2, 3), B), 1),
    ("series", star(("series", star(("series", star(("choice", ("series", A, A), B), 1), C), 1), A)), B),
]


def chunks_by_brute_force(pattern, tags):
    def steps(name, at):
        return [at + 1] if tags[at : at + 1] == [name] else []

    labels = []
    while (at := len(labels)) < len(tags):
        size = max(twin.ends(pattern, at, steps, len(tags)), default=at) - at
        labels += ["B-X"] + ["I-X"] * (size - 1) if size else ["O"]
    return labels


@pytest.mark.parametrize("pattern", NESTED)
@pytest.mark.parametrize("rounds", [0, reach._ROUNDS])
def test_nested_repeats_agree_with_brute_force_without_a_slow_sweep(pattern, rounds, monkeypatch):
    chooser, sweeps, sweep = random.Random(1), [], reach.sweep
    sentences = [" ".join(chooser.choices(["A B", "A B", "A", "B", "C"], k=12)).split() for _ in range(400)]
    monkeypatch.setattr(reach, "sweep", lambda *arguments: sweeps.append(1) or sweep(*arguments))
    monkeypatch.setattr(reach, "_ROUNDS", rounds)
    text = "\n".join(" ".join(f"w/{tag}" for tag in tags) for tags in sentences)
    printed = output(f"@chunks repeat=no\nX = {twin.written(pattern)}", text, "iob", "tagged")
    labels = [line.split()[-1] for line in printed.split("\n") if line]
    assert labels == [label for tags in sentences for label in chunks_by_brute_force(pattern, tags)]
    assert bool(sweeps) == (rounds == 0)
