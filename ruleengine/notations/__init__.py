"""The registry of notations. Each is a folder here with `notation.py` (NOTATION) and `checks.py` (CHECKS)."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ruleengine.framework.notation import Notation

KINDS = (
    "tokens",
    "stem",
    "spelling",
    "morphemes",
    "lexicon",
    "constraints",
    "hmm",
    "brill",
    "templates",
    "thesaurus",
    "gazetteer",
    "chunks",
    "extract",
    "cfg",
    "categories",
    "heads",
    "malt",
    "transfer",
    "inflect",
    "rewrite",
)


def notation(kind: str) -> Notation[Any]:
    found: Notation[Any] = import_module(f"{__name__}.{kind}.notation").NOTATION
    return found
