"""The Unicode properties of the installed `regex`, written out for its stand-in."""

from __future__ import annotations

import json
from collections.abc import Iterator
from importlib import import_module

import regex

# Each run of unassigned or private planes is tried by its first character alone.
_TRIED = [*range(0x40001), *range(0xE0000, 0xE1001), 0xF0000]
# With the beginnings under which a value is known by itself, as in \p{IsGreek}. The first to claim a name has it.
_WITH_VALUES = {"GC": ("",), "SC": ("", "IS"), "BLK": ("", "IN"), "GCB": (), "INCB": ()}


def _spellings() -> Iterator[tuple[str, tuple[int, int], str]]:
    """A name, what it stands for, and how `regex` is asked for that."""
    known = import_module("regex._regex").get_properties()
    for short, beginnings in _WITH_VALUES.items():
        number, values = known[short]
        prefixes = [*beginnings, *(f"{name}=" for name in known if known[name][0] == number)]
        for value, code in values.items():
            yield from ((prefix + value, (number, code), f"{short}={value}") for prefix in prefixes)
    for name, (number, values) in known.items():
        if "YES" in values and "FALSE" in values:
            yield from ((prefix + name, (number, values["YES"]), f"{name}=YES") for prefix in ("", "IS"))


def properties() -> bytes:
    """JSON: `names` gives a place in `edges`, where each list has the code points at which a class starts and ends."""
    text, points = "".join(map(chr, _TRIED)), [*_TRIED, 0x110000]
    names, places, edges = dict[str, int](), dict[tuple[int, int], int](), list[list[int]]()
    for name, meaning, asked in _spellings():
        if meaning not in places:
            places[meaning] = len(edges)
            edges.append([points[at] for run in regex.finditer(rf"\p{{{asked}}}+", text) for at in run.span()])
        names.setdefault(name, places[meaning])
    return json.dumps({"names": names, "edges": edges}, separators=(",", ":")).encode()
