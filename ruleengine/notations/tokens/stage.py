"""The tokeniser. Readers call it on raw text; as a stage it only accounts for what it did."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from ruleengine.model.arrays import bounds_of
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Span
from ruleengine.model.limits import limit, over_limit
from ruleengine.model.stage import Signature, Stage
from ruleengine.model.trace import NearMiss, Trace
from ruleengine.notations.tokens.runs import Runs
from ruleengine.notations.tokens.sentences import Stretch
from ruleengine.notations.tokens.words import WordRules


def _line_ends(text: str) -> int:
    return text.count("\n") + (text.count("\r") - text.count("\r\n") if "\r" in text else 0)


def _last_run(text: str) -> str:
    """What follows the last white space."""
    return "" if not text or text[-1].isspace() else text.rsplit(None, 1)[-1]


@dataclass(frozen=True, eq=False)
class TokensStage(Stage):
    words: WordRules
    by_line: bool = False
    own_rules: tuple[Span, ...] = ()

    @cached_property
    def _runs(self) -> Runs:
        return Runs(self.words)

    def _sentences(self, text: str, file: str, lines: bool, offset: int, line: int, final: bool) -> tuple[Batch, int]:
        """The finished sentences of the text, and how many of its characters are done with."""
        stretch = Stretch(text, self._runs)
        ends = stretch.breaks_after > 0 if lines or self.by_line else stretch.ends_by_marks()
        ends[-1:] |= final
        bounds, cuts = stretch.bounds(ends)
        # A carriage return waits, since a line feed may follow it.
        done = int(stretch.start[bounds[-1]]) if bounds[-1] < len(stretch) else len(text) - text.endswith("\r")
        return stretch.batch(bounds, cuts, file, offset, line), done

    def split(
        self, pieces: Iterable[str], file: str = "", *, lines: bool = False, offset: int = 0, line: int = 1
    ) -> Iterator[Batch]:
        waiting = ""
        for piece in pieces:
            waiting += piece
            unfinished = len(_last_run(waiting))
            overlong = unfinished > limit("line-length") or len(waiting) - len(piece) > 4 * limit("line-length")
            text = waiting if overlong else waiting[: len(waiting) - unfinished]
            batch, done = self._sentences(text, file, lines, offset, line, final=overlong)
            if overlong:
                notice = over_limit("line-length", "a stretch of text, which was cut here,", Span(file, line))
                batch.problems.append(notice._replace(severity="notice"))
            offset, line, waiting = offset + done, line + _line_ends(waiting[:done]), waiting[done:]
            if batch.sentence_count:
                yield batch
        if waiting.strip():
            yield self._sentences(waiting, file, lines, offset, line, final=True)[0]

    def split_each(self, texts: Sequence[str], one_sentence: bool = False) -> tuple[Batch, list[int]]:
        stretch = Stretch("\n\n".join([*texts, ""]), self._runs)
        starts = bounds_of([len(text) + 2 for text in texts])
        text_of_word = np.searchsorted(starts, stretch.start, "right") - 1
        ends = np.diff(text_of_word, append=-1) != 0
        if not one_sentence:
            ends |= stretch.breaks_after > 0 if self.by_line else stretch.ends_by_marks()
        bounds, cuts = stretch.bounds(ends)
        stretch.line = stretch.line[:-1] - np.searchsorted(stretch.line_ends, starts)[text_of_word]
        batch = stretch.batch(bounds, cuts, "", 0, 1)
        for name in ("start", "end"):
            batch.numbers[name] = batch.numbers[name] - starts[text_of_word]
        return batch, text_of_word[bounds[:-1]].tolist()

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        if trace is None or batch.token_rules is None:
            return
        words = np.flatnonzero(batch.token_rules.test(set(self.own_rules).__contains__))
        rules, forms = batch.token_rules.take(words).tolist(), batch.column("form").take(words).tolist()
        tokens, sizes, left, token = [], batch.number("token_size")[words].tolist(), 0, ""
        for word, form, size, rule in zip(words.tolist(), forms, sizes, rules, strict=True):
            if not left and rule:
                token, left = batch.column("token")[word] or form, size or 1
                trace.uses[rule] += 1
            tokens.append(token)
            left -= 1
        trace.change_words(batch, "token", words, rules, tokens, forms)

    def rules(self) -> Iterable[Span]:
        return self.own_rules

    def why_not(self, rule: Span, batch: Batch) -> Iterator[NearMiss]:
        keeps = tuple(keep for keep in self.words.keeps if keep.rule == rule)
        alone = WordRules(keeps, tuple(split for split in self.words.splits if split.rule == rule))
        for sentence, origin in enumerate(batch.origins):
            first, last = batch.extent(sentence)
            if origin.text is None:
                yield NearMiss(sentence, 0, last - first, 0.0, "the input came already split into words")
                continue
            taken = [word for run in origin.text.split() for word in alone.words_in(run) if word.rule]
            used = [] if batch.token_rules is None else batch.token_rules.tolist(first, last)
            if taken and rule not in used:
                reason = f"it fits {taken[0].token or taken[0].form}, but another rule came first"
                yield NearMiss(sentence, 0, last - first, 1.0, reason, next(filter(None, used), None))
            elif not taken:
                yield NearMiss(sentence, 0, last - first, 0.1, "it fits no whole token of the sentence")


@cache
def default_tokeniser() -> TokensStage:
    return TokensStage(Signature("tokens"), WordRules())
