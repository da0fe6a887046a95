"""Loading rules and running them from Python."""

from __future__ import annotations

import datetime
import os
from collections.abc import Iterable, Iterator, Mapping
from io import BytesIO
from itertools import islice
from typing import TYPE_CHECKING, Any

from ruleengine.api.corpus import Corpus, Given, Numbered, batches_of, numbered, warn_of
from ruleengine.api.items import Item
from ruleengine.api.sentence import Sentence, sentences_of
from ruleengine.formats.reading import Input
from ruleengine.interpreter.generating import generated_sentences, generator_of
from ruleengine.interpreter.loader import load_program, load_text
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.running import read_for, require, run_skipping
from ruleengine.interpreter.shipping import Shipment, shipment_of, unpack
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import InputError
from ruleengine.model.host import Function, Host
from ruleengine.model.limits import applying_limits

if TYPE_CHECKING:
    from ruleengine.api.explanations import Explanation

_PLACES = 3


class Pipeline:
    """Loaded rules. It never changes, so threads may share it."""

    __slots__ = ("_program",)

    def __init__(self, program: Program) -> None:
        self._program = program

    def run(self, text: str, format: str | None = None) -> list[Sentence]:
        """`format` is as `--from`, and is guessed from the text if left out."""
        return list(self._sentences(numbered(self._read(text, format))))

    def _read(self, text: str, format: str | None) -> Iterator[Batch]:
        if not isinstance(text, str):
            advice = ": decode it" if isinstance(text, bytes) else ": use pipe" if isinstance(text, Iterable) else ""
            raise InputError(f"run takes one string, not a {type(text).__name__}{advice}")
        return read_for(self._program, Input(text=text, format=format))

    def listen(self, recording: bytes | str | os.PathLike[str], transcript: str | None = None) -> list[Sentence]:
        """Runs on a recording: a file's path, or its bytes. With a transcript, that is aligned."""
        format = "audio" if transcript is None else "transcribed"
        if isinstance(recording, bytes):
            source = Input(None, transcript, format, name="<recording>", data=recording)
        else:
            source = Input(os.fspath(recording), transcript, format)
        batches = list(read_for(self._program, source))
        if not any(batch.sentence_count for batch in batches):
            raise InputError(problem for batch in batches for problem in batch.problems)
        return list(self._sentences(numbered(batches)))

    def speak(self, text: str) -> bytes:
        """A WAV file of the text, from rules that have a @voice."""
        from ruleengine.formats.views.sound import WavView

        batches, stream = [run_skipping(self._program, batch) for batch in self._read(text, "text")], BytesIO()
        for batch in batches:
            warn_of(batch.problems)
            require(batch, WavView.requires, "speak")
        WavView().write(batches, stream)
        return stream.getvalue()

    def pipe(self, items: Corpus | Iterable[Given], format: str | None = None) -> Iterator[Sentence]:
        """Runs lazily, in batches, over a corpus or over raw texts, sentences, or lists of words or (word, tag).

        With `format="pairs"`, each item is two texts.
        """
        return self._sentences(batches_of(items, self._program, format))

    def pipe_items(self, items: Corpus | Iterable[Given], format: str | None = None) -> Iterator[Item]:
        """As `pipe`, with the sentences of each document or pair in a list. Every text has one, though it be empty."""
        held = Item()
        count = 0
        for batch in batches_of(items, self._program, format):
            count = batch.items
            for sentence in self._sentences([batch]):
                while held.number < sentence.item:
                    yield held
                    held = Item((), held.number + 1)
                held.append(sentence)
        yield from (held if number == held.number else Item((), number) for number in range(held.number, count))

    def _sentences(self, batches: Iterable[Numbered]) -> Iterator[Sentence]:
        signatures, view = self._program.signatures, self._program.default_view
        for read, numbers, _ in batches:
            batch = run_skipping(self._program, read)
            warn_of(batch.problems)
            if batch.sentence_count < read.sentence_count:
                kept = set(map(id, batch.origins))
                numbers = [number for number, origin in zip(numbers, read.origins, strict=True) if id(origin) in kept]
            yield from sentences_of(batch, numbers, signatures, view)

    def explain(
        self, text: str, format: str | None = None, *, view: str | None = None, why_not: str | None = None
    ) -> list[Explanation]:
        """One for each sentence. With `why_not`, a rule's `FILE:LINE` or `LINE`, one for each rule there."""
        from ruleengine.api.explanations import Explanation
        from ruleengine.explain.explanation import explain_batches
        from ruleengine.explain.why_not import inquire, rules_named

        program, batches = self._program, list(self._read(text, format))
        found = inquire(program, batches, rules_named(program, why_not), _PLACES) if why_not else None
        explanations = [Explanation(program, one) for one in found or explain_batches(program, batches, view)]
        warn_of(problem for batch in batches for problem in batch.problems)
        return explanations

    def generate(self, request: str | None = None, *, n: int = 10, seed: int = 0) -> list[str]:
        """The spellings of `big+est`, or the sentences that mean `bark(rex)`; else a grammar's first `n`."""
        with applying_limits(self._program.limits):
            if request is None:
                return list(islice(generated_sentences(self._program, seed), n))
            return generator_of(self._program)(request)

    def __reduce__(self) -> tuple[Any, ...]:
        return _arrived, (shipment_of(self._program),)

    def __deepcopy__(self, copied: object) -> Pipeline:
        return self

    def __repr__(self) -> str:
        return f"<Pipeline {self._program.main.name}: {', '.join(placed.title for placed in self._program.placed)}>"


def _arrived(shipment: Shipment) -> Pipeline:
    return Pipeline(unpack(shipment))


def program_of(pipeline: Pipeline) -> Program:
    """For this package's own layers."""
    return pipeline._program


def load(
    rules: str | os.PathLike[str],
    *,
    until: str | None = None,
    limits: Mapping[str, int] | None = None,
    functions: Mapping[str, Function] | None = None,
    today: datetime.date | str | None = None,
    dates: str | None = None,
) -> Pipeline:
    """Loads a `.rules` file, a pack folder, or a bundled pack such as `en` or `en/tagger`.

    Rules may call `functions`. Relative dates count from `today`, and `dates` is `month-first` or `day-first`.
    """
    if isinstance(rules, str) and rules.lstrip().startswith(("@", "//")) and "\n" in rules:
        raise InputError("load takes the name of a file or pack: use loads for the text of rules")
    return Pipeline(load_program(rules, limits=limits).checked().until(until).hosted(Host.of(functions, today, dates)))


def loads(
    source: str,
    *,
    until: str | None = None,
    limits: Mapping[str, int] | None = None,
    functions: Mapping[str, Function] | None = None,
    today: datetime.date | str | None = None,
    dates: str | None = None,
) -> Pipeline:
    """Loads rules from a string. The paths in them are relative to the working folder."""
    if not isinstance(source, str):
        raise InputError(f"loads takes rules as a string, not a {type(source).__name__}: use load for a file")
    return Pipeline(load_text(source, limits=limits).checked().until(until).hosted(Host.of(functions, today, dates)))
