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
from ruleengine.notations.extract.fields import Formulas, Found, fields_of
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
        annotations, found = tester.annotations, list(self.find(tester, trace))
        if trace:
            trace.uses.update(self.spans[each.rule] for each in found)
        for each, fields in zip(found, fields_of(found, self.fields, annotations), strict=True):
            rule, sentence, first, words, captures, _, _ = each
            if self.fields[rule] != ():
                match = Match(self.names[rule], words, captures, self.spans[rule], fields)
                if self.options.whole_items:
                    match = _clipped(match, annotations, first, annotations.bounds[sentence + 1])
                yield sentence, match

    def rules(self) -> Iterable[Span]:
        return self.spans


def _clipped(match: Match, annotations: Annotations, first: int, last: int) -> Match:
    """With only the words of its first sentence, and a copy of whatever goes on past that."""

    def inside(words: Words) -> range:
        return range(words[0], min(words[-1] + 1, last - first))

    def stretch(words: Words) -> Stretch:
        offsets = offsets_of(annotations.batch, 0, (first + words[0], first + words[-1]))
        return Stretch(annotations.text(words, first), *(offsets or (None, None)))

    parts = (WHOLE, match.words), *match.captures
    beyond = {name: stretch(words) for name, words in parts if first + words[-1] >= last}
    captures = tuple(Capture(name, inside(words)) for name, words in match.captures)
    return match._replace(words=inside(match.words), captures=captures, beyond=beyond or None)


def _account(batch: Batch, sentence: int, matches: list[Match], trace: Trace) -> None:
    rows = []
    for match in matches:
        text, captured = match_summary(batch, sentence, match)
        start, end = match.words[0], match.words[-1] + 1
        trace.changes.append(Change(match.rule, "match", sentence, start, end, "", f"{match.name}({captured or text})"))
        rows.append(Row((match.name, text, captured), (match.rule,), tuple(match.words)))
    if trace.wants_figures:
        trace.figures.append(Figure("matches", sentence, "Matches", ("match", "words", "captures"), rows))
