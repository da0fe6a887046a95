"""Learns a @lexicon: the tags of the words in the corpus, and guesses for other words from their shape and ending.

Rare words stand in for unknown ones, and each ending leans on the next shorter one, as in Brants (2000), "TnT: a
statistical part-of-speech tagger".
"""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cache

from ruleengine.model import text
from ruleengine.model.memo import memoized
from ruleengine.syntax.quoting import spelled

# A tag, and the universal tag that goes with it if both are learned at once.
Label = tuple[str, str]
Weights = Mapping[Label, float]

_RARE = 10  # a word seen at most this often is like an unknown one
_LONGEST_ENDING = 5
_LEAST_WORDS = 3  # for a guess of its own
_SHORTER_ENDING_WEIGHT = 4.0
_WIDER_CLASS_WEIGHT = 0.5
_LEAST_SURPRISE = 0.4  # in nats over all its words: how much an ending must differ from the shorter one to be written
_GUESS_WEIGHT = 0.3  # the counts that a listed word borrows from the guess for it
_OTHER_CASE_WEIGHT = 0.45  # and from the same word in other letter case
_LEAST_SEEN_SHARE = 0.012
_LEAST_BORROWED_SHARE = 0.035
_LEAST_GUESSED_SHARE = 0.008
_MOST_GUESSES = 7
_LINE_WIDTH = 400
_LISTED_WEIGHT = 0.1  # for a tag that only a dictionary gives
SELDOM = 20  # a word seen less often may well have tags that it has not shown

_ADDRESSES = (r".+@.+", r"(?:https?:|www\.).+|.*\w\.(?:com|org|net|edu|gov)\b.*")
# Expressions over shapes, for the shapes too rare to be listed. The first that fits is taken.
_SHAPE_CLASSES = ("X.*", "[^Xx]*d[^Xx]*", ".*d.*", "[^Xxd]+")


def written(label: Label) -> str:
    return f"{spelled(label[0])}[upos={spelled(label[1])}]" if label[1] else spelled(label[0])


def _shares(weights: Weights) -> dict[Label, float]:
    total = sum(weights.values())
    return {label: weight / total for label, weight in weights.items()}


def _leaning(counts: Weights, prior: Weights, strength: float) -> dict[Label, float]:
    return _shares({label: counts.get(label, 0) + strength * prior.get(label, 0) for label in {**prior, **counts}})


def _ranked(weights: Weights) -> list[tuple[Label, float]]:
    return sorted(weights.items(), key=lambda item: (-item[1], item[0]))


def _entry(weights: Iterable[tuple[Label, float]]) -> str:
    return ", ".join(f"{written(label)} {weight:.10g}" for label, weight in weights)


@cache
def _class_of(shape: str) -> str:
    return next((f"*[shape=/{kind}/]" for kind in _SHAPE_CLASSES if re.fullmatch(kind, shape)), "*")


@memoized
def _keys(word: str) -> list[str]:
    """The left sides of the guesses that fit the word, from the widest to the narrowest."""
    for address in _ADDRESSES:
        if len(word) < 1000 and re.fullmatch(address, word):
            return ["*", f"/{address}/"]
    shape, letters = text.shape(word), text.letters(text.lower(word))
    endings = ("".join(letters[-size:]) for size in range(1, min(_LONGEST_ENDING + 1, len(letters))))
    test = f"[shape={spelled(shape)}]"
    return list(dict.fromkeys(["*", _class_of(shape), f"*{test}", *(f"*{spelled(end)}{test}" for end in endings)]))


class Guesser:
    def __init__(self, rare_words: Mapping[str, Weights]) -> None:
        self._counts: dict[str, dict[Label, float]] = defaultdict(lambda: defaultdict(float))
        self._wider: dict[str, str] = {}
        for word, counts in rare_words.items():
            keys, shares = _keys(word), _shares(counts)
            self._wider.update(zip(keys[1:], keys, strict=False))
            for key in keys:
                for label, share in shares.items():
                    self._counts[key][label] += share
        self._guesses = {"*": _shares(self._counts["*"])}
        self._written = {"*": "*"}  # for each key, the nearest one that has a line
        for key, wider in self._wider.items():
            if wider in self._guesses and self._words(key) >= _LEAST_WORDS:
                self._learn(key, wider)

    def _words(self, key: str) -> int:
        return round(sum(self._counts[key].values()))

    def _learn(self, key: str, wider: str) -> None:
        is_ending = not key.startswith(("*[", "/"))
        strength = _SHORTER_ENDING_WEIGHT if is_ending else _WIDER_CLASS_WEIGHT
        guess = self._guesses[key] = _leaning(self._counts[key], self._guesses[wider], strength)
        fallback = self._guesses[self._written[wider]]
        surprise = self._words(key) * sum(share * math.log(share / fallback[label]) for label, share in guess.items())
        self._written[key] = self._written[wider] if is_ending and surprise < _LEAST_SURPRISE else key

    def guess(self, word: str) -> Weights:
        return next(self._guesses[key] for key in reversed(_keys(word)) if key in self._guesses)

    def lines(self) -> Iterator[str]:
        for key in sorted(set(self._written.values()), key=_order):
            ranked = _ranked(self._guesses[key])[:_MOST_GUESSES]
            likely = ranked[:1] + [item for item in ranked[1:] if item[1] >= _LEAST_GUESSED_SHARE]
            yield f"{key} : {_entry((label, float(f'{share:.2g}')) for label, share in likely)}"


