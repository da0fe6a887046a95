"""Runs trial sentences down to a stage, so that a finding can show an input that is known to do what it claims."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import islice, product

import numpy as np

from ruleengine.formats.reading import Input
from ruleengine.framework.checks import Trial
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.running import read_for, run_batch, run_traced
from ruleengine.interpreter.testing import input_batch
from ruleengine.linting.ownership import own_files
from ruleengine.matching.logic import Token
from ruleengine.matching.logic.values import is_filler
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Error, Span
from ruleengine.model.slicing import concatenate
from ruleengine.model.stage import Lexicon
from ruleengine.syntax.source import Source

_MOST_TRIALS = 12
_CHOICES_FOR_A_TOKEN = 3
_MOST_WORDS = 3000


class StageInspector:
    def __init__(self, program: Program, place: int) -> None:
        self._whole, self._place = program, place

    @cached_property
    def _above(self) -> Program:
        return self._whole.first(self._place)

    @cached_property
    def _through(self) -> Program:
        return self._whole.first(self._place + 1)

    @cached_property
    def _own_sources(self) -> list[Source]:
        return [self._whole.sources[name] for name in own_files(self._whole)]

    def excerpt(self, span: Span) -> str:
        return self._whole.excerpt(span)

    def occurrences(self, name: str) -> int:
        whole_name = re.compile(rf"{re.escape(name)}(?![\w$])(?<![\w$]{re.escape(name)})")
        return sum(len(whole_name.findall(source.text)) for source in self._own_sources if name in source.text)

    def trial(self, text: str, format: str = "tokens") -> Trial | None:
        try:
            batches = list(read_for(self._through, Input(text=text, format=format)))
            if sum(batch.sentence_count for batch in batches) != 1:
                return None
            batch = run_batch(self._above, concatenate(batches))
            (run,) = run_traced(replace(self._through, placed=self._through.placed[-1:]), batch)
        except Error:
            return None
        return Trial(run.before, run.after, run.trace)

    def witness(self, tokens: Sequence[Token], shows: Callable[[Trial], bool]) -> str:
        for text, format in islice(self._inputs(tokens), _MOST_TRIALS):
            if (trial := self.trial(text, format)) and shows(trial):
                return text
        return ""

    def _inputs(self, tokens: Sequence[Token]) -> Iterator[tuple[str, str]]:
        """Plain words if the stages above can make such tokens of them, else words with their tags."""
        gives_tags = any(stage.signature.provides & {"xpos", "upos"} for stage in self._above.stages)
        if gives_tags or not any(map(_tag_of, tokens)):
            for words in islice(product(*map(self._words_for, tokens)), _MOST_TRIALS - 1):
                yield " ".join(words), "tokens"
        if all("word" in token for token in tokens):
            words = tuple("word" if is_filler(token["word"]) else token["word"] for token in tokens)
            yield (
                " ".join(f"{word}/{_tag_of(token) or 'X'}" for word, token in zip(words, tokens, strict=True)),
                "tagged",
            )

    def _words_for(self, token: Token) -> list[str]:
        if "label" in token:
            return self._phrases_labelled(token["label"])
        word = token.get("word", "")
        if word and not is_filler(word):
            return [word]
        found: list[str] = []
        for batch in self._samples:
            fits = np.ones(len(batch), bool)
            for name in token.keys() - {"word"}:
                fits &= batch.attribute(name).equals(token[name])
            found += batch.column("form").take(np.flatnonzero(fits)[: 10 * _CHOICES_FOR_A_TOKEN]).tolist()
        return [*islice(dict.fromkeys(form for form in found if " " not in form), _CHOICES_FOR_A_TOKEN), "word"]

    def _phrases_labelled(self, label: str) -> list[str]:
        found: list[str] = []
        for batch in self._samples:
            phrases = batch.phrases.take(batch.phrases.label.equals(label))
            extents = zip(phrases.start.tolist(), phrases.end.tolist(), strict=True)
            found += (" ".join(batch.column("form").tolist(*extent)) for extent in extents)
        return sorted(set(found), key=lambda text: (text.count(" "), text))[:_CHOICES_FOR_A_TOKEN]

    @cached_property
    def _samples(self) -> list[Batch]:
        """The words that the rules list and the sentences of the tests, as they reach the stage."""
        lexicons = [stage for stage in self._above.stages if isinstance(stage, Lexicon)]
        words = [word for lexicon in lexicons for word in islice(lexicon.words(), _MOST_WORDS)]
        batches = [Batch.of_words([[word] for word in words])] if words else []
        for group in self._whole.tests:
            with suppress(Error):
                if group.cases and not group.generate:
                    batches.append(input_batch(self._above, group, group.cases))
        samples = []
        for batch in batches:
            with suppress(Error):
                samples.append(run_batch(self._above, batch))
        return samples


def _tag_of(token: Mapping[str, str]) -> str:
    return token.get("xpos") or token.get("upos", "")
