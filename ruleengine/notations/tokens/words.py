"""Splits one run of characters without white space into words. Each distinct run comes here once."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from ruleengine.model.diagnostics import Span
from ruleengine.model.memo import memoized
from ruleengine.model.text import letters, lower, lower_variants, nfc
from ruleengine.model.typography import PLAIN_FORMS, QUOTES, TYPOGRAPHIC, straight
from ruleengine.notations.tokens.defaults import PLAIN, role_of, token_end
from ruleengine.syntax.expressions import compiled, match_from, match_whole

NO_GUARD = -1

_INLINE_FLAG = re.compile(r"\(\?[a-zA-Z]+\)|\(\?(?:P|[&R0-9]|<(?![=!]))")
_LOOKS_AROUND = re.compile(r"\(\?(?:<[=!]|![^)]*[$])|\\[BmM]|(?:^|[|(:)])\\b")
_QUOTE_IN_RANGE = re.compile(f"-[{''.join(QUOTES)}]|[{''.join(QUOTES)}]-[^\\]]")
# A long dash parts two words that a hyphen would join.
_PLAIN_FORMS = PLAIN_FORMS | dict.fromkeys("—―", "--")
_FOLDING = str.maketrans(_PLAIN_FORMS)


class Keep(NamedTuple):
    text: str
    is_expression: bool
    rule: Span
    exact: bool = False  # written with an escape, so that no other typography fits
    guard: int = NO_GUARD


class Split(NamedTuple):
    """A token and its words, or with no words an expression."""

    text: str
    words: tuple[str, ...]
    multiword: bool
    rule: Span
    exact: bool = False
    guard: int = NO_GUARD


Cutting = tuple[Split, list[int]]


class Option(NamedTuple):
    """What a rule with a context would put in the place of some words, starting with the one that holds it."""

    guard: int
    covers: int
    words: tuple[Word, ...]


class Word(NamedTuple):
    form: str
    start: int
    end: int
    role: int = PLAIN
    token: str = ""  # on the first word of a multiword token, with the number of its words
    token_size: int = 0
    inner: bool = False  # a later word of a multiword token
    rule: Span | None = None
    options: tuple[Option, ...] = ()


def _any_of(expressions: Sequence[str]) -> str | None:
    """One expression that matches where any of these does; None if their flags or group names forbid that."""
    scoped = [f"(?i:{text[4:]})" if text.startswith("(?i)") else f"(?:{text})" for text in expressions]
    return None if any(map(_INLINE_FLAG.search, scoped)) else f"(?|{'|'.join(scoped)})"


class _RuleIndex:
    """Finds the rules that fit, by comparing characters exactly."""

    def __init__(self, keeps: Sequence[Keep], splits: Sequence[Split]) -> None:
        self._kept_words: dict[str, list[Keep]] = {}
        self._kept_lengths: dict[str, set[int]] = {}
        for keep in (keep for keep in keeps if keep.text and not keep.is_expression):
            self._kept_words.setdefault(keep.text, []).append(keep)
            self._kept_lengths.setdefault(keep.text[0], set()).add(len(keep.text))
        self._keeps = [keep for keep in keeps if keep.is_expression]
        self._any_keep = _any_of([keep.text for keep in self._keeps])
        self._starts = memoized(self._may_start)
        self._split_words: dict[str, list[Split]] = {}
        for split in (split for split in splits if split.words):
            self._split_words.setdefault(lower(split.text), []).append(split)
        self._splits = sorted((split for split in splits if not split.words), key=lambda split: split.guard == NO_GUARD)
        self._any_split = _any_of([split.text for split in self._splits])
        self.splitting: Callable[[str], tuple[Cutting, ...]] = memoized(self._splitting)

    def _may_start(self, letter: str) -> bool:
        """Whether an expression is worth trying at this character. Most punctuation starts none."""
        return any(
            letter.isalnum() or _LOOKS_AROUND.search(keep.text) or compiled(keep.text).match(letter, partial=True)
            for keep in self._keeps
        )

    def keeping(self, text: str, start: int) -> list[tuple[int, Keep]]:
        """Each rule that keeps a token from here, with the token's end, which is not inside a word."""
        found = []
        for length in self._kept_lengths.get(text[start], ()):
            if (named := self._kept_words.get(text[start : start + length])) and start + length <= len(text):
                found += [(start + length, keep) for keep in named]
        if self._starts(text[start]) and (self._any_keep is None or match_from(self._any_keep, text, start)):
            found += [(match.end(), keep) for keep in self._keeps if (match := match_from(keep.text, text, start))]
        if not found:
            return found
        return [(end, keep) for end, keep in found if end == len(text) or not text[end - 1 : end + 1].isalnum()]

    def _splitting(self, token: str) -> tuple[Cutting, ...]:
        """The rules that divide this token, with the places of the cuts if its words spell it."""
        found = []
        for variant in lower_variants(token) if self._split_words else ():
            for split in self._split_words.get(variant, ()):
                spells = len(token) == len(joined := "".join(split.words)) and lower(joined) == lower(split.text)
                found.append((split, list(accumulate(map(len, split.words), initial=0)) if spells else []))
        if self._splits and (self._any_split is None or match_whole(self._any_split, token)):
            for split in self._splits:
                if match := match_whole(split.text, token, split.rule):
                    # Whatever lies outside the groups is a word too, so no character is lost.
                    cuts = {0, len(token), *(at for group in range(match.re.groups) for at in match.span(group + 1))}
                    if len(cuts - {-1}) > 2:
                        found.append((split, sorted(cuts - {-1})))
                        if split.guard == NO_GUARD:
                            break
        return tuple(found)


