"""Traces each part of a sentence's result back to the decision that made it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from ruleengine.formats.results import matches_of
from ruleengine.formats.views.results import match_text
from ruleengine.interpreter.program import LoadedSection
from ruleengine.interpreter.running import StageRun
from ruleengine.model.batch import Batch
from ruleengine.model.change import REARRANGED
from ruleengine.model.features import parse_features
from ruleengine.model.layers import LAYERS, shown_values
from ruleengine.model.readings import analysis_text, tags_of
from ruleengine.model.text import nfc
from ruleengine.model.trace import Change

COLUMNS = ("xpos", "upos", "chunk", "lemma", "feats", "stem")


class Decision(NamedTuple):
    placed: LoadedSection
    change: Change


class Annotation(NamedTuple):
    """One thing that a view can print, in the terms of `Change`. `history` ends with the decision that made it."""

    layer: str
    start: int
    end: int
    value: str
    origin: Literal["rule", "default", "input", "unknown"]
    history: tuple[Decision, ...] = ()
    note: str = ""


def decisions_of(runs: Sequence[StageRun]) -> dict[int, list[Decision]]:
    """By sentence, in the order in which they were taken."""
    decisions = defaultdict(list)
    for run in runs:
        for change in run.trace.changes:
            decisions[change.sentence].append(Decision(run.placed, change))
    return decisions


def arcs_of(batch: Batch, sentence: int) -> list[str]:
    """As `Change` writes them; "" for a word with no head."""
    heads = batch.number("head")[slice(*batch.extent(sentence))].tolist()
    relations = batch.words_of(sentence, "rel")
    return [f"{relation}:{head}" if head >= 0 else "" for relation, head in zip(relations, heads, strict=True)]


def _made(layer: str, start: int, end: int, value: str, history: Sequence[Decision]) -> Annotation:
    last = history[-1].change
    return Annotation(layer, start, end, value, "rule" if last.rule else "default", tuple(history), last.note)


def _by_feature(bundle: Annotation) -> Iterator[Annotation]:
    """A part for each decision that gave some of a word's features."""
    changes = [(parse_features(change.old), parse_features(change.new)) for _, change in bundle.history]
    groups: dict[int, list[str]] = defaultdict(list)
    for feature in bundle.value.split("|"):
        name = feature.partition("=")[0]
        setting = (count for count, (old, new) in enumerate(changes, 1) if old.get(name) != new.get(name))
        groups[max(setting, default=0)].append(feature)
    for count, features in groups.items():
        place = (*bundle[:3], "|".join(features))
        yield _made(*place, bundle.history[:count]) if count else Annotation(*place, "input")


