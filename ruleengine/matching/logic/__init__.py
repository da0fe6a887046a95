"""Proofs about token tests and patterns. `proved` and `refuted` are never wrong; both are false where unsure."""

from ruleengine.matching.logic.covering import first_covering
from ruleengine.matching.logic.sentences import Example, can_match, includes, matches_wherever
from ruleengine.matching.logic.solver import implies, satisfiable
from ruleengine.matching.logic.verdicts import ANY_ITEM, ANY_WORD, Domain, Token, Verdict, value_of

__all__ = [
    "ANY_ITEM",
    "ANY_WORD",
    "Domain",
    "Example",
    "Token",
    "Verdict",
    "can_match",
    "first_covering",
    "implies",
    "includes",
    "matches_wherever",
    "satisfiable",
    "value_of",
]