class _Folded:
    """A text in plain typography, and the way between its places and those of the text as typed."""

    def __init__(self, typed: str) -> None:
        self.text = typed.translate(_FOLDING)
        self.place_of = list(accumulate((len(_PLAIN_FORMS.get(letter, letter)) for letter in typed), initial=0))
        self.typed_at = {place: at for at, place in enumerate(self.place_of)}


def _plain(text: str, is_expression: bool) -> str:
    if is_expression:
        return text if _QUOTE_IN_RANGE.search(text) else straight(text)
    return text.translate(_FOLDING)


@dataclass(frozen=True, eq=False)
class WordRules:
    keeps: tuple[Keep, ...] = ()
    splits: tuple[Split, ...] = ()

    @cached_property
    def _as_written(self) -> _RuleIndex:
        return _RuleIndex(self.keeps, self.splits)

    @cached_property
    def _in_plain(self) -> _RuleIndex:
        keeps = [keep._replace(text=_plain(keep.text, keep.is_expression)) for keep in self.keeps if not keep.exact]
        splits = [
            split._replace(text=_plain(split.text, not split.words), words=tuple(map(straight, split.words)))
            for split in self.splits
            if not split.exact
        ]
        return _RuleIndex(keeps, splits)

    @cached_property
    def _is_typographic(self) -> bool:
        return any(TYPOGRAPHIC.search(rule.text) for rules in (self.keeps, self.splits) for rule in rules)

    def words_in(self, run: str) -> tuple[Word, ...]:
        text = nfc(run)
        folded = _Folded(text) if self._is_typographic or (not text.isascii() and TYPOGRAPHIC.search(text)) else None
        if text.isalpha() and text == run and not folded and not self._as_written.splitting(text):
            return (Word(run, 0, len(run)),)
        words = self._words_in(text, folded)
        return tuple(words) if text == run else _as_typed(words, run)

    def _words_in(self, text: str, folded: _Folded | None) -> list[Word]:
        words: list[Word] = []
        guarded: list[tuple[int, int, tuple[Word, ...]]] = []
        start, index = 0, self._as_written
        while start < len(text):
            end = token_end(text, start)
            token = text[start:end]
            kept, splits = index.keeping(text, start), index.splitting(token)
            if folded:
                kept, splits = kept + self._kept_plainly(folded, start), splits + self._split_plainly(token)
            for guard, found in _candidates(text, start, end, kept, splits) if kept or splits else ():
                if guard == NO_GUARD:
                    words += found
                    break
                guarded.append((len(words), guard, found))
            else:
                words.append(Word(token, start, end, role_of(token)))
            start = words[-1].end
        count_to = {word.end: count for count, word in enumerate(words, 1)} if guarded else {}
        for first, guard, found in guarded:
            if found[-1].end in count_to:
                option = Option(guard, count_to[found[-1].end] - first, found)
                words[first] = words[first]._replace(options=(*words[first].options, option))
        return words

    def _kept_plainly(self, folded: _Folded, start: int) -> list[tuple[int, Keep]]:
        place = folded.place_of[start]
        kept = self._in_plain.keeping(folded.text, place) if place < len(folded.text) else []
        return [(folded.typed_at[stop], keep) for stop, keep in kept if stop in folded.typed_at]

    def _split_plainly(self, token: str) -> tuple[Cutting, ...]:
        folded = _Folded(token)
        return tuple(
            (split, [0, *map(folded.typed_at.__getitem__, cuts[1:])] if cuts else [])
            for split, cuts in self._in_plain.splitting(folded.text)
            if all(cut in folded.typed_at for cut in cuts)
        )


