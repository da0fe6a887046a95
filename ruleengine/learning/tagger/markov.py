"""Learns an @hmm by counting. Common words, capitals and a second tag get states of their own.

Pla and Molina (2004), "Improving part-of-speech tagging using lexicalized HMMs".
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ruleengine.model.batch import Batch
from ruleengine.syntax.quoting import spelled

_MOST_OWN_WORDS = 250
_LEAST_WORD_COUNT = 25
_LEAST_STATE_COUNT = 3
_LEAST_TRIGRAM_COUNT = 2
_LEAST_HISTORY_COUNT = 8
_MOST_CELLS = 2_000_000  # in the table of transitions, if there are trigrams


class State(NamedTuple):
    """A tag, narrowed by the value of a second column, and by the word or its capital."""

    tag: str
    second: str = ""
    word: str = ""
    capital: bool = False

    @property
    def breadth(self) -> int:
        return 0 if self.word else 1 if self.capital else 2


def _states(corpus: Batch, tags: Sequence[str], seconds: Sequence[str]) -> list[State]:
    """Each word's narrowest state that is common enough to learn about."""
    words = corpus.attribute("lower").tolist()
    capitals = corpus.attribute("shape").test(lambda shape: shape.startswith("X")).tolist()
    own_words = {word for word, count in Counter(words).most_common(_MOST_OWN_WORDS) if count >= _LEAST_WORD_COUNT}
    states = list(map(State, tags, seconds, (word if word in own_words else "" for word in words), capitals))
    kinds, in_all = Counter(states), Counter(tags)
    usual = {tag: second for (tag, second), _ in reversed(Counter(zip(tags, seconds, strict=True)).most_common())}
    chosen = {kind: State(kind.tag) for kind in kinds}
    undecided = set(kinds)
    for proposals in (
        {kind: kind._replace(capital=False) for kind in kinds if kind.word},
        {kind: kind._replace(word="") for kind in kinds if kind.capital},
        {kind: State(kind.tag, kind.second) for kind in kinds if kind.second != usual[kind.tag]},
    ):
        proposed = {kind: state for kind, state in proposals.items() if kind in undecided}
        counts: Counter[State] = Counter()
        for kind, state in proposed.items():
            counts[state] += kinds[kind]
        for kind, state in proposed.items():
            # A state that takes in all of its tag would only rename it.
            if _LEAST_STATE_COUNT <= counts[state] < in_all[state.tag]:
                chosen[kind] = state
                undecided.remove(kind)
    return list(map(chosen.__getitem__, states))


def _names(counts: Counter[State]) -> dict[State, str]:
    """The commonest of the states that differ only in the second column leaves that out of its name."""
    names = {State(state.tag): state.tag for state in counts}
    taken = set(names.values())
    for state, _ in counts.most_common():
        if state not in names:
            rest = state.word or ("Cap" if state.capital else "")
            name = f"{state.tag}_{rest}"
            if name in taken or not rest:
                name = "_".join(filter(None, (state.tag, state.second, rest)))
            while name in taken:
                name += "_"
            names[state] = name
            taken.add(name)
    return {state: spelled(name) for state, name in names.items()}


def _definitions(names: dict[State, str], second: str) -> Iterator[str]:
    for state in sorted(names, key=lambda state: (state.breadth, state.word, state)):
        tests = [f"lower={spelled(state.word)}"] if state.word else ["shape=/X.*/"] * state.capital
        tests += [f"{second}={spelled(state.second)}"] if state.second else []
        if tests:
            yield f"{names[state]} = {spelled(state.tag)}[{', '.join(tests)}]"


def _line(history: str, successors: Counter[str], least: int = 1) -> str:
    ranked = sorted(successors.items(), key=lambda item: (-item[1], item[0]))
    return f"{history} -> " + ", ".join(f"{state} {count}" for state, count in ranked if count >= least)


def markov_model(corpus: Batch, column: str, second: str | None = None) -> list[str]:
    """The lines of the section. `second` names a column whose values narrow the states."""
    tags = corpus.attribute(column).tolist()
    states = _states(corpus, tags, corpus.attribute(second).tolist() if second else [""] * len(tags))
    names = _names(Counter(states))
    named, bare = list(map(names.__getitem__, states)), [names[State(tag)] for tag in tags]
    bigrams: dict[str, Counter[str]] = defaultdict(Counter)
    trigrams: dict[str, Counter[str]] = defaultdict(Counter)
    for start, end in map(corpus.extent, range(corpus.sentence_count)):
        path = ["<s>", *named[start:end], "</s>"]
        for last, state in pairwise(path):
            bigrams[last][state] += 1
        for first, last, state in zip(["<s>", *bare[start:end]], path[1:], path[2:], strict=False):
            trigrams[f"{first} {last}"][state] += 1
    common = [
        history
        for history, successors in sorted(trigrams.items(), key=lambda item: -item[1].total())
        if successors.total() >= _LEAST_HISTORY_COUNT and max(successors.values()) >= _LEAST_TRIGRAM_COUNT
    ][: max(_MOST_CELLS // len(names) - len(names), 0)]
    parts = {
        "States that narrow a tag. A candidate takes the first that fits it.": list(_definitions(names, second or "")),
        "How often each state follows a state.": [_line(*item) for item in sorted(bigrams.items())],
        "How often it follows a tag and a state.": [
            _line(h, trigrams[h], _LEAST_TRIGRAM_COUNT) for h in sorted(common)
        ],
    }
    return [line for title, lines in parts.items() if lines for line in ("", f"// {title}", *lines)][1:]
