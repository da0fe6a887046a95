"""What a grammar says about the sentences of a batch, in the terms of the model."""

import math
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Protocol, runtime_checkable

import numpy as np

from ruleengine.algorithms import unification
from ruleengine.algorithms.parsing import ranking
from ruleengine.algorithms.parsing.forest import Forest, Step, TooLarge
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import LimitError
from ruleengine.model.features import format_features
from ruleengine.model.limits import limit, over_limit
from ruleengine.model.phrases import Phrases
from ruleengine.model.results import WANTED_PARSE, Parse
from ruleengine.model.trace import Change

MOST_ROWS = 5000


class Sentence(Protocol):
    """One sentence as a notation parses it."""

    def as_parse(self, tree: Sequence[Step]) -> Parse: ...

    def changes(self, tree: Sequence[Step], number: int) -> list[Change]:
        """The rule behind each phrase of the tree, for the sentence of that number in its batch."""

    def reason(self) -> str: ...


@runtime_checkable
class Branching(Protocol):
    def labels_with_one_child(self) -> set[str]:
        """The labels that need no rule to find their head."""


@contextmanager
def refusing(what: str) -> Iterator[None]:
    try:
        yield
    except TooLarge as error:
        raise LimitError(over_limit(error.bound, what)) from None


@dataclass(frozen=True)
class Verdict:
    """Keeps the best tree alone, since a batch's forests would not fit in memory; `forest` makes one again."""

    sentence: Sentence
    best: Sequence[Step]
    forest: Callable[[], Forest]
    refusal: str = ""
    rank: int = 0  # of `best`, if another parse than the likeliest was asked for

    def parsed(self) -> bool:
        return bool(self.best)

    def count(self) -> int:
        with refusing("counting this sentence's parses"):
            return self.forest().count() if self.best else 0

    def trees(self) -> Iterator[Parse]:
        return map(self.sentence.as_parse, self.steps())

    def changes(self, rank: int, sentence: int) -> list[Change]:
        return self.sentence.changes(next(islice(self.steps(), rank, None), []), sentence)

    def steps(self) -> Iterator[Sequence[Step]]:
        if self.best:
            yield self.best
            with refusing("listing this sentence's parses"):
                yield from (tree for rank, tree in enumerate(ranking.trees(self.forest())) if rank != self.rank)

    def reason(self) -> str:
        return self._reason

    @cached_property
    def _reason(self) -> str:
        return "" if self.best else self.refusal or self.sentence.reason()

    def log_best(self) -> float:
        return self.sentence.as_parse(self.best).log_probability if self.best else -math.inf

    def log_total(self) -> float:
        with refusing("adding up this sentence's parses"):
            return self.forest().log_inside() if self.best else -math.inf


def as_wanted(batch: Batch, verdicts: list[Verdict]) -> list[Verdict]:
    """With the parse that the batch asks for in first place, or the last one if there are fewer."""

    def turned(verdict: Verdict, wanted: int) -> Verdict:
        rank = min(wanted, verdict.count() - 1)
        return replace(verdict, best=next(islice(verdict.steps(), rank, None)), rank=rank)

    if WANTED_PARSE not in batch.numbers:
        return verdicts
    ranks = np.append(batch.numbers[WANTED_PARSE], 0)[batch.bounds[:-1]].tolist()
    return [turned(one, rank) if rank and one.best else one for one, rank in zip(verdicts, ranks, strict=True)]


def refuse(batch: Batch, number: int, bound: str) -> str:
    """Reports a sentence that is over a limit, and gives that as the reason why it has no parse."""
    diagnostic = over_limit(bound, "this sentence")
    batch.report(number, diagnostic)
    return diagnostic.message


def check_length(words: int) -> None:
    if words > limit("chart-words"):
        raise TooLarge("chart-words")


def publish(batch: Batch, verdicts: Sequence[Verdict]) -> None:
    """A sentence with no parse is left with no phrases."""
    bounds = batch.bounds
    best = (verdict.sentence.as_parse(verdict.best).phrases if verdict.best else () for verdict in verdicts)
    table: list[Phrases] = []

    def phrases() -> Phrases:
        if not table:
            table.append(Phrases.from_lists(list(best), bounds))
        return table[0]

    batch.set_phrases(phrases)
    batch.parses = verdicts
    batch.layers.pop("meanings", None)  # those of an earlier grammar
    batch.given -= {"meanings"}
    batch.shows_parse = np.ones(len(verdicts), dtype=bool)


def has_several_parses(batch: Batch) -> bool:
    return any(parses.count() > 1 for parses in batch.parses or ())


def is_punctuation(word: str) -> bool:
    return bool(word) and all(unicodedata.category(letter)[0] == "P" for letter in word)


def bundle(features: unification.Features) -> str:
    """A phrase's features as later stages test them; nested ones have dotted names."""
    return format_features({path: value for path, value in unification.atoms(features) if path[:1] != "/"})


def listed(things: Iterable[str], joint: str = "or", most: int = 8) -> str:
    distinct = list(dict.fromkeys(things))
    if len(distinct) > most:
        distinct[most - 1 :] = [f"{len(distinct) - most + 1} more"]
    return f"{', '.join(distinct[:-1])} {joint} {distinct[-1]}" if len(distinct) > 1 else "".join(distinct)


def longest_phrases(found: Iterable[tuple[str, int, int]], words: Sequence[str]) -> str:
    """The sentence with the longest phrases that do not overlap in brackets; the first found wins a tie."""
    shown: dict[int, str] = dict(enumerate(words))
    free = [True] * len(words)
    for label, start, end in sorted(found, key=lambda phrase: (phrase[1] - phrase[2], phrase[1])):
        if start < end and all(free[start:end]):
            free[start:end] = [False] * (end - start)
            shown[start] = f"({label} {shown[start]}"
            shown[end - 1] += ")"
    return " ".join(shown.values())
