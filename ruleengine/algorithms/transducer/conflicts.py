"""Spelling rules that compete for one place in a word."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice, product
from typing import NamedTuple

from ruleengine.algorithms.transducer.alignment import Application, Pass, alignments, places
from ruleengine.algorithms.transducer.attempts import Reached, attempts
from ruleengine.algorithms.transducer.cascade import Cascade
from ruleengine.algorithms.transducer.inventory import symbols_of
from ruleengine.algorithms.transducer.letters import JOIN
from ruleengine.algorithms.transducer.morphology import Morphology
from ruleengine.algorithms.transducer.paradigms import Analysis
from ruleengine.algorithms.transducer.rules import (
    AT_END,
    AT_JOIN,
    AT_START,
    Group,
    Item,
    Letter,
    Place,
    Rule,
    first_clauses,
)

# It stands for whatever a rule says nothing about.
_FILLER = "§"
_MOST_INSTANCES = 200


class Contest(NamedTuple):
    """In this word, the rule `loser` of a section matches but the rule `winner` takes its place."""

    section: int
    winner: int
    loser: int
    word: Analysis
    spelling: str
    morphology: Morphology


def contests(morphology: Morphology, words: Sequence[Analysis]) -> Iterator[Contest]:
    """The first of these words for each pair of rules."""
    sections = morphology.lexicon.spelling
    by_letter = [_by_rare_letter(rules) for rules in sections]
    seen = set()
    for word in words:
        for alignment in alignments(morphology, word.morphs, word.reading.features):
            for section, one in enumerate(alignment.passes):
                rivals = {rule for letter in {"", *one.read} for rule in by_letter[section].get(letter, ())}
                for winner, loser in _losses(sections[section], sorted(rivals), one, word):
                    if (section, winner, loser) not in seen:
                        seen.add((section, winner, loser))
                        yield Contest(section, winner, loser, word, alignment.spelling, morphology)


def _by_rare_letter(rules: Sequence[Rule]) -> dict[str, list[int]]:
    """Each rule under a letter that any word must have for it to match, or under nothing."""
    index: dict[str, list[int]] = {}
    for number, rule in enumerate(rules):
        index.setdefault(min(_needed(rule), key=lambda letter: len(index.get(letter, ())), default=""), []).append(
            number
        )
    return index


def _needed(rule: Rule) -> list[str]:
    read = (item for item in rule.underlying + rule.left + rule.right if isinstance(item, Letter))
    return [item.letters[0] for item in read if len(item.letters) == 1 and not item.unlisted and not item.repeated]


def _losses(rules: Sequence[Rule], rivals: list[int], one: Pass, word: Analysis) -> Iterator[tuple[int, int]]:
    first = min((applied.rule for applied in one.applied), default=len(rules))
    letters = set(one.read)
    for rival in (rival for rival in rivals if rival > first and letters.issuperset(_needed(rules[rival]))):
        for attempt in attempts(rules[rival], one.read, word.reading.features, one.applied):
            if attempt.reached == Reached.MATCHED and not rules[rival].copies:
                winners = (won for won in one.applied if rules[won.rule].rank < rules[rival].rank)
                yield from ((won.rule, rival) for won in winners if attempt.collides(won))


def order_matters(contest: Contest) -> bool:
    """Whether the word would be spelt otherwise if the loser stood above the winner."""
    morphology, (morphs, reading) = contest.morphology, contest.word
    lexicon = morphology.lexicon
    rules = list(lexicon.spelling[contest.section])
    rules.insert(first_clauses(rules)[contest.winner], rules.pop(contest.loser))
    sections = (*lexicon.spelling[: contest.section], tuple(rules), *lexicon.spelling[contest.section + 1 :])
    cascade = Cascade(sections, lexicon.alphabet, lexicon.casing, morphology.conditions)
    ways = (symbols_of([piece.key for piece in pieces]) for pieces in morphology.inventory.pieces(morphs))
    return contest.spelling not in {word for symbols in ways for word in cascade.spell(symbols, reading.features)}


def is_exception(narrow: Rule, wide: Rule) -> bool:
    """Whether the first rule reads as an exception to the second (Kiparsky 1973, "Elsewhere" in Phonology).

    It does if it asks for features of its own, if it only keeps letters as they are, or if the second matches in each
    of the first one's smallest examples.
    """
    if not set(narrow.condition) <= set(wide.condition) or narrow.optional or narrow.written == narrow.underlying:
        return True
    features = dict(narrow.condition)
    return all(
        any(one.reached == Reached.MATCHED and one.collides(applied) for one in attempts(wide, symbols, features))
        for symbols, applied in _instances(narrow, [letter for item in wide.letters() for letter in item.letters])
    )


def _instances(rule: Rule, alphabet: Sequence[str]) -> Iterator[tuple[list[str], Application]]:
    items = rule.left + rule.underlying + rule.right
    lead = [] if Place(AT_START) in items else [_FILLER]
    tail = [] if Place(AT_END) in items else [_FILLER]
    for choices in islice(product(*(_options(item, alphabet) for item in items)), _MOST_INSTANCES):
        bound = {item.variable: one for item, one in zip(items, choices, strict=True) if isinstance(item, Letter)}
        chosen = [
            bound[item.variable] if isinstance(item, Letter) and item.variable else one
            for item, one in zip(items, choices, strict=True)
        ]
        begins, ends = len(rule.left), len(rule.left) + len(rule.underlying)
        before = [*lead, *chain(*chosen[:begins])]
        join = [JOIN] if rule.needs_join and not rule.names_join else []
        start = len(places(before)[0])
        # A rule that names no join may have one on either side.
        symbols = [*before, *join, *chain(*chosen[begins:ends]), *join, *chain(*chosen[ends:]), *tail]
        yield symbols, Application(0, start, start + rule.length, ())


def _options(item: Item, alphabet: Sequence[str]) -> list[tuple[str, ...]]:
    if isinstance(item, Place):
        return [(JOIN,) if item.bit == AT_JOIN else ()]
    if item.repeated:
        return [()]
    if isinstance(item, Group):
        ways = (product(*(_options(letter, alphabet) for letter in option)) for option in item.options)
        return [tuple(chain(*parts)) for parts in islice(chain(*ways), _MOST_INSTANCES)]
    letters = [one for one in ("b", "a", *alphabet) if item.accepts(one)][:3] if item.unlisted else item.letters
    return [(letter,) for letter in letters]
