"""Makes the table of the pack `wordnet` from Princeton's database files: `make wordnet`."""

from __future__ import annotations

import csv
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ruleengine.files.writing import atomic_write, write_text
from ruleengine.model.thesaurus import headword

_FILES = {"n": "noun", "v": "verb", "a": "adj", "r": "adv"}
_POS_IN_KEY = {"1": "n", "2": "v", "3": "a", "4": "r", "5": "a"}
# The pointers of wndb(5). Those that only lead back, such as hyponyms, are left out.
_RELATIONS = {
    "@": "hypernym", "@i": "instance_of", "!": "antonym", "%p": "part", "%m": "member", "%s": "substance",
    "*": "entails", ">": "causes", "+": "derived", "<": "derived", "\\": "pertains_to", "&": "similar",
    "=": "attribute", "$": "verb_group", "^": "see_also", ";c": "domain", ";r": "domain", ";u": "domain",
}  # fmt: skip
_SYMMETRIC = ("antonym", "derived", "similar", "attribute", "verb_group")
_COLUMNS = ("synset", "words", "gloss", "examples", "keys", "counts", "ranks", *dict.fromkeys(_RELATIONS.values()))

Offset = tuple[str, str]  # a part of speech, and a place in its file


class _Synset(NamedTuple):
    kind: str  # its part of speech, or `s` for a satellite adjective
    words: list[str]
    pointers: list[tuple[str, Offset, int, int]]
    gloss: str


class _Sense(NamedTuple):
    key: str
    seen: str
    rank: str


def _read_synsets(folder: Path) -> Iterator[tuple[Offset, _Synset]]:
    for pos, name in _FILES.items():
        for line in (folder / f"data.{name}").read_text("utf-8").splitlines():
            if line.startswith(" "):
                continue
            data, _, gloss = line.partition("|")
            offset, _, kind, size, *rest = data.split()
            end = 2 * int(size, 16)
            words = [re.sub(r"\((?:a|p|ip)\)$", "", word).replace("_", " ") for word in rest[:end:2]]
            pointers = []
            for at in range(end + 1, end + 1 + 4 * int(rest[end]), 4):
                sign, target, target_pos, ends = rest[at : at + 4]
                pointers.append((sign, (target_pos.replace("s", "a"), target), int(ends[:2], 16), int(ends[2:], 16)))
            yield (pos, offset), _Synset(kind, words, pointers, gloss.strip())


def _read_senses(folder: Path) -> Iterator[tuple[tuple[str, Offset], _Sense]]:
    for line in (folder / "index.sense").read_text("utf-8").splitlines():
        key, offset, rank, seen = line.split()
        word, _, kind = key.partition("%")
        yield (headword(word), (_POS_IN_KEY[kind[0]], offset)), _Sense(key, seen, rank)


def rows(folder: Path) -> Iterator[list[str]]:
    synsets, senses = dict(_read_synsets(folder)), dict(_read_senses(folder))
    # Synsets are named as NLTK names them.
    names = {
        at: f"{each.words[0].lower().replace(' ', '_')}.{each.kind}.{int(senses[headword(each.words[0]), at].rank):02}"
        for at, each in synsets.items()
    }
    written = set()
    for at, synset in synsets.items():
        words = {headword(word): word for word in synset.words}
        definition, *examples = (part.strip(" ;:,") for part in synset.gloss.replace("|", "/").split('"'))
        cells: dict[str, list[str]] = {name: [] for name in _COLUMNS}
        cells |= {"synset": [names[at]], "words": list(words.values()), "gloss": [definition]}
        cells["examples"] = list(filter(None, examples[::2]))
        for column, values in zip(
            ("keys", "counts", "ranks"), zip(*(senses[word, at] for word in words), strict=True), strict=True
        ):
            cells[column] = list(values)
        for sign, target, own, other in synset.pointers:
            relation = _RELATIONS.get(sign)
            if relation and not (relation in _SYMMETRIC and (relation, target, at, other, own) in written):
                written.add((relation, at, target, own, other))
                ends = f"{synset.words[own - 1]}>{synsets[target].words[other - 1]}@" if own else ""
                cells[relation].append(ends + names[target])
        yield ["|".join(cells[name]) for name in _COLUMNS]


def rebuild(folder: Path, pack: Path) -> None:
    """`folder` holds `data.noun`, its three fellows and `index.sense`."""
    table = list(rows(folder))
    with atomic_write(pack / "synsets.tsv.gz") as stream:
        csv.writer(stream, delimiter="\t", lineterminator="\n").writerows([_COLUMNS, *table])
    lines = (folder / "data.adv").read_text("utf-8").splitlines()
    write_text(pack / "LICENSE", "".join(line[4:].strip() + "\n" for line in lines if line.startswith(" ")))


if __name__ == "__main__":
    rebuild(*map(Path, sys.argv[1:3]))
