"""What @constraints tells `explain`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from ruleengine.matching.lattice import Lattice
from ruleengine.matching.patterns import Environment
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span
from ruleengine.model.readings import Cohort, Reading, tags_of
from ruleengine.model.tagging import trace_shown
from ruleengine.model.trace import Change, Figure, NearMiss, Row, Trace, mention
from ruleengine.notations.constraints.candidates import Candidates
from ruleengine.notations.constraints.changing import changed_cohorts
from ruleengine.notations.constraints.rules import Constraint, Turn


def _described(reading: Reading, column: str) -> str:
    details = [f"lemma={reading.lemma}"] * bool(reading.lemma) + reading.feats.split("|") * bool(reading.feats)
    if reading.xpos and reading.upos and column != "upos":
        details.insert(0, f"upos={reading.upos}")
    return reading.tag(column) + (f"[{', '.join(details)}]" if details else "")


class Account:
    def __init__(self, before: Batch, column: str, trace: Trace) -> None:
        self._before, self._column, self._trace = before, column, trace
        self._deciders: dict[int, Span] = {}
        self._rows: dict[int, list[Row]] = defaultdict(list)

    def note(self, turn: Turn) -> None:
        if not len(turn.words):
            return
        batch, candidates, rule = self._before, turn.candidates, turn.constraint
        passes = turn.passes
        self._trace.uses[rule.span] += len(turn.words)
        for local, word in zip(turn.words.tolist(), turn.batch_words[turn.words].tolist(), strict=True):
            own = slice(*candidates.rows.bounds[local : local + 2])
            old, stays = candidates.cohort(local), (passes[own][candidates.alive[own]] == rule.selects).tolist()
            new = tuple(reading for reading, kept in zip(old, stays, strict=True) if kept)
            # The tag is decided by the last rule that took the likeliest candidate away.
            if word not in self._deciders or not stays[0]:
                self._deciders[word] = rule.span
            sentence, position = int(batch.sentence_of[word]), int(batch.position[word])
            listings = ("|".join(tags_of(cohort, self._column)) for cohort in (old, new))
            self._trace.changes.append(Change(rule.span, "candidates", sentence, position, position + 1, *listings))
            if self._trace.wants_figures:
                gone = tuple(reading for reading in old if reading not in new)
                cells = (
                    str(turn.round),
                    f"{batch.column('form')[word]}-{position + 1}",
                    *map(self._listed, (gone, new)),
                )
                self._rows[sentence].append(Row(cells, (rule.span,), (position,)))

    def note_changes(self, rule: Span, before: Column[Cohort], after: Mapping[int, Cohort]) -> None:
        batch = self._before
        for word, new in after.items():
            sentence, position, old = int(batch.sentence_of[word]), int(batch.position[word]), before[word]
            self._trace.uses[rule] += 1
            self._deciders[word] = rule
            gone = tuple(reading for reading in old if reading not in new)
            cells = "", f"{batch.column('form')[word]}-{position + 1}", self._listed(gone), self._listed(new)
            if self._trace.wants_figures:
                self._rows[sentence].append(Row(cells, (rule,), (position,)))

    def _listed(self, cohort: Cohort) -> str:
        return "\n".join(_described(reading, self._column) for reading in cohort)

    def close(self, after: Batch) -> None:
        rules: Column[Span | None] = Column.of(map(self._deciders.get, range(len(after))))
        if self._column == "chunk":
            old, new = self._before.column("chunk"), after.column("chunk")
            words = np.flatnonzero(new.differs(old))
            parts = rules.take(words).tolist(), old.take(words).tolist(), new.take(words).tolist()
            self._trace.change_words(after, "chunk", words, *parts)
        trace_shown(self._trace, self._before, after, rules)
        columns = ("round", "word", "removed", "left")
        self._trace.figures += [
            Figure("candidates", sentence, "Candidates removed", columns, rows)
            for sentence, rows in sorted(self._rows.items())
        ]


def near_misses(rule: Span, batch: Batch, turns: Iterable[Turn]) -> Iterator[NearMiss]:
    """For each word that the rule never pruned, the round in which it came closest."""
    closest: dict[int, tuple[float, str, Span | None]] = {}
    pruners: dict[int, list[Span]] = defaultdict(list)
    for turn in turns:
        if turn.constraint.span == rule:
            for word, miss in _misses(turn, pruners):
                if word not in closest or miss[0] > closest[word][0]:
                    closest[word] = miss
        for word in turn.batch_words[turn.words].tolist():
            pruners[word].append(turn.constraint.span)
    for word, (closeness, reason, winner) in sorted(closest.items()):
        if rule not in pruners[word]:
            position = int(batch.position[word])
            yield NearMiss(int(batch.sentence_of[word]), position, position + 1, closeness, reason, winner)


def missed_changes(rule: Constraint, batch: Batch, candidates: Candidates) -> Iterator[NearMiss]:
    changed, failures = changed_cohorts(rule, candidates), _failures(rule, candidates, candidates.lattice())
    targets = set(candidates.rows.owners[rule.possible(candidates)].tolist())
    for word, failure in enumerate(failures):
        if word not in changed:
            miss = (0.8, failure) if failure else (0.9, "it has these features already")
            position, absent = int(batch.position[word]), (0.1, f"no candidate passes {mention(rule.target_span)}")
            yield NearMiss(int(batch.sentence_of[word]), position, position + 1, *(miss if word in targets else absent))


def _failures(rule: Constraint, candidates: Candidates, lattice: Lattice) -> list[str]:
    """For each word, why the rule's contexts do not hold there; "" if they do."""
    words = np.arange(len(candidates.slots))
    if rule.variables:
        names = " and ".join(f"?{variable.name}" for variable in rule.variables)
        holding = set(candidates.rows.owners[rule.agreeing(candidates, words)].tolist())
        return ["" if word in holding else f"its context holds with no value of {names}" for word in words.tolist()]
    sides = list(zip(rule.contexts.environments, rule.contexts.sides(lattice), strict=True))
    return [
        next(filter(None, (_failure(context, left[slot], right[slot + 1]) for context, (left, right) in sides)), "")
        for slot in candidates.slots.tolist()
    ]


