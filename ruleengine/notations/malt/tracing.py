"""Tells what the parser did: the rule behind each arc, how often each rule counted, and a figure of the steps."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ruleengine.model.arrays import Ints
from ruleengine.model.batch import Batch
from ruleengine.model.trace import Change, Figure, Row, Trace
from ruleengine.notations.malt.parsing import MaltParser, Step
from ruleengine.notations.malt.transitions import BELOW, HEAD, NEXT, REL, Configurations

_WORDS_SHOWN = 4
_VOTERS_SHOWN = 3
_RIVALS_SHOWN = 3


def parse_traced(stage: MaltParser, batch: Batch, trace: Trace) -> tuple[Configurations, Ints]:
    """Call this while the batch still has its earlier arcs."""
    rows: dict[int, list[Row]] = defaultdict(list)

    def draw(step: Step) -> None:
        rows[int(batch.sentence_of[step.front - 1])].append(_row(stage, batch, step))

    parser, state, roots = stage.parse(batch, True, draw if trace.wants_figures else None)
    uses, credits, order = parser.traced()
    _record_arcs(stage, batch, trace, state, order[order > 0].tolist(), credits.tolist())
    for rule in np.flatnonzero(uses).tolist():
        trace.uses[stage.spans[rule]] += int(uses[rule])
    columns = ("stack", "input", "action", *(("sums", "heaviest votes") if stage.by_vote else ()))
    trace.figures += (Figure("steps", sentence, "Parser steps", columns, steps) for sentence, steps in rows.items())
    return state, roots


def _record_arcs(
    stage: MaltParser, batch: Batch, trace: Trace, state: Configurations, made: list[int], credits: list[int]
) -> None:
    heads, relations = state.links[HEAD].tolist(), state.columns[REL].tolist()
    sentences, positions = batch.sentence_of.tolist(), batch.position.tolist()
    old_heads, old_relations = batch.number("head").tolist(), batch.column("rel").tolist()
    left_over = sorted((word for word in range(1, len(heads)) if not relations[word]), key=heads.__getitem__)
    for word in sorted([*made, *left_over], key=lambda word: sentences[word - 1]):
        head, at = heads[word], positions[word - 1]
        if relations[word]:
            relation, default = stage.votes.relations[relations[word]], "the votes against other actions"
        elif head:
            relation, default = "dep", "a headless word joins the root"
        else:
            relation, default = "root", "the headless word with the most descendants"
        span = stage.spans[credits[word]] if credits[word] >= 0 else None
        old = f"{old_relations[word - 1]}:{old_heads[word - 1]}" if old_heads[word - 1] >= 0 else ""
        new = f"{relation}:{positions[head - 1] + 1 if head else 0}"
        trace.changes.append(Change(span, "arc", sentences[word - 1], at, at + 1, old, new, "" if span else default))


def supporters(step: Step) -> list[tuple[int, int]]:
    """The rules that spoke for the action taken, each with its weight, the heaviest first."""
    weighed = ((rule, step.parser.support(rule, step.action)) for rule in step.matched)
    return sorted((each for each in weighed if each[1] > 0), key=lambda each: (-each[1], each[0]))


def surroundings(batch: Batch, step: Step) -> tuple[str, str]:
    """The stack with its top on the right, and the input."""
    sides = []
    for word, link in ((step.top, BELOW), (step.front, NEXT)):
        shown: list[str] = []
        while word and len(shown) < _WORDS_SHOWN:
            shown.append(batch.columns["form"][word - 1])
            word = step.state.links[link, word]
        sides.append([*shown, "…"] if word else shown)
    return " ".join(reversed(sides[0])), " ".join(sides[1])


def _row(stage: MaltParser, batch: Batch, step: Step) -> Row:
    votes, voters = stage.votes, supporters(step)[:_VOTERS_SHOWN]
    bans = {action: rule for action, rule in enumerate(step.forbidden_by) if rule >= 0}
    refused = f" (never {', '.join(map(votes.name, bans))})" if bans else ""
    cells = [*surroundings(batch, step), votes.name(step.action) + refused]
    if stage.by_vote:
        moves = votes.action_moves.tolist()
        sums = {n: step.scores[n] + step.scores[len(moves) + move] for n, move in enumerate(moves) if step.legal[move]}
        ranked = sorted(sums, key=sums.__getitem__, reverse=True)[:_RIVALS_SHOWN]
        cells.append(", ".join(f"{votes.name(each)} {sums[each] * votes.unit:g}" for each in ranked))
        cells.append(", ".join(f"{weight * votes.unit:+g}" for _, weight in voters))
    rules = [*(rule for rule, _ in voters), *dict.fromkeys(bans.values())]
    words = tuple(int(batch.position[word - 1]) for word in (step.top, step.front) if word)
    return Row(tuple(cells), tuple(stage.spans[rule] for rule in rules), words, True)
