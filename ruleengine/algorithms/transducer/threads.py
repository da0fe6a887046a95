"""Matches spelling rules a letter at a time (Thompson 1968, Regular Expression Search Algorithm).

A thread is a partial match. It reads a place and the letter after it together, so joins that a rule does not mention
are passed over for nothing.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, chain, product
from typing import NamedTuple, TypeAlias

from ruleengine.algorithms.transducer.letters import END, JOIN
from ruleengine.algorithms.transducer.rules import AT_JOIN, Group, Item, Letter, Pairs, Place, Rule, letters_in

MEMO_SIZE = 1 << 16


class Thread(NamedTuple):
    rule: int
    position: int
    bindings: Pairs
    near_join: bool


Threads: TypeAlias = frozenset[Thread]
# What is left of a match after a letter: None once it is complete, and no threads once it has failed.
Progress: TypeAlias = Threads | None


class Opening(NamedTuple):
    """A rule whose left context holds here, and whose other parts may yet match."""

    rule: int
    progress: Progress
    offers: tuple[tuple[tuple[str, ...], Progress], ...]


class Outcome(NamedTuple):
    contexts: Threads
    openings: tuple[Opening, ...]


class Jump(NamedTuple):
    """Goes on at each of these distances ahead, without reading."""

    distances: tuple[int, ...]


def _in_a_row(items: Iterable[Item]) -> Iterator[Letter | Place | Jump]:
    for item in items:
        if not isinstance(item, Group):
            yield item
            continue
        *starts, end = accumulate((len(option) + 1 for option in item.options), initial=1)
        yield Jump((*starts, end) if item.repeated else tuple(starts))
        for start, option in zip(starts, item.options, strict=True):
            yield from option
            yield Jump(((0 if item.repeated else end) - start - len(option),))


class Program:
    """A rule as one row of items. None stands where UNDERLYING begins and where it ends."""

    def __init__(self, rule: Rule) -> None:
        self.rule = rule
        self.length = rule.length
        self.items = (*_in_a_row(rule.left), None, *_in_a_row(rule.underlying), None, *_in_a_row(rule.right))
        self.begins = self.items.index(None)
        self.ends = self.begins + 1 + len(rule.underlying)
        rewritten = [at for at in range(self.begins, self.ends) if isinstance(self.items[at], Letter)]
        self.last_rewritten = max(rewritten, default=-1)
        self.awaited = [self._awaited(position) for position in range(self.begins + 1)]
        self.last_use = {item.variable: self.begins for item in letters_in(rule.written)}
        for at, item in enumerate(self.items):
            if isinstance(item, Letter):
                self.last_use[item.variable] = max(at, self.last_use.get(item.variable, 0))

    def _awaited(self, position: int) -> tuple[str, ...] | None:
        """The letters that alone can take a thread on from here, where they can be listed."""
        item = next((item for item in self.items[position:] if isinstance(item, Letter | Jump)), None)
        if not isinstance(item, Letter) or item.unlisted or item.repeated:
            return None
        return tuple(dict.fromkeys(item.letters))

    def settle(self, position: int, place: int, near_join: bool) -> Iterator[int]:
        """The positions reached without a letter: before a letter item, at the left context's end, or at the end."""
        agenda = [position]
        for at in agenda:
            if at in (len(self.items), self.begins):
                yield at
            elif isinstance(item := self.items[at], Jump):
                agenda += [at + distance for distance in item.distances if at + distance not in agenda]
            elif isinstance(item, Letter):
                yield at
                agenda += [at + 1] * item.repeated
            elif near_join if item is None else place & item.bit:
                agenda.append(at + 1)

    def consume(self, position: int, bindings: Pairs, letter: str) -> tuple[int, Pairs] | None:
        item = self.items[position]
        assert isinstance(item, Letter)
        if letter == END or not item.accepts(letter):
            return None
        bound = dict(bindings)
        if item.variable and bound.setdefault(item.variable, letter) != letter:
            return None
        position += not item.repeated
        # Forgetting a variable after its last use keeps the transducer small.
        return position, tuple(sorted(pair for pair in bound.items() if self.last_use[pair[0]] >= position))


def _spellings(items: Sequence[Item], bound: dict[str, str]) -> list[tuple[str, ...]]:
    def ways(item: Item) -> list[tuple[str, ...]]:
        if isinstance(item, Group):
            return [symbols for option in item.options for symbols in _spellings(option, bound)]
        if isinstance(item, Place):
            return [(JOIN,)]
        return [(bound[item.variable],)] if item.variable else [(letter,) for letter in item.letters]

    return [tuple(chain.from_iterable(parts)) for parts in product(*map(ways, items))]


