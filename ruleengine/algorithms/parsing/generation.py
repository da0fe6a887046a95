"""The sentences of a grammar without features: each once, the shortest first, and only as many as are asked for."""

from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import count

from ruleengine.algorithms.parsing import graphs
from ruleengine.algorithms.parsing.binarised import EMPTY, Binarised
from ruleengine.algorithms.parsing.forest import TooLarge
from ruleengine.algorithms.parsing.grammar import Grammar
from ruleengine.model.limits import limit

Words = tuple[str, ...]


@dataclass
class _Stream:
    """The strings of one state and length. Its producer yields a new string, or a stream of which it needs more."""

    producer: "Iterator[Words | _Stream] | None"
    strings: list[Words] = field(default_factory=list)


def sentences(grammar: Grammar, words: Callable[[int], Iterable[str]], most: int | None = None) -> Iterator[Words]:
    """`words` gives the words, at least one, that a terminal stands for. `most` ends the list at that many words."""
    generator = _Generator(grammar, words)
    if grammar.start in grammar.nullable:
        yield ()
    for length in generator.lengths_of_sentences(most):
        stream = generator.stream(grammar.start, length)
        for index in count():
            if not _has(stream, index):
                break
            yield stream.strings[index]


def _has(stream: _Stream, index: int) -> bool:
    stack = [stream]
    while index >= len(stream.strings) and stack:
        top = stack[-1]
        made = next(top.producer, None) if top.producer else None
        if isinstance(made, _Stream):
            stack.append(made)
            continue
        if made is None:
            top.producer = None
        else:
            top.strings.append(made)
        stack.pop()
    return index < len(stream.strings)


def _wait(stream: _Stream, index: int) -> Generator[_Stream, None, bool]:
    if index >= len(stream.strings) and stream.producer:
        yield stream
    return index < len(stream.strings)


class _Generator:
    def __init__(self, grammar: Grammar, words: Callable[[int], Iterable[str]]) -> None:
        self.grammar, self.words = grammar, words
        self.binarised = Binarised(grammar)
        self.streams: dict[tuple[int, int], _Stream] = {}
        self.useful = set(graphs.reachable([grammar.start], self._parts))
        # The lengths above 0 that each state can have, as bits; in `mirrored`, counted down from the present length.
        self.lengths = [0] * self.binarised.size
        self.mirrored = [0] * self.binarised.size

    def _bodies(self, symbol: int) -> list[int]:
        grammar, bodies = self.grammar, self.binarised.bodies
        rules = (rule for rule in grammar.rules_of[symbol] if grammar.derives_words(grammar.productions[rule].right))
        return [bodies[rule] for rule in rules if bodies[rule] != EMPTY]

    def _parts(self, state: int) -> Iterable[int]:
        return self._bodies(state) if state < self.grammar.nonterminals else self.binarised.halves.get(state, ())

    def _sole_parts(self, state: int) -> Iterable[int]:
        """The parts that can be as long as the whole."""
        if state not in self.binarised.halves:
            return self._parts(state)
        pair = self.binarised.halves[state]
        return [part for part, other in (pair, pair[::-1]) if other in self.binarised.nullable]

    def lengths_of_sentences(self, most: int | None) -> Iterator[int]:
        binarised = self.binarised
        pairs = [(state, *pair) for state, pair in binarised.halves.items() if state in self.useful]
        made = [state for state in range(self.grammar.nonterminals, binarised.symbols) if state in self.useful]
        length = longest = 1

        def above(state: int) -> list[int]:
            return [step[0] for step in binarised.upward.get(state, ()) if step[0] in self.useful]

        # Everything is at most two parts, so if nothing is up to twice as long as the longest, nothing is longer.
        while length <= min(2 * longest, most or length):
            if length > limit("sentence-words"):
                raise TooLarge("sentence-words")
            for state in graphs.reachable(made, above):
                self.lengths[state] |= 1 << length
                self.mirrored[state] |= 1
                longest = length
            if self.lengths[self.grammar.start] >> length:
                yield length
            length += 1
            self.mirrored = [bits << 1 for bits in self.mirrored]
            made = [state for state, first, last in pairs if self.lengths[first] & self.mirrored[last]]

    def _can(self, state: int, length: int) -> bool:
        return bool(self.lengths[state] >> length & 1)

    def stream(self, state: int, length: int) -> _Stream:
        if (state, length) not in self.streams:
            self.streams[state, length] = _Stream(self._distinct(state, length))
        return self.streams[state, length]

    def _distinct(self, state: int, length: int) -> Iterator[Words | _Stream]:
        seen: set[Words] = set()
        for source in graphs.reachable([state], lambda at: (p for p in self._sole_parts(at) if self._can(p, length))):
            for made in self._joined(source, length):
                if isinstance(made, _Stream):
                    yield made
                elif made not in seen:
                    seen.add(made)
                    yield made

    def _joined(self, state: int, length: int) -> Iterator[Words | _Stream]:
        """A terminal's words, or the strings of a prefix in which neither half is empty."""
        if state not in self.binarised.halves:
            yield from ((word,) for word in self.words(state)) if self.grammar.is_terminal(state) else ()
            return
        first, last = self.binarised.halves[state]
        for split in range(1, length):
            if self._can(first, split) and self._can(last, length - split):
                yield from _products(self.stream(first, split), self.stream(last, length - split))


def _products(firsts: _Stream, lasts: _Stream) -> Iterator[Words | _Stream]:
    one = 0
    while (yield from _wait(firsts, one)):
        other = 0
        while (yield from _wait(lasts, other)):
            yield firsts.strings[one] + lasts.strings[other]
            other += 1
        one += 1