def _misses(turn: Turn, pruners: dict[int, list[Span]]) -> Iterator[tuple[int, tuple[float, str, Span | None]]]:
    rule, candidates = turn.constraint, turn.candidates
    target, remaining = mention(rule.target_span), candidates.left
    owners, possible = candidates.rows.owners, rule.possible(candidates)
    ever = np.bincount(owners[possible], minlength=len(remaining))
    now = np.bincount(owners[possible & candidates.alive], minlength=len(remaining))
    failures = _failures(rule, candidates, turn.lattice)
    for local, (word, failure) in enumerate(zip(turn.batch_words.tolist(), failures, strict=True)):
        if not ever[local]:
            yield word, (0.1 if failure else 0.4, f"no candidate passes {target}", None)
        elif failure:
            yield word, (0.8 if 0 < now[local] < remaining[local] else 0.5, failure, None)
        elif ever[local] == candidates.rows.sizes[local]:
            outcome = "there is nothing to remove" if rule.selects else "the last one is never removed"
            yield word, (0.9, f"every candidate passes {target}, and {outcome}", None)
        elif pruners[word]:
            yield (
                word,
                (
                    1.0,
                    f"an earlier rule left {'only' if now[local] else 'no'} candidates that pass {target}",
                    pruners[word][-1],
                ),
            )


def _failure(context: Environment, left: bool, right: bool) -> str:
    if bool(left and right) != context.negated:
        return ""
    if context.negated:
        return "its `unless` context holds"
    tests = [step.span for step in (context.right if left else context.left).walk() if step.span]
    wanted = f", which asks for {' '.join(map(mention, tests))}" if len(tests) == 1 else ""
    return f"its {'right' if left else 'left'} context fails{wanted}"
