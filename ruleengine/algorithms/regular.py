"""A context-free grammar as an automaton over words: Mohri and Nederhof (2001), "Regular approximation of context-free
grammars through transformation".

It is exact unless a phrase can stand in the middle of one of its own kind. Then it accepts more, since it cannot count.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from math import log
from typing import Protocol, runtime_checkable

import numpy as np

from ruleengine.algorithms import fst
from ruleengine.algorithms.parsing import graphs
from ruleengine.algorithms.parsing.grammar import Grammar
from ruleengine.model.stage import Lexicon


@runtime_checkable
class WordGraph(Protocol):
    def word_graph(self, lexicons: Sequence[Lexicon] = ()) -> fst.Transducer:
        """Accepts all its sentences, and has a word on each arc. Weights are negative logarithms."""


class _Component:
    """Nonterminals that lead to each other. Each has a state at which its phrases begin, and one at which they end."""

    def __init__(self, grammar: Grammar, members: Sequence[int], weighted: bool) -> None:
        self.members, self.weighted = set(members), weighted
        own = (grammar.productions[rule] for member in members for rule in grammar.rules_of[member])
        self.productions = [each for each in own if each.weight > 0 and grammar.derives_words(each.right)]

    def automaton(self, wanted: int, parts: Mapping[int, fst.Transducer | Sequence[str]]) -> fst.Transducer:
        builder, members = fst.Builder(), self.members
        left_linear = all(members.isdisjoint(each.right[1:]) for each in self.productions)
        right_linear = not left_linear and all(members.isdisjoint(each.right[:-1]) for each in self.productions)
        end = builder.state()
        begins = {member: 0 if left_linear else builder.state() for member in members}
        ends = {member: end if right_linear else builder.state() for member in members}
        if not left_linear:
            builder.arc(0, begins[wanted], fst.EPSILON)
        builder.final(ends[wanted])
        for production in self.productions:
            state, weight = begins[production.left], max(-log(production.weight), 0) * self.weighted
            for symbol in production.right:
                if symbol in members:
                    if not left_linear:
                        builder.arc(state, begins[symbol], fst.EPSILON, weight=weight)
                    state, weight = ends[symbol], weight * left_linear
                    continue
                source, state, part = state, builder.state(), parts[symbol]
                if isinstance(part, fst.Transducer):
                    builder.insert(source, state, part, weight)
                else:
                    for word in part:
                        builder.arc(source, state, word, weight=weight)
                weight = 0
            if state != ends[production.left]:
                builder.arc(state, ends[production.left], fst.EPSILON, weight=weight)
        return fst.minimise(builder.build())


def regular_cover(grammar: Grammar, words: Mapping[int, Iterable[str]], weighted: bool) -> fst.Transducer:
    """`words` are those of each terminal. Without weights, the ways out of a state are equally likely."""
    edges = {
        symbol: [part for rule in grammar.rules_of[symbol] for part in grammar.productions[rule].right]
        for symbol in sorted(grammar.useful)
        if not grammar.is_terminal(symbol)
    }
    parts: dict[int, fst.Transducer | Sequence[str]] = {}
    groups = graphs.components(edges)
    needed = {part for group in groups for each in group for part in set(edges.get(each, ())).difference(group)}
    for group in groups:
        if grammar.is_terminal(group[0]):
            parts[group[0]] = list(dict.fromkeys(words.get(group[0], ())))
        elif group[0] in edges:
            component = _Component(grammar, group, weighted)
            parts |= {
                each: component.automaton(each, parts) for each in group if each in needed or each == grammar.start
            }
    whole = parts.get(grammar.start)
    if not isinstance(whole, fst.Transducer):
        return fst.empty()
    if weighted:
        return whole
    ways = np.log(np.maximum(np.diff(whole.first) + (whole.final < np.inf), 1), dtype=np.float32)
    return replace(whole, weight=ways[whole.columns.source], final=whole.final + ways)
