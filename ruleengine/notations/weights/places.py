"""What the name of a condition means in @weights."""

from __future__ import annotations

import re

from ruleengine.algorithms.linear.templates import Place
from ruleengine.framework.weighted import NameRefusedError
from ruleengine.model.readings import TAG_COLUMNS
from ruleengine.notations.weights.tasks import BOTH_TAGS
from ruleengine.syntax.transformations import FURTHEST_OFFSET
from ruleengine.syntax.votes import split_name

ARC_ATTRIBUTES = ("direction", "distance", "range")

_NAME = re.compile(r"(?:(bag|deps)(?:\.|$))?((?:head\.){0,2})([^\s.=]*)")


def place_of(name: str, column: str, scope: str = "word") -> tuple[Place, str]:
    """Also the attribute that is read, without the way to it."""
    path, offsets, is_window = split_name(name)
    found = _NAME.fullmatch(path)
    if not found or (not found[3] and (found[2] or not found[1])):
        raise NameRefusedError(f"{name} names no attribute", "write tag[-1], head.lower, deps.rel or bag[-5..5]")
    group, heads, attribute = found[1], found[2], found[3] or "lower"
    if max(map(abs, offsets or [0])) > FURTHEST_OFFSET:
        raise NameRefusedError(f"a rule looks at most {FURTHEST_OFFSET} words away", "bag alone is the whole sentence")
    if scope == "item" and (group != "bag" or offsets):
        raise NameRefusedError("with scope=item a condition is about all the words", f"write bag.{attribute} = …")
    if scope == "letter" and (heads or group == "deps" or attribute in ("candidates", "class", *ARC_ATTRIBUTES)):
        raise NameRefusedError(f"a letter has no {path}", "write letter[-1], shape[0], space[0] or tag[-1]")
    if is_window != (group == "bag" and offsets is not None) or (offsets and is_window and offsets[0] > offsets[1]):
        raise NameRefusedError(
            "a bag, and only a bag, takes a window from left to right", "write bag[-5..5] or tag[1,2]"
        )
    if group == "deps" and offsets:
        raise NameRefusedError("deps are the word's own dependents, so they take no offset", f"write {path}")

    own = column if column in TAG_COLUMNS else "tag"
    aliases = {
        "tag": column if column == BOTH_TAGS else own,
        "candidates": f"candidates {own}",
        "class": f"class {own}",
    }
    read = aliases.get(attribute, attribute)
    if heads and read in (BOTH_TAGS, "feats"):
        raise NameRefusedError(
            f"{attribute} is read only of the word and its neighbours", "write head.upos or head.Number"
        )
    if group:
        return Place("window" if group == "bag" else "dependents", heads + read, offsets or ()), attribute
    has_members = attribute in ("candidates", "listed") and not heads and len(offsets or ()) < 2
    return Place("members" if has_members else "word", heads + read, offsets or (0,)), attribute
