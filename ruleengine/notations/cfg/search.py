"""Parsing as search, with backtracking, as in Allen (1995), Natural Language Understanding, chapter 3.

A word class, such as N -> dog | man, counts as the lexicon: a word is looked up in it in one step.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from ruleengine.model.diagnostics import Diagnostic, Error
from ruleengine.model.limits import limit
from ruleengine.model.trace import Figure, Row
from ruleengine.notations.cfg.explaining import rule_text
from ruleengine.notations.cfg.sentence import Sentence

_BACKUPS_SHOWN = 6
_SYMBOLS_SHOWN = 12


class State(NamedTuple):
    """Top-down, the symbols still to find; bottom-up, those found. `how` and `rule` say what led here."""

    symbols: tuple[int, ...]
    position: int
    how: str = ""
    rule: int | None = None


class Search:
    name: str

    def __init__(self, sentence: Sentence) -> None:
        self.sentence, self.grammar = sentence, sentence.stage.grammar
        grammar = self.grammar
        if grammar.has_features:
            hint = "--working agenda shows features; convert --cnf multiplies them out"
            raise Error(Diagnostic(sentence.stage.written_rules[0], "usage", "a search state holds no features", hint))
        phrasal = {
            each.left for each in grammar.productions if len(each.right) != 1 or not grammar.is_terminal(each.right[0])
        }
        self.phrase_rules = [rule for rule, each in enumerate(grammar.productions) if each.left in phrasal]
        self.needed = {grammar.start, *(part for rule in self.phrase_rules for part in grammar.productions[rule].right)}
        self.phrasal = phrasal

    def lookups(self, position: int) -> Iterator[State]:
        """Each word class and terminal that the word can be, with the position after it."""
        grammar, words = self.grammar, self.sentence.words
        found: dict[tuple[int, int], int | None] = {}
        for leaf in words[position] if position < len(words) else ():
            for rule in grammar.starting_with.get(leaf.terminal, ()):
                if (left := grammar.productions[rule].left) not in self.phrasal:
                    found.setdefault((left, position + leaf.length), rule)
            if leaf.terminal in self.needed:
                found.setdefault((leaf.terminal, position + leaf.length), None)
        for (symbol, end), entry in sorted(found.items(), key=lambda item: (item[1] is None, item[1] or 0, item[0])):
            yield State((symbol,), end, f"{self.sentence.quoted(position, end)} is {grammar.names[symbol]}", entry)

    def first(self) -> State:
        raise NotImplementedError

    def is_goal(self, state: State) -> bool:
        raise NotImplementedError

    def successors(self, state: State) -> Iterator[State]:
        raise NotImplementedError

    def dead_end(self, state: State) -> str:
        raise NotImplementedError

    def text(self, state: State) -> str:
        names = [self.grammar.names[symbol] for symbol in state.symbols]
        names[_SYMBOLS_SHOWN // 2 : -_SYMBOLS_SHOWN // 2] = ["…"] * (len(names) > _SYMBOLS_SHOWN)
        return f"(({' '.join(names)}) {state.position + 1})"

    def figure(self, number: int, depth_first: bool) -> Figure:
        waiting, rows, outcome = deque([self.first()]), list[Row](), "no parse"
        while waiting:
            if len(rows) == limit("search-steps"):
                outcome = f"stopped at the limit search-steps, {len(rows):,}; recursive rules can make a search endless"
                break
            state = waiting.popleft()
            backups = list(map(self.text, islice(waiting, _BACKUPS_SHOWN)))
            backups += [f"… and {len(waiting) - len(backups):,} more"] * (len(waiting) > len(backups))
            done = self.is_goal(state)
            onward = [] if done else list(self.successors(state))
            note = "success" if done else "" if onward else f"fails: {self.dead_end(state)}"
            rules = () if state.rule is None else (self.sentence.stage.rule_spans[state.rule],)
            cells = (
                str(len(rows) + 1),
                self.text(state),
                "\n".join(backups),
                "; ".join(filter(None, [state.how, note])),
            )
            rows.append(Row(cells, rules, (state.position,)))
            if done:
                outcome = f"a parse after {len(rows):,} steps"
                break
            if depth_first:
                waiting.extendleft(reversed(onward))
            else:
                waiting.extend(onward)
        title = f"{self.name}, {'depth' if depth_first else 'breadth'} first: {outcome}"
        return Figure("working", number, title, ("step", "current state", "backup states", "comment"), rows)


class TopDown(Search):
    name = "Top-down"

    def first(self) -> State:
        return State((self.grammar.start,), 0)

    def is_goal(self, state: State) -> bool:
        return not state.symbols and state.position == len(self.sentence.words)

    def successors(self, state: State) -> Iterator[State]:
        wanted, rest = state.symbols[:1], state.symbols[1:]
        if self.phrasal.isdisjoint(wanted):
            yield from (each._replace(symbols=rest) for each in self.lookups(state.position) if each.symbols == wanted)
            return
        for rule in self.grammar.rules_of[wanted[0]]:
            yield State(
                self.grammar.productions[rule].right + rest, state.position, rule_text(self.sentence, rule), rule
            )

    def dead_end(self, state: State) -> str:
        if not state.symbols:
            return "words are left over"
        return f"no {self.grammar.names[state.symbols[0]]} {self.sentence.at(state.position)}"


class BottomUp(Search):
    """Shift and reduce. Reductions come first, and empty rules last, since they always apply."""

    name = "Bottom-up"

    def first(self) -> State:
        return State((), 0)

    def is_goal(self, state: State) -> bool:
        return state.symbols == (self.grammar.start,) and state.position == len(self.sentence.words)

    def successors(self, state: State) -> Iterator[State]:
        symbols, empties = state.symbols, []
        for rule in self.phrase_rules:
            production = self.grammar.productions[rule]
            kept = len(symbols) - len(production.right)
            if kept >= 0 and symbols[kept:] == production.right:
                how = f"reduce by {rule_text(self.sentence, rule)}"
                reduced = State((*symbols[:kept], production.left), state.position, how, rule)
                if production.right:
                    yield reduced
                else:
                    empties.append(reduced)
        for word in self.lookups(state.position):
            yield word._replace(symbols=symbols + word.symbols, how=f"shift: {word.how}")
        yield from empties

    def dead_end(self, state: State) -> str:
        return "nothing to reduce or shift"
