"""Matches a tree pattern at one word. The search is in `kernels/trees.py`."""

from typing import Any

from ruleengine.kernels.trees import OPENED, Search, match, rewrite

__all__ = ["OPENED", "Bindings", "Search", "match", "rewrite"]

# By variable: a value, or a tuple of nodes. The names of `...` and OPENED are no variables.
Bindings = dict[str, Any]
