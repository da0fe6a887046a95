"""Lets a language model choose among each word's translations, by the Viterbi algorithm over its states."""

from __future__ import annotations

from collections.abc import Sequence

from ruleengine.algorithms.ngrams.model import Fluency
from ruleengine.algorithms.ngrams.units import END, UNKNOWN, canonical

# An unsmoothed model may rule out every path. The one with the fewest impossible steps then wins.
_IMPOSSIBLE = -1e4


def likeliest(slots: Sequence[Sequence[Sequence[str]]], fluency: Fluency) -> list[int]:
    """Each slot lists its alternatives, as runs of words. Gives the number of one for each; the earlier win ties."""
    model, trie = fluency.model, fluency.model.trie
    # By state, the best path's score, and its last step: from which state, by which alternative.
    paths: dict[int, tuple[float, tuple[int, ...]]] = {model.start: (0.0, ())}
    trellis = []
    for alternatives in slots:
        runs = [[model.ids.get(canonical(w, fluency.units.ignore_case), UNKNOWN) for w in run] for run in alternatives]
        reached: dict[int, tuple[float, tuple[int, ...]]] = {}
        for before, (score, _) in paths.items():
            for number, run in enumerate(runs):
                state, total = before, score
                for word in run:
                    log, state = trie.follow(state, word)
                    total += max(log, _IMPOSSIBLE)
                if state not in reached or total > reached[state][0]:
                    reached.pop(state, None)
                    reached[state] = total, (before, number)
        trellis.append(paths := reached)
    state = max(paths, key=lambda end: paths[end][0] + model.ends * max(trie.follow(end, END)[0], _IMPOSSIBLE))
    chosen = []
    for column in reversed(trellis):
        state, number = column[state][1]
        chosen.append(number)
    return chosen[::-1]
