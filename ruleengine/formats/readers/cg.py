"""The stream of CG-3: a line `"<cats>"`, and under it an indented line `"cat" n pl` for each reading."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ruleengine.formats.readers.block import Block, Reader
from ruleengine.formats.readers.cohorts import Unit, batch_of, read_stream, sentence_bounds
from ruleengine.model.analyses import joined, tagged_reading
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.memo import memoized
from ruleengine.model.readings import Reading
from ruleengine.model.slicing import without

_WORD_START = re.compile(r'\n(?="<)')
_SENTENCE_END = re.compile(r'"<[.?!]>"[^\n]*+\n(?:(?!"<)[^\n]*+\n)*+(?="<)')
_FORM = re.compile(r'"<(.+)>"(?:\s+(.*))?')
_READING = re.compile(r'(\s+)"(.*?)"(?!\S)(.*)')
_ARC = re.compile(r"#(\d{1,6})(?:->|→)(\d{1,6})")


class _Word(NamedTuple):
    unit: Unit
    text: str  # the lines that are neither its form nor a reading
    lines: int
    arc: tuple[int, int] = (0, 0)
    mistake: int = -1  # the line that cannot be read


@memoized
def _part(line: str) -> tuple[int, Reading] | None:
    found = _READING.fullmatch(line)
    return (len(found[1]), tagged_reading(found[2], tuple(found[3].split()))) if found else None


@memoized
def _ending(tail: str) -> tuple[tuple[object, ...], tuple[object, ...]] | None:
    """The fields before and after the lemma of a reading whose lines go on like this, as those of many words do."""
    word = _any_word(f'"<x>"\n\t"x"{tail}')
    if [reading.lemma for reading in word.unit.cohort] != ["x"] or word.text or word.mistake >= 0 or word.arc != (0, 0):
        return None
    return word.unit.cohort[0][:2], word.unit.cohort[0][3:]


def _word(text: str) -> _Word:
    """Most words are nothing but a form and readings, indented by tabs."""
    first, *chains = text.removesuffix("\n").split('\n\t"')
    readings = []
    for chain in chains:
        lemma, quote, tail = chain.partition('"')
        if not quote or "\n" in lemma or lemma[:1] == "*" or (ending := _ending(tail)) is None:
            return _any_word(text)
        readings.append(tuple.__new__(Reading, (*ending[0], lemma, *ending[1])))
    if len(first) < 5 or not first.endswith('>"') or "\n" in first:
        return _any_word(text)
    return _Word(Unit(first[2:-2], tuple(readings)), "", text.count("\n") + 1)


def _any_word(text: str) -> _Word:
    first, *lines = text.split("\n")
    head = _FORM.fullmatch(first.rstrip())
    if not head:
        return _Word(Unit("\ufffd", ()), "", len(lines) + 1, mistake=0)
    chains: list[list[Reading]] = []
    other, indents, mistake = "", [0], -1
    for number, line in enumerate(lines, 1):
        if (found := _part(line)) is None:
            other += line + "\n" if line.strip() else ""
            mistake = number if re.match(r'\s+"', line) else mistake
        elif chains and found[0] > indents[0]:
            depth = sum(indent < found[0] for indent in indents)
            if depth < len(indents):  # a second sub-reading at one level makes a second reading
                chains.append(chains[-1][:depth])
            chains[-1].append(found[1])
            indents = [*indents[:depth], found[0]]
        else:
            chains.append([found[1]])
            indents = [found[0]]
    cohort = tuple(map(joined, chains))
    if len(cohort) == 1 and cohort[0].lemma == f"*{head[1]}" and not cohort[0].tags:
        cohort = ()
    arc = _ARC.search(text, len(first)) if "#" in text else None
    numbers = (int(arc[1]), int(arc[2])) if arc else (0, 0)
    return _Word(Unit(head[1], cohort, head[2] or ""), other, len(lines) + 1, numbers, mistake)


def _without_arc(unit: Unit) -> Unit:
    def plain(reading: Reading) -> Reading:
        tags = tuple(tag for tag in reading.tags if not _ARC.fullmatch(tag))
        return joined([tagged_reading(reading.lemma, tags), *reading.subreadings])

    return unit._replace(cohort=tuple(map(plain, unit.cohort)))


def _read(block: Block) -> Batch:
    before, *texts = _WORD_START.split("\n" + block.text.removesuffix("\n"))
    if stray := re.search(r'(?m)^[^\S\n]+"', before) or (not texts and re.search(r"\S", before)):
        hint = 'the CG stream writes a word as "<cats>", and under it each reading as a tab and "cat" n pl'
        block.refuse(before.count("\n", 1, stray.start()), "there is no word above this line", hint)
    distinct = Column.of(texts)
    words = list(map(_word, distinct.values))
    units = Column(distinct.codes, [word.unit for word in words])
    numbers = np.array([(word.lines, *word.arc, word.mistake) for word in words], np.intp).reshape(-1, 4)
    sizes, own, heads, mistakes = numbers[distinct.codes].T
    lines = np.cumsum(sizes) - sizes + before.count("\n")
    breaks = Column(distinct.codes, distinct.values).test(lambda text: text.endswith("\n")) | np.roll(own == 1, -1)
    bounds = sentence_bounds(units.map(lambda unit: unit.form), breaks)
    # Numbers that do not count the words of the sentence, but its sub-readings too, stay as tags.
    lengths = np.diff(bounds)
    fits = (own == np.arange(len(own)) - np.repeat(bounds[:-1], lengths) + 1) & (heads <= np.repeat(lengths, lengths))
    attached = np.repeat(np.logical_and.reduceat(fits, bounds[:-1]), lengths) if len(own) else fits
    if attached.any():
        units = units.map(_without_arc).where(attached, units)
    above = "".join(f"{line}\n" for line in before.split("\n") if line.strip())
    batch = batch_of(block, units, bounds, lines, above, Column(distinct.codes, [word.text for word in words]).tolist())
    if attached.any():
        functions = batch.cohorts["word"].map(lambda c: next((t[1:] for r in c for t in r.tags if t[0] == "@"), ""))
        batch.set_dependencies(np.where(attached & (heads != own), heads, -1), functions)
    broken = np.flatnonzero(mistakes >= 0)
    for word in broken.tolist():
        what = "this reading's lemma has no closing quote" if mistakes[word] else 'this word does not end in >"'
        block.refuse(lines[word] + mistakes[word], what)
    return without(batch, set(batch.sentence_of[broken].tolist()))


def _stream(pieces: Iterable[str], block: Block) -> Iterator[Batch]:
    return read_stream(pieces, block, _SENTENCE_END, _WORD_START, _read)


CG = Reader(stream=_stream, bulk=12)
