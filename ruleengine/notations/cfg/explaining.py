"""What a grammar tells `explain`: the rule behind each phrase, the chart, and where a rule came close."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np

from ruleengine.algorithms.parsing import graphs
from ruleengine.algorithms.parsing.agenda import EdgeChart
from ruleengine.algorithms.parsing.forest import NO_RULE, NO_SYMBOL, Forest, Node, TooLarge
from ruleengine.algorithms.parsing.results import MOST_ROWS, Verdict
from ruleengine.algorithms.parsing.semirings import COST_SCALE, cost
from ruleengine.model.batch import Batch
from ruleengine.model.trace import Change, Figure, NearMiss, Row, Trace
from ruleengine.notations.cfg.sentence import Sentence, features_text


def record(
    trace: Trace, before: Batch, after: Batch, sentences: Sequence[Sentence], verdicts: Sequence[Verdict]
) -> None:
    for number, (sentence, verdict) in enumerate(zip(sentences, verdicts, strict=True)):
        trace.unknown.update(sentence.forms[position] for position in sentence.unknown())
        trace.changes += sentence.changes(verdict.best, number)
        for rule in (step.rule for step in verdict.best if step.rule != NO_RULE):
            trace.uses.update({sentence.stage.rule_spans[rule], sentence.stage.alternative_spans[rule]})
        if trace.wants_figures and not verdict.refusal:
            trace.figures.append(_chart(number, sentence, verdict))
    for layer in ("xpos", "upos", "lemma", "feats"):
        old, new = before.column(layer), after.column(layer)
        for word in np.flatnonzero(new.differs(old)).tolist():
            number, at = int(after.sentence_of[word]), int(after.position[word])
            tree = verdicts[number].best
            parent = next(tree[step.parent] for step in tree if step.rule == NO_RULE and step.start == at)
            span = sentences[number].stage.rule_spans[parent.rule]
            trace.changes.append(Change(span, layer, number, at, at + 1, old[word], new[word]))


def _chart(number: int, sentence: Sentence, verdict: Verdict) -> Figure:
    forest, stage = verdict.forest(), sentence.stage
    chosen = {(step.symbol, step.start, step.end, step.features) for step in verdict.best}
    if isinstance(forest, EdgeChart):
        nodes = forest.edges
    else:
        nodes = sorted(forest.phrases(), key=lambda node: (node[2] - node[1], node[1], -node[0]))

    def is_chosen(node: Node) -> bool:
        return forest.symbol(node) != NO_SYMBOL and (forest.symbol(node), *node[1:], forest.features(node)) in chosen

    shown = [node for place, node in enumerate(nodes) if place < MOST_ROWS or is_chosen(node)]
    rows = [_row(sentence, forest, node)._replace(chosen=is_chosen(node)) for node in shown]
    title = f"{(stage.agenda_strategy or 'cky').capitalize().replace('Cky', 'CKY')} chart"
    if len(shown) < len(nodes):
        title += f" ({len(shown):,} of {len(nodes):,} entries)"
    columns = ("span", "entry", "words", "from", *(["best"] if stage.weighted else []))
    return Figure("chart", number, title if verdict.best else f"{title}: {verdict.reason()}", columns, rows)


def _row(sentence: Sentence, forest: Forest, node: Node) -> Row:
    stage, symbol = sentence.stage, forest.symbol(node)
    if isinstance(forest, EdgeChart) and symbol == NO_SYMBOL:
        rule, dot = forest.label(node).rule, forest.label(node).dot
        entry, best, rules = rule_text(sentence, rule, dot), "", [rule]
        last = stage.grammar.productions[rule].right[dot - 1] if dot else NO_SYMBOL
        origin = "predict" if not dot else "scan" if stage.grammar.is_terminal(last) else "complete"
    else:
        ways = sorted(forest.ways(node), key=lambda way: _way_cost(forest, *way))
        rules = list(dict.fromkeys(rule for rule, _ in ways if rule != NO_RULE))
        entry = stage.grammar.names[symbol] + features_text(forest.features(node))
        origin = rule_text(sentence, rules[0]) + (f" (of {len(rules)})" if rules[1:] else "") if rules else "word"
        best = f"{math.exp(min(700.0, -forest.least_cost(node) / COST_SCALE)):.6g}"
    cells = (f"{node[1]}-{node[2]}", entry, " ".join(sentence.forms[node[1] : node[2]]), origin)
    spans = tuple(dict.fromkeys(stage.rule_spans[rule] for rule in rules[:5]))
    return Row((*cells, best) if stage.weighted else cells, spans, tuple(range(node[1], node[2])))


def _way_cost(forest: Forest, rule: int, parts: tuple[Node, ...]) -> float:
    return (0 if rule == NO_RULE else cost(forest.weight(rule))) + sum(map(forest.least_cost, parts))


def rule_text(sentence: Sentence, rule: int, dot: int | None = None) -> str:
    grammar = sentence.stage.grammar
    names = [grammar.names[symbol] for symbol in grammar.productions[rule].right]
    if dot is not None:
        names.insert(dot, "•")
    return f"{grammar.names[grammar.productions[rule].left]} -> {' '.join(names) or 'ε'}"


def near_misses(rules: Sequence[int], sentences: Sequence[Sentence], verdicts: Sequence[Verdict]) -> Iterator[NearMiss]:
    for number, (sentence, verdict) in enumerate(zip(sentences, verdicts, strict=True)):
        if not verdict.refusal:
            with suppress(TooLarge):
                search = _Search(number, sentence, verdict)
                for rule in rules:
                    yield from search.attempts(rule)


class _Search:
    """Follows one rule over all the phrases of a sentence."""

    def __init__(self, number: int, sentence: Sentence, verdict: Verdict) -> None:
        self.number, self.sentence, self.verdict = number, sentence, verdict
        self.grammar = sentence.stage.grammar
        self.forest = sentence.all_phrases()
        self.ends: dict[tuple[int, int], set[int]] = {}
        for symbol, start, end in self.forest.phrases():
            self.ends.setdefault((symbol, start), set()).add(end)

    def attempts(self, rule: int) -> Iterator[NearMiss]:
        used = {(step.start, step.end) for step in self.verdict.best if step.rule == rule}
        size = len(self.grammar.productions[rule].right)
        for start, dot, ends in self._progress(rule):
            if dot == size:
                yield from (self._outdone(rule, start, end) for end in sorted(ends) if (start, end) not in used)
            elif start < len(self.sentence.words):
                yield NearMiss(
                    self.number,
                    start,
                    max(*ends, start + 1),
                    dot / (size + 1),
                    self._stuck(rule, start, dot, max(ends)),
                )

    def _progress(self, rule: int) -> Iterator[tuple[int, int, set[int]]]:
        """From each word: how many of the rule's symbols can be found, and where they can end."""
        forest, right = self.forest, self.grammar.productions[rule].right
        for start in range(len(self.sentence.words) + 1):
            if isinstance(forest, EdgeChart):
                edges = [
                    (forest.labels[label].dot, end)
                    for label, begin, end in forest.edges
                    if begin == start and forest.labels[label].rule == rule
                ]
                dot = max(edges, default=(0, start))[0]
                yield start, dot, {end for each, end in edges if each == dot} or {start}
                continue
            dot, ends = 0, {start}
            while dot < len(right):
                onward = {end for at in ends for end in self.ends.get((right[dot], at), ())}
                onward |= ends if right[dot] in self.grammar.nullable else set()
                if not onward:
                    break
                dot, ends = dot + 1, onward
            yield start, dot, ends

    def _stuck(self, rule: int, start: int, dot: int, end: int) -> str:
        forest, sentence = self.forest, self.sentence
        if isinstance(forest, EdgeChart):
            for edge, phrase in forest.clashes:
                if (edge[1], forest.label(edge).rule, forest.label(edge).dot) == (start, rule, dot):
                    return sentence.clash(forest, edge, phrase)
        wanted = self.grammar.names[self.grammar.productions[rule].right[dot]]
        return f"{rule_text(sentence, rule, dot)} finds no {wanted} {sentence.at(end)}"

    def _outdone(self, rule: int, start: int, end: int) -> NearMiss:
        sentence, left = self.sentence, self.grammar.productions[rule].left
        built = f"it builds {self.grammar.names[left]} over {sentence.quoted(start, end)}"
        if (rule, start, end) not in self._in_parses:
            why = "no parse of the sentence can use that" if self.verdict.best else "the sentence has no parse"
            return NearMiss(self.number, start, end, 0.9, f"{built}, but {why}")
        around = [
            step for step in self.verdict.best if step.rule != NO_RULE and step.start <= start and end <= step.end
        ]
        rival = next((step for step in around if step[:1] + step[2:4] == (left, start, end)), around[-1])
        why = "a likelier parse" if sentence.stage.weighted else "a parse with earlier rules"
        reason = f"{built} in some parse, but {why} comes first; --parses all shows the others"
        return NearMiss(self.number, start, end, 1.0, reason, sentence.stage.rule_spans[rival.rule])

    @cached_property
    def _in_parses(self) -> set[tuple[int, int, int]]:
        forest = self.forest
        uses: set[tuple[int, int, int]] = set()

        def parts(node: Node) -> list[Node]:
            ways = forest.ways(node)
            uses.update((rule, *node[1:]) for rule, _ in ways)
            return [part for _, each in ways for part in each]

        graphs.reachable([forest.root] if self.verdict.best else [], parts)
        return uses
