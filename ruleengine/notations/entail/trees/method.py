"""Compiles a section for `method=trees`, and judges the pairs of a batch."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ruleengine.algorithms.polarity import PolarityTable, Scopes
from ruleengine.algorithms.subsumption import Subsumption
from ruleengine.framework.notation import Context, Section
from ruleengine.matching.resolver import Resolver
from ruleengine.matching.trees.nodes import Node, Sentences
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, LimitError, RulesError, Span
from ruleengine.model.items import Pair
from ruleengine.model.trace import NearMiss
from ruleengine.notations.entail.method import CONTRADICTION, ENTAILMENT, NEUTRAL, Judgement, Method
from ruleengine.notations.entail.syntax import PolarityLine, Relating
from ruleengine.notations.entail.trees import explaining
from ruleengine.notations.entail.trees.forest import Forest
from ruleengine.notations.entail.trees.index import MoveIndex
from ruleengine.notations.entail.trees.judging import Case, judge
from ruleengine.notations.entail.trees.lexical import LexicalSteps
from ruleengine.notations.entail.trees.proofs import Refutation
from ruleengine.notations.entail.trees.prover import Prover
from ruleengine.notations.entail.trees.rewriting import Rewriter
from ruleengine.notations.entail.trees.rules import Move, moves_of, operators_of, useful, usual_drops
from ruleengine.notations.entail.trees.steps import proof_steps, refutation_steps

_TOO_DEEP = Diagnostic(Span(""), "limit", "the trees of this pair are too deep to compare")


@dataclass(frozen=True, eq=False)
class TreesMethod(Method):
    polarity: PolarityTable
    moves: tuple[Move, ...]
    modifiers: Move | None
    chain: int

    @cached_property
    def _index(self) -> MoveIndex:
        return MoveIndex([*useful(self.moves), *filter(None, [self.modifiers])])

    def cases(self, batch: Batch, pairs: Sequence[Pair], subsumption: Subsumption | None) -> Iterator[Case]:
        inherits = any(move.pattern.reads_source() for move in self.moves)
        sentences, starts = Sentences(batch, batch, inherits), batch.bounds.tolist()
        for pair in pairs:
            forest = Forest(sentences.words)
            trees = {at: forest.read(sentences.nodes(at), starts[at], self.polarity) for at in pair.sentences}
            scopes = Scopes(self.polarity)
            rewriter = Rewriter(self._index, forest, scopes, LexicalSteps(forest, scopes, subsumption), self.chain)
            sides = ({at: tree for at in side if (tree := trees[at])} for side in pair[1:])
            yield Case(Prover(rewriter), *sides)

    def judge(
        self, batch: Batch, pairs: Sequence[Pair], subsumption: Subsumption | None, explain: bool
    ) -> Iterator[Judgement]:
        for pair, case in zip(pairs, self.cases(batch, pairs, subsumption), strict=True):
            try:
                yield _judgement(case, explain)
            except (LimitError, RecursionError) as error:
                problem = error.diagnostics[0] if isinstance(error, LimitError) else _TOO_DEEP
                batch.report(pair.first[0], problem._replace(severity="warning"))
                yield Judgement(NEUTRAL, unmatched=(problem.message,))

    def why_not(
        self, rule: Span, batch: Batch, pairs: Sequence[Pair], subsumption: Subsumption | None
    ) -> Iterator[NearMiss]:
        moves = [move for move in self.moves if move.span == rule]
        for case in self.cases(batch, pairs, subsumption):
            yield from explaining.near_misses(case, rule, moves, batch)


def _judgement(case: Case, explain: bool) -> Judgement:
    found = judge(case)
    if isinstance(found, Node):
        judgement = Judgement(NEUTRAL, unmatched=explaining.unmatched(case, found) if explain else ())
    elif isinstance(found, Refutation):
        judgement = Judgement(CONTRADICTION, tuple(refutation_steps(found, case.prover)))
    else:
        judgement = Judgement(ENTAILMENT, tuple(step for proof in found for step in proof_steps(proof, case.prover)))
    if not explain:
        return judgement
    figures = tuple(explaining.polarity_figures(case))
    used = tuple(rule for figure in figures for row in figure.rows for rule in row.rules)
    return judgement._replace(figures=figures, used=used)


def compile_method(
    section: Section[Relating | PolarityLine], options: Mapping[str, str], context: Context, above: Sequence[Method]
) -> TreesMethod:
    earlier = next((method for method in above if isinstance(method, TreesMethod)), None)
    operators, moves = (list(earlier.polarity.operators), list(earlier.moves)) if earlier else ([], [])
    resolver = Resolver(context)
    for rule in section.rules:
        try:
            if isinstance(rule, PolarityLine):
                operators += operators_of(rule, resolver)
            else:
                moves += moves_of(rule, resolver)
        except RulesError as error:
            context.report(error.diagnostics[0])
    modifiers = usual_drops(section.span, resolver) if options["modifiers"] == "yes" else None
    requires = frozenset({"deps", *resolver.requires, *(earlier.requires if earlier else ())})
    return TreesMethod(requires, PolarityTable(tuple(operators)), tuple(moves), modifiers, int(options["chain"]))
