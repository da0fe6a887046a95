"""Penn Treebank brackets, on one line or many. Depths and matching brackets are found by array operations."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from ruleengine.files.splitting import ascii_shadow
from ruleengine.formats.readers.block import NEWLINE, Block, Layout, Reader, give_tags, split_words
from ruleengine.model.arrays import Bools, Ints, bounds_of
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span
from ruleengine.model.limits import limit, over_limit
from ruleengine.model.phrases import Phrases

TRACE_TAG = "-NONE-"

# The copyright banner of the Penn Treebank, and comments.
_NOT_TREE = re.compile(r"(?m)^(?:\*x\*|#(?:[ #]|$)|//|;;).*")


class _Events(NamedTuple):
    """Brackets and the atoms between them, in order. `step` is 1 for `(`, -1 for `)` and 0 for an atom."""

    step: Ints
    text: Column[str]
    start: Ints
    end: Ints

    def take(self, rows: Bools) -> _Events:
        return _Events(self.step[rows], self.text.take(rows), self.start[rows], self.end[rows])


def without_comments(text: str) -> str:
    if not any(text.startswith(mark) or f"\n{mark}" in text for mark in ("*x*", "#", "//", ";;")):
        return text
    return _NOT_TREE.sub(lambda comment: " " * len(comment[0]), text)


def depths(text: str) -> Ints:
    """The depth after each character."""
    shadow = ascii_shadow(text)
    return np.cumsum((shadow == ord("(")).view(np.int8) - (shadow == ord(")")).view(np.int8), dtype=np.int32)


def ptb_layout(head: str, keep_traces: bool = False) -> Layout:
    """Usually only a tree's first line begins with a bracket, which shows where a broken tree ends."""
    head = without_comments(head)
    depth = depths(head)
    inner = np.array([found.start() for found in re.finditer(r"\n\(", head)], np.intp)
    lowest_later = np.minimum.accumulate(depth[::-1])[::-1]
    flush_left = bool(((depth[inner] > 0) & (lowest_later[inner] <= 0)).sum() * 2 > len(inner))
    return Layout("ptb", flush_left=flush_left, keep_traces=keep_traces)


def read_ptb(block: Block) -> Batch:
    text = without_comments(block.text)
    line_ends = np.flatnonzero(ascii_shadow(text) == NEWLINE)
    events = _whole_trees(block, _events(text), line_ends)
    step, size = events.step, len(events.step)
    before = np.cumsum(step) - step
    tree = np.cumsum(before == 0) - 1
    padded = np.concatenate([[2, 2], step, [2, 2, 2]])
    is_word = (step == 0) & (padded[1:-4] != 1)
    is_tagged = is_word & (padded[1:-4] == 0) & (padded[:-5] == 1) & (padded[3:-2] == -1)
    tags = events.text.take(np.arange(size) - 1).where(is_tagged, Column.filled(size, ""))
    is_trace = is_word & tags.equals(TRACE_TAG) & (not block.layout.keep_traces)
    is_word &= ~is_trace
    words_before, traces_before = bounds_of(is_word.astype(np.intp)), bounds_of(is_trace.astype(np.intp))

    opens, closes = np.flatnonzero(step == 1), np.flatnonzero(step == -1)
    close_of = np.empty(len(opens), np.intp)
    close_of[np.argsort(before[opens], kind="stable")] = closes[np.argsort(before[closes], kind="stable")]
    labelled = padded[opens + 3] == 0
    only_traces = (words_before[close_of] == words_before[opens]) & (traces_before[close_of] > traces_before[opens])
    children = np.bincount(tree[(before == 1) & (step >= 0)], minlength=size)[tree[opens]] - 1
    # ROOT around several items is how the tree view prints a sentence that has no single top phrase.
    wrapper = (before[opens] == 0) & events.text.equals("ROOT")[opens + 1] & (children > 1)
    kept = labelled & ~np.append(is_tagged, False)[opens + 2] & ~only_traces & ~wrapper
    opens, close_of = opens[kept], close_of[kept]
    depth = np.arange(len(opens)) - np.searchsorted(np.sort(close_of), opens)

    roots = np.flatnonzero(before == 0)
    filled = np.diff(words_before[np.append(roots, size)]) > 0
    origins = block.origins(np.searchsorted(line_ends, events.start[roots[filled]]))
    form = events.text.take(is_word).compact().map(lambda word: word.replace("-LRB-", "(").replace("-RRB-", ")"))
    batch = Batch(form, words_before[np.append(roots[filled], size)], origins)
    batch.numbers.update(start=events.start[is_word], end=events.end[is_word])
    give_tags(batch, tags.take(is_word).compact(), "upos" if block.tag_column == "upos" else "xpos")
    sentence = (np.cumsum(filled) - 1)[tree[opens]]
    phrases = Phrases(sentence, words_before[opens], words_before[close_of], depth, events.text.take(opens + 1))
    phrases = phrases.take(filled[tree[opens]])
    phrases.label = phrases.label.compact()
    batch.set_phrases(phrases)
    if traces_before[-1]:
        batch.tally["traces left out"] = int(traces_before[-1])
    return batch


