"""Trains the votes of a written @malt by the plain perceptron (Collins 2002), along the static oracle's transitions.

Each rule is a feature. Unlike the full learner, this has no margin, averaging or chance, so it can be done on paper.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ruleengine.explain.editing import edited
from ruleengine.explain.recording import is_recording, record
from ruleengine.interpreter.program import LoadedSection, Program
from ruleengine.interpreter.running import require, run_batch
from ruleengine.learning.parser.treebank import check_heads
from ruleengine.learning.progress import Progress, silent, tracked
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, Edit, Error
from ruleengine.model.trace import Row
from ruleengine.model.typography import applying_typography
from ruleengine.notations.malt.notation import weight_of
from ruleengine.notations.malt.parsing import Step
from ruleengine.notations.malt.stage import MaltStage
from ruleengine.notations.malt.syntax import UNIT, Rule
from ruleengine.notations.malt.transitions import MOVES, SHIFT
from ruleengine.notations.malt.working import Action, gold_derivation
from ruleengine.syntax.quoting import spelled

_COLUMNS = ("stack", "input", "scores", "chosen", "oracle", "update")


class _Example(NamedTuple):
    configuration: tuple[str, ...]
    rules: list[int]
    legal: list[bool]
    right: Action


def last_parser(program: Program) -> LoadedSection | None:
    parsers = [placed for placed in program.placed if placed.stage and "deps" in placed.stage.signature.provides]
    own = [placed for placed in parsers if placed.span.file == program.main.name]
    return own[-1] if own and isinstance(own[-1].stage, MaltStage) else None


def _examples(stage: MaltStage, corpus: Batch, tagged: Batch) -> list[_Example]:
    """Steps with an empty stack offer no choice. Rules that name no relation learn moves alone."""
    codes = {relation: code for code, relation in enumerate(stage.votes.relations)}
    is_labelled = bool(set(codes) - {"", "dep"})
    derivations = (gold_derivation(corpus, sentence, stage.eager)[0] for sentence in range(corpus.sentence_count))
    gold = (pair for each in derivations for pair in zip(each.actions, each.rows, strict=False))
    examples = []

    def follow(step: Step) -> tuple[int, int]:
        action, row = next(gold)
        if step.top:
            right = action if is_labelled else Action(action.move)
            examples.append(_Example(row.cells[1:3], sorted(step.matched), step.legal, right))
        return action.move, codes.get(action.relation, codes.get("dep", 0))

    with applying_typography(stage.signature.typography):
        stage.parse(tagged, True, follow)
    return examples


class _Perceptron:
    def __init__(self, rules: Sequence[Rule], examples: Sequence[_Example]) -> None:
        self.rules, self.examples, self.changed = rules, examples, set[int]()
        self.weights: list[dict[Action, int]] = [{} for _ in rules]
        for rule, own in zip(rules, self.weights, strict=True):
            for vote in rule.votes:
                action = Action(vote.move, vote.relation)
                own[action] = own.get(action, 0) + weight_of(vote)
        named = [Action(SHIFT), *(action for own in self.weights for action in own), *(each.right for each in examples)]
        labelled = {action.move for action in named if action.relation}
        self.actions = [action for action in dict.fromkeys(named) if action.relation or action.move not in labelled]

    def _score(self, action: Action, rules: Sequence[int]) -> int:
        return sum(self.weights[rule].get(target, 0) for rule in rules for target in {action, Action(action.move)})

    def one_round(self) -> Iterator[Row]:
        for configuration, rules, legal, right in self.examples:
            scores = {action: self._score(action, rules) for action in self.actions if legal[action.move]}
            chosen, updates = max(scores, key=scores.__getitem__), []
            for rule in rules if chosen != right else ():
                own = self.weights[rule]
                self.changed.add(rule)
                for action, step in ((right, UNIT), (chosen, -UNIT)):
                    old = own.get(action, 0)
                    own[action] = old + step
                    updates.append(
                        f"line {self.rules[rule].span.line}, {action}: {old / UNIT:g} → {own[action] / UNIT:g}"
                    )
            if is_recording():
                listed = ", ".join(f"{action} {score / UNIT:g}" for action, score in scores.items())
                update = "\n".join(updates) or "no rule matches" * (chosen != right)
                yield Row((*configuration, listed, str(chosen), str(right), update))

    def edits(self) -> Iterator[Edit]:
        for rule in sorted(self.changed):
            votes = (
                MOVES[move] + (f"({spelled(relation)})" if relation else "") + f" {weight / UNIT:.12g}"
                for (move, relation), weight in self.weights[rule].items()
            )
            written = self.rules[rule].votes
            yield Edit(written[0].span.to(written[-1].span), ", ".join(votes))


def reweigh(program: Program, placed: LoadedSection, corpus: Batch, rounds: int, progress: Progress = silent) -> str:
    """The main file, with new votes in this section."""
    stage = placed.stage
    if not isinstance(stage, MaltStage) or not stage.by_vote:
        raise Error(Diagnostic(placed.span, "usage", "these rules have no weights to train", "write @malt choose=vote"))
    check_heads(corpus)
    tagged = run_batch(program.first(program.placed.index(placed)), corpus.copy())
    require(tagged, stage.signature.requires, placed.title, placed.span)
    perceptron = _Perceptron(placed.section.rules, _examples(stage, corpus, tagged))
    for number in tracked(range(1, rounds + 1), "Weighing votes", progress):
        record(f"Round {number}", _COLUMNS, list(perceptron.one_round()).copy)
    return edited(program.sources[program.main.name].text, list(perceptron.edits()))
