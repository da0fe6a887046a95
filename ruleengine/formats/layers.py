"""The built-in layers, with their forms in JSON Lines."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ruleengine.formats.results import unless_refused, within_limits
from ruleengine.model.arrays import Ints
from ruleengine.model.batch import Batch
from ruleengine.model.change import Change
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Diagnostic, LimitError, Span
from ruleengine.model.layers import Layer, SentenceLayer, WordLayer
from ruleengine.model.phrases import Phrase, checked_phrases
from ruleengine.model.results import Parse, Parses, Scores
from ruleengine.model.slicing import concatenate, select

_TAGGERS = "put a @lexicon above it (or @include en/tagger), or give tagged input (word/TAG or CoNLL-U)"
_TREES_IN_A_PICKLE = 100


def typed(value: Any, kind: type) -> Any:
    if type(value) is not kind:
        raise TypeError(f"{value!r:.40} is no {kind.__name__}")
    return value


class _NamedColumns(Layer):
    """A column under each of some names, which the JSON of a word holds among its readings."""

    def select(self, held: Mapping[str, Column[Any]], sentences: Ints, words: Ints) -> Any:
        return {name: column.take(words).compact() for name, column in held.items()}

    def join(self, batches: Sequence[Batch]) -> Any:
        held = [batch.layers.get(self.name, {}) for batch in batches]
        return {
            name: Column.concatenate(
                [own.get(name, self.lacking(batch, name)) for own, batch in zip(held, batches, strict=True)]
            )
            for name in dict.fromkeys(name for own in held for name in own)
        }

    def lacking(self, batch: Batch, name: str) -> Column[Any]:
        return batch.column(name)


class _Cohorts(_NamedColumns):
    def lacking(self, batch: Batch, name: str) -> Column[Any]:
        return Column.filled(len(batch), ())


class _Working(Layer):
    """A column that stages keep for each other and for `explain`."""

    def select(self, held: Column[Any], sentences: Ints, words: Ints) -> Column[Any]:
        return held.take(words).compact()

    def join(self, batches: Sequence[Batch]) -> Column[Any]:
        return WordLayer[Any](self.name, self.what).join(batches)


class _SelectedReading(_Working):
    def join(self, batches: Sequence[Batch]) -> Column[Any]:
        return Column.concatenate([batch.readings() for batch in batches])


class _Result(SentenceLayer[Any]):
    """Every view for people knows how to show these."""

    def text(self, value: Any) -> str:
        return ""


class _ShowsParse(_Result):
    def set(self, batch: Batch, values: Sequence[Any]) -> None:
        batch.shows_parse = np.array(values, bool)

    def select(self, held: Any, sentences: Ints, words: Ints) -> Any:
        return held[sentences]

    def join(self, batches: Sequence[Batch]) -> Any:
        return np.array(super().join(batches), bool)

    def to_json(self, value: Any) -> bool:
        return bool(value)

    def from_json(self, saved: Any) -> Any:
        return typed(saved, bool)


class SavedParses(NamedTuple):
    """A forest of which only the first trees were kept. `total` is None if counting passed a limit."""

    total: int | None = 0
    kept: Sequence[Parse] = ()
    why: str = "no grammar was run on this sentence"

    def parsed(self) -> bool:
        return self.total != 0

    def count(self) -> int:  # type: ignore[override]
        if self.total is None:
            raise LimitError("the parses of this sentence could not be counted when it was saved")
        return self.total

    def trees(self) -> Iterator[Parse]:
        yield from self.kept
        if self.total != len(self.kept):
            message, hint = f"only {len(self.kept):,} of this sentence's parses were saved", "save more with --parses"
            raise LimitError(Diagnostic(Span(""), "left-out", message, hint, "notice"))

    def changes(self, rank: int, sentence: int) -> Sequence[Change]:
        return ()

    def reason(self) -> str:
        return self.why


class _Parses(_Result):
    def set(self, batch: Batch, values: Sequence[Any]) -> None:
        batch.parses = [value or SavedParses() for value in values]

    def join(self, batches: Sequence[Batch]) -> Any:
        return [value or SavedParses() for value in super().join(batches)]

    def _kept(self, batch: Batch, sentence: int, forest: Parses, most: int | None) -> SavedParses:
        if not forest.parsed():
            return SavedParses(why=forest.reason())
        trees = list(within_limits(batch, sentence, islice(forest.trees(), most)))
        return SavedParses(unless_refused(batch, sentence, forest.count), trees, "")

    def portable(self, held: Sequence[Parses]) -> list[SavedParses]:
        return [self._kept(Batch.of_words([[]]), 0, forest, _TREES_IN_A_PICKLE) for forest in held]

    def save(self, batch: Batch, parses: int | None) -> Iterator[Mapping[str, Any]]:
        for sentence, forest in enumerate(batch.parses or ()):
            total, trees, why = self._kept(batch, sentence, forest, parses)
            saved = [{"phrases": phrases, "tags": tags, "log_prob": _rounded(log)} for phrases, tags, log in trees]
            yield {"parses": total, "reason": why} if total == 0 else {"parses": total, "trees": saved}

    def take_saved(self, record: dict[str, Any], words: int) -> SavedParses:
        total, trees = record.pop("parses"), []
        if total == 0:
            return SavedParses(why=typed(record.pop("reason"), str))
        for tree in record.pop("trees"):
            tags = [typed(tag, str) for tag in tree["tags"]]
            if len(tags) > words:
                raise ValueError("a tree has more tags than the sentence has words")
            rows = (Phrase(*map(typed, row, (str, int, int, int, str))) for row in tree["phrases"])
            trees.append(Parse(checked_phrases(rows, len(tags)), tags, _logarithm(tree["log_prob"])))
        return SavedParses(total and typed(total, int), trees, "")


class SavedScores(NamedTuple):
    best: float = -math.inf
    total: float = -math.inf

    def log_best(self) -> float:
        return self.best

    def log_total(self) -> float:
        return self.total


def _rounded(logarithm: float | None) -> float | None:
    """The last digits may depend on the other sentences of the batch."""
    return float(f"{logarithm:.10g}") if logarithm is not None and math.isfinite(logarithm) else None


def _logarithm(saved: Any) -> float:
    return -math.inf if saved is None else float(saved)


class _Scores(_Result):
    def set(self, batch: Batch, values: Sequence[Any]) -> None:
        batch.scores = [value or SavedScores() for value in values]

    def join(self, batches: Sequence[Batch]) -> Any:
        return [value or SavedScores() for value in super().join(batches)]

    def portable(self, held: Sequence[Scores]) -> list[SavedScores]:
        totals = (unless_refused(Batch.of_words([[]]), 0, scores.log_total) for scores in held)
        return [SavedScores(scores.log_best(), _logarithm(total)) for scores, total in zip(held, totals, strict=True)]

    def save(self, batch: Batch, parses: int | None) -> Iterator[Mapping[str, Any]]:
        for sentence, scores in enumerate(batch.scores or ()):
            total = unless_refused(batch, sentence, scores.log_total)
            yield {"log_prob": _rounded(scores.log_best()), "log_inside": _rounded(total)}

    def take_saved(self, record: dict[str, Any], words: int) -> SavedScores:
        return SavedScores(_logarithm(record.pop("log_prob")), _logarithm(record.pop("log_inside")))


class _Translation(_Result):
    """A second batch, sentence for sentence. The view adds the key `translation`, with its text."""

    def get(self, batch: Batch) -> Sequence[Any]:
        return [batch.translation] * batch.sentence_count

    def set(self, batch: Batch, values: Sequence[Any]) -> None:
        batch.translation = concatenate([value or Batch.of_words([[]]) for value in values])
        batch.translation.origins = batch.origins

    def select(self, held: Batch, sentences: Ints, words: Ints) -> Batch:
        return select(held, sentences)

    def join(self, batches: Sequence[Batch]) -> Batch:
        return concatenate([batch.translation or Batch.of_words([[]] * batch.sentence_count) for batch in batches])

    def save(self, batch: Batch, parses: int | None) -> Iterator[Mapping[str, Any]]:
        target = batch.layers[self.name]
        for sentence in range(target.sentence_count):
            words = slice(*target.extent(sentence))
            columns = {name: values for name in target.columns if any(values := target.words_of(sentence, name))}
            numbers = {name: array[words].tolist() for name, array in target.numbers.items()}
            yield {"target": {"columns": columns, "numbers": numbers, "layers": sorted(target.given)}}

    def take_saved(self, record: dict[str, Any], words: int) -> Batch:
        saved, _ = record.pop("target"), record.pop("translation", None)
        target = Batch.of_words([typed(saved["columns"], dict).get("form", [])])
        target.columns |= {name: Column.of(typed(v, str) for v in values) for name, values in saved["columns"].items()}
        for name, values in typed(saved["numbers"], dict).items():
            most = {"source": words - 1, "head": len(target)}.get(name, 1 << 30)
            if not all(-(name != "source") <= typed(value, int) <= most for value in values):
                raise ValueError(f"a {name} of the target lies outside its sentence")
            target.numbers[name] = np.array(values, np.intp)
        if {*map(len, target.columns.values()), *map(len, target.numbers.values())} != {len(target)}:
            raise ValueError("the columns of the target differ in length")
        target.given = frozenset(typed(name, str) for name in saved["layers"])
        return target


TAG = Layer("tag", "tags", _TAGGERS)
XPOS = Layer("xpos", "tags in the xpos column", _TAGGERS + "; column=upos chooses the other column")
UPOS = Layer("upos", "tags in the upos column", "add a tagging stage with column=upos, or give CoNLL-U input")
LEMMA = Layer("lemma", "lemmas", "add @morphemes or lexicon entries with [lemma=…], or give CoNLL-U input")
FEATS = Layer("feats", "features", "add @morphemes or lexicon entries with features, or give CoNLL-U input")
STEM = Layer("stem", "stems", "add a @stem section, or @include porter")
MORPHS = Layer("morphs", "morphemes", "add a @morphemes section")
PHRASES = Layer("phrases", "phrases", "add @chunks, @cfg or @categories, or give trees or IOB tags as input")
DEPS = Layer("deps", "dependencies", "add @malt or @heads (or @include en), or give CoNLL-U input")
CANDIDATES = _Cohorts("candidates", "candidate tags", f"{_TAGGERS}; a stream needs --from apertium or --from cg")
OPINIONS = _NamedColumns("opinions", "the tags that named sections gave")
UNDERLYING = _NamedColumns("underlying", "the lemmas and features from before the candidates")
SELECTED_READING = _SelectedReading("selected_reading", "the candidate that each word shows")
TOKEN_RULES = _Working("token_rules", "the rules that made the words")
PARSES = _Parses("parses", "a grammar's parses", "add a @cfg or @categories section")
SHOWS_PARSE = _ShowsParse("shows_parse", "whether the phrases are still the grammar's verdict")
SCORES = _Scores("scores", "probabilities", "add an @hmm or a @cfg section")
TRANSLATION = _Translation("translation", "a translation", "add a @transfer or @rewrite section")
