"""Parsing by brute force, straight from the manual, and random grammars to try it on."""

import math
import random
from itertools import product

NAMES, WORDS = "SAB", "ab"


def trees(rules, symbol, words, start, end, above=()):
    """Each tree as (text, weight, rules used). A rule is (left, right, weight); words are lower case."""
    if symbol.islower():
        return [(symbol, 1.0, ())] if end == start + 1 and words[start] == symbol else []
    if (symbol, start, end) in above:
        return []
    above = (*above, (symbol, start, end))
    found = []
    for number, (left, right, weight) in enumerate(rules):
        for children in sequences(rules, right, words, start, end, above) if left == symbol else ():
            text = " ".join([symbol, *(child[0] for child in children)])
            used = (number, *(rule for child in children for rule in child[2]))
            found.append((f"({text})", weight * math.prod(child[1] for child in children), used))
    return found


def sequences(rules, symbols, words, start, end, above):
    if not symbols:
        return [()] if start == end else []
    found = []
    for split in range(start, end + 1):
        if rests := sequences(rules, symbols[1:], words, split, end, above):
            found += [
                (first, *rest) for first in trees(rules, symbols[0], words, start, split, above) for rest in rests
            ]
    return found


def parses(rules, words):
    return trees(rules, "S", words, 0, len(words))


def random_rules(seed):
    """Small grammars, many with empty rules and cycles, and with ties, zeros and weights above 1."""
    chance = random.Random(seed)
    weights = chance.choice([[1.0], [0.1, 0.3, 0.5], [0.0, 0.5, 1.0, 2.0]])
    sizes = chance.choice([[1, 1, 2, 2, 3], [0, 1, 1, 2, 2]])
    sides = [(left, chance.choice(WORDS)) for left in NAMES]
    sides += [
        (chance.choice(NAMES), "".join(chance.choices(NAMES * 2 + WORDS, k=chance.choice(sizes)))) for _ in range(4)
    ]
    chance.shuffle(sides)
    return [(left, right, chance.choice(weights)) for left, right in dict.fromkeys(sides)]


def text_of(rules, options=""):
    lines = (f"{left} -> {' '.join(right)} [{weight}]" for left, right, weight in rules)
    return "\n".join([f"@cfg start=S {options}", *lines]) + "\n"


def sentences(longest):
    return [words for length in range(1, longest + 1) for words in product(WORDS, repeat=length)]
