"""What a CG-3 file tells `explain`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from ruleengine.kernels.constraint_grammar import Candidate
from ruleengine.model.analyses import analysis_of
from ruleengine.model.column import Column
from ruleengine.model.constraint_grammar import ConstraintGrammar, ContextTest, GrammarRule
from ruleengine.model.diagnostics import Span
from ruleengine.model.readings import tags_of
from ruleengine.model.tagging import trace_shown
from ruleengine.model.trace import Change, Figure, NearMiss, Row, Trace, mention
from ruleengine.notations.cg3.windows import Text, Windows, function_of


def _listed(candidates: Iterable[Candidate]) -> str:
    return "\n".join(analysis_of(candidate.reading) for candidate in candidates)


def run_traced(grammar: ConstraintGrammar, text: Text, trace: Trace) -> None:
    batch, before = text.batch, text.batch.copy()
    deciders: dict[int, Span] = {}
    attachers: dict[int, Span] = {}
    rows: dict[int, list[Row]] = defaultdict(list)

    def listeners(windows: Windows) -> dict[str, Any]:
        def changed(number: int, position: int, old: list[Candidate], _: int) -> None:
            rule, word, place = grammar.rules[number], windows.words[position], windows.places[position]
            sentence, at, new = int(batch.sentence_of[place]), int(batch.position[place]), word.candidates
            trace.uses[rule.span] += 1
            if rule.attachment:
                attachers[place], head = rule.span, windows.places[word.parent]
                cells = "", f"head: {batch.column('form')[head] if head >= 0 else 'ROOT'}"
            else:
                # The tag is decided by the last rule that changed the first reading.
                kept = [each.reading for each in new]
                if place not in deciders or kept[:1] != [old[0].reading]:
                    deciders[place] = rule.span
                tags = ("|".join(tags_of(tuple(each.reading for each in cohort))) for cohort in (old, new))
                trace.changes.append(Change(rule.span, "candidates", sentence, at, at + 1, *tags))
                cells = _listed(each for each in old if each.reading not in kept), _listed(new)
            if trace.wants_figures:
                rows[sentence].append(Row((f"{batch.column('form')[place]}-{at + 1}", *cells), (rule.span,), (at,)))

        return {"changed": changed}

    text.run(listeners)
    text.store()
    trace_shown(trace, before, batch, Column.of(map(deciders.get, range(len(batch)))))
    for place, rule in sorted(attachers.items()):
        sentence, at = int(batch.sentence_of[place]), int(batch.position[place])
        relation = function_of(batch.cohorts["word"][place], grammar.mapping_prefix) or batch.column("rel")[place]
        trace.changes.append(Change(rule, "arc", sentence, at, at + 1, "", f"{relation}:{batch.number('head')[place]}"))
    trace.figures += [
        Figure("candidates", sentence, "Readings", ("word", "removed", "left"), own)
        for sentence, own in sorted(rows.items())
    ]


def _reason(rule: GrammarRule, why: str, test: ContextTest | None) -> tuple[float, str]:
    target = mention(rule.target_span)
    if why == "target":
        unmapped = " that is not yet mapped" * (rule.verb in ("MAP", "ADD", "REPLACE"))
        return 0.1, f"no reading{unmapped} is in {target}"
    if why == "context" and test:
        return 0.8, f"its context {mention(test.span)} fails"
    if why == "all":
        outcome = "the last one is never removed" if rule.verb == "REMOVE" else "there is nothing to remove"
        return 0.9, f"every reading is in {target}, and {outcome}"
    if why == "attachment":
        return 0.8, "it finds no new word to attach to that would not make a loop"
    return 0.9, "it would change nothing"


def near_misses(grammar: ConstraintGrammar, span: Span, text: Text) -> Iterator[NearMiss]:
    """For each word that the rule never changed, the time at which it came closest."""
    number = next((number for number, rule in enumerate(grammar.rules) if rule.span == span), None)
    if number is None:
        return
    batch, rule = text.batch, grammar.rules[number]
    closest: dict[int, tuple[float, str, Span | None]] = {}
    applied: set[int] = set()

    def listeners(windows: Windows) -> dict[str, Any]:
        takers: dict[int, Span] = {}

        def changed(other: int, position: int, old: list[Candidate], _: int) -> None:
            if other == number:
                applied.add(windows.places[position])
            elif text.targets(rule, old) and not text.targets(rule, windows.words[position].candidates):
                takers[position] = grammar.rules[other].span

        def missed(position: int, why: str, test: ContextTest | None) -> None:
            miss: tuple[float, str, Span | None] = (*_reason(rule, why, test), None)
            if why == "target" and position in takers:
                miss = 1.0, f"an earlier rule left no reading in {mention(rule.target_span)}", takers[position]
            place = windows.places[position]
            if place not in closest or (miss[0] > closest[place][0] and closest[place][0] < 0.5):
                closest[place] = miss

        return {"changed": changed, "missed": missed, "watched": number}

    text.run(listeners)
    for place in sorted(closest.keys() - applied):
        at = int(batch.position[place])
        yield NearMiss(int(batch.sentence_of[place]), at, at + 1, *closest[place])
