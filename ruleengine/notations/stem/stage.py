"""Porter (1980), "An algorithm for suffix stripping", run on all distinct words of a batch at once."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ruleengine.model.arrays import Bools, Ints
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span
from ruleengine.model.stage import Stage
from ruleengine.model.trace import Change, Figure, NearMiss, Row, Trace, Working
from ruleengine.notations.stem.rules import StemRule, Step
from ruleengine.notations.stem.stems import Alphabet, Stems


class _Suffixes(NamedTuple):
    """A step's suffixes as a trie read from the right. Node 0 is dead, and node 1 is the empty suffix."""

    column_of: Ints  # by letter; 0 for letters that no suffix has
    moves: Ints
    has_rules: Ints  # each node's own number if rules end there, else 0
    rules: dict[int, list[StemRule]]


class Visit(NamedTuple):
    """One word's passage through one step. `rule` is None if no rule applied; `tried` have the longest suffix."""

    step: str
    before: str
    after: str
    rule: StemRule | None
    tried: Sequence[StemRule]


_Watcher = Callable[[int, Visit], None]


def _suffixes(step: Step, alphabet: Alphabet) -> _Suffixes:
    edges: dict[tuple[int, int], int] = {}
    rules: dict[int, list[StemRule]] = {}
    for rule in step.rules:
        node = 1
        for letter in reversed(alphabet.numbers(rule.suffix)):
            node = edges.setdefault((node, letter), len(edges) + 2)
        rules.setdefault(node, []).append(rule)
    used = sorted({letter for _, letter in edges})
    column_of = np.zeros(max(used, default=0) + 2, np.intp)
    column_of[used] = np.arange(1, len(used) + 1)
    moves, has_rules = np.zeros((len(edges) + 2, len(used) + 1), np.int32), np.zeros(len(edges) + 2, np.intp)
    for (node, letter), child in edges.items():
        moves[node, column_of[letter]] = child
    has_rules[list(rules)] = list(rules)
    return _Suffixes(column_of, moves, has_rules, rules)


