"""Links the mentions of each document, and gives each linked one its entity's best name."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from ruleengine.matching.conditions import AllOf, Condition, Is, Not
from ruleengine.model.arrays import Bools
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span
from ruleengine.model.items import items_in
from ruleengine.model.stage import Stage
from ruleengine.model.trace import Change, Figure, NearMiss, Row, Trace, mention
from ruleengine.notations.coreference.layers import ANTECEDENT, MENTIONS, Linked
from ruleengine.notations.coreference.linking import Linker, Sieve
from ruleengine.notations.coreference.mentions import Mention, Mentions


class Properties(NamedTuple):
    test: Condition
    values: tuple[tuple[str, str], ...]
    span: Span


def _passing(condition: Condition, mentions: Mentions) -> Bools:
    """A mention may have several labels, such as NP and PER."""
    if isinstance(condition, Is):
        if condition.attribute == "label":
            return mentions.attribute("label").test(lambda labels: any(map(condition.accepts, labels.split(" "))))
        return condition.mask(mentions)
    if isinstance(condition, Not):
        return ~_passing(condition.part, mentions)
    parts = np.reshape([_passing(part, mentions) for part in condition.parts], (len(condition.parts), len(mentions)))
    return np.asarray(parts.all(0) if isinstance(condition, AllOf) else parts.any(0))


def _text(batch: Batch, words: Mention) -> str:
    return batch.text_of(0, range(words.start, words.end))


def _place(batch: Batch, words: Mention) -> tuple[int, int, int]:
    start = int(batch.position[words.start])
    return int(batch.sentence_of[words.start]), start, start + words.end - words.start


@dataclass(frozen=True, eq=False)
class CoreferenceStage(Stage):
    properties: tuple[Properties, ...]
    sieves: tuple[Sieve, ...]
    given: bool  # whether the input marks the mentions

    def rules(self) -> Iterable[Span]:
        return sorted([*(line.span for line in self.properties), *(sieve.span for sieve in self.sieves)])

    def _linked(self, batch: Batch, sieves: Iterable[Sieve], trace: Trace | None = None) -> Linker:
        mentions = Mentions(batch, self.given)
        for test, values, span in self.properties:
            passes = _passing(test, mentions)
            for name, value in values:
                mentions.properties[name] = Column.filled(len(mentions), value).where(passes, mentions.attribute(name))
            if trace and passes.any():
                trace.uses[span] += int(passes.sum())
        document_of = [number for number, sentences in enumerate(items_in(batch)) for _ in sentences]
        linker = Linker(mentions, [document_of[sentence] for sentence in mentions.sentence])
        for sieve in sieves:
            linker.apply(sieve, _passing(sieve.anaphor, mentions), _passing(sieve.antecedent, mentions))
        return linker

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        linker = self._linked(batch, self.sieves, trace)
        mentions, entities = linker.mentions, dict[int, list[int]]()
        for number in range(len(mentions)):
            entities.setdefault(linker.entity(number), []).append(number)
        opening = {sentence: sentences.start for sentences in items_in(batch) for sentence in sentences}
        linked: list[list[Linked]] = [[] for _ in range(batch.sentence_count)]
        names, counts, upos = np.full(len(batch), "", object), dict[int, int](), mentions.attribute("upos")
        for members in (members for members in entities.values() if len(members) > 1):
            document = opening[mentions.sentence[members[0]]]
            counts[document] = counts.get(document, 0) + 1
            best = min(members, key=lambda each: ({"PROPN": 0, "PRON": 2}.get(upos[each], 1), each))
            names[[mentions.listed[each].head for each in members]] = mentions.name(best)
            for sentence, start, end in (_place(batch, mentions.listed[each]) for each in members):
                linked[sentence].append(Linked(start, end, counts[document]))
        MENTIONS.set(batch, [tuple(sorted(own, key=lambda each: (each.start, -each.end))) for own in linked])
        ANTECEDENT.set(batch, Column.of(names.tolist()))
        if trace:
            _account(batch, linker, trace)

    def _without_properties(self, rule: Span, batch: Batch) -> Iterator[NearMiss]:
        for at, line in enumerate(self.properties):
            if line.span == rule:
                mentions = replace(self, properties=self.properties[:at])._linked(batch, ()).mentions
                for words in compress(mentions.listed, ~_passing(line.test, mentions)):
                    reason = f"the mention {_text(batch, words)} fails the test before the colon"
                    yield NearMiss(*_place(batch, words), 0.1, reason)

    def why_not(self, rule: Span, batch: Batch) -> Iterator[NearMiss]:
        spans = [sieve.span for sieve in self.sieves]
        if rule not in spans:
            yield from self._without_properties(rule, batch)
            return
        sieve, linker = self.sieves[spans.index(rule)], self._linked(batch, self.sieves[: spans.index(rule)])
        mentions, listed = linker.mentions, linker.mentions.listed
        unindexed = sieve._replace(relations=tuple(each for each in sieve.relations if each.name == "depends"))
        tests = _passing(sieve.anaphor, mentions), _passing(sieve.antecedent, mentions)
        for later, candidates in linker.choices(unindexed, *tests):
            place, obstacles = (
                _place(batch, listed[later]),
                [linker.obstacle(sieve, later, each) for each in candidates],
            )
            if later in linker.links:
                earlier, winner = linker.links[later]
                yield NearMiss(*place, 1.0, f"an earlier sieve links it to {_text(batch, listed[earlier])}", winner)
            elif not candidates:
                yield NearMiss(*place, 0.3, "no mention before it passes the test after the arrow")
            elif None not in obstacles:
                passed, at = max((sieve.relations.index(each), -at) for at, each in enumerate(obstacles) if each)
                reason = f"for {_text(batch, listed[candidates[-at]])}, {mention(sieve.relations[passed].span)} fails"
                yield NearMiss(*place, 0.5 + 0.4 * passed / len(sieve.relations), reason)


def _account(batch: Batch, linker: Linker, trace: Trace) -> None:
    rows, listed, names = dict[int, list[Row]](), linker.mentions.listed, ANTECEDENT.get(batch)
    links = sorted(linker.links.items())
    # The mention that opens an entity links to none, so it owes its name to the first link that reaches it.
    causes = {earlier: rule for _, (earlier, rule) in reversed(links)} | {later: rule for later, (_, rule) in links}
    for number, rule in sorted(causes.items()):
        (sentence, start, end), head = _place(batch, listed[number]), listed[number].head
        own = [each for each in MENTIONS.get(batch)[sentence] or () if each[:2] == (start, end)]
        trace.changes.append(Change(rule, MENTIONS.name, sentence, start, end, "", MENTIONS.text(own)))
        at = int(batch.position[head])
        trace.changes.append(Change(rule, ANTECEDENT.name, sentence, at, at + 1, "", names[head]))
    for later, (earlier, rule) in links:
        sentence, start, end = _place(batch, listed[later])
        trace.uses[rule] += 1
        cells = _text(batch, listed[later]), _text(batch, listed[earlier]), names[listed[later].head]
        rows.setdefault(sentence, []).append(Row(cells, (rule,), tuple(range(start, end))))
    if trace.wants_figures:
        columns = "mention", "linked to", "entity"
        trace.figures += [Figure("links", sentence, "Links", columns, own) for sentence, own in rows.items()]
