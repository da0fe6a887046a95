"""Writes en's table of the words that WordNet has in names: python -m ruleengine.learning.known_names WORDNET_FOLDER"""

from __future__ import annotations

import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

_KINDS = {"14": "group", "15": "place", "17": "place", "18": "person"}  # by lexicographer's file


def _uses(folder: Path) -> Iterator[tuple[str, str]]:
    """Each word of each noun, and the part that it plays there."""
    for line in (folder / "data.noun").read_text("latin-1").splitlines():
        if line.startswith(" "):
            continue
        _, file, _, count, *rest = line.partition(" | ")[0].split()
        kind, is_instance = _KINDS.get(file), "@i" in rest
        for name in (each.split("_") for each in rest[: 2 * int(count, 16) : 2]):
            if len(name) == 1 and name[0].islower():
                yield name[0].capitalize(), "noun"
            elif kind == "person" and not is_instance:
                yield from [(name[0], "people")] * (len(name) == 1)
            elif kind == "person":
                yield name[-1], "surname"
                yield from [(name[0], "given")] * (len(name) > 1)
            elif kind and len(name) == 1 and (is_instance or name[0].isupper()):
                yield name[0], kind
            elif kind == "place" and is_instance:
                yield from ((word, "part") for word in name)


def known_names(folder: Path) -> Iterator[str]:
    parts: dict[str, set[str]] = defaultdict(set)
    for word, part in _uses(folder):
        if word[:1].isupper() and word.isalpha() and len(word) > 1:
            parts[word].add(part)
    for word, own in sorted(parts.items()):
        own -= {"part"} if own - {"part", "noun"} else set()
        if own != {"noun"}:
            first = next(part for part in ("place", "given", "people", "surname", "group", "part") if part in own)
            is_personal = first == "place" and not own.isdisjoint(("given", "surname"))
            yield f"word[0]={word}\t{first}{'-person' * is_personal}{'-noun' * ('noun' in own)} 1\n"


if __name__ == "__main__":
    sys.stdout.writelines(known_names(Path(sys.argv[1])))
