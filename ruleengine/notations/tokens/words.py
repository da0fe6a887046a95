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
from ruleengine.syntax.expressions import compiled, match_from, match_whole

# What a word does to its sentence.
PLAIN, MARK, WIDE_MARK, CLOSER, QUOTE = range(5)

_MARKS = ".!?…‼‽⁇⁈⁉؟۔।॥։።፧၊။᙮\u037e"
_WIDE_MARKS = "。！？｡．"  # No space follows these.
_ROLES = (
    dict.fromkeys(_MARKS, MARK)
    | dict.fromkeys(_WIDE_MARKS, WIDE_MARK)
    | dict.fromkeys(")]}”）」』】》〉", CLOSER)
    | dict.fromkeys("\"'’“‘«»‹›", QUOTE)
)


def _default_token(letter: str, single: str) -> str:
    return (
        r"(?:(?:https?|ftp)://|www\.|mailto:)(?:[^<>\"()\[\]]|\([^()]{0,200}\))*(?:[^<>\"()\[\].,;:!?'’”»]|\([^()]{0,200}\))"
        rf"|{letter}[\w.+-]{{0,63}}@{letter}[\w-]*(?:\.[\w-]+)*"
        rf"|(?:[a-zA-Z0-9-]{{1,63}}\.){{1,4}}(?:com|org|net|edu|gov|io)(?!{letter})(?:\.[a-z]{{2}}\b)?(?:/[\w/.~%-]*[\w/])?"
        rf"|{letter}+(?:(?:[-‐‑'’_]|(?<=\d)[.,:/٫٬](?=\d)){letter}+)*"
        rf"|[.!?]+|([-=*_~])\1+|{single}"
    )


# The standard library's engine is the faster one, and ASCII needs nothing that it lacks.
_ASCII_TOKEN = re.compile(_default_token("[a-zA-Z0-9]", "."))
_ANY_TOKEN = _default_token(r"(?:[\p{L}\p{N}][\p{M}\u200c\u200d\u00ad]*+)", r"\X")
_INLINE_FLAG = re.compile(r"\(\?[a-zA-Z]+\)|\(\?(?:P|[&R0-9]|<(?![=!]))")


class Keep(NamedTuple):
    text: str
    is_expression: bool
    rule: Span


class Split(NamedTuple):
    """A token and its words, or with no words an expression."""

    text: str
    words: tuple[str, ...]
    multiword: bool
    rule: Span


class Word(NamedTuple):
    form: str
    start: int
    end: int
    role: int = PLAIN
    token: str = ""  # on the first word of a multiword token, with the number of its words
    token_size: int = 0
    inner: bool = False  # a later word of a multiword token
    rule: Span | None = None


def _any_of(expressions: Sequence[str]) -> str | None:
    """One expression that matches where any of these does; None if their flags or group names forbid that."""
    scoped = [f"(?i:{text[4:]})" if text.startswith("(?i)") else f"(?:{text})" for text in expressions]
    return None if any(map(_INLINE_FLAG.search, scoped)) else f"(?|{'|'.join(scoped)})"


