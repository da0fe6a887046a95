"""`[isa=animal]` as a test of the attributes that every notation already has, so that indexes and proofs see it."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from ruleengine.matching.conditions import AllOf, AnyOf, Condition, Is
from ruleengine.model.diagnostics import Diagnostic, did_you_mean
from ruleengine.model.thesaurus import Thesaurus
from ruleengine.syntax.expressions import match_whole
from ruleengine.syntax.nodes import Value

_NO_SENSE = Is("sense", frozenset([""]))
_CAPITALISED = Is("lemma", frozenset(), (r".*\p{Lu}.*",))


def senses_below(thesaurus: Thesaurus, values: Iterable[Value], report: Callable[[Diagnostic], None]) -> list[int]:
    synsets: list[int] = []
    for kind, text, span in values:
        names = [word for word in thesaurus.words if match_whole(text, word)] if kind == "regex" else [text]
        found = [synset for name in names for synset in thesaurus.named(name)]
        if not found:
            alike = (word for word in thesaurus.words if word[0] == text[:1] and abs(len(word) - len(text)) < 3)
            hint = did_you_mean(text, alike) or "add it to the thesaurus"
            report(Diagnostic(span, "unknown-word", f"the thesaurus above does not list {text}", hint))
        synsets += found
    return thesaurus.senses_below(synsets)


def by_lemma(thesaurus: Thesaurus, senses: Iterable[int]) -> Is:
    words = set(map(thesaurus.word_of, senses))
    return Is("lemma", frozenset(words.union(map(str.capitalize, words))))


def by_sense_or_lemma(thesaurus: Thesaurus, senses: list[int]) -> Condition:
    words = frozenset(map(thesaurus.word_of, senses))
    # Headwords are in lower case, and a lemma such as NASA or McCoy is not.
    listed = AnyOf((by_lemma(thesaurus, senses), AllOf((Is("lower", words), _CAPITALISED))))
    return AnyOf((Is("sense", frozenset(map(thesaurus.keys.__getitem__, senses))), AllOf((_NO_SENSE, listed))))