@dataclass(frozen=True, eq=False)
class StemStage(Stage):
    steps: dict[str, Step]
    order: list[str]  # the steps that no `then` names
    vowels: str
    semivowels: str
    room: int

    @cached_property
    def _tables(self) -> tuple[Alphabet, dict[str, _Suffixes]]:
        alphabet = Alphabet()
        for rule in (rule for step in self.steps.values() for rule in step.rules):
            for text in (rule.replacement, *(test.text for test in rule.condition.walk())):
                alphabet.packed(text)
        return alphabet, {name: _suffixes(step, alphabet) for name, step in self.steps.items()}

    def stems_of(self, words: Sequence[str], watch: _Watcher | None = None) -> list[str]:
        """The stems of words in lower case."""
        stems = Stems(words, Alphabet(self._tables[0].numbered), self.vowels, self.semivowels, self.room)
        everything = np.arange(len(words))
        for name in self.order:
            self._apply(name, stems, everything, watch)
        return stems.spelled(everything)

    def _longest_suffixes(self, suffixes: _Suffixes, stems: Stems, words: Ints) -> Ints:
        best = np.full(len(words), suffixes.has_rules[1])
        alive, node, at, first = (
            np.arange(len(words)),
            np.ones(len(words), np.intp),
            stems.end[words],
            stems.first[words],
        )
        while len(alive):
            at = at - 1
            node = suffixes.moves[node, suffixes.column_of.take(stems.letters[at], mode="clip")]
            going = np.flatnonzero((node > 0) & (at >= first))
            alive, node, at, first = alive[going], node[going], at[going], first[going]
            ending = suffixes.has_rules[node] > 0
            best[alive[ending]] = node[ending]
        return best

    def _apply(self, name: str, stems: Stems, words: Ints, watch: _Watcher | None) -> None:
        suffixes = self._tables[1][name]
        nodes = self._longest_suffixes(suffixes, stems, words)
        order = np.arange(len(words)) if watch else np.flatnonzero(nodes)
        order = order[np.argsort(nodes[order], kind="stable")]
        onward: dict[str, list[Ints]] = {}
        for group in np.split(order, np.flatnonzero(np.diff(nodes[order])) + 1) if len(order) else ():
            tried, waiting = suffixes.rules.get(int(nodes[group[0]]), []), words[group]
            for rule in tried:
                end = stems.end[waiting] - len(stems.alphabet.packed(rule.suffix))
                holds = stems.holds(rule.condition, waiting, end)
                taken, end, waiting = waiting[holds], end[holds], waiting[~holds]
                before = stems.spelled(taken) if watch else []
                stems.replace(taken, np.maximum(end - rule.undouble, stems.first[taken]), rule.replacement)
                if watch:
                    for word, old, new in zip(taken.tolist(), before, stems.spelled(taken), strict=True):
                        watch(word, Visit(name, old, new, rule, tried))
                if rule.then is not None and len(taken):
                    onward.setdefault(rule.then, []).append(taken)
            if watch:
                for word, text in zip(waiting.tolist(), stems.spelled(waiting), strict=True):
                    watch(word, Visit(name, text, text, None, tried))
        for called, groups in onward.items():
            self._apply(called, stems, np.concatenate(groups), watch)

    def visits(self, words: Sequence[str]) -> list[list[Visit]]:
        visits: list[list[Visit]] = [[] for _ in words]
        self.stems_of(words, lambda word, visit: visits[word].append(visit))
        return visits

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        words, old = batch.attribute("lower"), batch.column("stem")
        stems = self.stems_of(words.values)
        emptied = Column(words.codes, range(len(stems))).test(lambda at: _is_emptied(words.values[at], stems[at]))
        # A list of words, one a line, gets exactly what the rules give, as published stemmers are tested.
        spared = emptied & (batch.lengths[batch.sentence_of] > 1)
        batch.columns["stem"] = words.where(spared, Column.gathered(words.codes, stems))
        if trace:
            self._account(batch, words, old, spared, trace)

    def _account(self, batch: Batch, words: Column[str], old: Column[str], spared: Bools, trace: Trace) -> None:
        applied = [[visit for visit in visits if visit.rule] for visits in self.visits(words.values)]
        rows: dict[int, list[Row]] = {}
        for word, (sentence, at) in enumerate(zip(batch.sentence_of.tolist(), batch.position.tolist(), strict=True)):
            trace.changes.append(
                Change(None, "stem", sentence, at, at + 1, old[word], words[word], "the word in lower case")
            )
            for step, before, after, rule, _ in () if spared[word] else applied[words.codes[word]]:
                assert rule
                trace.changes.append(Change(rule.span, "stem", sentence, at, at + 1, before, after))
                trace.uses[rule.span] += 1
                if trace.wants_figures:
                    rows.setdefault(sentence, []).append(Row((words[word], step, before, after), (rule.span,), (at,)))
        trace.figures += [Figure("stemming", at, "Steps", ("word", "step", "from", "to"), rows[at]) for at in rows]

    def workings(self) -> Mapping[str, Working]:
        return {"measure": self._measures}

    def _measure(self, stem: str) -> tuple[str, str, str]:
        """A C or V for each letter, Porter's form [C](VC)…[V], and the number of its VCs."""
        stems = Stems([stem], Alphabet(), self.vowels, self.semivowels, 0)
        kinds = "".join("CV"[vowel] for vowel in stems.vowel[stems.first[0] : stems.end[0]].tolist())
        runs = "".join(kind for kind, _ in groupby(kinds))
        return kinds, runs.replace("VC", "(VC)"), str(runs.count("VC"))

    def _measures(self, batch: Batch, _: str) -> Iterator[Figure]:
        for sentence in range(batch.sentence_count):
            words, rows = batch.attribute("lower").tolist(*batch.extent(sentence)), []
            for at, (word, visits) in enumerate(zip(words, self.visits(words), strict=True)):
                rows.append(Row((word, "", word, *self._measure(word), ""), (), (at,)))
                for step, before, after, applied, tried in visits:
                    if rule := applied or next(iter(tried), None):
                        stem, result = before.removesuffix(rule.suffix), after if applied else "(the condition fails)"
                        rows.append(Row(("", step, stem, *self._measure(stem), result), (rule.span,), (at,)))
            columns = ("word", "step", "stem", "letters", "form", "m", "result")
            yield Figure("working", sentence, "Porter's measure", columns, rows)

    def rules(self) -> Iterable[Span]:
        return [rule.span for step in self.steps.values() for rule in step.rules]

    def why_not(self, rule: Span, batch: Batch) -> Iterator[NearMiss]:
        name, asked = next((step.name, own) for step in self.steps.values() for own in step.rules if own.span == rule)
        words = batch.attribute("lower")
        verdicts = [
            _verdict(name, asked, word, visits)
            for word, visits in zip(words.values, self.visits(words.values), strict=True)
        ]
        for code, sentence, at in zip(
            words.codes.tolist(), batch.sentence_of.tolist(), batch.position.tolist(), strict=True
        ):
            if verdict := verdicts[code]:
                yield NearMiss(sentence, at, at + 1, *verdict)


def _is_emptied(word: str, stem: str) -> bool:
    return len(stem) < 2 and not stem.isalnum() and stem != word


def _verdict(step: str, rule: StemRule, word: str, visits: list[Visit]) -> tuple[float, str, Span | None] | None:
    visit = next((visit for visit in visits if visit.step == step), None)
    if visit is None:
        return 0.1 + 0.2 * word.endswith(rule.suffix), f"no `then` sends {word} to step {step}", None
    if visit.rule == rule:
        return None
    if not visit.before.endswith(rule.suffix):
        return (
            0.2 + 0.3 * word.endswith(rule.suffix),
            f"in step {step} the word is {visit.before}, without -{rule.suffix}",
            None,
        )
    if rule not in visit.tried:
        return (
            1.0,
            f"{visit.before} has the longer suffix -{visit.tried[0].suffix}",
            (visit.rule or visit.tried[0]).span,
        )
    if visit.rule and visit.rule.span < rule.span:
        return 1.0, f"an earlier rule for the same suffix applies to {visit.before}", visit.rule.span
    return 0.8, f"its condition fails on the stem {visit.before.removesuffix(rule.suffix) or '(empty)'}", None
