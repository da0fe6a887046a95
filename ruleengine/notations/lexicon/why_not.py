"""Why an entry gave no word its candidates."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from difflib import SequenceMatcher

from ruleengine.matching.conditions import Condition, leaves
from ruleengine.matching.rows import row
from ruleengine.model.batch import Batch
from ruleengine.model.text import lower
from ruleengine.model.trace import NearMiss
from ruleengine.notations.lexicon.entries import CompiledLexicon
from ruleengine.syntax.expressions import match_whole

_OUTRANKED = "the entry fits {}, but another entry is looked at first"


def near_misses(stage: CompiledLexicon, entries: set[int], batch: Batch) -> Iterator[NearMiss]:
    cohorts, guesser = stage.cohorts, stage.guesser
    owned = {group for group in range(len(cohorts.bounds) - 1) if entries.intersection(cohorts.entries_of(group))}
    words = [word for word, group in zip(stage.listed_words, stage.word_groups.tolist(), strict=True) if group in owned]
    suffixes = zip(guesser.suffixes, guesser.suffix_conditions, guesser.suffix_groups, strict=True)
    endings = [(suffix, guesser.conditions[condition]) for suffix, condition, group in suffixes if group in owned]
    expressions = [guess for guess in guesser.expressions if guess.group in owned]

    def verdicts(key: str, value_of: Callable[[str], str]) -> Iterator[tuple[float, str]]:
        yield 0.0, f"the entry does not fit {key}"
        for word in words:
            if lower(word) == lower(key):
                yield 1.0, _OUTRANKED.format(key)
            else:
                yield 0.7 * SequenceMatcher(None, lower(word), lower(key)).ratio(), f"the entry lists {word}, not {key}"
        fitting = [condition for suffix, condition in endings if lower(key).endswith(suffix)]
        fitting += [guess.condition for guess in expressions if match_whole(guess.text, key)]
        yield from (_verdict(condition, key, value_of) for condition in fitting)

    keys = batch.attribute(stage.key).tolist()
    for word, (key, group) in enumerate(zip(keys, stage.groups_of(batch).tolist(), strict=True)):
        if group not in owned:
            closeness, reason = max(verdicts(key, row(batch, word)))
            winner = stage.spans[cohorts.entries_of(group)[0]] if closeness == 1 and group >= 0 else None
            position = int(batch.position[word])
            yield NearMiss(int(batch.sentence_of[word]), position, position + 1, closeness, reason, winner)


def _verdict(condition: Condition, key: str, value_of: Callable[[str], str]) -> tuple[float, str]:
    if condition.holds(value_of):
        return 1.0, _OUTRANKED.format(key)
    found = ", ".join(f"{leaf.attribute}={value_of(leaf.attribute) or 'nothing'}" for leaf in leaves(condition))
    return 0.8, f"its condition fails: {key} has {found}"
