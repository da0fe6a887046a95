"""Compiles a `@malt` section."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ruleengine.framework.notation import Context, Notation, Option, Section
from ruleengine.matching.resolver import Resolver
from ruleengine.model.arrays import Ints, bounds_of, ranges
from ruleengine.model.spans import SpanTable
from ruleengine.notations.malt.index import RuleIndex
from ruleengine.notations.malt.indexing import build_index
from ruleengine.notations.malt.requirements import Comparison, Interpreter, LeftSide, Requirement, relation_table
from ruleengine.notations.malt.scanning import ScannedRules
from ruleengine.notations.malt.stage import MaltStage
from ruleengine.notations.malt.style import STYLE
from ruleengine.notations.malt.syntax import SYNTAX, UNIT, Rule, Vote
from ruleengine.notations.malt.transitions import LEFT_ARC, MOVES, SHIFT
from ruleengine.notations.malt.votes import SummedVotes, Votes

# Past this many cells (very many relations), or with large weights, votes are added one by one.
_MOST_SUMS = 50_000_000


def compile_malt(section: Section[Rule], context: Context) -> MaltStage:
    rules, by_vote = section.rules, section.options["choose"] == "vote"
    resolver = Resolver(context)
    sides = list(map(Interpreter(resolver).requirements, rules))
    votes = _votes(rules, by_vote, resolver)
    labelling = [any(vote.relation for vote in rule.votes) for rule in rules]
    voting = {number: side for number, side in enumerate(sides) if rules[number].votes}
    index = build_index(voting, labelling, votes.relations, ceiling_of(sides))
    indexed = set(index.rules.tolist())
    others = [() if number in indexed else side for number, side in enumerate(sides)]
    resolver.requires.discard("deps")  # `rel` is what this stage has built so far.
    relations = frozenset([*votes.relations[1:], "root", "dep"])
    return MaltStage(
        resolver.signature("deps", provides=["deps"], values={"rel": relations}, replaces=["rel"]),
        SpanTable.of(rule.span for rule in rules),
        section.options["system"] == "eager",
        by_vote,
        index,
        ScannedRules.of(others, [number for number in voting if number not in indexed]),
        votes,
        _summed(index, votes, labelling) if by_vote else None,
    )


def ceiling_of(sides: Sequence[LeftSide]) -> int:
    """The first count that no rule tells from greater ones."""
    tests = (each.test for side in sides for each in side if isinstance(each, Requirement))
    return 1 + max((number for test in tests if isinstance(test, Comparison) for number in test.numbers), default=0)


def weight_of(vote: Vote) -> int:
    return UNIT if vote.weight is None else vote.weight


def _votes(rules: Sequence[Rule], by_vote: bool, resolver: Resolver) -> Votes:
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
    moves = np.array([move for move, _ in actions], np.int64)
    codes = np.array([relations[relation] for _, relation in actions], np.int32)
    banning: list[dict[int, None]] = [{} for _ in actions]
    for number, rule in enumerate(rules):
        for move, values, _ in rule.bans:
            fits = relation_table(resolver.values("rel", values), list(relations))[codes] if values else True
            for action in np.flatnonzero((moves == move) & fits).tolist():
                banning[action][number] = None
    return Votes(
        list(relations),
        moves,
        codes,
        bounds_of(counts),
        np.array(targets, np.int32)[order],
        weights[order] // unit,
        unit / UNIT,
        bounds_of(list(map(len, banning))),
        np.array([rule for each in banning for rule in each], np.int64),
    )


def _summed(index: RuleIndex, votes: Votes, labelling: Sequence[bool]) -> SummedVotes | None:
    keys, actions = len(index.table.keys), len(votes.action_moves)
    key_of = np.arange(keys).repeat(np.diff(index.starts))
    template_of = index.templates.template_of(index.table.keys)
    templates = int(template_of[key_of[np.array(labelling, bool)[index.rules]]].max(initial=-1)) + 1
    wide = int((template_of < templates).sum())
    if wide * actions > _MOST_SUMS or templates >= 1 << 15:
        return None
    counts = np.diff(votes.starts)[index.rules]
    cast, rows = ranges(votes.starts[index.rules], counts), key_of.repeat(counts)
    targets, weights = votes.targets[cast], votes.weights[cast]
    columns = np.append(votes.action_moves, range(len(MOVES)))[targets]
    narrow = (targets >= actions) | (columns < LEFT_ARC)
    by_move: Ints = np.zeros((keys, len(MOVES)), np.int64)
    by_action: Ints = np.zeros((wide, actions), np.int64)
    np.add.at(by_move, (rows[narrow], columns[narrow]), weights[narrow])
    np.add.at(by_action, (rows[~narrow], targets[~narrow]), weights[~narrow])
    if max(abs(by_move).max(), abs(by_action).max(initial=0)) >= 1 << 15:
        return None
    return SummedVotes(by_move.astype(np.int16), by_action.astype(np.int16))


NOTATION = Notation(
    "parses dependencies with rules over the stack and the input",
    SYNTAX,
    compile_malt,
    {
        "system": Option("the transition system: arc-eager or arc-standard", "eager", ("eager", "standard")),
        "choose": Option("the first rule that fits decides, or all that match vote", "first", ("first", "vote")),
    },
    style=STYLE,
    precedence=9,
)
