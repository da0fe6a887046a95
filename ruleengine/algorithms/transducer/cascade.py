"""The spelling sections composed into one transducer (Mohri, Pereira and Riley 1996: composition on demand).

Its states and arcs are made when a word first needs them, so rules with variables cost nothing at load.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import TypeAlias

from ruleengine.algorithms.transducer import section
from ruleengine.algorithms.transducer.conditions import Conditions
from ruleengine.algorithms.transducer.letters import CAPITAL, END, JOIN, Casing
from ruleengine.algorithms.transducer.limits import check_tries
from ruleengine.algorithms.transducer.rules import Letter, Rule, Sections
from ruleengine.algorithms.transducer.section import Section
from ruleengine.model.text import nfc

# What is written, the next state, and what that assumes.
Arc: TypeAlias = tuple[str, "State", int]
# An underlying letter, and its arc.
Move: TypeAlias = tuple[str, str, "State", int]
_Passage: TypeAlias = tuple[tuple[str, ...], tuple[section.State, ...], int]


class State:
    __slots__ = ("arcs", "capital", "parts")

    def __init__(self, parts: tuple[section.State, ...], capital: bool) -> None:
        self.parts = parts
        self.capital = capital
        self.arcs: dict[str, tuple[Arc, ...]] = {}


class Cascade:
    def __init__(self, sections: Sections, alphabet: Iterable[str], casing: Casing, conditions: Conditions) -> None:
        self.alphabet = sorted(alphabet)
        self.casing = casing
        self.conditions = conditions
        self.sections = [Section(rules, self.alphabet, conditions) for rules in sections]
        rewritten = {item for rules in sections for rule in rules for item in rule.underlying}
        named = {
            letter for item in rewritten if isinstance(item, Letter) and not item.unlisted for letter in item.letters
        }
        self.abstract = {letter for letter in named if letter.isupper() or not letter[0].isalpha()}
        self.size = 0
        items = [item for rules in sections for rule in rules for item in rule.letters()]
        open_variables = any(item.variable and item.unlisted for item in items)
        self._named = None if open_variables else {JOIN, CAPITAL, END}.union(*(item.letters for item in items))
        self._unnamed: dict[bool, str] = {}
        self._passages = cache(self._through_sections)
        self._sources = cache(self._find_sources)
        self._states: dict[tuple[tuple[section.State, ...], bool], State] = {}
        self.start = self._state(tuple(one.start for one in self.sections), False)

    def _state(self, parts: tuple[section.State, ...], capital: bool) -> State:
        return self._states.get((parts, capital)) or self._states.setdefault((parts, capital), State(parts, capital))

    def arcs(self, state: State, symbol: str) -> tuple[Arc, ...]:
        """Every way to read a letter, a join, a capital's mark or the end."""
        if (known := state.arcs.get(symbol)) is not None:
            return known
        like = self._like(symbol)
        arcs = []
        for symbols, parts, assumed in self._passages(state, like):
            own = symbols if like == symbol else [symbol if one == like else one for one in symbols]
            text, capital = self.write(own, state.capital)
            arcs.append((text, self._state(parts, capital), assumed))
        self.size += 1
        return state.arcs.setdefault(symbol, tuple(dict.fromkeys(arcs)))

    def _like(self, symbol: str) -> str:
        """Letters that no rule names fare alike, unless a variable can hold them. So the first stands for the rest."""
        if self._named is None or symbol in self._named:
            return symbol
        return self._unnamed.setdefault(symbol[0].isalpha(), symbol)

    def _through_sections(self, state: State, symbol: str) -> list[_Passage]:
        excluded_by = self.conditions.excluded_by
        paths: list[_Passage] = [((symbol,), (), 0)]
        for one, part in zip(self.sections, state.parts, strict=True):
            paths = [
                (output, (*done, following), assumed | more)
                for symbols, done, assumed in paths
                for output, following, more in one.read(part, symbols)
                if not (more and assumed and assumed & excluded_by(more))
            ]
            check_tries(len(paths))
        return paths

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

    def _find_sources(self, ahead: str) -> tuple[set[str], bool]:
        """Whatever the context: the letters that may become this one or nothing, and whether it may be inserted."""
        sources = {letter for letter in self.alphabet if letter[0] == ahead} | {ahead}
        inserted = False
        for one in reversed(self.sections):
            for rule in [rule for rule in one.rules if _may_begin(rule, sources)]:
                first = next((item for item in rule.underlying if isinstance(item, Letter)), None)
                inserted |= first is None
                if first is not None:
                    sources = sources.union(filter(first.accepts, self.alphabet) if first.unlisted else first.letters)
        return sources, inserted

    def sources(self, state: State, ahead: str) -> set[str] | None:
        """The only letters whose arcs can fit the letter ahead, or None if any may."""
        if state.capital or any(part.capital or part.letters_left for part in state.parts):
            return None
        sources, inserted = self._sources(ahead[:1])
        return None if inserted and any(map(Section.may_insert, self.sections, state.parts)) else sources

    def moves(self, state: State, ahead: str, guessing: bool) -> list[Move]:
        """The transducer read backwards: the arcs inside a morpheme that write nothing or begin the letter ahead.

        A guessed stem has no abstract letter that the word does not show.
        """
        fitting = self.sources(state, ahead)
        if fitting is None:
            fitting = {*self.alphabet, self.casing.small(ahead) or END}
        own = {ahead[:end] for end in range(1, len(ahead) + 1)}
        self.size += 1
        return [
            (letter, text, following, assumed)
            for letter in sorted((own | fitting) - {JOIN, CAPITAL, END})
            for text, following, assumed in self.arcs(state, letter)
            if (not text or text[0] == ahead[:1])
            and not (guessing and letter in self.abstract and not text.endswith(letter))
        ]

    def spell(self, symbols: Iterable[str], features: Mapping[str, str]) -> list[str]:
        """The spellings of joined morphemes in a word with these features."""
        refuted = self.conditions.refuted_by(features)
        paths = [("", self.start)]
        for symbol in (*symbols, END):
            paths = [
                (text + more, following)
                for text, state in paths
                for more, following, assumed in state.arcs.get(symbol) or self.arcs(state, symbol)
                if not assumed & refuted
            ]
            if len(paths) > 8:
                paths = list(dict.fromkeys(paths))
                check_tries(len(paths))
        return sorted({nfc(text) for text, _ in paths})


def _may_begin(rule: Rule, letters: set[str]) -> bool:
    """Whether what the rule writes may be nothing, or begin with one of these letters, or bring a join."""
    if not rule.written or not all(isinstance(item, Letter) for item in rule.written):
        return True
    first = next(rule.letters())
    return first.unlisted or not letters.isdisjoint(first.letters)