class _Accountant:
    def __init__(self, before: Batch, after: Batch, sentence: int, decisions: Sequence[Decision]) -> None:
        self.before, self.after, self.sentence = before, after, sentence
        self.by_layer: dict[str, list[Decision]] = defaultdict(list)
        self.by_start: dict[tuple[str, int], list[Decision]] = defaultdict(list)
        for decision in decisions:
            self.by_layer[decision.change.layer].append(decision)
            self.by_start[decision.change.layer, decision.change.start].append(decision)

    def of_word(self, layer: str, word: int, value: str, given: str) -> Annotation:
        history = self.by_start[layer, word]
        if history and nfc(history[-1].change.new) == nfc(value):
            return _made(layer, word, word + 1, value, history)
        return Annotation(layer, word, word + 1, value, "input" if value == given and not history else "unknown")

    def tokens(self) -> Iterator[Annotation]:
        was_raw = self.after.token_rules is not None or (
            self.after.origins[self.sentence].text is not None and self.after.origins[self.sentence].comments is None
        )
        for word, form in enumerate(self.after.words_of(self.sentence)):
            part = self.of_word("token", word, form, form)
            is_default = was_raw and part.origin == "input"
            yield part._replace(origin="default", note="the default splitting of text") if is_default else part

    def columns(self) -> Iterator[Annotation]:
        for layer in COLUMNS:
            if layer in self.after.columns:
                given = self.before.words_of(self.sentence, layer)
                for word, value in enumerate(self.after.words_of(self.sentence, layer)):
                    if value:
                        part = self.of_word(layer, word, value, given[word])
                        yield from _by_feature(part) if layer == "feats" and part.history else [part]

    def readings(self) -> Iterator[Annotation]:
        cohorts = self.after.cohorts.get("word")
        for word, cohort in enumerate(cohorts.tolist(*self.after.extent(self.sentence)) if cohorts else ()):
            history = self.by_start["candidates", word]
            listings = ["|".join(tags_of(cohort, column)) for column in ("tag", "xpos", "upos")]
            listing = history[-1].change.new if history and history[-1].change.new in listings else listings[0]
            if "|" in listing:
                yield self.of_word("candidates", word, listing, "")
            for text in sorted({analysis_text(reading) for reading in cohort if reading.morphs}):
                yield self.among(self.by_start["morphs", word], Annotation("morphs", word, word + 1, text, "unknown"))

    def among(self, decisions: list[Decision], part: Annotation) -> Annotation:
        """Takes the last decision that made just this out of the list."""
        for number, (_, change) in reversed(list(enumerate(decisions))):
            if (change.end, change.new) == (part.end, part.value):
                return _made(*part[:4], [decisions.pop(number)])
        return part

    def phrases(self) -> Iterator[Annotation]:
        given = {phrase[:3] for phrase in self.before.phrases_of(self.sentence)}
        for label, start, end, *_ in self.after.phrases_of(self.sentence):
            part = Annotation("phrase", start, end, label, "input" if (label, start, end) in given else "unknown")
            part = self.among(self.by_start["phrase", start], part)
            tagged = [decision for word in range(start, end) for decision in self.by_start["chunk", word][-1:]]
            if not part.history and tagged:
                part = _made(*part[:4], tagged[::-1])._replace(note="from the chunk tags of its words")
            yield part

    def arcs(self) -> Iterator[Annotation]:
        given = arcs_of(self.before, self.sentence)
        for word, arc in enumerate(arcs_of(self.after, self.sentence)):
            if arc:
                yield self.of_word("arc", word, arc, given[word])

    def matches(self) -> Iterator[Annotation]:
        for match in matches_of(self.after, self.sentence):
            start, end = min(match.words, default=0), max(match.words, default=-1) + 1
            text = match_text(self.after, self.sentence, match)
            yield self.among(self.by_start["match", start], Annotation("match", start, end, text, "unknown"))

    def other_layers(self) -> Iterator[Annotation]:
        given = set(shown_values(self.before, self.sentence))
        for value in shown_values(self.after, self.sentence):
            part = Annotation(*value, "input" if value in given else "unknown")
            history = [one for one in self.by_layer[part.layer] if part.start <= one.change.start < max(part.end, 1)]
            if history or LAYERS[part.layer].scope != "item":  # An item's value is decided at one of its sentences.
                yield _made(*value, history) if history else part

    def translation(self) -> Iterator[Annotation]:
        if (target := self.after.translation) is None:
            return
        sources, forms = (
            target.number("source")[slice(*target.extent(self.sentence))],
            self.after.words_of(self.sentence),
        )
        for form, source in zip(target.words_of(self.sentence), sources.tolist(), strict=True):
            history, was_written = self.lineage(form, source)
            if was_written:
                yield _made("translation", source, source + 1, form, history)
            elif history:
                note = "no rule translated it; this one rearranged its phrase"
                yield _made("translation", source, source + 1, form, history)._replace(note=note)
            elif nfc(form) == nfc(forms[source]):
                yield Annotation("translation", source, source + 1, form, "default", note="copied: no rule rewrote it")
            else:
                yield Annotation("translation", source, source + 1, form, "unknown")

    def lineage(self, form: str, source: int) -> tuple[list[Decision], bool]:
        """The rewritings around a target word, up to the last that wrote it, or if none did, the last near it."""

        def count(words: str) -> int:
            return f" {words.replace('+', '')} ".replace(" ", "  ").count(
                f" {form.replace('+', '')} ".replace(" ", "  ")
            )

        def writes(change: Change) -> bool:
            """A dictionary may give a word its own spelling."""
            is_alone = change.end - change.start == 1 and change.old == change.new
            return change.note != REARRANGED and (is_alone or count(change.new) > count(change.old))

        around = [one for one in self.by_layer["translation"] if one.change.start <= source < one.change.end]
        holding = [number for number, (_, change) in enumerate(around) if count(change.new)]
        writing = [number for number in holding if writes(around[number].change)]
        moving = [number for number in holding if around[number].change.old != around[number].change.new]
        return around[: max(writing or moving, default=-1) + 1], bool(writing)


def parts_of(before: Batch, after: Batch, sentence: int, decisions: Sequence[Decision]) -> list[Annotation]:
    """Words with all that is known of each, then phrases, arcs, matches and the translation."""
    account = _Accountant(before, after, sentence, decisions)
    of_words = sorted([*account.tokens(), *account.columns(), *account.readings()], key=lambda part: part.start)
    return [
        *of_words,
        *account.phrases(),
        *account.arcs(),
        *account.matches(),
        *account.translation(),
        *account.other_layers(),
    ]
