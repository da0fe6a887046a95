"""The spelling sections composed into one transducer (Mohri, Pereira and Riley 1996: composition on demand).

Its states and arcs are made when a word first needs them, so rules with variables cost nothing at load.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

from ruleengine.algorithms.transducer import section
from ruleengine.algorithms.transducer.letters import CAPITAL, END, JOIN, Casing
from ruleengine.algorithms.transducer.limits import check_tries
from ruleengine.algorithms.transducer.rules import Letter, Sections, carries
from ruleengine.algorithms.transducer.section import Assumptions, Section
from ruleengine.model.text import nfc

# An underlying symbol, what is written for it, the length of that, and the next state.
Move: TypeAlias = tuple[str, str, int, "State"]


class State:
    __slots__ = ("arcs", "assumptions", "capital", "guesses", "moves", "parts")

    def __init__(self, parts: tuple[section.State, ...], capital: bool) -> None:
        self.parts = parts
        self.capital = capital
        self.assumptions: Assumptions = frozenset().union(*(part.assumptions for part in parts))
        self.arcs: dict[str, tuple[tuple[str, State], ...]] = {}
        self.moves: dict[str, tuple[Move, ...]] = {}
        self.guesses: dict[str, tuple[Move, ...]] = {}


def borne_out(assumptions: Assumptions, features: Mapping[str, str]) -> bool:
    return all(carries(features, condition) == holds for condition, holds in assumptions)


class Cascade:
    def __init__(self, sections: Sections, alphabet: Iterable[str], casing: Casing) -> None:
        self.alphabet = sorted(alphabet)
        self.casing = casing
        self.sections = [Section(rules, self.alphabet) for rules in sections]
        self._steps = [one.remembered_steps if len(sections) > 1 else one.steps for one in self.sections]
        rewritten = {item for rules in sections for rule in rules for item in rule.underlying}
        letters = [item for item in rewritten if isinstance(item, Letter)]
        named = {letter for item in letters if not item.unlisted for letter in item.letters}
        self.unstable = self.alphabet if any(item.unlisted for item in letters) else sorted(named)
        self.abstract = {letter for letter in named if letter.isupper() or not letter[0].isalpha()}
        self.size = 0
        self._states: dict[tuple[tuple[section.State, ...], bool], State] = {}
        self.start = self._state(tuple(section.State() for _ in sections), False)

    def _state(self, parts: tuple[section.State, ...], capital: bool) -> State:
        return self._states.get((parts, capital)) or self._states.setdefault((parts, capital), State(parts, capital))

    def arcs(self, state: State, symbol: str) -> tuple[tuple[str, State], ...]:
        """What may be written for a symbol, and the state after it."""
        if (known := state.arcs.get(symbol)) is not None:
            return known
        paths: list[tuple[tuple[str, ...], tuple[section.State, ...]]] = [((symbol,), ())]
        for steps, part in zip(self._steps, state.parts, strict=True):
            following = []
            for symbols, done in paths:
                runs: list[tuple[tuple[str, ...], section.State]] = [((), part)]
                for one in symbols:
                    runs = [(output + step.output, step.state) for output, at in runs for step in steps(at, one)]
                following += [(output, (*done, at)) for output, at in runs]
            paths = following
            check_tries(len(paths))
        arcs = []
        for symbols, parts in paths:
            text, capital = self.write(symbols, state.capital)
            arcs.append((text, self._state(parts, capital)))
        self.size += len(arcs)
        return state.arcs.setdefault(symbol, tuple(dict.fromkeys(arcs)))

    def write(self, symbols: Sequence[str], capital: bool) -> tuple[str, bool]:
        """Drop the joins and put a capital back; if no letter takes it, it waits for the next."""
        text = ""
        for symbol in symbols:
            if symbol == CAPITAL:
                capital = True
            elif symbol not in (JOIN, END):
                text += self.casing.upper(symbol) if capital else symbol
                capital = False
        return text, capital

    def joined(self, state: State) -> State:
        return self.arcs(state, JOIN)[0][1]

    def moves_among(self, state: State, symbols: Iterable[str], ahead: str) -> tuple[Move, ...]:
        """The arcs for these symbols that write nothing, or begin to write the letter ahead."""
        return tuple(
            (symbol, text, len(text), following)
            for symbol in symbols
            for text, following in self.arcs(state, symbol)
            if not text or text[0] == ahead[:1]
        )

    def moves(self, state: State, ahead: str) -> tuple[Move, ...]:
        """The transducer read backwards: the arcs inside a morpheme that fit the written letter ahead."""
        if (known := state.moves.get(ahead)) is not None:
            return known
        inserting = state.capital or any(map(Section.may_insert, self.sections, state.parts))
        own = [ahead[:end] for end in range(1, len(ahead) + 1)]
        if small := ahead and inserting and self.casing.small(ahead):
            own.append(small)
        symbols = sorted({*own, *(self.alphabet if inserting else self.unstable)} - {JOIN, CAPITAL})
        return state.moves.setdefault(ahead, self.moves_among(state, symbols, ahead))

    def guesses(self, state: State, ahead: str) -> tuple[Move, ...]:
        """The moves inside a guessed stem, which has no abstract letter that the word does not show."""
        moves = (move for move in self.moves(state, ahead) if move[0] not in self.abstract or move[1].endswith(move[0]))
        return state.guesses.setdefault(ahead, tuple(moves))

    def spell(self, symbols: Iterable[str], features: Mapping[str, str]) -> list[str]:
        """The spellings of joined morphemes in a word with these features."""
        paths = [("", self.start)]
        for symbol in (*symbols, END):
            paths = [
                (text + more, following)
                for text, state in paths
                for more, following in state.arcs.get(symbol) or self.arcs(state, symbol)
                if not following.assumptions or borne_out(following.assumptions, features)
            ]
            if len(paths) > 8:
                paths = list(dict.fromkeys(paths))
                check_tries(len(paths))
        return sorted({nfc(text) for text, _ in paths})
