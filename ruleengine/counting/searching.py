"""The work of `search`: the sentences that match, a concordance, and counts of what the matches hold."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ruleengine.formats.readers.heads import far_ancestors
from ruleengine.formats.results import matches_of
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.running import require, run_skipping
from ruleengine.matching.trees.nodes import Sentences
from ruleengine.matching.trees.order import fell, plant
from ruleengine.model.arrays import Ints
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Diagnostic, Span
from ruleengine.model.results import Match
from ruleengine.model.slicing import select
from ruleengine.model.terminal import display_width, printable

PATTERN = "<pattern>"  # the name of the rules that hold it
ABSENT = "_"
MATCHES, SENTENCES = "matches", "sentences with a match"  # in a batch's tally

_CONTEXT = 36  # columns on either side of a concordance's key
_LINE = 2 * _CONTEXT + 14


class Query(NamedTuple):
    """With no `faults`, it asks for the matches of the program's last stage, an @extract with one rule."""

    on_deps: bool = False
    faults: tuple[str, ...] = ()

    def mark(self, batch: Batch) -> list[int]:
        """Leaves the batch with the query's own matches, and gives the sentences that have one."""
        if self.faults:
            batch.matches = _faults(batch, self.faults)
        elif batch.matches:
            batch.matches = [[each for each in found if each.rule.file == PATTERN] for found in batch.matches]
        counts = list(map(len, batch.matches or ()))
        sentences = np.flatnonzero(counts).tolist()
        batch.tally.update({MATCHES: sum(counts), SENTENCES: len(sentences)})
        return list(sentences)

    def narrow(self, batch: Batch) -> Batch:
        part = select(batch, self.mark(batch))
        part.problems, part.tally = batch.problems, batch.tally
        return part

    def key_of(self, words: Sequence[int], heads: Sequence[int]) -> Sequence[int]:
        """What stands for these words: in a dependency tree the highest, and otherwise all."""
        if not self.on_deps or len(words) == 1:
            return words
        inside = set(words)
        return [word for word in words if heads[word] - 1 not in inside]


class Found(NamedTuple):
    lines: list[str]
    counts: Counter[tuple[str, ...]]
    tally: Counter[str]
    problems: list[Diagnostic]


def _crossing(batch: Batch) -> Ints:
    bare = Batch(Column.filled(len(batch), ""), batch.bounds)
    bare.numbers["head"] = batch.number("head")
    sentences, rows = Sentences(bare, bare), list[int]()
    for sentence, first in enumerate(batch.bounds[:-1].tolist()):
        top = plant(nodes := sentences.nodes(sentence))
        rows += [first + node.place for node in nodes if node.host]
        fell([top, *nodes])
    return np.array(rows, np.intp)


def _faults(batch: Batch, kinds: Sequence[str]) -> list[list[Match]]:
    """A match for each kind of fault in a sentence, with the words at fault."""
    require(batch, ["deps"], "--trees")
    ancestors, head = far_ancestors(batch), batch.number("head")
    found: list[list[Match]] = [[] for _ in range(batch.sentence_count)]
    for kind in kinds:
        if kind == "cyclic":
            rows = np.unique(ancestors[ancestors < len(batch)])
        elif kind == "disconnected":
            roots = np.flatnonzero(head == 0)
            further = roots[1:][np.diff(batch.sentence_of[roots]) == 0]
            rows = np.union1d(further, np.flatnonzero((head < 0) | (ancestors < len(batch))))
        else:
            rows = _crossing(batch)
        for words in np.split(rows, np.flatnonzero(np.diff(batch.sentence_of[rows])) + 1) if len(rows) else ():
            found[batch.sentence_of[words[0]]].append(Match(kind, batch.position[words].tolist(), (), Span("")))
    return found


def _each_match(batch: Batch, query: Query) -> Iterator[tuple[int, list[int], Match]]:
    """With its sentence, and the heads of that sentence's words."""
    heads, bounds = batch.number("head").tolist(), batch.bounds.tolist()
    for sentence in query.mark(batch):
        own = heads[bounds[sentence] : bounds[sentence + 1]]
        yield from ((sentence, own, match) for match in matches_of(batch, sentence))


def _clipped(text: str) -> str:
    """As much of its start as fits the context."""
    text = text[:_CONTEXT]
    while display_width(text) > _CONTEXT:
        text = text[:-1]
    return text


def concordance(program: Program, batch: Batch, query: Query) -> Found:
    batch, lines = run_skipping(program, batch), []
    for sentence, heads, match in _each_match(batch, query):
        key = query.key_of(match.words, heads)
        start, end = min(key), max(key) + 1
        parts = range(max(start - _CONTEXT, 0), start), range(start, end), range(end, min(end + _CONTEXT, len(heads)))
        left, middle, right = (printable(batch.text_of(sentence, words)) for words in parts)
        left, origin = _clipped(left[::-1])[::-1], batch.origins[sentence]
        line = f"{' ' * (_CONTEXT - display_width(left))}{left}  {middle}  {_clipped(right)}"
        lines.append(f"{line}{' ' * (_LINE - display_width(line))}  {printable(origin.file)}:{origin.line}")
    return Found(lines, Counter(), batch.tally, batch.problems)


def count_matches(program: Program, batch: Batch, query: Query, keys: Sequence[tuple[str, str]]) -> Found:
    """Each key is a capture, or "" for the whole match, and an attribute, or "" for all its words as they stand."""
    batch, counts = run_skipping(program, batch), Counter[tuple[str, ...]]()
    values, firsts = {name: batch.attribute(name).tolist() for _, name in keys if name}, batch.bounds.tolist()

    def value(sentence: int, words: Sequence[int], name: str, heads: Sequence[int]) -> str:
        if not name:
            return batch.text_of(sentence, words)
        return " ".join([values[name][firsts[sentence] + at] or ABSENT for at in query.key_of(words, heads)])

    for sentence, heads, match in _each_match(batch, query):
        parts = dict(match.captures) | {"": match.words}
        counts[tuple([value(sentence, parts.get(part, ()), name, heads) or ABSENT for part, name in keys])] += 1
    return Found([], counts, batch.tally, batch.problems)
