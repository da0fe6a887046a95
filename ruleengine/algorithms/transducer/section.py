"""One section of spelling rules as a transducer, built as far as it is used.

After Kaplan and Kay (1994, Regular Models of Phonological Rule Systems), but with no look-ahead: wherever a rule might
apply, the transducer both applies it, promising that the rest will match, and passes it over, banning that match. A
path that breaks a promise or a ban dies, so the paths that reach the end are exactly the word's spellings.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from ruleengine.algorithms.transducer.conditions import Conditions
from ruleengine.algorithms.transducer.letters import CAPITAL, END, JOIN
from ruleengine.algorithms.transducer.limits import check_letters, check_tries
from ruleengine.algorithms.transducer.rules import AT_END, AT_JOIN, AT_START, Place, Rule, first_clauses
from ruleengine.algorithms.transducer.threads import MEMO_SIZE, Matcher, Opening, Progress, Thread, Threads

_LARGE_GROUP = 32
_MOST_GROUPS = 4

# What is written, the next state, and what that assumes.
Passage: TypeAlias = tuple[tuple[str, ...], "State", int]


class State(NamedTuple):
    place: int = AT_START
    capital: bool = False
    contexts: tuple[Threads, ...] = ()  # the left contexts under way, in groups
    promises: frozenset[Threads] = frozenset()
    bans: Threads = frozenset()
    rewriting: int = -1
    letters_left: int = 0
    # For iterative rules: their left contexts under way in what was written, and the place at its end.
    surface: Threads = frozenset()
    surface_place: int = 0


class Choice(NamedTuple):
    """The decision to apply a rule here."""

    rule: int
    written: tuple[str, ...]
    progress: Progress


class Step(NamedTuple):
    output: tuple[str, ...]
    state: State
    assumed: int = 0
    applied: tuple[Choice, ...] = ()


def _grouped(groups: Sequence[Threads]) -> tuple[Threads, ...]:
    """Many states share a large group, which is then worked out once. Joining the small ones keeps the states few."""
    large = [group for group in groups if len(group) > _LARGE_GROUP]
    small: Threads = frozenset().union(*(group for group in groups if len(group) <= _LARGE_GROUP))
    if len(large) > _MOST_GROUPS:
        return (small.union(*large),)
    return (*dict.fromkeys(large), small)


class Section:
    def __init__(self, rules: Sequence[Rule], alphabet: Sequence[str], conditions: Conditions) -> None:
        self.rules = rules
        self.conditions = conditions
        # The exceptions of `unless` are matched as further rules, which are never applied.
        exceptions = dict.fromkeys(exception for rule in rules for exception in rule.unless)
        numbers = {exception: number for number, exception in enumerate(exceptions, len(rules))}
        self._unless = [frozenset(map(numbers.__getitem__, rule.unless)) for rule in rules]
        self.matcher = Matcher([*rules, *exceptions], alphabet)
        self.start = State(surface_place=AT_START if self.matcher.fresh_iterative else 0)
        self._first = first_clauses(rules)
        self.lengths = [program.length for program in self.matcher.programs]
        self._holds = [conditions.holds(rule.condition) for rule in rules] + [0] * len(exceptions)
        self.steps = lru_cache(MEMO_SIZE)(self._steps)
        self.read = lru_cache(MEMO_SIZE)(self._read)

    def _read(self, state: State, symbols: tuple[str, ...]) -> list[Passage]:
        check_letters(len(symbols))
        passages: list[Passage] = [((), state, 0)]
        for symbol in symbols:
            passages = [
                (output + step.output, step.state, assumed | step.assumed)
                for output, current, assumed in passages
                for step in self.steps(current, symbol)
            ]
            check_tries(len(passages))
        return passages

    def _steps(self, state: State, symbol: str) -> list[Step]:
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
        read = self.matcher.read_left
        fresh, *begun = outcomes = [read(one, place, place, symbol) for one in (self.matcher.fresh, *state.contexts)]
        openings = tuple(opening for outcome in outcomes for opening in outcome.openings)
        contexts = (fresh.contexts, *_grouped([outcome.contexts for outcome in begun]))
        carried = State(0, False, contexts, frozenset(promises))
        if (iterative := self.matcher.fresh_iterative) and not state.letters_left:
            openings += read(iterative | state.surface, state.surface_place | place, place, symbol).openings
        if not (openings or iterative or state.bans or state.letters_left or state.place or state.capital):
            return [Step((symbol,), carried)]
        steps = (
            self._step(state, guessed, place, symbol, left, *pair)
            for left, guessed in self._exceptions(openings, carried)
            for pair in self._choices(state, left)
        )
        return [self._rereading(state, step) if iterative else step for step in steps if step]

    def _exceptions(self, openings: Sequence[Opening], carried: State) -> list[tuple[Sequence[Opening], State]]:
        """Each `unless` is either promised to match, which rules out its rule here, or banned."""
        own = [opening for opening in openings if opening.rule < len(self.rules)]
        ways: list[tuple[Sequence[Opening], State]] = [(own, carried)]
        for exceptions in dict.fromkeys(self._unless[one.rule] for one in own) if len(own) < len(openings) else ():
            begun = [opening.progress for opening in openings if opening.rule in exceptions]
            if not begun:
                continue
            threads: Threads = frozenset().union(*filter(None, begun))
            promised = [] if None in begun else [threads]
            ways = [
                (
                    [opening for opening in left if self._unless[opening.rule] != exceptions],
                    state._replace(promises=state.promises.union(promised)),
                )
                for left, state in ways
            ] + [(left, state._replace(bans=state.bans | threads)) for left, state in ways if promised]
            check_tries(len(ways))
        return ways

    def _rereading(self, state: State, step: Step) -> Step:
        """Moves the left contexts of the iterative rules over what a step wrote."""
        surface, place = state.surface, state.surface_place
        for symbol in step.output:
            if symbol == JOIN:
                place |= AT_JOIN
            elif symbol != CAPITAL:
                surface = self.matcher.read_left(self.matcher.fresh_iterative | surface, place, 0, symbol).contexts
                place = 0
        return step._replace(state=step.state._replace(surface=surface, surface_place=place))

    def may_insert(self, state: State) -> bool:
        """Whether something may be inserted before the next letter."""
        threads = self.matcher.fresh, self.matcher.fresh_iterative, state.surface, *state.contexts
        return bool(state.place or state.surface_place) or any(map(self.matcher.may_insert, threads))

    def _choices(self, state: State, openings: Sequence[Opening]) -> Iterator[tuple[Choice | None, Choice | None]]:
        """At most one insertion and one replacement begin at a place, and neither inside another replacement."""
        insertions: list[Choice | None] = [None]
        replacements: list[Choice | None] = [None]
        for opening in () if state.letters_left else sorted(dict.fromkeys(openings), key=lambda opening: opening.rule):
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
        assumed = 0
        for choice in applied:
            assumed |= self._holds[choice.rule]
        bans: set[Thread] = set(carried.bans)
        for rule, progress in self._passed_over(state, place, symbol, openings, insertion, replacement):
            if progress is not None:
                bans |= progress
            elif self._holds[rule]:
                assumed |= self.conditions.fails(self.rules[rule].condition)
            else:
                return None
        if assumed & self.conditions.excluded_by(assumed):
            return None
        promises = carried.promises.union(choice.progress for choice in applied if choice.progress)
        rule = replacement.rule if replacement else state.rewriting
        left = self.lengths[rule] if replacement else state.letters_left
        span = (rule, left - 1) if left > 1 else (-1, 0)
        following = State(0, False, carried.contexts, promises, frozenset(bans), *span)
        return Step(self._output(state, symbol, insertion, replacement), following, assumed, applied)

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
        # What an iterative rule matches depends on the rules to its left, so it cannot displace them.
        strongest = min(
            (c.rule for c in (insertion, replacement) if c and not self.rules[c.rule].iterative), default=nobody
        )
        for thread in state.bans:
            if thread.rule >= nobody or strongest >= self._first[thread.rule] or not self.matcher.inside(thread):
                yield thread.rule, self.matcher.read_right(thread, place, symbol)
        if state.letters_left:
            inserted = replaced = self._first[state.rewriting]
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
