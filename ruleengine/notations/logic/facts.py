"""What @logic is told about a sentence. Positions lie between words, and count from 1."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence

from ruleengine.algorithms.logic.meanings import readings_of
from ruleengine.algorithms.logic.terms import Compound, Term
from ruleengine.algorithms.parsing.results import is_punctuation
from ruleengine.model.batch import Batch
from ruleengine.model.typography import fold
from ruleengine.notations.logic.builtins import Predicate
from ruleengine.notations.logic.models import closed
from ruleengine.notations.logic.program import END, Clause
from ruleengine.notations.logic.writing import list_of

Arguments = tuple[Term, ...]
MEANING = ("meaning", 1)
_NOTE = "a fact about the sentence"
_MOST_DIGITS = 30


def _constant(text: str) -> Term:
    is_number = text.isascii() and text.isdecimal() and len(text) <= _MOST_DIGITS and str(int(text)) == text
    return int(text) if is_number else text


def _values(batch: Batch, sentence: int, attribute: str) -> list[Term]:
    return list(map(_constant, batch.attribute(attribute).tolist(*batch.extent(sentence))))


def _of_words(*attributes: str) -> Callable[[Batch, int], Iterable[Arguments]]:
    return lambda batch, sentence: dict.fromkeys(
        (value, position, position + 1)
        for attribute in attributes
        for position, value in enumerate(_values(batch, sentence, attribute), 1)
        if value != ""
    )


def _dependencies(batch: Batch, sentence: int) -> Iterator[Arguments]:
    heads = batch.number("head")[slice(*batch.extent(sentence))].tolist()
    arcs = enumerate(zip(_values(batch, sentence, "rel"), heads, strict=True), 1)
    return ((relation, head, dependent) for dependent, (relation, head) in arcs if head >= 0)


def _ends(batch: Batch, sentence: int) -> list[Arguments]:
    """As for every grammar, a last punctuation mark may be left out."""
    words = batch.words_of(sentence)
    return [(len(words) + 1,), *([(len(words),)] if words[1:] and is_punctuation(words[-1]) else [])]


# Each with the layer that it needs.
SENTENCE_FACTS: dict[Predicate, tuple[str, Callable[[Batch, int], Iterable[Arguments]]]] = {
    ("word", 3): ("", _of_words("lower")),
    ("lemma", 3): ("", _of_words("lemma")),
    ("tag", 3): ("tag", _of_words("xpos", "upos")),
    ("constituent", 3): (
        "phrases",
        lambda batch, sentence: ((each.label, each.start + 1, each.end + 1) for each in batch.phrases_of(sentence)),
    ),
    ("dep", 3): ("deps", _dependencies),
    ("words", 1): ("", lambda batch, sentence: [(list_of(_values(batch, sentence, "lower")),)]),
    MEANING: ("meanings", lambda batch, sentence: ((closed(each),) for each in readings_of(batch, sentence))),
    (END, 1): ("", _ends),
}


def facts_about(batch: Batch, sentence: int, wanted: Collection[Predicate]) -> Iterator[Clause]:
    for predicate in wanted:
        for arguments in SENTENCE_FACTS[predicate][1](batch, sentence):
            yield Clause(Compound(predicate[0], arguments), (), None, _NOTE)
    for match in batch.matches[sentence] if batch.matches else ():
        stretches: Sequence[Sequence[int]] = [words for _, words in match.captures] or [match.words]
        texts = tuple(_constant(fold(batch.text_of(sentence, words))) for words in stretches)
        yield Clause(Compound(match.name, texts), (), match.rule if match.rule.file else None, "a match")