def _order(key: str) -> tuple[int, str, str]:
    """The order in which they must be tried; endings by shape, and then as in a rhyming dictionary."""
    fixed = [*(f"/{address}/" for address in _ADDRESSES), "", *(f"*[shape=/{kind}/]" for kind in _SHAPE_CLASSES), "*"]
    ending, _, shape = key.partition("[shape=")
    return (fixed.index(key), "", "") if key in fixed else (fixed.index(""), shape, ending[::-1])


def _smoothed(counts: Weights, other_case: Weights, guess: Weights) -> list[tuple[Label, float]]:
    """The counts as they are, and fractions of a count for tags that the word may have too."""
    total, borrowed = sum(counts.values()), defaultdict[Label, float](float)
    for source, weight in ((guess, _GUESS_WEIGHT), (_shares(other_case), _OTHER_CASE_WEIGHT)):
        for label, share in source.items():
            borrowed[label] += weight * share
    least = _LEAST_BORROWED_SHARE * total
    weights = {label: float(f"{weight:.1g}") for label, weight in borrowed.items() if weight >= least} | dict(counts)
    ranked = _ranked(weights)
    return ranked[:1] + [item for item in ranked[1:] if item[1] >= _LEAST_SEEN_SHARE * total]


def _grouped(entries: Mapping[str, list[tuple[Label, float]]], counts: Mapping[str, Weights]) -> Iterator[str]:
    """Words with the same entry share lines. A tag too rare for every entry is kept where it was seen after all."""
    listed = {label for entry in entries.values() for label, _ in entry}
    words_of: dict[str, list[str]] = defaultdict(list)
    for word, weights in entries.items():
        words_of[_entry(weights + [item for item in counts.get(word, {}).items() if item[0] not in listed])].append(
            word
        )
    for entry, words in words_of.items():
        line = ""
        for word in sorted(words):
            if len(line) > _LINE_WIDTH:
                yield f"{line}: {entry}"
                line = ""
            line += f"{spelled(word)} "
        yield f"{line}: {entry}"


def _counted(words: Iterable[str], labels: Iterable[Label]) -> dict[str, Counter[Label]]:
    """The commonest words first."""
    counts: dict[str, Counter[Label]] = defaultdict(Counter)
    for (word, label), count in Counter(zip(words, labels, strict=True)).items():
        counts[word][label] = count
    return dict(sorted(counts.items(), key=lambda item: (-item[1].total(), item[0])))


def word_lexicon(
    words: Iterable[str],
    labels: Iterable[Label],
    dictionary: Mapping[str, Weights] | None = None,
    only: Collection[str] | None = None,
) -> list[str]:
    """A `dictionary` adds to the tags of words that the corpus has seldom or never. `only` the words whose lower case
    is among these get an entry.
    """
    counts = _counted(words, labels)
    any_case: dict[str, Counter[Label]] = defaultdict(Counter)
    for word, seen in counts.items():
        any_case[text.lower(word)].update(seen)
    rare = {word: seen for word, seen in counts.items() if any_case[text.lower(word)].total() <= _RARE}
    guesser = Guesser(rare or counts)
    entries, dictionary = {}, dictionary or {}
    for word, seen in counts.items():
        if only is None or text.lower(word) in only:
            listed = dictionary.get(word, dictionary.get(text.lower(word), {})) if seen.total() < SELDOM else {}
            guess = {} if listed and word in dictionary else guesser.guess(word)
            entries[word] = _smoothed(seen, any_case[text.lower(word)] - seen, guess)
            entries[word] += [(label, _LISTED_WEIGHT) for label in sorted(listed.keys() - dict(entries[word]))]
    for word, listed in dictionary.items():
        if word not in counts and (only is None or text.lower(word) in only):
            borrowed = _smoothed({}, any_case.get(text.lower(word), {}), {}) if text.lower(word) in any_case else []
            entries[word] = _ranked(dict(borrowed) | dict(listed))
    return [
        "// Whole numbers count the corpus. Fractions allow for tags that a rare word has not shown yet.",
        *_grouped(entries, counts),
        "",
        "// Guesses for other words: the share of each tag among the rare words that look like this.",
        *guesser.lines(),
    ]


def tag_lexicon(tags: Iterable[str], labels: Iterable[Label], every_label: bool) -> list[str]:
    """For a lexicon that looks up a tag, of which there are few and nearly all are known.

    `every_label` keeps even the rarest, which an @hmm below will name.
    """
    counts = _counted(tags, labels)
    entries = {tag: _smoothed(seen, {}, {}) for tag, seen in counts.items()}
    return [
        *_grouped(entries, counts if every_label else {}),
        f"* : {written(_ranked(sum(counts.values(), Counter()))[0][0])}",
    ]
