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


def write_addresses(path, words=None):
    """Paragraphs with blank lines between. With `words`, only about so many, or the text again until there are."""
    paragraphs, size = [], 0
    for paragraph in cycle(addresses()) if words else addresses():
        paragraphs.append(paragraph)
        size += len(paragraph.split())
        if words and size >= words:
            break
    path.write_text("\n\n".join(paragraphs) + "\n", "utf-8")
    return path


def ewt(part="train", words=None):
    """Sentences of (word, Penn tag), repeated until there are that many words."""
    with gzip.open(data(f"ewt/{part}.conllu.gz"), "rt", encoding="utf-8") as file:
        blocks = [[line.split("\t") for line in block.split("\n")] for block in file.read().strip().split("\n\n")]
    sentences = [[(cells[1], cells[4]) for cells in block if cells[0].isdigit()] for block in blocks]
    size = sum(map(len, sentences))
    return sentences * (-(-words // size) if words else 1)


def write_ewt_text(path, words, new_words=False):
    """EWT's training text, paragraph by paragraph. With `new_words`, each paragraph has ten never seen before."""
    paragraphs = []
    with gzip.open(data("ewt/train.conllu.gz"), "rt", encoding="utf-8") as file:
        for line in file:
            if line.startswith(("# newpar", "# newdoc")) and (not paragraphs or paragraphs[-1][0]):
                paragraphs.append([[], 0])
            elif line.startswith("# text = "):
                paragraphs[-1][0].append(line[9:].strip())
            elif line.partition("\t")[0].isdigit():
                paragraphs[-1][1] += 1
    invented = ("".join("etaoinshrd"[int(digit)] for digit in str(number)) for number in count(10**6))
    with open(path, "w", encoding="utf-8") as file:
        for sentences, size in cycle(paragraphs):
            extra = list(islice(invented, 10 * new_words))
            file.write(" ".join(sentences + extra) + "\n\n")
            words -= size + len(extra)
            if words <= 0:
                break
    return path
