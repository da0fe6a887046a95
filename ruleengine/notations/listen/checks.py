"""What lint looks for in @listen: in the words that the sections below it allow."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, islice

from ruleengine.algorithms.regular import WordGraph
from ruleengine.algorithms.speech.network import words_of
from ruleengine.algorithms.speech.pronouncing import headword
from ruleengine.framework.checks import Finding, Unit, check
from ruleengine.model.diagnostics import Error, Span
from ruleengine.notations.listen.stage import ListenStage

Listening = Unit[None, ListenStage]

_MOST = 20
# Phones that differ in one feature, and that recognisers mistake for each other.
_NEAR = (
    "P B",
    "T D",
    "K G",
    "F V",
    "S Z",
    "F TH",
    "F S",
    "M N",
    "N NG",
    "B D",
    "B V",
    "P T",
    "SH CH",
    "CH JH",
    "IH IY",
)


def _vocabulary(unit: Listening) -> list[str]:
    try:
        return words_of(unit.stage.word_graph) if unit.stage.grammar else []
    except Error:  # A run reports it.
        return []


def _place(unit: Listening, word: str) -> Span:
    """Where the grammar first has the word, if it is written there."""
    grammars = (each for each in unit.below if isinstance(each.stage, WordGraph))
    spans: Iterator[Span] = (span for each in grammars for span in each.stage.rules())
    for span in islice(spans, 5000):
        text = unit.inspector.excerpt(span).lower()
        if word.lower() in text.translate(str.maketrans(dict.fromkeys('|;()[]"=>', " "))).split()[1:]:
            return span
    return unit.stage.span


@check(
    "no-pronunciation",
    reason="A word that @sounds cannot say, or that has a phone which the acoustic model lacks, can never be heard.",
    bad="@sounds\none : W AH N\n@listen\n@cfg\nS -> one | two",
    good="@sounds\none : W AH N\ntwo : T UW\n@listen\n@cfg\nS -> one | two",
)
def no_pronunciation(unit: Listening) -> Iterator[Finding]:
    lacking = (word for word in unit.shared(_vocabulary) if not unit.stage.lexicon.phones(word))
    for word in islice(lacking, 5 * _MOST):
        hint = "list it under @sounds; @include en/sounds above that gives the rest of English"
        yield Finding(_place(unit, word), unit.stage.lexicon.why_not(word), hint, word)


@check(
    "guessed-pronunciation",
    "notice",
    reason="""The dictionary lacks this word of a grammar, so letter-to-sound rules say it, and they are often wrong.
    It may also be a name of a phrase that has no rule.""",
    bad="@listen\n@cfg\nS -> call zbigniewa",
    good="@include en/sounds\n@sounds\nzbigniewa : Z B IH G N Y EH V AH\n@listen\n@cfg\nS -> call zbigniewa",
)
def guessed_pronunciation(unit: Listening) -> Iterator[Finding]:
    stage = unit.stage
    for word in unit.shared(_vocabulary) if isinstance(stage.grammar, WordGraph) else ():
        said = next(iter(stage.lexicon.entries(word).values()), None)
        if said and said.guessed and stage.pronouncer and stage.pronouncer.has_dictionary:
            message = f"{word} is not in the dictionary, and is heard as {' '.join(said.phones)}"
            yield Finding(_place(unit, word), message, "if that is wrong, list it under @sounds", word)


def _rivals(unit: Listening) -> Iterator[tuple[str, str, tuple[str, ...], bool]]:
    """Words that the grammar allows at the same point, with the same phones or with one that is nearly the same."""
    if not unit.shared(_vocabulary) or not isinstance(unit.stage.grammar, WordGraph):  # Counts choose among them.
        return
    stage, graph = unit.stage, unit.stage.word_graph
    by_sound: dict[tuple[str, ...], dict[str, tuple[str, ...]]] = defaultdict(dict)
    for word in unit.shared(_vocabulary):
        for phones in filter(None, stage.lexicon.phones(word)):
            by_sound[phones][word] = phones
            for at, phone in enumerate(phones):
                for pair in (pair for pair in _NEAR if phone in pair.split()):
                    by_sound[(*phones[:at], pair, *phones[at + 1 :])][word] = phones
    states: dict[str, set[int]] = defaultdict(set)
    for arc in graph.arcs():
        states[arc.upper].add(arc.source)
    seen = set()
    for words in sorted(by_sound.values(), key=lambda words: len(set(words.values()))):
        for one, other in combinations(sorted(words), 2):
            meet = states[one] & states[other]
            if meet and headword(one) != headword(other) and (one, other) not in seen:
                seen.add((one, other))
                yield one, other, words[one], words[one] == words[other]


@check(
    "homophones",
    reason="""Two words that a grammar allows at the same point have the same phones, so no recording tells them apart.
    Only the words around them can.""",
    bad="@listen\n@cfg\nS -> go Where\nWhere -> right | write",
    good="@listen\n@cfg\nS -> go Where\nWhere -> right | left",
)
def homophones(unit: Listening) -> Iterator[Finding]:
    for one, other, phones, _ in islice((each for each in _rivals(unit) if each[3]), _MOST):
        message = f"{one} and {other} sound alike: both are {' '.join(phones)}"
        yield Finding(_place(unit, other), message, "keep one, or choose another word", one)


@check(
    "near-homophones",
    "notice",
    reason="Two words that a grammar allows at the same point differ in one phone, and recognisers often confuse it.",
    bad="@listen\n@cfg\nS -> the Thing\nThing -> bin | pin",
    good="@listen\n@cfg\nS -> the Thing\nThing -> bin | needle",
)
def near_homophones(unit: Listening) -> Iterator[Finding]:
    for one, other, _, _ in islice((each for each in _rivals(unit) if not each[3]), _MOST):
        yield Finding(_place(unit, other), f"{one} and {other} sound nearly alike", "choose another word", one)


CHECKS = [no_pronunciation, guessed_pronunciation, homophones, near_homophones]
