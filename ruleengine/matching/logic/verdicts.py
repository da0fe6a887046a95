"""What the proofs speak of."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Generic, Literal, TypeVar

from ruleengine.model.attributes import function_of_word

# The values that an attribute can have, besides being absent. An attribute that is not listed can have any.
Domain = Mapping[str, frozenset[str]]
# A word (`word`, and whatever else matters) or a phrase (`label` and features).
Token = Mapping[str, str]

ANY_ITEM: Domain = {}
ANY_WORD: Domain = {"label": frozenset()}

# A domain as part of a memo's key.
FrozenDomain = frozenset[tuple[str, frozenset[str]]]

Witness = TypeVar("Witness")


@dataclass(frozen=True, slots=True)
class Verdict(Generic[Witness]):
    """The witness is an example where the claim is that one exists, and else a counterexample."""

    answer: Literal["yes", "no", "unknown"]
    witness: Witness | None = None

    @property
    def proved(self) -> bool:
        return self.answer == "yes"

    @property
    def refuted(self) -> bool:
        return self.answer == "no"

    def __bool__(self) -> bool:
        raise TypeError("a verdict has three values: ask for .proved or .refuted")

    def negated(self) -> Verdict[Witness]:
        return Verdict("no" if self.proved else "yes" if self.refuted else "unknown", self.witness)


def value_of(token: Token) -> Callable[[str], str]:
    """The token as `Condition.holds` reads it."""

    def value(name: str) -> str:
        if name in token:
            return token[name]
        if name == "lemma":
            return token.get("word", "")
        if name == "tag":
            return token.get("xpos") or token.get("upos", "")
        if name.startswith("candidates"):
            return value(name.partition(" ")[2] or "tag")
        derive = function_of_word(name)
        return derive(token["word"]) if derive and "word" in token else ""

    return value
