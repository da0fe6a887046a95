"""Views of what was found about a whole sentence: its matches, its number of parses and its probability."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from itertools import islice

from ruleengine.formats.results import Result, matches_of, unless_refused, within_limits
from ruleengine.formats.views.base import LineView
from ruleengine.formats.views.interleaving import one_line
from ruleengine.formats.views.numbers import NumberView
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import InputError
from ruleengine.model.results import Match, TagScores, probability_text

NO_MATCH = "NOMATCH"
REFUSED = "?"


def match_text(batch: Batch, sentence: int, match: Match) -> str:
    text, parts = match.summary(partial(batch.text_of, sentence))
    return one_line(f"{match.name}({', '.join(map('='.join, parts)) or text})")


class MatchesView(LineView):
    requires = frozenset({"matches"})

    def render(self, batch: Batch, first: int) -> Iterable[str]:
        lines = (
            " ".join(match_text(batch, sentence, match) for match in matches_of(batch, sentence)) or NO_MATCH
            for sentence in range(batch.sentence_count)
        )
        yield "".join(f"{line}\n" for line in lines)


def whole_number(count: int) -> str:
    """`str` refuses numbers of thousands of digits."""
    if count < 10**600:
        return str(count)
    high, low = divmod(count, 10**500)
    return f"{whole_number(high)}{low:0500d}"


def _lines(batch: Batch, works: Iterable[Callable[[], Result]], show: Callable[[Result], str]) -> str:
    results = (unless_refused(batch, sentence, work) for sentence, work in enumerate(works))
    return "".join(f"{REFUSED if result is None else show(result)}\n" for result in results)


class CountView(NumberView):
    requires = frozenset({"parses"})

    def render(self, batch: Batch, first: int) -> Iterable[str]:
        yield _lines(batch, (forest.count for forest in batch.parses or ()), whole_number)


class ProbView(NumberView):
    requires = frozenset({"scores"})

    def render(self, batch: Batch, first: int) -> Iterable[str]:
        scorers = [signature.provides for signature in self.signatures if "scores" in signature.provides]
        are_parses = not scorers or "parses" in scorers[-1]
        for sentence, scores in enumerate(batch.scores or ()):
            yield f"{probability_text(scores.log_best())}\n"
            if self.parses != 1 and are_parses and batch.parses is not None:
                others = within_limits(batch, sentence, islice(batch.parses[sentence].trees(), 1, self.parses))
                yield from (f"{probability_text(parse.log_probability)}\n" for parse in others)
            yield "\n" * (self.parses != 1)


class InsideView(NumberView):
    requires = frozenset({"scores"})

    def render(self, batch: Batch, first: int) -> Iterable[str]:
        yield _lines(batch, (scores.log_total for scores in batch.scores or ()), probability_text)


class GivenView(NumberView):
    """The probability of the words with the input's own tags."""

    requires = frozenset({"scores"})

    def render(self, batch: Batch, first: int) -> Iterable[str]:
        for scores in batch.scores or ():
            if not isinstance(scores, TagScores):
                raise InputError(
                    "the view given needs a hidden Markov model as the last stage that gives probabilities"
                )
            yield f"{probability_text(scores.log_given())}\n"
