"""Compiles @hmm."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ruleengine.framework.contenders import CLASS_OPTIONS, contender_of
from ruleengine.framework.notation import COLUMN, Context, Notation, Option, Section
from ruleengine.matching.conditions import all_of
from ruleengine.matching.resolver import Resolver
from ruleengine.model.arrays import Floats, Ints, bounds_of
from ruleengine.model.diagnostics import Diagnostic, RulesError, Span
from ruleengine.model.limits import check_limit
from ruleengine.model.spans import SpanTable
from ruleengine.model.stage import Lexicon
from ruleengine.notations.hmm.emissions import Emitter, Listed, Refinement
from ruleengine.notations.hmm.estimation import SMOOTHINGS, Written, bigram_counts, probabilities
from ruleengine.notations.hmm.lattice import Table, logarithms
from ruleengine.notations.hmm.lines import lines_of, unmarked_edges
from ruleengine.notations.hmm.model import Sources
from ruleengine.notations.hmm.stage import HmmStage
from ruleengine.notations.hmm.style import STYLE
from ruleengine.notations.hmm.syntax import (
    END,
    START,
    SYNTAX,
    UNSEEN,
    Definition,
    Emissions,
    Line,
    Transitions,
    WrittenLine,
    is_number,
)


class _States:
    """Numbers the bare tags in the order of their first mention, then the refined states, then the sentence's edge."""

    def __init__(self, lines: Sequence[Line], more_tags: Sequence[str]) -> None:
        self.definitions = [line for line in lines if isinstance(line, Definition)]
        defined = {line.state.name: line.tag.name for line in self.definitions}
        mentioned = dict.fromkeys([*(name for line in lines for name in _mentions(line)), *more_tags])
        bare = [name for name in mentioned if name not in (START, END) and name not in defined]
        self.names, self.tags = bare + list(defined), bare + list(defined.values())
        self.edge = len(self.names)
        self.numbers = {name: number for number, name in enumerate(self.names)} | {START: self.edge, END: self.edge}
        self.families = np.array([self.numbers[tag] for tag in (*self.tags, START)])


def _mentions(line: Line) -> list[str]:
    if isinstance(line, Transitions):
        return [item.name for item in (*line.history, *line.items)]
    return [line.state.name if isinstance(line, Emissions) else line.tag.name]


def _as_counts(line: Line) -> Line:
    if isinstance(line, Definition):
        return line
    return line._replace(items=tuple(item._replace(is_decimal=False) for item in line.items))


def _error(span: Span, message: str, suggestion: str) -> RulesError:
    return RulesError(Diagnostic(span, "bad-state", message, suggestion))


def _check_states(lines: Sequence[Line]) -> None:
    defined: dict[str, Definition] = {}
    for line in lines:
        if isinstance(line, Definition) and defined.setdefault(line.state.name, line) is not line:
            raise _error(line.state.span, f"the state {line.state.name} is defined twice", "give each its own name")
    for line in lines:
        if isinstance(line, Transitions) and len(line.history) == 2 and line.history[0].name in defined:
            first = line.history[0]
            hint = f"write its tag, {defined[first.name].tag.name}"
            raise _error(first.span, f"a trigram begins with a tag, and {first.name} is a narrower state", hint)
        if isinstance(line, Definition):
            if line.tag.name in defined:
                message = f"{line.tag.name} is a state here, so it cannot also be a tag"
                raise _error(line.tag.span, message, "give the state another name")
            for attribute in line.test.attributes:
                if attribute.name in ("tag", "stem", "rel", "chunk", "candidates", "label"):
                    hint = "use word, lower, shape, prefixN, suffixN, upos, xpos, lemma or a feature"
                    raise _error(attribute.span, f"a state cannot depend on {attribute.name}", hint)