def _events(text: str) -> _Events:
    atoms = split_words(text.replace("(", " ").replace(")", " "))
    shadow = ascii_shadow(text)
    steps = (shadow == ord("(")).view(np.int8) - (shadow == ord(")")).view(np.int8)
    present = steps != 0
    present[atoms.start] = True
    start = np.flatnonzero(present)
    step = steps[start].astype(np.intp)
    codes, end = np.full(len(start), len(atoms.text.values)), start + 1
    codes[step == 0], end[step == 0] = atoms.text.codes, atoms.end
    return _Events(step, Column(codes, [*atoms.text.values, ""]), start, end)


def _whole_trees(block: Block, events: _Events, line_ends: Ints) -> _Events:
    """The events of the stretches that are nothing but balanced trees of a bearable depth."""
    if not len(events.step):
        return events
    step = events.step
    before = np.cumsum(step) - step
    line = np.searchsorted(line_ends, events.start)
    if block.layout.flush_left:
        begins = (before <= np.minimum.accumulate(before)) & (step == 1)
    else:
        begins = (np.append(-1, line_ends)[line] + 1 == events.start) & (step == 1)
    begins[0] = True
    firsts, stretch = np.flatnonzero(begins), np.cumsum(begins) - 1
    depth = before - before[firsts][stretch]
    stray = (depth <= 0) & (step != 1)
    unclosed = np.add.reduceat(step, firsts)
    too_deep = np.maximum.reduceat(depth, firsts) > limit("tree-nesting")
    strays = np.flatnonzero(stray)
    broken, earliest = np.unique(stretch[strays], return_index=True)
    for event in strays[earliest].tolist():
        what = "this ) closes nothing" if step[event] else f"{events.text[event][:60]} stands outside any bracket"
        block.refuse(line[event], what, "write a bracket that is a word as -LRB- or -RRB-")
    sound = np.ones(len(firsts), bool)
    sound[broken] = False
    for number in np.flatnonzero(sound & (unclosed > 0)).tolist():
        missing = f"{unclosed[number]} closing bracket{'s' * int(unclosed[number] > 1)}"
        block.refuse(line[firsts[number]], f"the tree that begins here lacks {missing}")
    sound &= unclosed == 0
    for number in np.flatnonzero(sound & too_deep).tolist():
        span = Span(block.file, block.line + int(line[firsts[number]]))
        block.problems.append(over_limit("tree-nesting", "this tree", span))
    sound &= ~too_deep
    return events if sound.all() else events.take(sound[stretch])


PTB = Reader(read_ptb, lambda top: ptb_layout(top.head, top.keep_traces), unit="tree", bulk=3)