@dataclass(frozen=True, eq=False)
class WordRules:
    keeps: tuple[Keep, ...] = ()
    splits: tuple[Split, ...] = ()

    @cached_property
    def _kept_words(self) -> dict[str, Span]:
        return {keep.text: keep.rule for keep in reversed(self.keeps) if not keep.is_expression}

    @cached_property
    def _kept_lengths(self) -> dict[str, list[int]]:
        lengths: dict[str, set[int]] = {}
        for word in self._kept_words:
            lengths.setdefault(word[0], set()).add(len(word))
        return {first: sorted(found) for first, found in lengths.items()}

    @cached_property
    def _keep_expressions(self) -> tuple[list[Keep], str | None]:
        keeps = [keep for keep in self.keeps if keep.is_expression]
        return keeps, _any_of([keep.text for keep in keeps])

    @cached_property
    def _split_words(self) -> dict[str, Split]:
        return {lower(split.text): split for split in reversed(self.splits) if split.words}

    @cached_property
    def _split_expressions(self) -> tuple[list[Split], str | None]:
        splits = [split for split in self.splits if not split.words]
        return splits, _any_of([split.text for split in splits])

    @cached_property
    def _splits_by_token(self) -> Callable[[str], tuple[Split, list[int]] | None]:
        return memoized(self._split_for)

    def words_in(self, run: str) -> tuple[Word, ...]:
        text = nfc(run)
        if text.isalpha() and text == run and not self._splits_by_token(text):
            return (Word(run, 0, len(run)),)
        words = tuple(self._words_in(text))
        return words if text == run else _as_typed(words, run)

    def _words_in(self, text: str) -> Iterator[Word]:
        default = _ASCII_TOKEN.match if text.isascii() else compiled(_ANY_TOKEN).match
        # Rules are written with the straight apostrophe, and much text with the curly one.
        straight, start = text.replace("’", "'"), 0
        while start < len(text):
            found = default(text, start)
            end = found.end() if found else start + 1
            kept = self._kept(text, start, end) or (straight != text and self._kept(straight, start, end))
            if kept:
                end = kept[0]
                yield Word(text[start:end], start, end, rule=kept[1])
            elif split := self._splits_by_token(text[start:end]) or (
                straight != text and self._splits_by_token(straight[start:end])
            ):
                yield from _divided(text[start:end], start, *split)
            else:
                yield Word(text[start:end], start, end, _ROLES.get(text[start], PLAIN))
            start = end

    def _kept(self, text: str, start: int, shortest_end: int) -> tuple[int, Span] | None:
        """The longest kept token from here that holds the default one, and does not stop inside a word."""
        found = []
        for length in self._kept_lengths.get(text[start], ()):
            if start + length <= len(text) and (rule := self._kept_words.get(text[start : start + length])):
                found.append((start + length, rule))
        keeps, any_keep = self._keep_expressions
        if keeps and (any_keep is None or match_from(any_keep, text, start)):
            found += [(match.end(), keep.rule) for keep in keeps if (match := match_from(keep.text, text, start))]
        if not found:
            return None
        whole = [
            (end, rule)
            for end, rule in found
            if end >= shortest_end and not (end < len(text) and text[end - 1 : end + 1].isalnum())
        ]
        return max(whole, key=lambda kept: kept[0], default=None)

    def _split_for(self, token: str) -> tuple[Split, list[int]] | None:
        """The rule that divides this token, and for an expression where it does."""
        if self._split_words:
            for variant in lower_variants(token):
                if variant in self._split_words:
                    return self._split_words[variant], []
        splits, any_split = self._split_expressions
        if splits and (any_split is None or match_whole(any_split, token)):
            for split in splits:
                if match := match_whole(split.text, token, split.rule):
                    # Whatever lies outside the groups is a word too, so no character is lost.
                    cuts = {0, len(token), *(at for group in range(match.re.groups) for at in match.span(group + 1))}
                    if len(cuts - {-1}) > 2:
                        return split, sorted(cuts - {-1})
        return None


def _divided(token: str, start: int, split: Split, cuts: list[int]) -> Iterator[Word]:
    if split.words and len(token) == len(joined := "".join(split.words)) and lower(joined) == lower(split.text):
        cuts = list(accumulate(map(len, split.words), initial=0))
    if cuts:
        words = [Word(token[first:last], start + first, start + last) for first, last in pairwise(cuts)]
    else:
        forms = [word.upper() for word in split.words] if len(token) > 1 and token.isupper() else list(split.words)
        forms[0] = forms[0][0].upper() + forms[0][1:] if token[0].isupper() else forms[0]
        words = [Word(form, start, start + len(token)) for form in forms]
    for number, word in enumerate(words):
        if not split.multiword:
            yield word._replace(rule=split.rule, role=_ROLES.get(word.form, PLAIN))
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
        return word._replace(form=form or word.form, start=start, end=end, token=token)

    return tuple(map(as_typed, words))
