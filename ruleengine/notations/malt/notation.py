"""Compiles a `@malt` section."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ruleengine.framework.notation import Context, Notation, Option, Section
from ruleengine.matching.resolver import Resolver
from ruleengine.model.arrays import bounds_of
from ruleengine.model.spans import SpanTable
from ruleengine.notations.malt.ballot import Ballot, Tally
from ruleengine.notations.malt.index import RuleIndex
from ruleengine.notations.malt.indexing import LeftSide, build_index
from ruleengine.notations.malt.requirements import Comparison, Interpreter, Requirement
from ruleengine.notations.malt.sieve import Sieve
from ruleengine.notations.malt.stage import MaltStage
from ruleengine.notations.malt.syntax import SYNTAX, UNIT, Rule, Vote
from ruleengine.notations.malt.transitions import LEFT_ARC, MOVES, SHIFT

# Past this many cells (very many relations), votes are added one by one rather than as ready rows.
_LARGEST_TALLY = 20_000_000


def compile_malt(section: Section[Rule], context: Context) -> MaltStage:
    rules, by_vote = section.rules, section.options["choose"] == "vote"
    resolver = Resolver(context)
    sides = list(map(Interpreter(resolver).requirements, rules))
    resolver.needs.discard("deps")  # `rel` is what this stage has built so far.
    ballot = _ballot(rules, by_vote)
    labelling = [any(vote.relation for vote in rule.votes) for rule in rules]
    index = build_index(sides, labelling, ballot.relations, ceiling_of(sides))
    others = np.setdiff1d(np.arange(len(rules)), index.rules).tolist()
    relations = frozenset([*ballot.relations[1:], "root", "dep"])
    return MaltStage(
        resolver.signature("deps", gives=["deps"], values={"rel": relations}, replaces=["rel"]),
        SpanTable.of(rule.span for rule in rules),
        section.options["system"] == "eager",
        by_vote,
        index,
        Sieve.of({number: sides[number] for number in others}),
        ballot,
        _tally(index, ballot, labelling) if by_vote else None,
    )


def ceiling_of(sides: Sequence[LeftSide]) -> int:
    """The first count that no rule tells from greater ones."""
    tests = (each.test for side in sides for each in side if isinstance(each, Requirement))
    return 1 + max((number for test in tests if isinstance(test, Comparison) for number in test.numbers), default=0)


def weight_of(vote: Vote) -> int:
    return UNIT if vote.weight is None else vote.weight


def _ballot(rules: Sequence[Rule], by_vote: bool) -> Ballot:
    written = [vote for rule in rules for vote in rule.votes]
    named = {vote.move for vote in written if vote.relation}

    def action_of(vote: Vote) -> tuple[int, str] | None:
        if vote.relation or vote.move < LEFT_ARC:
            return vote.move, vote.relation
        return None if by_vote and vote.move in named else (vote.move, "dep")

    distinct = dict.fromkeys([(SHIFT, ""), *filter(None, map(action_of, written))])
    actions = {action: number for number, action in enumerate(distinct)}
    relations = {name: code for code, name in enumerate(dict.fromkeys(relation for _, relation in actions))}
    targets = [
        len(actions) + vote.move if by_vote and not vote.relation else actions[action_of(vote) or (SHIFT, "")]
        for vote in written
    ]
    weights = np.array(list(map(weight_of, written)), np.int64)
    counts = [len(rule.votes) for rule in rules]
    order = np.lexsort((-weights, np.arange(len(rules)).repeat(counts)))
    unit = math.gcd(UNIT, *np.unique(weights).tolist())
    weights = weights[order] // unit
    return Ballot(
        list(relations),
        np.array([move for move, _ in actions], np.intp),
        np.array([relations[relation] for _, relation in actions], np.intp),
        bounds_of(counts),
        np.array(targets, np.int32)[order],
        weights.astype(_narrowest(int(abs(weights).max(initial=0)))),
        unit / UNIT,
    )


def _narrowest(largest: int) -> type[np.int16 | np.int32 | np.int64]:
    return np.int16 if largest < 1 << 15 else np.int32 if largest < 1 << 31 else np.int64


def _tally(index: RuleIndex, ballot: Ballot, labelling: Sequence[bool]) -> Tally | None:
    keys, actions = len(index.table.keys), len(ballot.action_moves)
    if keys * (actions + len(MOVES)) > _LARGEST_TALLY:
        return None
    key_of = np.arange(keys).repeat(np.diff(index.starts))
    totals = ballot.totals(index.rules, key_of, keys)
    template_of = index.templates.template_of(index.table.keys)
    templates = int(template_of[key_of[np.array(labelling, bool)[index.rules]]].max(initial=-1)) + 1
    wide = int((template_of < templates).sum())
    heaviest = np.zeros(len(index.members) + 1, np.int64)
    np.maximum.at(heaviest, template_of, abs(totals[:, :actions]).max(1) + abs(totals[:, actions:]).max(1))
    kind = _narrowest(int(heaviest.sum()))
    return Tally(totals[:, actions:].astype(kind), totals[:wide, :actions].astype(kind), templates)


NOTATION = Notation(
    "parses dependencies with rules over the stack and the input",
    SYNTAX,
    compile_malt,
    {
        "system": Option("the transition system: arc-eager or arc-standard", "eager", ("eager", "standard")),
        "choose": Option("the first rule that fits decides, or all that match vote", "first", ("first", "vote")),
    },
)
