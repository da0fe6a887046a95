"""The layer of meanings, which are worked out only when they are asked for."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from typing import Any, NamedTuple, Protocol

from ruleengine.algorithms.logic import lambdas
from ruleengine.algorithms.logic.composition import Semantics, features_of, first_fault, meaning_of, placeholders
from ruleengine.algorithms.logic.scope import Derivation
from ruleengine.algorithms.logic.terms import Term, within_stack
from ruleengine.algorithms.parsing.forest import NO_RULE, Step
from ruleengine.algorithms.parsing.results import Verdict
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, Error, RulesError, Span
from ruleengine.model.items import BETWEEN_SIDES
from ruleengine.model.layers import ItemLayer, SentenceLayer
from ruleengine.model.limits import applying_limits, check_limit, limits_in_force
from ruleengine.model.trace import Change, Figure, Row, Trace

BETWEEN_READINGS = " ; "


class Composer(Protocol):
    """One sentence, as the notation of its grammar sees it."""

    @property
    def forms(self) -> Sequence[str]: ...

    def derivations(self, tree: Sequence[Step]) -> Iterable[Derivation]:
        """Several, where a word has several meanings in one category."""

    def phrase(self, tree: Sequence[Step], place: int) -> tuple[str, Span]:
        """The label of a step, and the rule behind it."""


class Meanings(Protocol):
    def readings(self) -> Iterator[Term]:
        """The distinct meanings of all parses, the best first. Raises an Error where one cannot be worked out."""


@dataclass(frozen=True)
class ComposedMeanings:
    semantics: Semantics
    sentence: Composer
    verdict: Verdict
    limits: Any = field(default_factory=limits_in_force)

    def readings(self) -> Iterator[Term]:
        found = self._readings()
        while True:
            with applying_limits(self.limits), within_stack():
                reading = next(found, None)
            if reading is None:
                return
            yield reading

    def _readings(self) -> Iterator[Term]:
        seen, tried = set(), count(1)
        for tree in self.verdict.steps():
            for derivation in self.sentence.derivations(tree):
                self._check(derivation)
                for reading in derivation.readings(self.semantics.every_scope):
                    check_limit("meanings", next(tried), "this sentence")
                    if reading is not None and (key := lambdas.canonical(reading)) not in seen:
                        self._check_reading(reading, derivation)
                        seen.add(key)
                        yield reading

    def _check(self, derivation: Derivation) -> None:
        if (meaning := meaning_of(derivation.values[0])) is None:
            label, rule = self.sentence.phrase(derivation.steps, 0)
            raise _fault(rule, f"this rule gives {label} no meaning", f"write {label}[SEM=<…>] on its left side")
        if fault := first_fault(meaning, self.semantics.faults):
            raise RulesError(fault)

    def _check_reading(self, reading: Term, derivation: Derivation) -> None:
        if features_of(reading) is not None:
            rule = self.sentence.phrase(derivation.steps, 0)[1]
            raise _fault(rule, "this rule's SEM is a structure, and no term", "a store is written [CORE=…, BO={…}]")
        for name in map(lambdas.show, placeholders(reading)):
            meanings = enumerate(map(meaning_of, derivation.values))
            open_at = [at for at, each in meanings if each and name in map(lambdas.show, placeholders(each))]
            rule = self.sentence.phrase(derivation.steps, max(open_at, default=0))[1]
            hint = f"write SEM={name} on a part of it, and give that part's rules a SEM"
            raise _fault(rule, f"nothing gives {name} a value in this rule's meaning", hint)

    def record(self, trace: Trace, number: int) -> None:
        """A sentence whose meaning is an error has the rows up to there."""
        if not self.verdict.best:
            return
        tree, rows = self.verdict.best, []
        with suppress(Error), within_stack():
            derivation = next(iter(self.sentence.derivations(tree)))
            for place in sorted(range(len(tree)), key=lambda at: (tree[at].end - tree[at].start, tree[at].start, -at)):
                step, meaning = tree[place], meaning_of(derivation.values[place])
                if step.rule != NO_RULE and meaning is not None and not first_fault(meaning, self.semantics.faults):
                    label, rule = self.sentence.phrase(tree, place)
                    cells = (" ".join(self.sentence.forms[step.start : step.end]), label, _shown(meaning))
                    rows.append(Row(cells, (rule,), tuple(range(step.start, step.end)), True))
        if rows and trace.wants_figures:
            trace.figures.append(Figure("steps", number, "Meaning", ("words", "phrase", "meaning"), rows))
        if text := MEANINGS.text(self):
            rule = self.sentence.phrase(tree, 0)[1]
            trace.changes.append(Change(rule, MEANINGS.name, number, 0, len(self.sentence.forms), "", text))


def _shown(value: Term) -> str:
    from ruleengine.algorithms.logic.reading import STORE

    if (features := features_of(value)) is not None:
        return "[" + ", ".join(f"{name}={_shown(inner)}" for name, inner in features.items()) + "]"
    members = list(lambdas.operands(value, STORE))
    return lambdas.show(value) if members == [value] else "{" + ", ".join(map(lambdas.show, members)) + "}"


def _fault(rule: Span, message: str, hint: str) -> RulesError:
    return RulesError(Diagnostic(rule, "bad-meaning", message, hint))


class SavedMeanings(NamedTuple):
    texts: Sequence[str] = ()
    error: str = ""  # what stopped the list

    def readings(self) -> Iterator[Term]:
        from ruleengine.algorithms.logic.reading import read_term

        yield from map(read_term, self.texts)
        if self.error:
            raise Error(Diagnostic(Span(""), "bad-meaning", self.error))


def saved(meanings: Meanings | None) -> SavedMeanings:
    if meanings is None or isinstance(meanings, SavedMeanings):
        return meanings or SavedMeanings()
    texts: list[str] = []
    try:
        texts.extend(map(lambdas.show, meanings.readings()))
    except Error as error:
        cause = error.diagnostics[0]
        return SavedMeanings(texts, f"{cause.span}: {cause.message}" if cause.file else cause.message)
    return SavedMeanings(texts)


@dataclass(frozen=True)
class _MeaningsLayer(SentenceLayer[Meanings]):
    def text(self, value: Meanings) -> str:
        return BETWEEN_READINGS.join(saved(value).texts)

    def portable(self, held: Any) -> Any:
        return list(map(saved, held))

    def to_json(self, value: Meanings) -> Any:
        texts, error = saved(value)
        return {"readings": list(texts)} | ({"error": error} if error else {})

    def from_json(self, saved: Any) -> Meanings:
        if not isinstance(saved["readings"], list):
            raise TypeError("the readings are no list")
        return SavedMeanings(list(map(str, saved["readings"])), str(saved.get("error", "")))


@dataclass(frozen=True)
class _AxiomsLayer(ItemLayer[Sequence[str]]):
    def text(self, value: Sequence[str]) -> str:
        return ""

    def from_json(self, saved: Any) -> Sequence[str]:
        return list(map(str, saved))


MEANINGS = _MeaningsLayer("meanings", "meanings", "give a @cfg's phrases SEM=<…>, or @categories' entries a {…}")
AXIOMS = _AxiomsLayer("axioms", "axioms", "add an @entail section with method=logic")


def publish(
    batch: Batch, semantics: Semantics, sentences: Sequence[Composer], verdicts: Sequence[Verdict], trace: Trace | None
) -> None:
    meanings = [ComposedMeanings(semantics, *pair) for pair in zip(sentences, verdicts, strict=True)]
    MEANINGS.set(batch, meanings)
    for number, each in enumerate(meanings) if trace else ():
        assert trace
        each.record(trace, number)


def readings_of(batch: Batch, sentence: int) -> Iterator[Term]:
    """Where they end in an error, it is reported to the batch: at its rule if it has one, and only once."""
    meanings = MEANINGS.get(batch)[sentence]
    try:
        yield from meanings.readings() if meanings else ()
    except Error as error:
        if not (cause := error.diagnostics[0]).file:
            batch.report(sentence, cause)
        elif cause not in batch.problems:
            batch.problems.append(cause)


def same_meanings(printed: str, expected: str) -> bool:
    """Up to the names of bound variables, and to the order of the readings after the first."""
    from ruleengine.algorithms.logic.reading import read_term

    def key(text: str) -> list[tuple[Term, set[Term]]]:
        sides = ([lambdas.canonical(read_term(each)) for each in side.split(";")] for side in text.split(BETWEEN_SIDES))
        return [(readings[0], set(readings)) for readings in sides]

    try:
        return key(printed) == key(expected)
    except Error:
        return False
