"""What generation is asked for: `big+est`, or `walk[Tense=Past]`."""

from __future__ import annotations

import re
from typing import NamedTuple

from ruleengine.algorithms.transducer.rules import Pairs
from ruleengine.model.diagnostics import InputError
from ruleengine.model.text import nfc

_REQUEST = re.compile(r"([^\[]+)\[(.*)\]", re.DOTALL)
_NAME = r"""[^\s=,|"']+"""
_FEATURE = re.compile(
    rf"""\s*(?:(?P<name>{_NAME}|"[^"]+")\s*=\s*(?P<value>{_NAME}|"[^"]*"|'[^']*')|(?P<sign>[-+])(?P<flag>{_NAME}))\s*(?:[,|]|$)"""
)


class Request(NamedTuple):
    """`features` is None where there were no brackets, which makes the text morphemes and not a lemma."""

    text: str
    features: Pairs | None


def parse_request(request: str) -> Request:
    request = nfc(request).strip()
    found = _REQUEST.fullmatch(request)
    if not found and not re.search(r"\w\s*\[", request):
        return Request(request, None)
    features = parse_features(found[2]) if found else None
    if not found or features is None:
        raise InputError(f"cannot read the features in {request[:80]}; write them as in walk[Tense=Past, +polite]")
    return Request(found[1].strip(), features)


def parse_features(text: str) -> Pairs | None:
    """`Tense=Past, +polite, -def`; commas may be bars, as in CoNLL-U. None if the text is anything else."""
    pairs, at, text = set(), 0, text.strip()
    while at < len(text):
        found = _FEATURE.match(text, at)
        if not found:
            return None
        if found["sign"]:
            pairs.add((found["flag"], "yes" if found["sign"] == "+" else "no"))
        else:
            pairs.add((_unquoted(found["name"]), _unquoted(found["value"])))
        at = found.end()
    return tuple(sorted(pairs))


def _unquoted(text: str) -> str:
    return text[1:-1] if text[0] in "\"'" else text
