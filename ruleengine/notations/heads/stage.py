"""The stage of @heads: head percolation (Magerman 1995; Collins 1999), for all the phrases of a batch at once."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ruleengine.matching.conditions import Condition
from ruleengine.matching.rows import PhraseRows
from ruleengine.model.arrays import Bools, Ints
from ruleengine.model.attributes import Rows
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span
from ruleengine.model.stage import Stage
from ruleengine.model.text import nfc
from ruleengine.model.trace import Figure, NearMiss, Row, Trace

NO_RULE = -1
_LAST_FUNCTION_TAG = re.compile(r"(?<=.)[-=][^-=]+$")


class Search(NamedTuple):
    condition: Condition
    from_right: bool
    span: Span


class HeadRule(NamedTuple):
    searches: tuple[Search, ...]
    from_right: bool
    span: Span


@dataclass(frozen=True)
class _Some:
    """Some of the rows."""

    rows: Rows
    chosen: Ints

    def __len__(self) -> int:
        return len(self.chosen)

    def attribute(self, name: str) -> Column[str]:
        return self.rows.attribute(name).take(self.chosen)


class _Nodes:
    """The words of a batch, then its phrases that are not empty, then a node above each sentence."""

    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        self.phrases = phrases = batch.phrases.take(batch.phrases.end > batch.phrases.start)
        words = len(batch)
        self.first_top = words + len(phrases)
        self.start = np.concatenate([np.arange(words), phrases.start, batch.bounds[:-1]])
        self.end = np.concatenate([np.arange(words) + 1, phrases.end, batch.bounds[1:]])
        self.sentence = np.concatenate([batch.sentence_of, phrases.sentence, np.arange(batch.sentence_count)])
        tags = batch.attribute("tag").map(lambda tag: tag or "dep")
        self.label = Column.concatenate([tags, phrases.label, Column.filled(batch.sentence_count, "ROOT")])
        opened = np.bincount(phrases.start, minlength=words + 1) - np.bincount(phrases.end, minlength=words + 1)
        depth = np.concatenate([np.cumsum(opened)[:words], phrases.depth])
        # A node's parent is the last phrase, one level up, that starts no later than it does.
        keys = phrases.depth * (words + 1) + phrases.start
        order = np.argsort(keys)
        self.parent = self.first_top + self.sentence[: self.first_top]
        inner = np.flatnonzero(depth > 0)
        places = np.searchsorted(keys[order], (depth[inner] - 1) * (words + 1) + self.start[inner], "right") - 1
        self.parent[inner] = words + order[places]

    def passing(self, condition: Condition, nodes: Ints) -> Bools:
        words = len(self.batch)
        is_word, passes = nodes < words, np.empty(len(nodes), dtype=bool)
        passes[is_word] = condition.mask(_Some(self.batch, nodes[is_word]))
        passes[~is_word] = condition.mask(
            _Some(PhraseRows(self.phrases.label, self.phrases.feats), nodes[~is_word] - words)
        )
        return passes

    def place(self, node: int) -> tuple[int, int, int]:
        sentence = int(self.sentence[node])
        first = int(self.batch.bounds[sentence])
        return sentence, int(self.start[node]) - first, int(self.end[node]) - first


class _Heads(NamedTuple):
    """For each node: its rule, its head child, the search that found that child, and its head word."""

    rule: Ints
    child: Ints
    search: Ints
    word: Ints


@dataclass(frozen=True, eq=False)
class HeadsStage(Stage):
    table: tuple[HeadRule, ...]
    by_label: dict[str, int]

    def rule_for(self, label: str) -> int:
        label = nfc(label)
        while label not in self.by_label and _LAST_FUNCTION_TAG.search(label):
            label = _LAST_FUNCTION_TAG.sub("", label)
        return self.by_label.get(label, self.by_label.get("*", NO_RULE))

    def _find(self, nodes: _Nodes) -> _Heads:
        rule = np.array(list(map(self.rule_for, nodes.label.values)), dtype=np.intp)[nodes.label.codes]
        rule[: len(nodes.batch)] = NO_RULE
        # `*` is for phrases: above them it could make a final full stop the root.
        rule[nodes.first_top :] = self.by_label.get("ROOT", NO_RULE)
        above = rule[nodes.parent]
        rank, from_right = np.zeros(len(above), dtype=np.intp), np.zeros(len(above), dtype=bool)
        rank[: len(nodes.batch)] = nodes.parent[: len(nodes.batch)] >= nodes.first_top
        order = np.argsort(above, kind="stable")
        for children in np.split(order, np.flatnonzero(np.diff(above[order])) + 1):
            if len(children) and above[children[0]] != NO_RULE:
                searches, from_right[children], _ = self.table[above[children[0]]]
                rank[children] = len(searches)
                for number, search in enumerate(searches):
                    passes = nodes.passing(search.condition, children)
                    rank[children[passes]], from_right[children[passes]] = number, search.from_right
                    children = children[~passes]
        start = nodes.start[: nodes.first_top]
        order = np.lexsort((np.where(from_right, -start, start), rank, nodes.parent))
        winners = order[np.diff(nodes.parent[order], prepend=-1) != 0]
        child, found_by = np.arange(len(rule)), np.zeros(len(rule), dtype=np.intp)
        child[nodes.parent[winners]], found_by[nodes.parent[winners]] = winners, rank[winners]
        word = child
        while ((further := word[word]) != word).any():
            word = further
        return _Heads(rule, child, found_by, word)

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        nodes = _Nodes(batch)
        heads = self._find(nodes)
        dependents = np.flatnonzero(heads.child[nodes.parent] != np.arange(nodes.first_top))
        words = heads.word[dependents]
        head, codes = np.zeros(len(batch), dtype=np.intp), np.zeros(len(batch), dtype=np.intp)
        head[words] = batch.position[heads.word[nodes.parent[dependents]]] + 1
        codes[words] = nodes.label.codes[dependents] + 1
        old = batch.copy()
        batch.set_dependencies(head, Column.gathered(codes, ["root", *nodes.label.values]))
        if trace is not None:
            self._record(trace, nodes, heads, dependents, old)

    def _record(self, trace: Trace, nodes: _Nodes, heads: _Heads, dependents: Ints, old: Batch) -> None:
        batch = nodes.batch
        deciders = heads.child[nodes.first_top + batch.sentence_of]
        deciders = np.where(heads.rule[deciders] == NO_RULE, nodes.first_top + batch.sentence_of, deciders)
        deciders[heads.word[dependents]] = nodes.parent[dependents]
        rules = [None if rule == NO_RULE else self.table[rule].span for rule in heads.rule[deciders].tolist()]
        default = "with no rule, the head is the first child, and above all phrases the first phrase"
        trace.change_words(batch, "arc", np.arange(len(batch)), rules, _arcs(old), _arcs(batch), default)
        rows: dict[int, list[Row]] = {}
        sizes = np.bincount(nodes.parent)
        for node in np.flatnonzero(heads.child != np.arange(len(heads.child))).tolist():
            spans: tuple[Span, ...] = ()
            if heads.rule[node] != NO_RULE:
                rule = self.table[heads.rule[node]]
                spans = (rule.span,)
                trace.uses.update([rule.span, *(search.span for search in rule.searches[heads.search[node] :][:1])])
            if trace.wants_figures and node < nodes.first_top and sizes[node] > 1:
                sentence, start, end = nodes.place(node)
                head = (nodes.label[heads.child[node]], batch.column("form")[heads.word[node]])
                cells = (nodes.label[node], batch.text_of(sentence, range(start, end)), *head)
                rows.setdefault(sentence, []).append(Row(cells, spans, tuple(range(start, end))))
        columns = ("phrase", "words", "head child", "head word")
        trace.figures += [Figure("matches", sentence, "Heads", columns, each) for sentence, each in rows.items()]

    def rules(self) -> Iterable[Span]:
        return (rule.span for rule in self.table)

    def alternatives(self) -> Iterable[Span]:
        return (search.span for rule in self.table for search in rule.searches)

    def why_not(self, rule: Span, batch: Batch) -> Iterator[NearMiss]:
        labels = [label for label, number in self.by_label.items() if self.table[number].span == rule]
        for sentence in range(batch.sentence_count):
            phrases = batch.phrases_of(sentence)
            for label, start, end, _, _ in phrases:
                number = self.rule_for(label)
                if number == NO_RULE or self.table[number].span == rule:
                    continue
                if not labels or any(each == "*" or label.startswith(each + "-") or label == each for each in labels):
                    yield NearMiss(sentence, start, end, 1.0, f"another rule covers {label}", self.table[number].span)
            if labels and not any(self.rule_for(phrase.label) == self.by_label[labels[0]] for phrase in phrases):
                yield NearMiss(
                    sentence, 0, int(batch.lengths[sentence]), 0.0, f"no phrase is left for {', '.join(labels)}"
                )


def _arcs(batch: Batch) -> list[str]:
    pairs = zip(batch.column("rel").tolist(), batch.number("head").tolist(), strict=True)
    return [f"{rel}:{head}" if head >= 0 else "" for rel, head in pairs]
