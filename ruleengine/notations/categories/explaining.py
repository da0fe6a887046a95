"""What a categorial grammar tells `explain`: the derivation, and why an entry was not used."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

from ruleengine.algorithms import categories
from ruleengine.algorithms.categories import Category, Functor
from ruleengine.algorithms.parsing.combinatory import COMBINATOR_NAMES, COMBINATORS, Derivations, functor_entries
from ruleengine.algorithms.parsing.forest import TooLarge
from ruleengine.algorithms.parsing.results import MOST_ROWS, Verdict, listed
from ruleengine.model.spans import SpanTable
from ruleengine.model.trace import Figure, NearMiss, Row, Trace
from ruleengine.notations.categories.sentence import Sentence


def _shown(category: Category) -> str:
    return categories.show(category, features=True)


def _how(rule: int) -> str:
    return f"{COMBINATORS[rule]} {COMBINATOR_NAMES[rule]}" if rule < len(COMBINATORS) else "entry"


def record(entry_spans: SpanTable, trace: Trace, number: int, sentence: Sentence, verdict: Verdict) -> None:
    trace.unknown.update(sentence.unknown())
    trace.changes += sentence.changes(verdict.best, number)
    rows = []
    for step, entry in zip(verdict.best, functor_entries(verdict.best), strict=True):
        rule, category, lexical = (
            sentence.rule_spans[entry],
            sentence.category(step.symbol),
            step.rule >= len(COMBINATORS),
        )
        if lexical:
            trace.uses.update([rule, entry_spans[entry]])
        cells = (" ".join(sentence.forms[step.start : step.end]), _shown(category), _how(step.rule))
        rows.append(Row(cells, (rule,), tuple(range(step.start, step.end)), True))
    if trace.wants_figures and verdict.best:
        rows.reverse()  # What is raised comes before what it is raised to.
        rows.sort(key=lambda row: (len(row.words), row.words[0]))
        trace.figures.append(Figure("derivation", number, "Derivation", ("words", "category", "by"), rows))
    elif trace.wants_figures and not verdict.refusal:
        with suppress(TooLarge):
            rows = list(islice(_chart_rows(sentence, sentence.forest()), MOST_ROWS))
            trace.figures.append(Figure("chart", number, f"Chart: {verdict.reason()}", ("words", "entry", "by"), rows))


def _chart_rows(sentence: Sentence, forest: Derivations) -> Iterator[Row]:
    for node in forest.phrases():
        symbol, start, end = node
        rule = forest.ways(node)[0][0]
        spans = (sentence.rule_spans[rule - len(COMBINATORS)],) if rule >= len(COMBINATORS) else ()
        cells = (" ".join(sentence.forms[start:end]), _shown(sentence.category(symbol)), _how(rule))
        yield Row(cells, spans, tuple(range(start, end)))


def near_misses(
    lexicon: dict[str, list[int]], entries: Sequence[int], number: int, sentence: Sentence, verdict: Verdict
) -> Iterator[NearMiss]:
    if verdict.refusal:
        return
    used = {step.start: step.rule - len(COMBINATORS) for step in verdict.best if step.rule >= len(COMBINATORS)}
    for place, form in enumerate(sentence.forms):
        for entry in entries:
            if entry not in sentence.entries[place]:
                if entry in lexicon.get(form.lower(), ()):
                    winner = sentence.rule_spans[sentence.entries[place][0]]
                    yield NearMiss(number, place, place + 1, 1.0, f'"{form}" has an entry as written', winner)
            elif used.get(place) != entry:
                with suppress(TooLarge):
                    closeness, reason = _obstacle(sentence, place, entry)
                    rival = sentence.rule_spans[used[place]] if place in used else None
                    yield NearMiss(number, place, place + 1, closeness, reason, rival)
    if not any(entry in each for each in sentence.entries for entry in entries):
        yield NearMiss(number, 0, len(sentence.forms), 0.0, "none of its words is in the sentence")


def _obstacle(sentence: Sentence, place: int, entry: int) -> tuple[float, str]:
    """Parses with this entry alone for the word, and follows it outwards as far as it finds its arguments."""
    forest = Derivations(sentence.items, [*sentence.entries[:place], [entry], *sentence.entries[place + 1 :]])
    if forest.parsed:
        return 1.0, "it gives a parse too, but another comes first; --parses all shows the others"
    unraised = (node for node in forest.phrases() if sentence.items.items[node[0]][1] != "T")
    phrases = [(sentence.category(symbol), start, end) for symbol, start, end in unraised]
    category, start, end = sentence.items.combiner.entries[entry], place, place + 1
    while isinstance(category, Functor):
        rightward = category.rightward
        beside = [phrase for phrase in phrases if (phrase[1] == end if rightward else phrase[2] == start)]
        taken = [
            (made, one, two) for other, one, two in beside if (made := categories.apply(category, other, rightward))
        ]
        if not taken:
            wanted = f"{_shown(category)} wants {_shown(category.argument)} on its {'right' if rightward else 'left'}"
            return 0.5, f"{wanted}, but finds {listed((_shown(other) for other, _, _ in beside), most=4) or 'nothing'}"
        category, first, last = taken[-1]
        start, end = min(start, first), max(end, last)
    words = " ".join(sentence.forms[start:end])
    return 0.8, f'it makes {_shown(category)} of "{words}", which the rest of the sentence cannot use'
