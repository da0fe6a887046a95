"""Where two pipelines differ: on a corpus, or on the shortest input that their grammars or morphologies can make."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from ruleengine.algorithms import fst
from ruleengine.formats.reading import Input
from ruleengine.formats.views import SentencePrinter, make_view
from ruleengine.framework.word_analysers import analysers_among
from ruleengine.interpreter.generating import last_grammar
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.running import read_for, require, run_batch
from ruleengine.model.batch import Batch, Origin
from ruleengine.model.diagnostics import Diagnostic, Error, Span
from ruleengine.model.limits import applying_limits

_TRIED_AT_ONCE = 100
_ANY_LETTER = "xqzжφ"

Words = Sequence[str]
Report = Callable[[Sequence[Diagnostic]], None]


class Difference(NamedTuple):
    text: str
    results: tuple[str, str]
    place: Span = Span("")


class Search(NamedTuple):
    """With no difference, `is_complete` says whether there can be none; else `length` is how far all were tried."""

    difference: Difference | None
    is_complete: bool = False
    length: int = 0


def _printed(program: Program, batch: Batch, view: str) -> list[str]:
    with applying_limits(program.limits):
        require(batch, make_view(view, program.signatures).requires, f"the view {view}", Span(program.main.name))
        printer = SentencePrinter(batch, program.signatures)
        return [printer.format(sentence, view) for sentence in range(batch.sentence_count)]


def _sentences(program: Program, source: Input, view: str, report: Report) -> Iterator[tuple[str, str, Span]]:
    for batch in (run_batch(program, batch) for batch in read_for(program, source)):
        for sentence, printed in enumerate(_printed(program, batch, view)):
            text = batch.origins[sentence].text or " ".join(batch.words_of(sentence))
            yield " ".join(text.split()), printed, batch.place_of(sentence)
        report([problem for problem in batch.problems if problem.severity == "error"])


def on_corpus(programs: Sequence[Program], source: Input, view: str, report: Report) -> Iterator[Difference]:
    """One for every sentence, alike or not. Where the two cut the text differently, it runs on until both cut."""
    streams = [_sentences(program, source, view, report) for program in programs]
    while True:
        taken, letters = (list[tuple[str, str, Span]](), list[tuple[str, str, Span]]()), [0, 0]
        while not all(taken) or letters[0] != letters[1]:
            behind = min((0, 1), key=lambda side: (bool(taken[side]), letters[side]))
            if (sentence := next(streams[behind], None)) is None:
                taken[1 - behind].extend(streams[1 - behind])
                break
            taken[behind].append(sentence)
            letters[behind] += len(sentence[0].replace(" ", ""))
        if not (own := taken[0] or taken[1]):
            return
        first, second = ("\n".join(printed for _, printed, _ in side) for side in taken)
        yield Difference(" ".join(text for text, _, _ in own), (first, second), own[0][2])


def _results(program: Program, inputs: Sequence[Words], view: str | None) -> list[tuple[str, object]]:
    """What is shown for each input, and what is compared: with no view, only whether it has a parse.

    The list ends before an input that passes a limit.
    """
    batch = run_batch(program, Batch.of_words(inputs, [Origin(line=number) for number in range(len(inputs))]))
    printed = _printed(program, batch, view or "tree")
    errors = [problem for problem in batch.problems if problem.severity == "error"]
    if in_rules := [error for error in errors if error.file]:
        raise Error(in_rules[0])
    compared = printed if view else [forest.parsed() for forest in batch.parses or ()]
    return list(zip(printed, compared, strict=True))[: min((error.line for error in errors), default=None)]


def _first_difference(
    programs: Sequence[Program], inputs: Iterator[Words], view: str | None, most: int, size: Callable[[Words], int]
) -> Search:
    length, wanted = 0, islice(inputs, most)
    while chunk := list(islice(wanted, _TRIED_AT_ONCE)):
        rows = list(zip(chunk, *(_results(program, chunk, view) for program in programs), strict=False))
        for words, (first, ours), (second, theirs) in rows:
            if ours != theirs:
                return Search(Difference(" ".join(words), (first, second)))
        length = size(chunk[min(len(rows), len(chunk) - 1)]) - 1
        if len(rows) < len(chunk):
            return Search(None, False, length)
    return Search(None, next(inputs, None) is None, length)


def between_grammars(programs: Sequence[Program], view: str | None, most: int) -> Search:
    """Each grammar's sentences, shortest first. Of words that both treat alike one is tried, unless a view is asked."""
    grammars = [found for program in programs if (found := last_grammar(program))]
    classes = [] if view else [grammar.word_classes(lexicons) for grammar, lexicons in grammars]
    firsts: dict[object, str] = {}
    examples = {
        word: firsts.setdefault(tuple(each.get(word) or each.get(word.lower()) for each in classes), word)
        for own in classes
        for word in own
    }
    languages = (filter(None, grammar.sentences(lexicons, examples)) for grammar, lexicons in grammars)
    return _first_difference(programs, heapq.merge(*languages, key=len), view, most, len)


def between_morphologies(programs: Sequence[Program], view: str, most: int) -> Search:
    """Only a word on a path that one transducer lacks can differ. It need not, as a path fixes how letters line up."""
    (first, lost), (second, more) = (
        analysers_among(each.stages, each.main.name)[-1].as_transducer() for each in programs
    )
    # What the transducers do not hold may differ on any word.
    apart = fst.union(
        *((first, second) if lost or more else (fst.difference(first, second), fst.difference(second, first)))
    )
    written = fst.project(fst.unweighted(apart), "lower")
    written = fst.minimise(
        fst.relabel(written, {symbol: fst.EPSILON for symbol in written.symbols if fst.is_silent(symbol)})
    )
    other = next((letter for letter in _ANY_LETTER if letter not in written.symbols), "")
    words = (
        "".join(other if symbol in (fst.IDENTITY, fst.UNKNOWN) else symbol for symbol in path.lower)
        for path in fst.best_paths(written, most + 1)
    )
    found = _first_difference(programs, ([word] for word in words if word), view, most, lambda one: len(one[0]))
    return found._replace(is_complete=found.is_complete and not (lost or more))
