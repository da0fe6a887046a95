"""The public data that benchmarks run on."""

import gzip
import os
from itertools import count, cycle, islice
from pathlib import Path


def data(relative):
    folder = os.environ.get("RULEENGINE_DATA")
    if not folder:
        raise SystemExit("set RULEENGINE_DATA to the folder of public corpora")
    return Path(folder) / relative


def addresses():
    """The paragraphs of the text for timing. Nothing in it is repeated, and no pack was trained on it."""
    with gzip.open(data("text/addresses.txt.gz"), "rt", encoding="utf-8") as file:
        return list(filter(None, file.read().split("\n")))


def write_addresses(path, words=None, new_words=False):
    """Paragraphs with blank lines between. With `words`, only about so many, or the text again until there are.

    With `new_words`, each paragraph ends in invented words, a fifth of all.
    """
    invented = ("".join("etaoinshrd"[int(digit)] for digit in str(number)) for number in count(10**6))
    paragraphs, size = [], 0
    for paragraph in cycle(addresses()) if words else addresses():
        paragraphs.append(" ".join([paragraph, *islice(invented, new_words * len(paragraph.split()) // 4)]))
        size += len(paragraphs[-1].split())
        if words and size >= words:
            break
    path.write_text("\n\n".join(paragraphs) + "\n", "utf-8")
    return path


def ewt(part="train"):
    """Sentences of (word, Penn tag)."""
    with gzip.open(data(f"ewt/{part}.conllu.gz"), "rt", encoding="utf-8") as file:
        blocks = [[line.split("\t") for line in block.split("\n")] for block in file.read().strip().split("\n\n")]
    return [[(cells[1], cells[4]) for cells in block if cells[0].isdigit()] for block in blocks]
