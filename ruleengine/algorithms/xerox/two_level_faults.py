"""Where two-level rules can apply, and where they contradict each other."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from ruleengine.algorithms import fst
from ruleengine.algorithms.fst import EPSILON, Transducer
from ruleengine.algorithms.xerox.labels import Pair, both, sequence
from ruleengine.algorithms.xerox.replacing import BOUNDARY, known
from ruleengine.algorithms.xerox.two_level import EDGE, Clause, TwoLevelRules, shown
from ruleengine.model.diagnostics import Span


class Conflict(NamedTuple):
    spans: tuple[Span, Span]  # the earlier rule first
    strings: Transducer  # of labels: the words in which it arises
    text: str
    hint: str = "give the more general rule an `except`, or include the file with resolve=yes"


def rival_clauses(clauses: Sequence[Clause], pairs: Sequence[Pair]) -> Iterator[tuple[int, int]]:
    """Those that demand different things of one lexical symbol, the earlier first."""
    demanding = [n for n, clause in enumerate(clauses) if clause.operator in ("<=", "<=>") and len(clause.centre) == 1]
    for first, second in combinations(demanding, 2):
        one, other = pairs[clauses[first].centre[0]], pairs[clauses[second].centre[0]]
        if one[0] == other[0] and one != other:
            yield first, second


def _within_a_word(rules: TwoLevelRules, centre: Sequence[int]) -> Transducer:
    """A whole word, with one of the pairs that share a lexical symbol with these marked."""
    labels, uppers = rules.labels, {rules.pairs[label][0] for label in centre}
    edge = labels.one_of([rules.pairs.index(EDGE)])
    inner = labels.any_number_of(n for n, pair in enumerate(rules.pairs) if pair != EDGE)
    middle = labels.one_of(n for n, pair in enumerate(rules.pairs) if pair[0] in uppers)
    return sequence(edge, inner, labels.diamond, middle, labels.diamond, inner, edge)


def possible_places(rules: TwoLevelRules) -> dict[Span, list[Transducer]]:
    """For each rule on pairs, the marked words in which its clauses apply. A rule that never can has none."""
    found: dict[Span, list[Transducer]] = {}
    for clause in rules.clauses:
        if len(clause.centre) <= 1:
            places = both(clause.contexts, _within_a_word(rules, clause.centre))
            found.setdefault(clause.span, []).extend([] if fst.is_empty(places) else [places])
    return found


def conflicts(rules: TwoLevelRules) -> Iterator[Conflict]:
    for numbers in rival_clauses(rules.clauses, rules.pairs):
        one, other = (rules.clauses[number] for number in numbers)
        shared = fst.intersect(one.demanding or one.contexts, other.demanding or other.contexts)
        if not fst.is_empty(shared) and not fst.is_empty(shared := both(shared, _within_a_word(rules, one.centre))):
            first, second = (shown(rules.pairs[clause.centre[0]]) for clause in (one, other))
            text = f'this rule demands {second} where "{one.name}" demands {first}'
            yield Conflict((one.span, other.span), shared, text)


def _pair_strings(rules: TwoLevelRules, marked: Transducer) -> Transducer:
    """The diamonds and edges vanish."""
    return known(fst.relabel(rules.decoded(marked), {BOUNDARY: EPSILON}))


def shortest(rules: TwoLevelRules, marked: Transducer) -> str:
    [path] = fst.best_paths(_pair_strings(rules, marked), 1)
    return "".join("?" if symbol == fst.IDENTITY else symbol for symbol in path.upper)


class Words:
    """The strings that a lexicon gives to the rules. Flags are not obeyed."""

    def __init__(self, rules: TwoLevelRules, lexicon: Transducer) -> None:
        self._rules, self._lexicon = rules, lexicon

    @cached_property
    def _strings(self) -> Transducer:
        lower = fst.project(fst.unweighted(self._lexicon), "lower")
        return fst.minimise(fst.relabel(lower, dict.fromkeys(filter(fst.is_silent, lower.symbols[1:]), EPSILON)))

    @cached_property
    def _spelled(self) -> Transducer:
        return self._rules.applied(self._strings)

    @cached_property
    def _unspelled(self) -> Transducer:
        return fst.minimise(fst.difference(self._strings, fst.project(self._spelled, "upper")))

    def lost(self, marked: Transducer) -> str | None:
        """A string with no written form that could be so marked."""
        found = fst.compose(self._unspelled, _pair_strings(self._rules, marked))
        return None if fst.is_empty(found) else "".join(fst.best_paths(found, 1)[0].upper)

    def have(self, places: Sequence[Transducer]) -> bool:
        """Whether a word has one of these places as it is written, or is lost and could have had one."""
        written = (fst.intersect(self._spelled, _pair_strings(self._rules, marked)) for marked in places)
        return not all(map(fst.is_empty, written)) or any(self.lost(marked) is not None for marked in places)
