"""One section of spelling rules as a transducer, built as far as it is used.

After Kaplan and Kay (1994, Regular Models of Phonological Rule Systems), but with no look-ahead: wherever a rule might
apply, the transducer both applies it, promising that the rest will match, and passes it over, banning that match. A
path that breaks a promise or a ban dies, so the paths that reach the end are exactly the word's spellings.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from ruleengine.algorithms.transducer.letters import CAPITAL, END, JOIN
from ruleengine.algorithms.transducer.rules import AT_END, AT_JOIN, AT_START, Pairs, Place, Rule
from ruleengine.algorithms.transducer.threads import MEMO_SIZE, Matcher, Opening, Progress, Thread, Threads

# For each `if` that mattered on the way, whether the path took it to hold. The word's features settle it afterwards.
Assumptions: TypeAlias = frozenset[tuple[Pairs, bool]]


class State(NamedTuple):
    place: int = AT_START
    capital: bool = False
    contexts: Threads = frozenset()
    promises: frozenset[Threads] = frozenset()
    bans: Threads = frozenset()
    assumptions: Assumptions = frozenset()
    rewriting: int = -1
    letters_left: int = 0


class Choice(NamedTuple):
    """The decision to apply a rule here."""

    rule: int
    written: tuple[str, ...]
    progress: Progress


class Step(NamedTuple):
    output: tuple[str, ...]
    state: State
    applied: tuple[Choice, ...] = ()


class Section:
    def __init__(self, rules: Sequence[Rule], alphabet: Sequence[str]) -> None:
        self.rules = rules
        self.matcher = Matcher(rules, alphabet)
        self.lengths = [program.length for program in self.matcher.programs]
        self.remembered_steps = lru_cache(MEMO_SIZE)(self.steps)

    def steps(self, state: State, symbol: str) -> list[Step]:
        """Every way to read a letter, a join, a capital's mark or the end."""
        if symbol == JOIN:
            return [Step((), state._replace(place=state.place | AT_JOIN))]
        if symbol == CAPITAL:
            return [Step((), state._replace(capital=True))]
        place = state.place | AT_END if symbol == END else state.place
        promises = []
        for promise in state.promises:
            if progress := self.matcher.read_all(promise, place, symbol):
                promises.append(progress)
            elif progress is not None:
                return []
        contexts, openings = self.matcher.begin(place, symbol)
        for thread in state.contexts:
            outcome = self.matcher.read_left(thread, place, symbol)
            contexts += outcome.contexts
            openings += outcome.openings
        carried = State(0, False, frozenset(contexts), frozenset(promises), frozenset(), state.assumptions)
        if not openings and not state.bans and not state.letters_left and not state.place and not state.capital:
            return [Step((symbol,), carried)]
        steps = (self._step(state, carried, place, symbol, openings, *pair) for pair in self._choices(state, openings))
        return [step for step in steps if step]

    def may_insert(self, state: State) -> bool:
        """Whether a letter that no rule rewrites may be written as something other than itself."""
        return bool(state.place or state.capital or state.letters_left) or self.matcher.may_insert(state.contexts)

    def _choices(self, state: State, openings: Sequence[Opening]) -> Iterator[tuple[Choice | None, Choice | None]]:
        """At most one insertion and one replacement begin at a place, and neither inside another replacement."""
        insertions: list[Choice | None] = [None]
        replacements: list[Choice | None] = [None]
        for opening in () if state.letters_left else sorted(openings, key=lambda opening: opening.rule):
            kind = replacements if self.lengths[opening.rule] else insertions
            kind.extend(Choice(opening.rule, *offer) for offer in opening.offers)
        return ((insertion, replacement) for insertion in insertions for replacement in replacements)

    def _step(
        self,
        state: State,
        carried: State,
        place: int,
        symbol: str,
        openings: Sequence[Opening],
        insertion: Choice | None,
        replacement: Choice | None,
    ) -> Step | None:
        applied = tuple(choice for choice in (insertion, replacement) if choice)
        assumptions = {(self.rules[choice.rule].condition, True) for choice in applied} - {((), True)}
        bans: set[Thread] = set()
        for rule, progress in self._passed_over(state, place, symbol, openings, insertion, replacement):
            if progress is not None:
                bans |= progress
            elif self.rules[rule].condition:
                assumptions.add((self.rules[rule].condition, False))
            else:
                return None
        assumptions |= state.assumptions
        if any((condition, not holds) in assumptions for condition, holds in assumptions):
            return None
        promises = carried.promises.union(choice.progress for choice in applied if choice.progress)
        rule, left = (replacement.rule, self.lengths[replacement.rule]) if replacement else state[-2:]
        span = (rule, left - 1) if left > 1 else (-1, 0)
        following = State(0, False, carried.contexts, promises, frozenset(bans), frozenset(assumptions), *span)
        return Step(self._output(state, symbol, insertion, replacement), following, applied)

    def _passed_over(
        self,
        state: State,
        place: int,
        symbol: str,
        openings: Sequence[Opening],
        insertion: Choice | None,
        replacement: Choice | None,
    ) -> Iterator[tuple[int, Progress]]:
        """The matches that must fail, because they are not applied and no applied one that outranks them is near."""
        nobody = len(self.rules)
        inserted, replaced = insertion.rule if insertion else nobody, replacement.rule if replacement else nobody
        for thread in state.bans:
            if min(inserted, replaced) >= thread.rule or not self.matcher.inside(thread):
                yield thread.rule, self.matcher.read_right(thread, place, symbol)
        if state.letters_left:
            inserted = replaced = state.rewriting
        for rule, progress, _ in openings:
            if rule < (replaced if self.lengths[rule] else inserted) and not self.rules[rule].optional:
                yield rule, progress

    def _output(
        self, state: State, symbol: str, insertion: Choice | None, replacement: Choice | None
    ) -> tuple[str, ...]:
        join = (JOIN,) if state.place & AT_JOIN else ()
        capital = (CAPITAL,) if state.capital else ()
        if state.letters_left:
            placed = any(isinstance(item, Place) for item in self.rules[state.rewriting].written)
            return capital if placed else join + capital
        inserted = insertion.written if insertion else ()
        before = capital + inserted + join if state.place & AT_START else inserted + join + capital
        return before + (replacement.written if replacement else (symbol,))
