"""How stages set candidates and tags, so that a word always shows the first candidate that has its tag."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache, partial
from operator import attrgetter

import numpy as np

from ruleengine.model.arrays import Bools
from ruleengine.model.attributes import normalised
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.deferred import Deferred
from ruleengine.model.diagnostics import Span
from ruleengine.model.features import format_features, parse_features
from ruleengine.model.phrases import Phrases
from ruleengine.model.readings import NO_READING, Cohort, Reading
from ruleengine.model.trace import Change, Trace


def set_candidates(batch: Batch, cohorts: Column[Cohort], column: str = "xpos") -> None:
    """Gives the words new candidates. Lemmas and features that they show now stay where the new ones have none."""
    if column == "chunk":
        batch.cohorts["chunk"] = cohorts
        return
    batch.cohorts["word"] = cohorts
    batch.layers["underlying"] = {name: batch.column(name) for name in ("lemma", "feats")}
    batch.selected_reading = None


def promise_candidates(batch: Batch, analyse: Callable[[], Batch]) -> None:
    """Gives untagged words the candidates and the tags of an analysis that is made only if something reads them."""
    done, size = cache(analyse), len(batch)
    set_candidates(batch, Deferred(size, lambda: done().cohorts["word"]))
    batch.selected_reading = Deferred(size, lambda: done().readings())
    for name in ("lemma", "feats", "xpos", "upos"):
        batch.columns[name] = Deferred(size, partial(lambda name: done().column(name), name))


def show_first(batch: Batch, cohorts: Column[Cohort], column: str = "xpos", where: Bools | None = None) -> None:
    """Makes the likeliest of these candidates each word's tag. A word with none keeps what it had."""
    first = cohorts.map(lambda cohort: cohort[0] if cohort else NO_READING)
    if column == "chunk":
        tags = first.map(attrgetter("xpos")).otherwise(batch.column("chunk"))
        set_tags(batch, column, tags if where is None else tags.where(where, batch.column("chunk")))
    else:
        show(batch, first, where)


def show(batch: Batch, readings: Column[Reading], where: Bools | None = None, keep_tags: bool = False) -> None:
    """Shows these readings: their lemmas and features, and unless `keep_tags` the tags that they have."""
    if where is None:
        where = np.ones(len(batch), bool)
    earlier = batch.readings()
    batch.selected_reading = readings.where(where, earlier)
    for name in ("lemma", "feats") if keep_tags else ("lemma", "feats", "xpos", "upos"):
        value = attrgetter(name)
        if any(map(value, readings.values)) or (name in batch.underlying and any(map(value, earlier.values))):
            present = batch.column(name)
            batch.columns[name] = (
                readings.map(value).otherwise(batch.underlying.get(name, present)).where(where, present)
            )


def set_tags(batch: Batch, column: str, tags: Column[str]) -> None:
    """Replaces a column of tags. Words whose tag changed show the first candidate that has the new one."""
    if column == "chunk":
        sentence_of = batch.sentence_of
        batch.set_phrases(lambda: Phrases.from_iob(tags, sentence_of))
        batch.columns["chunk"], batch.shows_parse = tags, None
        return
    old, cohorts = batch.column(column), batch.cohorts.get("word")
    batch.columns[column] = tags
    if cohorts is None or column in ("lemma", "rel"):
        return
    words = np.flatnonzero(tags.differs(old))
    words = words[cohorts.take(words).compact().test(lambda cohort: _says_more_than_tag(cohort, column))]
    if len(words):
        other = "upos" if column == "xpos" else "xpos"
        wanted = tags.take(words).combine(batch.column(other).take(words), lambda tag, other_tag: (tag, other_tag))
        found = cohorts.take(words).combine(wanted, lambda cohort, pair: _with_tag(cohort, column, other, *pair))
        codes, changed = np.zeros(len(batch), np.intp), np.zeros(len(batch), bool)
        codes[words], changed[words] = found.codes, True
        show(batch, Column(codes, found.values), changed)


def _says_more_than_tag(cohort: Cohort, column: str) -> bool:
    return any(r.tag(column) and (r.lemma or r.feats or r.morphs or (r.xpos and r.upos)) for r in cohort)


def _with_tag(cohort: Cohort, column: str, other: str, tag: str, other_tag: str) -> Reading:
    fitting = [reading for reading in cohort if reading.tag(column) == tag]
    return min(fitting, key=lambda reading: reading.tag(other) != other_tag, default=NO_READING)


def keep_opinion(batch: Batch, tagger: str) -> None:
    """Notes the tags as the section of this name has left them."""
    kept = {f"{column} {tagger}": batch.column(column) for column in ("xpos", "upos")}
    batch.layers["opinions"] = batch.layers.get("opinions", {}) | kept


def opinion_of(batch: Batch, tagger: str, column: str) -> Column[str]:
    opinion: Column[str] = batch.layers["opinions"][f"{column} {tagger}"]
    return normalised(opinion)


def trace_shown(
    trace: Trace, before: Batch, after: Batch, rules: Column[Span | None], skip: str = "", default: str = ""
) -> None:
    """Records what else changed in each word, under its rule: the other tag, the lemma and the features."""
    for name in ("xpos", "upos", "lemma", "feats"):
        old, new = before.column(name), after.column(name)
        if name != skip and old is not new:
            words = np.flatnonzero(new.differs(old))
            parts = old.take(words).tolist(), new.take(words).tolist()
            trace.change_words(after, name, words, rules.take(words).tolist(), *parts, default)


def by_giver(change: Change, giver: Callable[[str, str], Span | None]) -> Iterator[Change]:
    """A change to a word of several morphemes, under the rule that `giver` names for each name and value."""
    if change.layer != "feats":
        yield change._replace(rule=giver(change.layer, change.new) or change.rule)
        return
    groups: dict[Span | None, dict[str, str]] = {}
    for name, value in parse_features(change.new).items():
        groups.setdefault(giver(name, value) or change.rule, {})[name] = value
    *earlier, last = list(groups) or [change.rule]
    features: dict[str, str] = {}
    for rule in earlier:
        features |= groups[rule]
        yield change._replace(rule=rule, new=format_features(features))
        change = change._replace(old=format_features(features))
    yield change._replace(rule=last)