class Matcher:
    """The threads of one section's rules, with every move remembered."""

    def __init__(self, rules: Sequence[Rule], alphabet: Sequence[str]) -> None:
        self.programs = [Program(rule) for rule in rules]
        self.alphabet = alphabet
        starts = [Thread(number, 0, (), False) for number, rule in enumerate(rules) if not rule.copies]
        self.fresh_iterative = frozenset(thread for thread in starts if rules[thread.rule].iterative)
        self.fresh = frozenset(starts) - self.fresh_iterative
        self.read_left = lru_cache(MEMO_SIZE)(self._read_contexts)
        self.read_right = lru_cache(MEMO_SIZE)(self._read_right)
        self.may_insert = lru_cache(MEMO_SIZE)(self._may_insert)
        self._read_context = lru_cache(MEMO_SIZE)(self._read_left)
        self._by_letter = lru_cache(MEMO_SIZE // 16)(self._index)

    def _index(self, threads: Threads) -> tuple[dict[str, list[Thread]], list[Thread]]:
        """The threads by the letter that they must read next, and those that no one letter picks out."""
        by_letter: dict[str, list[Thread]] = {}
        rest = []
        for thread in sorted(threads):
            letters = self.programs[thread.rule].awaited[thread.position]
            if letters is None:
                rest.append(thread)
            for letter in letters or ():
                by_letter.setdefault(letter, []).append(thread)
        return by_letter, rest

    def _read_contexts(self, threads: Threads, behind: int, place: int, letter: str) -> Outcome:
        """What comes of threads that are still in their left contexts, for which the place is `behind`."""
        by_letter, rest = self._by_letter(threads)
        outcomes = [self._read_context(thread, behind, place, letter) for thread in by_letter.get(letter, []) + rest]
        contexts = frozenset().union(*(outcome.contexts for outcome in outcomes))
        return Outcome(contexts, tuple(opening for outcome in outcomes for opening in outcome.openings))

    def _read_left(self, thread: Thread, behind: int, place: int, letter: str) -> Outcome:
        program = self.programs[thread.rule]
        contexts, openings = [], []
        for position in program.settle(thread.position, behind, False):
            if position != program.begins:
                if moved := program.consume(position, thread.bindings, letter):
                    contexts.append(Thread(thread.rule, *moved, False))
                continue
            ahead = Thread(thread.rule, position + 1, thread.bindings, not program.rule.needs_join)
            progress = self.read_right(ahead, place, letter)
            if progress is None or progress:
                openings.append(Opening(thread.rule, progress, tuple(self._offers(ahead, place, letter))))
        return Outcome(frozenset(contexts), tuple(openings))

    def _read_right(self, thread: Thread, place: int, letter: str) -> Progress:
        program = self.programs[thread.rule]
        near_join = thread.near_join or bool(place & AT_JOIN)
        threads = []
        for position in program.settle(thread.position, place, near_join):
            if position == len(program.items):
                return None
            if moved := program.consume(position, thread.bindings, letter):
                if len(program.items) in program.settle(moved[0], 0, near_join):
                    return None
                threads.append(Thread(thread.rule, *moved, near_join))
        return frozenset(threads)

    def read_all(self, threads: Iterable[Thread], place: int, letter: str) -> Progress:
        """The progress of a match that any one of the threads can complete."""
        alive: set[Thread] = set()
        for thread in threads:
            progress = self.read_right(thread, place, letter)
            if progress is None:
                return None
            alive |= progress
        return frozenset(alive)

    def _offers(self, thread: Thread, place: int, letter: str) -> Iterator[tuple[tuple[str, ...], Progress]]:
        """What the rule may write. A variable whose letter is still to come is tried with each, and checked later."""
        written = self.programs[thread.rule].rule.written
        known = dict(thread.bindings)
        unknown = {i.variable: i for i in letters_in(written) if i.variable and i.variable not in known}
        for values in product(*(filter(item.accepts, self.alphabet) for item in unknown.values())):
            bound = known | dict(zip(unknown, values, strict=True))
            progress = self.read_right(thread._replace(bindings=tuple(sorted(bound.items()))), place, letter)
            if progress is None or progress:
                yield from ((symbols, progress) for symbols in _spellings(written, bound))

    def inside(self, thread: Thread) -> bool:
        """Whether the thread has letters of UNDERLYING still to read."""
        return thread.position <= self.programs[thread.rule].last_rewritten

    def _may_insert(self, threads: Threads) -> bool:
        """Whether an insertion may follow these threads at a place that is neither a join nor the word's start."""
        return any(map(self._ready_to_insert, threads))

    def _ready_to_insert(self, thread: Thread) -> bool:
        program = self.programs[thread.rule]
        free = not program.length and not program.rule.needs_join
        ready = free and program.begins in program.settle(thread.position, 0, False)
        return ready and next(program.settle(program.begins + 1, 0, True), None) is not None
