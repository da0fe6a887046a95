"""The tokeniser. Readers call it on raw text; as a stage it only accounts for what it did."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from ruleengine.model.arrays import Ints, bounds_of
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Span
from ruleengine.model.limits import limit, over_limit
from ruleengine.model.stage import Signature, Stage
from ruleengine.model.trace import NearMiss, Trace
from ruleengine.notations.tokens.automata import Contexts
from ruleengine.notations.tokens.contexts import Guard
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
    guards: tuple[Guard, ...] = ()  # in the order of their rules; `keep` and `split` name theirs by number

    @cached_property
    def _runs(self) -> Runs:
        return Runs(self.words, Contexts(self.guards, self.signature.typography))

    def _stretch(self, text: str, lines: bool = False, whole: bool = True) -> Stretch:
        return Stretch(text, self._runs, lines or self.by_line, whole)

    def _sentences(self, stretch: Stretch, done: int, final: bool) -> tuple[Ints, list[int]]:
        """The bounds of the finished sentences after the first `done` characters, and the cuts among them."""
        ends = stretch.sentence_ends()
        ends[-1:] |= final
        return stretch.bounds(ends, int(np.searchsorted(stretch.start, done)))

    def split(
        self, pieces: Iterable[str], file: str = "", *, lines: bool = False, offset: int = 0, line: int = 1
    ) -> Iterator[Batch]:
        waiting, done = "", 0  # The characters that are done with stay only as the context of the rest.
        for piece in pieces:
            waiting += piece
            unfinished = len(_last_run(waiting))
            overlong = unfinished > limit("line-length") or len(waiting) - done - len(piece) > 4 * limit("line-length")
            text = waiting if overlong else waiting[: len(waiting) - unfinished]
            stretch = self._stretch(text, lines, whole=overlong)
            bounds, cuts = self._sentences(stretch, done, final=overlong)
            batch, word = stretch.batch(bounds, cuts, file, offset, line), int(bounds[-1])
            if overlong:
                notice = over_limit("line-length", "a stretch of text, which was cut here,", Span(file, line))
                batch.problems.append(notice._replace(severity="notice"))
            # A carriage return waits, since a line feed may follow it.
            done = int(stretch.start[word]) if word < len(stretch) else len(text) - text.endswith("\r")
            past = min(stretch.context_start(word), done) if self.guards and not overlong else done
            offset, line, waiting, done = offset + past, line + _line_ends(waiting[:past]), waiting[past:], done - past
            if batch.sentence_count:
                yield batch
        if waiting[done:].strip():
            stretch = self._stretch(waiting, lines)
            yield stretch.batch(*self._sentences(stretch, done, final=True), file, offset, line)

    def gives_in_some_context(self, word: str) -> bool:
        """Whether a rule with a context keeps it whole, or a `split` names it as a part."""
        options = (option for part in self.words.words_in(word) for option in part.options)
        kept = (part.form for option in options for part in option.words)
        return word in kept or any(word in split.words for split in self.words.splits)

    def split_each(self, texts: Sequence[str], one_sentence: bool = False) -> tuple[Batch, list[int]]:
        stretch = self._stretch("\n\n".join([*texts, ""]))
        starts = bounds_of([len(text) + 2 for text in texts])
        text_of_word = np.searchsorted(starts, stretch.start, "right") - 1
        ends = np.diff(text_of_word, append=-1) != 0
        if not one_sentence:
            ends |= stretch.sentence_ends()
        bounds, cuts = stretch.bounds(ends)
        stretch.line = stretch.line[:-1] - np.searchsorted(stretch.line_ends, starts)[text_of_word]
        batch = stretch.batch(bounds, cuts, "", 0, 1)
        for name in ("start", "end"):
            batch.numbers[name] = batch.numbers[name] - starts[text_of_word]
        return batch, text_of_word[bounds[:-1]].tolist()

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        if trace is not None:
            from ruleengine.notations.tokens.explaining import account

            account(self.own_rules, batch, trace)

    def rules(self) -> Iterable[Span]:
        return self.own_rules

    def why_not(self, rule: Span, batch: Batch) -> Iterator[NearMiss]:
        from ruleengine.notations.tokens.explaining import near_misses

        return near_misses(self._runs, rule, batch)


@cache
def default_tokeniser() -> TokensStage:
    return TokensStage(Signature("tokens"), WordRules())
