"""Ties each thing in a sentence's drawings (a tag, a node, an arc, a word) to the decisions that made it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ruleengine.drawing.markup import Referent
from ruleengine.explain.parts import Annotation, Decision, parts_of
from ruleengine.model.layers import LAYERS, ValueLayer
from ruleengine.model.trace import Change
from ruleengine.playground.trial import Trial

_MOST_STEPS = 12
_NOTES = {"input": "it came with the input"}


class Story(NamedTuple):
    history: list[Change]  # in order
    maker: Change | None
    note: str  # for when no rule made it


class Storyteller:
    def __init__(self, trial: Trial, sentence: int, decisions: Sequence[Decision]) -> None:
        self._parts: dict[tuple[int, int], list[Annotation]] = defaultdict(list)
        for part in parts_of(trial.given, trial.batch, sentence, decisions):
            self._parts[part.start, part.end].append(part)
        self._decisions: dict[tuple[int, int], list[Decision]] = defaultdict(list)
        for decision in decisions:
            self._decisions[decision.change.start, decision.change.end].append(decision)
        self._order = {id(change): number for number, (_, change) in enumerate(decisions)}
        self._figures = [
            (run.placed, figure) for run in trial.runs for figure in run.trace.figures if figure.sentence == sentence
        ]

    def story(self, drawn: Referent) -> Story:
        part = self._part(drawn)
        own = [change for _, change in part.history] if part else []
        layers = ("candidates",) if drawn.layer in ("tag", "xpos", "upos") else ()
        here = (change for _, change in self._decisions[drawn.start, drawn.end])
        near = [change for change in here if drawn.layer == "word" or change.layer in layers]
        history = sorted(dict.fromkeys([*own, *near]), key=lambda change: self._order[id(change)])
        if _is_further_layer(drawn.layer) or (drawn.layer == "word" and not any(change.rule for change in history)):
            history += self._steps(drawn, part)
        return Story(history, own[-1] if own else None, _NOTES.get(part.origin, part.note) if part else "")

    def _part(self, drawn: Referent) -> Annotation | None:
        layer, value = drawn.layer, drawn.value
        here = self._parts[drawn.start, drawn.end]

        def find(wanted: str, fits: Callable[[str], bool] = value.__eq__) -> Annotation | None:
            return next((part for part in here if part.layer == wanted and fits(part.value)), None)

        if layer == "tag":  # In a tree it may be a chosen tag, a word's category, or a candidate.
            return find("xpos") or find("upos") or find("phrase") or find("candidates", bool)
        if layer == "word":
            return next((part for part in here if part.origin == "rule"), None) or find("token", bool)
        if layer == "feats":
            return find(layer, lambda features: value in features.split("|"))
        if layer == "match":
            return find(layer, lambda match: match.startswith(f"{value}("))
        if layer == "morphs":
            return find(layer, lambda analysis: analysis.startswith(f"{value}:")) or self._analysed(drawn)
        if not value and _is_further_layer(layer):  # A layer's own drawing, such as a proof.
            return next((part for parts in self._parts.values() for part in parts if part.layer == layer), None)
        return find(layer) if layer in ("phrase", "translation") else find(layer, bool)

    def _analysed(self, drawn: Referent) -> Annotation | None:
        """An analyser's own string, such as `cat+N+Pl`."""
        here = self._decisions[drawn.start, drawn.end]
        found = [one for one in here if (one.change.layer, one.change.new) == (drawn.layer, drawn.value)]
        return Annotation(*drawn, "rule", (found[-1],)) if found else None

    def _steps(self, drawn: Referent, part: Annotation | None) -> list[Change]:
        """A sum, a proof or a path has many rules behind it, which only its figure lists."""
        stages = [placed for placed, _ in part.history] if part and drawn.layer != "word" else []
        steps = []
        for placed, figure in self._figures:
            is_choice = any(row.chosen for row in figure.rows)
            for row in figure.rows if not stages or placed in stages else ():
                is_near = any(drawn.start <= word < drawn.end for word in row.words) or bool(stages and not row.words)
                if is_near and row.rules and (row.chosen or not is_choice):
                    text = " ".join(" ".join(row.cells).split())
                    steps.append(Change(row.rules[0], figure.title, figure.sentence, drawn.start, drawn.end, "", text))
        return steps[:_MOST_STEPS]


def _is_further_layer(name: str) -> bool:
    """One that is drawn as its value alone, such as a verdict."""
    return name != "translation" and isinstance(LAYERS.get(name), ValueLayer)
