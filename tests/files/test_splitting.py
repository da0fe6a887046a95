import random
import re

import pytest

from ruleengine.files.splitting import code_points, spaces_among, words_between
from ruleengine.model.column import Column

SPACES = [" ", " ", " ", "\n", "\r\n", "\t", "  ", "\x1c", "\x85", "\u00a0", "\u2009", "\u3000"]
# Words that differ only late, or by an odd character.
TRAPS = ["a", "a\0", "\0", "é", "è", "?", "a?", "aé", "\ud800", "😀", "\x7f", "\u200b"]
TRAPS += ["x" * size + end for size in (6, 7, 8, 14, 15, 16, 40) for end in ("", "a", "b", "é")]


@pytest.mark.kernels
@pytest.mark.parametrize("count", [0, 1, 50, 20_000])
@pytest.mark.parametrize("letters", ["ab", "abcdefghijklmnopqrstuvwxyz", "абв"])
def test_the_words_are_those_of_str_split(count, letters):
    chooser = random.Random(count)
    made = ("".join(chooser.choices(letters, k=chooser.randint(1, 12))) for _ in range(count))
    words = [chooser.choice(TRAPS) if chooser.random() < 0.1 else word for word in made]
    spaced = "".join(chooser.choice(SPACES) + word for word in words)
    for text in (spaced, spaced.lstrip() + "\n"):
        column, start, end = words_between(text, spaces_among(code_points(text)))
        expected = Column.of(text.split())
        assert (column.values, column.codes.tolist()) == (expected.values, expected.codes.tolist())
        assert list(zip(start, end, strict=True)) == [found.span() for found in re.finditer(r"\S+", text)]
