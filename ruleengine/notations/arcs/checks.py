"""Lint checks of @arcs."""

from __future__ import annotations

from ruleengine.framework.weighted_checks import weighted_checks
from ruleengine.notations.arcs.notation import place_of

CHECKS = weighted_checks(
    lambda _, name: place_of(name),
    ("distance", "direction", "range"),
    "@lexicon\nthe : DT\n* : NN\n\n@arcs\n",
    "det",
    "dep.tag",
)