def _transitions(lines: Sequence[Line], states: _States, span: Span) -> tuple[Written, Ints | None, Ints, Ints]:
    """The numbers, the row of each pair of states (if there are trigrams), and each number's place and line."""
    width, number = states.edge + 1, states.numbers
    rows: dict[tuple[int, ...], int] = {(state,): state for state in range(width)}
    places, values, line_numbers, decimal_rows = [], [], [], []
    for line_number, line in enumerate(lines):
        if isinstance(line, Transitions):
            row = rows.setdefault(tuple(number[item.name] for item in line.history), len(rows))
            places += [row * width + number[item.name] for item in line.items]
            values += [item.number for item in line.items]
            line_numbers += [line_number] * len(line.items)
            decimal_rows += [row] * any(item.is_decimal for item in line.items)
    check_limit("chart-size", len(rows) * width, "this model's table of transitions", span)
    pairs = np.array(list(rows)[width:], np.intp).reshape(-1, 2)
    place_array = np.array(places, np.intp)
    numbers = np.bincount(place_array, values, len(rows) * width).reshape(-1, width).astype(float, copy=False)
    is_decimal = np.isin(np.arange(len(rows)), decimal_rows)
    written = Written(
        numbers, is_decimal, pairs[:, 1], states.families, bool((place_array % width == states.edge).any())
    )
    histories = None
    if len(pairs):
        by_tag = np.tile(np.arange(width, dtype=np.int32), (width, 1))
        by_tag[pairs[:, 0], pairs[:, 1]] = np.arange(width, len(rows))
        histories = by_tag[states.families]
    distinct, firsts = np.unique(place_array, return_index=True)
    return written, histories, distinct, np.array(line_numbers, np.int32)[firsts]


def _listed(lines: Sequence[Line], states: _States, added: float, span: Span) -> tuple[Listed | None, Ints]:
    """The section's own emissions, and the line of each."""
    found: dict[str, dict[int, tuple[float, int]]] = {}
    is_decimal = np.zeros(states.edge, bool)
    for line_number, line in enumerate(lines):
        if isinstance(line, Emissions):
            state = states.numbers[line.state.name]
            for item in line.items:
                earlier, first_line = found.setdefault(item.name, {}).get(state, (0.0, line_number))
                found[item.name][state] = earlier + item.number, first_line
                is_decimal[state] |= item.is_decimal
    if not found:
        return None, np.zeros(0, np.int32)
    added *= not is_decimal.any()
    if added:
        check_limit("chart-size", len(found) * states.edge, "this model's smoothed table of emissions", span)
        for entries in found.values():
            for state in range(states.edge):
                count, line_number = entries.get(state, (0.0, -1))
                entries[state] = count + added, line_number
    starred = found.pop(UNSEEN, {})
    owners = np.array([state for entries in found.values() for state in entries], np.intp)
    numbers, line_numbers = np.array([e for entries in found.values() for e in entries.values()]).reshape(-1, 2).T
    stars = np.zeros(states.edge)
    stars[list(starred)] = [number for number, _ in starred.values()]
    totals = np.bincount(owners, numbers, states.edge) + stars
    totals[is_decimal | (totals == 0)] = 1
    if starred:
        unseen = stars / totals
    elif added:
        unseen = added / totals
    else:
        # A tag that has many words seen only once is likely to have the next new word too.
        once = np.bincount(owners, numbers == 1, states.edge)
        unseen = np.ones(states.edge) if is_decimal.any() else (once + 1) / (totals + 1)
    bounds = bounds_of([len(entries) for entries in found.values()])
    listed = Listed(list(found), bounds, owners, numbers / totals[owners], numbers.copy(), unseen)
    return listed, line_numbers.astype(np.int32)


def _star_lines(lines: Sequence[Line], states: _States) -> Ints:
    found = np.full(states.edge, -1, np.int32)
    for number, line in reversed(list(enumerate(lines))):
        if isinstance(line, Emissions) and any(item.name == UNSEEN for item in line.items):
            found[states.numbers[line.state.name]] = number
    return found


def _lexicon_totals(context: Context, column: str) -> Mapping[str, float]:
    givers = [above for above in context.signatures_above() if above.lists_candidates]
    if givers and "morphs" in givers[-1].provides and column != "chunk":
        return {}
    lexicons = context.stages_above(Lexicon)
    return next((lexicon.tag_totals() for lexicon in reversed(lexicons) if lexicon.column == column), {})


def _totals(states: _States, written: Written, of_tags: Mapping[str, float]) -> list[float]:
    """A tag's total is shared among its states as the transitions into them are."""
    arrivals: Floats = bigram_counts(written).sum(axis=0)[:-1]
    if not of_tags:
        return [max(count, 1.0) for count in arrivals.tolist()]
    by_tag = np.bincount(states.families[:-1], arrivals)[states.families[:-1]]
    shares = np.where(arrivals > 0, arrivals / np.maximum(by_tag, 1), 1)
    return [of_tags.get(tag, 0.0) * share for tag, share in zip(states.tags, shares.tolist(), strict=True)]


