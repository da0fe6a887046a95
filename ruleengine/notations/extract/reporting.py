"""What both kinds of @extract share: adding matches to a batch and to a trace."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Span
from ruleengine.model.results import Match
from ruleengine.model.stage import Stage
from ruleengine.model.trace import Change, Figure, Row, Trace


@dataclass(frozen=True, eq=False)
class ExtractStage(Stage):
    names: list[str]
    spans: list[Span]

    def find(self, batch: Batch, trace: Trace | None) -> Iterator[tuple[int, Match]]:
        """Each match with its sentence. Within a sentence, those of earlier rules come first."""
        raise NotImplementedError

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        earlier = batch.matches or [()] * batch.sentence_count
        matches = [list(found) for found in earlier]
        for sentence, match in self.find(batch, trace):
            matches[sentence].append(match)
        batch.matches = matches
        for sentence, found in enumerate(matches) if trace else ():
            if trace and (new := found[len(earlier[sentence]) :]):
                _account(batch, sentence, sorted(new, key=lambda match: match.words[0]), trace)

    def rules(self) -> Iterable[Span]:
        return self.spans


def _account(batch: Batch, sentence: int, matches: list[Match], trace: Trace) -> None:
    rows = []
    for name, words, captures, rule in matches:
        text = batch.text_of(sentence, words)
        captured = ", ".join(f"{capture}={batch.text_of(sentence, part)}" for capture, part in captures)
        trace.changes.append(
            Change(rule, "match", sentence, words[0], words[-1] + 1, "", f"{name}({captured or text})")
        )
        trace.uses[rule] += 1
        rows.append(Row((name, text, captured), (rule,), tuple(words)))
    if trace.wants_figures:
        trace.figures.append(Figure("matches", sentence, "Matches", ("match", "words", "captures"), rows))
