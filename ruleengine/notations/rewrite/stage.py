"""Runs @rewrite: each rule once, in order, over the sentences that hold a word it requires; then the table."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ruleengine.matching.conditions import Condition
from ruleengine.matching.lattice import Lattice
from ruleengine.matching.near import attempts
from ruleengine.matching.patterns import Matcher
from ruleengine.matching.steps import Step, single_condition
from ruleengine.matching.trees.glossary import Glossary
from ruleengine.matching.trees.index import RuleIndex
from ruleengine.matching.trees.losses import loss, unnamed_content
from ruleengine.matching.trees.nodes import Node, Sentences, forms, translation_of
from ruleengine.matching.trees.translating import Account, TranslationStage
from ruleengine.matching.trees.words import Fields, Word, as_function
from ruleengine.matching.trees.writing import Output, replace_run
from ruleengine.model.arrays import Bools, bounds_of
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span
from ruleengine.model.limits import TRANSLATION_GROWTH, limit, over_limit
from ruleengine.model.text import lower
from ruleengine.model.trace import NearMiss, Trace
from ruleengine.model.typography import fold

_END = Node(Word(Fields()), 0)
# A word and its lemma may differ only in case, which would double the spellings of a run at each word.
_MOST_SPELLINGS = 64


class Rule(NamedTuple):
    matcher: Matcher
    outputs: tuple[Output, ...]
    span: Span


class _Found(NamedTuple):
    start: int
    end: int
    rule: Span
    outputs: tuple[Output, ...]
    captures: dict[str, list[Node]]
    pattern: Step | None = None  # a rule's


def required(step: Step) -> list[Condition]:
    """Tests that some word of every match passes."""
    if (condition := single_condition(step)) is not None:
        return [condition]
    if step.kind == "choice" or (step.kind == "repeat" and not step.least):
        return []
    return [condition for part in step.parts for condition in required(part)]


@dataclass(frozen=True, eq=False)
class RewriteStage(TranslationStage):
    own_rules: tuple[Rule, ...]
    glossary: Glossary
    key: str
    once: bool
    inherit: bool

    @cached_property
    def index(self) -> RuleIndex:
        return RuleIndex(required(rule.matcher.body) for rule in self.own_rules)

    @cached_property
    def beginnings(self) -> frozenset[str]:
        """The first word of each entry, its first two, and so on, in lower case."""
        entries = (source.split(" ") for source in self.glossary.by_words)
        return frozenset(" ".join(words[:length]) for words in entries for length in range(1, len(words) + 1))

    def rules(self) -> Iterable[Span]:
        return [*(rule.span for rule in self.own_rules), *self.glossary.spans]

    def alternatives(self) -> Iterable[Span]:
        return [span for rule in self.own_rules for span in rule.matcher.alternatives]

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        work = _Work(self, batch, trace)
        for number in range(len(self.own_rules)):
            work.apply(number)
        if len(self.glossary):
            for sentence in range(batch.sentence_count):
                work.replace(sentence, list(work.entries_in(sentence)))
        for _, account in sorted(work.accounts.items()):
            account.close("Rewriting")
        self.finish(batch, work.sentences.written({at: work.nodes(at) for at in work.changed}), trace)

    def why_not(self, rule: Span, batch: Batch) -> Iterator[NearMiss]:
        work, everywhere = _Work(self, batch, None), range(batch.sentence_count)
        number = next((at for at, other in enumerate(self.own_rules) if other.span == rule), len(self.own_rules))
        if number == len(self.own_rules):
            for earlier in range(number):
                work.apply(earlier)
            for row in self.glossary.spans.rows_of(rule):
                yield from (miss for sentence in everywhere for miss in self._entry_misses(row, work, sentence))
            return
        matcher = self.own_rules[number].matcher

        def matched() -> set[tuple[int, int]]:
            lattice, slots = work.lattice(everywhere)
            starts = matcher.find(lattice)[0]
            return {
                (at, slots[gap].source) for at, gap in zip(lattice.sentence_at(starts).tolist(), starts, strict=True)
            }

        matching = matched()
        for earlier in range(number):
            if work.apply(earlier):
                before, matching, winner = matching, matched(), self.own_rules[earlier].span
                reason = f"it matched until the rule at {winner.seen_from(rule)} rewrote these words"
                yield from (NearMiss(at, word, word + 1, 1.0, reason, winner) for at, word in sorted(before - matching))
        lattice, slots = work.lattice(everywhere)
        for start, end, closeness, reason in attempts(matcher, lattice, lambda gap: slots[gap].word.fields.form):
            if reason and (sources := [node.source for node in slots[start:end] if node is not _END]):
                sentence = int(lattice.sentence_at(np.array(start)))
                yield NearMiss(sentence, min(sources), max(sources) + 1, closeness, reason)

    def _entry_misses(self, row: int, work: _Work, sentence: int) -> Iterator[NearMiss]:
        wanted, nodes = lower(self.glossary.sources[row]).split(" "), work.nodes(sentence)
        keys = [(node.word.value("lower"), lower(node.word.value(self.key))) for node in nodes] + [("", "")] * len(
            wanted
        )
        rule = self.glossary.spans[row]
        found = list(work.entries_in(sentence))
        for start, node in enumerate(nodes):
            place = (sentence, node.source, node.source + 1)
            same = next((at for at, word in enumerate(wanted) if word not in keys[start + at]), None)
            rivals = [other.rule for other in found if other.start <= start < other.end]
            if same is not None:
                yield NearMiss(*place, 0.7 * same / len(wanted), f"the entry wants {wanted[same]} here")
            elif unmet := self.glossary.unmet(row, node.word):
                yield NearMiss(*place, 0.8, f"the words match, but the first lacks {unmet}")
            elif not rivals:
                yield NearMiss(*place, 0.8, "a rule wrote one of these words, or their case differs")
            elif rivals[0] != rule:
                yield NearMiss(*place, 1.0, f"the entry at {rivals[0].seen_from(rule)} takes this word", rivals[0])


class _Work:
    """One stage's work on one batch."""

    def __init__(self, stage: RewriteStage, batch: Batch, trace: Trace | None) -> None:
        self.stage, self.batch, self.trace = stage, batch, trace
        self.sentences = Sentences(translation_of(batch), batch, stage.inherit, stage.once)
        self.changed: set[int] = set()
        self.accounts: dict[int, Account] = {}
        self._nodes: dict[int, list[Node]] = {}
        self._waiting: dict[int, set[int]] = defaultdict(set)  # by rule, the sentences in which it might match
        for sentence in range(batch.sentence_count if stage.own_rules else 0):
            for rule in stage.index.candidates(self.sentences.words_of(sentence)):
                self._waiting[rule].add(sentence)

    def nodes(self, sentence: int) -> list[Node]:
        if sentence not in self._nodes:
            self._nodes[sentence] = self.sentences.nodes(sentence)
        return self._nodes[sentence]

    def lattice(self, sentences: Sequence[int]) -> tuple[Lattice, list[Node]]:
        slots = [node for sentence in sentences for node in (*self.nodes(sentence), _END)]
        is_end = np.zeros(len(slots), bool)
        is_end[bounds_of([len(self.nodes(sentence)) + 1 for sentence in sentences])[1:] - 1] = True
        words = Column.of([node.word for node in slots])

        def test(condition: Condition) -> Bools:
            return words.test(as_function(condition)) & ~is_end

        return Lattice(is_end, test), slots

    def apply(self, number: int) -> bool:
        sentences = sorted(self._waiting.pop(number, ()))
        if not sentences:
            return False
        matcher, outputs, span = self.stage.own_rules[number]
        lattice, slots = self.lattice(sentences)
        starts, ends = matcher.find(lattice)
        found: dict[int, list[_Found]] = defaultdict(list)
        for start, end, at in zip(starts.tolist(), ends.tolist(), lattice.sentence_at(starts).tolist(), strict=True):
            captures, first = {}, int(lattice.first_gaps[at])
            if matcher.capture_names or (self.trace and matcher.alternatives):
                path = matcher.path(lattice, start, end)
                captures = {name: slots[slice(*gaps)] for name, gaps in path.captures.items()}
                if self.trace:
                    self.trace.uses.update(path.options)
            found[sentences[at]].append(_Found(start - first, end - first, span, outputs, captures, matcher.body))
        for sentence, matches in found.items():
            for node in self.replace(sentence, matches):
                # The next rule reads what this one wrote, unless `once` forbids it.
                node.word = self.sentences.words[
                    node.word.fields._replace(sealed=node.word.fields.sealed and self.stage.once)
                ]
                for later in self.stage.index.filed_under(node.word):
                    if later > number:
                        self._waiting[later].add(sentence)
        return bool(found)

    def entries_in(self, sentence: int) -> Iterator[_Found]:
        """The leftmost, longest entries, over the words that this section's rules did not write."""
        stage, nodes = self.stage, self._nodes.get(sentence)
        words = [node.word for node in nodes] if nodes is not None else list(self.sentences.words_of(sentence))
        keys = [list(dict.fromkeys([word["word"], word[stage.key]])) for word in words]
        if nodes is not None:
            keys = [key if node.place >= 0 else [] for key, node in zip(keys, nodes, strict=True)]
        start = 0
        while start < len(words):
            runs, found = [""], None
            for end in range(start + 1, len(words) + 1):
                longer = (f"{run} {key}" if run else key for run in runs for key in keys[end - 1] if key)
                if not (runs := [run for run in longer if lower(fold(run)) in stage.beginnings][:_MOST_SPELLINGS]):
                    break
                if rows := stage.glossary.fitting(runs, words[start]):
                    found = _Found(start, end, stage.glossary.spans[rows[0]], (stage.glossary.output(rows[0]),), {})
            if found:
                yield found
            start = found.end if found else start + 1

    def replace(self, sentence: int, matches: Sequence[_Found]) -> list[Node]:
        """Gives the words that now stand where the matches stood."""
        if not matches:
            return []
        nodes, depth = self.nodes(sentence), _depths()
        most = max(len(nodes), limit("sentence-words"), TRANSLATION_GROWTH * int(self.batch.lengths[sentence]))
        if (size := len(nodes) + sum(map(_growth, matches))) > most:
            self.batch.report(sentence, over_limit("sentence-words", f"a translation of {size:,} words"))
            return []
        result, written, copied = [], [], 0
        for start, end, rule, outputs, captures, pattern in matches:
            run = nodes[start:end]
            old = forms(run) if self.trace else ""
            new = replace_run(run, outputs, captures, self.sentences.words, depth)
            if pattern and (dropped := [node for node in run if node.heir]):
                lost = unnamed_content(dropped, (step.condition for step in pattern.walk()))
                if len(lost) > sum(node not in run for node in new):  # Each new word may stand for one of them.
                    self.batch.report(sentence, loss(rule, lost))
            if self.trace:
                account = self.accounts.setdefault(sentence, Account(self.trace, sentence))
                account.record(rule, old, new, [node.source for node in run], writes=any(one.writes for one in outputs))
            result += nodes[copied:start] + new
            written += new
            copied = end
        self._nodes[sentence] = result + nodes[copied:]
        self.changed.add(sentence)
        return written


def _growth(found: _Found) -> int:
    sizes = (len(found.captures.get(output.variable, ())) if output.variable else 1 for output in found.outputs)
    return sum(sizes) - (found.end - found.start)


def _depths() -> Callable[[Node], int]:
    known: dict[Node | None, int] = {None: 0}

    def depth(node: Node) -> int:
        path: list[Node] = []
        above: Node | None = node
        while above is not None and above not in known:
            path.append(above)
            known[above], above = 0, above.governor()
        known.update((word, known[above] + level) for level, word in enumerate(reversed(path), 1))
        return known[node]

    return depth