def _added(section: Section[WrittenLine]) -> float:
    """What additive smoothing adds to each count."""
    k, is_additive = section.options["k"], section.options["smoothing"] == "add-k"
    if "k" in section.settings and not (is_additive and is_number(k) and float(k)):
        message = "k is a number above 0, and goes with smoothing=add-k"
        raise RulesError(Diagnostic(section.span_of("k"), "bad-option", message, "write smoothing=add-k k=0.5"))
    return float(k) * is_additive


def compile_hmm(section: Section[WrittenLine], context: Context) -> HmmStage:
    added = _added(section)
    lines, column = lines_of(section, context), section.options["column"]
    if section.options["numbers"] == "counts":
        lines = list(map(_as_counts, lines))
    _check_states(lines)
    for warning in unmarked_edges(lines):
        context.report(warning)
    transitions = [line for line in lines if isinstance(line, Transitions)]
    has_emissions = any(isinstance(line, Emissions) for line in lines)
    of_tags = {} if has_emissions else _lexicon_totals(context, column)
    is_smoothed = not any(item.is_decimal for line in transitions for item in line.items)
    states = _States(lines, list(of_tags) if is_smoothed else [])
    if not transitions or not states.names:
        raise _error(
            section.span, "this model has no transitions between tags", "add lines such as: DT -> NN 0.7, JJ 0.3"
        )
    written, histories, places, of_places = _transitions(lines, states, section.span)
    table = Table(logarithms(probabilities(written, section.options["smoothing"], added)), histories)
    listed, of_entries = _listed(lines, states, added, section.span)
    resolver = Resolver(context)
    refinements = tuple(
        Refinement(
            states.numbers[line.state.name], line.tag.name, all_of(map(resolver.attribute, line.test.attributes))
        )
        for line in states.definitions
    )
    resolver.requires.clear()  # A state asks only about the candidate, which may well lack the attribute.
    of_states = np.full(states.edge, -1, np.int32)
    of_states[states.edge - len(refinements) :] = [n for n, line in enumerate(lines) if isinstance(line, Definition)]
    stars = _star_lines(lines, states)
    layer = "phrases" if column == "chunk" else column
    # With nothing to give candidates, they come from the input's tags, or else the words are the states themselves.
    may_be_chain = (
        not has_emissions
        and column != "chunk"
        and not any(column in above.provides for above in context.signatures_above())
    )
    signature = resolver.signature(
        "tree" if column == "chunk" else "tagged",
        requires=[] if has_emissions or may_be_chain else [layer],
        provides=[layer, "scores", *["candidates"] * has_emissions],
        values={column: frozenset(states.tags)} | _labels(states.tags, column),
        replaces=[column] * has_emissions,
    )
    signature = replace(signature, expected_tags=frozenset(states.names)) if may_be_chain else signature
    emitter = Emitter(
        column,
        states.tags,
        refinements,
        _totals(states, written, of_tags),
        listed,
        any(above.prunes_candidates for above in context.signatures_above()),
    )
    sources = Sources(SpanTable.of(line.span for line in lines), places, of_places, of_entries, of_states, stars)
    contender, local = contender_of(section, context), section.options["decode"] == "local"
    signature = contender.signature(signature) if contender else signature
    return HmmStage(signature, states.names, table, written.ends, emitter, local, sources, may_be_chain, contender)


def _labels(tags: Sequence[str], column: str) -> dict[str, frozenset[str]]:
    return {"label": frozenset(tag[2:] for tag in tags if tag[1:2] == "-")} if column == "chunk" else {}


NOTATION = Notation(
    "Chooses tags by the likeliest path through a hidden Markov model.",
    SYNTAX,
    compile_hmm,
    options={
        "column": COLUMN,
        "decode": Option("the best path, or each word by its neighbours alone", "viterbi", ("viterbi", "local")),
        "numbers": Option("whether decimals are probabilities, or counts too", "auto", ("auto", "counts")),
        "smoothing": Option("how counts of transitions become probabilities", SMOOTHINGS[0], SMOOTHINGS),
        "k": Option("what add-k adds to each count", "1"),
        "table": Option("a TSV or CSV file with a matrix, or with several", role="file"),
        "emissions": Option("a second such file", role="file"),
        **CLASS_OPTIONS,
    },
    raw_table=True,
    style=STYLE,
)
