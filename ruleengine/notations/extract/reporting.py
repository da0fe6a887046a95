"""What both kinds of @extract share: giving matches their fields, and adding them to a batch and to a trace."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ruleengine.formats.results import match_summary, offsets_of
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Span
from ruleengine.model.results import WHOLE, Capture, Match, Stretch
from ruleengine.model.stage import Stage
from ruleengine.model.trace import Change, Figure, Row, Trace
from ruleengine.notations.extract.annotations import Annotations, Words
from ruleengine.notations.extract.conditions import Tester
from ruleengine.notations.extract.fields import Formulas, Found, evaluator
from ruleengine.notations.extract.functions import function_named
from ruleengine.notations.extract.merging import merged


class Options(NamedTuple):
    overlap: bool = True
    report: bool = True
    merge: bool = False
    whole_items: bool = False  # whether a pattern may cross sentences
    today: str = ""
    dates: str = ""
    finds_headings: bool = True  # unless a stage above gives a feature of that name


@dataclass(frozen=True, eq=False)
class ExtractStage(Stage):
    names: list[str]
    spans: list[Span]
    fields: list[Formulas | None]
    calls: list[tuple[str, Span]]
    options: Options

    def find(self, tester: Tester, trace: Trace | None) -> Iterator[Found]:
        """Within a sentence, those of earlier rules come first."""
        raise NotImplementedError

    def check_host(self) -> None:
        for name, span in self.calls:
            function_named(name, span)

    def tester(self, batch: Batch) -> Tester:
        self.check_host()
        annotations = Annotations(batch, self.options.today, self.options.dates, self.options.finds_headings)
        return Tester(annotations, dict(self.calls))

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        layer, tester = "matches" if self.options.report else "unreported", self.tester(batch)
        earlier = batch.layers.get(layer) or [()] * batch.sentence_count
        matches, new = [list(found) for found in earlier], self._matches(tester, trace)
        for sentence, match in merged(batch, new) if self.options.merge else new:
            matches[sentence].append(match)
        batch.layers[layer] = matches
        for sentence, found in enumerate(matches) if trace else ():
            if trace and (added := found[len(earlier[sentence]) :]):
                _account(batch, sentence, sorted(added, key=lambda match: match.words[0]), trace)

    def _matches(self, tester: Tester, trace: Trace | None) -> Iterator[tuple[int, Match]]:
        annotations, crosses = tester.annotations, self.options.whole_items
        evaluators = [[(name, evaluator(each, annotations)) for name, each in own or ()] for own in self.fields]
        for found in self.find(tester, trace):
            rule, sentence, words, captures, _ = found
            if trace:
                trace.uses[self.spans[rule]] += 1
            fields = None
            if self.fields[rule] is not None:
                if not evaluators[rule]:
                    continue
                fields = {name: value for name, work in evaluators[rule] if (value := work(found)) is not None}
            first, last, beyond = annotations.bounds[sentence], annotations.bounds[sentence + 1], None
            if crosses and words[-1] >= last:
                parts = {WHOLE: words, **captures}
                beyond = {name: _stretch(annotations, part) for name, part in parts.items() if part[-1] >= last}
            own = tuple([Capture(name, _within(part, first, last)) for name, part in captures.items()])
            yield sentence, Match(self.names[rule], _within(words, first, last), own, self.spans[rule], fields, beyond)

    def rules(self) -> Iterable[Span]:
        return self.spans


def _within(words: Words, first: int, last: int) -> Words:
    if isinstance(words, range):
        return range(words.start - first, min(words.stop, last) - first)
    return tuple([word - first for word in words])


def _stretch(annotations: Annotations, words: Words) -> Stretch:
    return Stretch(annotations.text(words), *(offsets_of(annotations.batch, 0, words) or (None, None)))


def _account(batch: Batch, sentence: int, matches: list[Match], trace: Trace) -> None:
    rows = []
    for match in matches:
        text, captured = match_summary(batch, sentence, match)
        start, end = match.words[0], match.words[-1] + 1
        trace.changes.append(Change(match.rule, "match", sentence, start, end, "", f"{match.name}({captured or text})"))
        rows.append(Row((match.name, text, captured), (match.rule,), tuple(match.words)))
    if trace.wants_figures:
        trace.figures.append(Figure("matches", sentence, "Matches", ("match", "words", "captures"), rows))