def _candidates(
    text: str, start: int, end: int, kept: list[tuple[int, Keep]], splits: Sequence[Cutting]
) -> Iterator[tuple[int, tuple[Word, ...]]]:
    """What each rule makes of the default token here, best first: the longest kept, then its splits."""
    for stop, keep in sorted(kept, key=lambda found: (-found[0], found[1].guard == NO_GUARD)):
        if stop >= end:
            yield keep.guard, (Word(text[start:stop], start, stop, rule=keep.rule),)
    for split, cuts in sorted(splits, key=lambda found: found[0].guard == NO_GUARD):
        yield split.guard, tuple(_divided(text[start:end], start, split, cuts))


def _divided(token: str, start: int, split: Split, cuts: list[int]) -> Iterator[Word]:
    if cuts:
        words = [Word(token[first:last], start + first, start + last) for first, last in pairwise(cuts)]
    else:
        forms = [word.upper() for word in split.words] if len(token) > 1 and token.isupper() else list(split.words)
        forms[0] = forms[0][0].upper() + forms[0][1:] if token[0].isupper() else forms[0]
        words = [Word(form, start, start + len(token)) for form in forms]
    for number, word in enumerate(words):
        if not split.multiword:
            yield word._replace(rule=split.rule, role=role_of(word.form) if len(word.form) == 1 else PLAIN)
        elif number:
            yield word._replace(rule=split.rule, inner=True)
        else:
            yield word._replace(rule=split.rule, token=token, token_size=len(words))


def _as_typed(words: Sequence[Word], run: str) -> tuple[Word, ...]:
    """Words found in the NFC form of a run, with the run's own characters and offsets."""
    typed_at, position = [], 0
    for letter in letters(run):
        typed_at += [min(position + inner, position + len(letter)) for inner in range(len(nfc(letter)))]
        position += len(letter)
    text = nfc(run)
    typed_at = typed_at[: len(text)] + [len(run)] * max(len(text) + 1 - len(typed_at), 1)

    def as_typed(word: Word) -> Word:
        start, end = typed_at[word.start], typed_at[word.end]
        form = run[start:end] if word.form == text[word.start : word.end] else word.form
        token = run[start : typed_at[word.start + len(word.token)]]
        options = tuple(option._replace(words=tuple(map(as_typed, option.words))) for option in word.options)
        return word._replace(form=form or word.form, start=start, end=end, token=token, options=options)

    return tuple(map(as_typed, words))
