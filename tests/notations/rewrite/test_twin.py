"""@rewrite against Python's regular expressions over one-letter words."""

import random
import re

import pytest

import ruleengine

WORDS = "abcd"


def random_rule(rng):
    """The rule, and the same as a function on a string of letters."""
    first, second, left, right = (
        "".join(rng.choices(WORDS, k=rng.randint(*n))) for n in ((1, 2), (0, 1), (0, 1), (0, 1))
    )
    repeat = rng.choice(["", "+"]) if not right and not second else ""
    output = rng.choices([*WORDS, "?X"], k=rng.randint(0, 3))
    context = f" if {left} _ {right}" if left or right else ""
    text = f"(X: {' '.join(first)}{repeat}) {second} ==> {' '.join(output)}{context}"
    expression = re.compile(f"(?<={left})({first}{repeat}){second}(?={right})")
    return text, lambda letters: expression.sub("".join(output).replace("?X", r"\g<1>"), letters)


@pytest.mark.parametrize("seed", range(60))
def test_agrees_with_substitution(seed):
    rng = random.Random(seed)
    rules = [random_rule(rng) for _ in range(5)]
    source = "\n".join(["@tokens sentences=lines", "@rewrite", *(text for text, _ in rules)])
    lines = ["".join(rng.choices(WORDS, k=rng.randint(1, 8))) for _ in range(20)]
    sentences = ruleengine.loads(source).run("\n".join(map(" ".join, lines)))
    for letters, sentence in zip(lines, sentences, strict=True):
        for _, apply in rules:
            letters = apply(letters)
        assert sentence.format("text").split() == list(letters), source
