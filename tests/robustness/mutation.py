"""Seeded damage to good inputs. RULEENGINE_FUZZ scales the number of inputs: 1 is the quick run."""

import os
import re

SCALE = float(os.environ.get("RULEENGINE_FUZZ", "1"))

JUNK = [
    *"()[]{}<>/\\|\"'#@$*+?!=:;,.-_&^~%",
    *[" ", "\t", "\n", "\n\n", "\r", "\r\n", "\xa0", "\x0c", "\x1f", "\x85", "\u2028", "\ufeff", "\0"],
    *["é", "\u0301", "İ", "ß", "漢", "😀", "كتب", "²", "٣", "ε", "→", "“", "…", "ﬁ"],
    *["0", "1", "-1", "1-2", "1.1", "0.5", "1e999", "1e-999", "999999", "9" * 30, "9" * 5000, "nan"],
    *["null", "true", "[]", "{}", '""', "//", "->", "=>", "==>", "...", "<s>", "</s>", "\\ud800", "\\u0000"],
]


def mutated(rng, text, donors):
    """The text after a few slips, with pieces taken from `donors` among them."""
    pieces = re.findall(r"\w+|\s+|.", text, re.DOTALL)
    for _ in range(rng.choice([1, 1, 1, 2, 2, 3, 6])):
        start = rng.randrange(len(pieces) + 1)
        end = start + rng.choice([0, 1, 1, 1, 2, 5])
        other = re.findall(r"\w+|\s+|.", rng.choice(donors), re.DOTALL)
        place = rng.randrange(len(other))
        match rng.randrange(8):
            case 0:
                pieces[start:end] = []
            case 1 | 2 | 3:
                pieces[start:end] = [rng.choice(JUNK)]
            case 4 | 5:
                pieces[start:end] = other[place : place + rng.choice([1, 1, 3, 8])]
            case 6:
                pieces[start:end] = pieces[start:end] * rng.choice([2, 2, 3, 70])
            case _:
                lines = "".join(pieces).splitlines(keepends=True) or [""]
                lines.insert(rng.randrange(len(lines)), lines.pop(rng.randrange(len(lines))))
                pieces = re.findall(r"\w+|\s+|.", "".join(lines), re.DOTALL)
    if rng.random() < 0.05:
        del pieces[rng.randrange(len(pieces) + 1) :]
    return "".join(pieces)
