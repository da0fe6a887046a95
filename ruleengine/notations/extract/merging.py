"""Fills one frame from several matches in a document, as template merging did in the MUC systems."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ruleengine.model.batch import Batch
from ruleengine.model.items import items_in
from ruleengine.model.results import Field, Match

_OPEN_FRAMES = 50  # of one name, so that a long document takes linear time
_ARTICLES = frozenset({"a", "an", "the", "this", "that", "its", "his", "her", "their"})


def _alike(first: Field, second: Field) -> bool:
    """Of two texts, one may leave out words of the other: `the mill`, `a paper mill`."""
    if not (isinstance(first, str) and isinstance(second, str)):
        return first == second
    mine, theirs = (set(text.casefold().split()) - _ARTICLES or {text} for text in (first, second))
    return mine <= theirs or theirs <= mine


def merged(batch: Batch, matches: Iterable[tuple[int, Match]]) -> Iterator[tuple[int, Match]]:
    """A match adds its fields to the nearest earlier one of its name that it does not contradict."""
    item_of = [number for number, sentences in enumerate(items_in(batch)) for _ in sentences]
    frames: dict[tuple[int, str], list[tuple[int, Match]]] = {}
    for sentence, match in sorted(matches, key=lambda found: (found[0], found[1].words[0])):
        earlier, fields = frames.setdefault((item_of[sentence], match.name), []), match.fields or {}
        for at in reversed(range(len(earlier))[-_OPEN_FRAMES:]) if fields else ():
            place, frame = earlier[at]
            slots = frame.fields
            if slots and all(_alike(slots[name], value) for name, value in fields.items() if name in slots):
                earlier[at] = place, frame._replace(fields={**slots, **fields, **slots})
                break
        else:
            earlier.append((sentence, match))
    for own in frames.values():
        yield from own
