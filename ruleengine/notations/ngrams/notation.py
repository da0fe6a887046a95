"""Compiles @ngrams: gathers the counts of its lines and its table, and smooths them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ruleengine.algorithms.ngrams.counts import Counted, Counts, NgramCounter
from ruleengine.algorithms.ngrams.listings import read_arpa, read_counts
from ruleengine.algorithms.ngrams.model import SMALL, LanguageModel
from ruleengine.algorithms.ngrams.smoothing import estimate
from ruleengine.algorithms.ngrams.units import MARKERS, SPACE, Units
from ruleengine.framework.contenders import contender_of
from ruleengine.framework.notation import Context, Notation, Section
from ruleengine.model.arrays import Ints
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Diagnostic, RulesError, Span
from ruleengine.model.limits import check_limit
from ruleengine.model.spans import SpanTable
from ruleengine.model.stage import Signature
from ruleengine.model.typography import TYPOGRAPHIC, Typography
from ruleengine.notations.ngrams.options import ESTIMATING, OPTIONS, order_of, refuse, settings_of, units_of
from ruleengine.notations.ngrams.stage import NgramsStage
from ruleengine.notations.ngrams.syntax import SYNTAX, Line
from ruleengine.notations.ngrams.working import Sources, Working
from ruleengine.registry import extension_of
from ruleengine.syntax.roles import Style
from ruleengine.syntax.source import Source

_USUAL_ORDER = 3


class _Listed(NamedTuple):
    """Counts as they are written, and for each length the number of each n-gram's rule."""

    counts: Counts
    rules: list[Ints]


def spelled_out(line: Line, units: Units) -> list[str]:
    """In a sentence, letters have a space between words. In a count, they may be written apart: `t h : 5`."""
    spelled: list[str] = []
    for at, word in enumerate(line.words):
        if units.unit == "letters" and line.is_sentence and 1 < at < len(line.words) - 1:
            spelled.append(SPACE)
        spelled += units.split(word.text)
    return spelled


def ngrams_of(line: Line, units: Units, order: int) -> Iterator[list[str]]:
    spelled = spelled_out(line, units)
    ends = range(2, len(spelled) + 1) if line.is_sentence else [len(spelled)]
    return (spelled[max(end - order, 0) : end] for end in ends)


def _written(lines: Sequence[Line], units: Units, order: int) -> _Listed:
    rows = [(gram, line.times, rule) for rule, line in enumerate(lines) for gram in ngrams_of(line, units, order)]
    words = Column.of([*MARKERS, *(word for gram, _, _ in rows for word in gram)])
    listed = _Listed(Counts(list(words.values), []), [])
    for length in range(1, order + 1):
        own = [(*map(words.index.__getitem__, gram), *rest) for gram, *rest in rows if len(gram) == length]
        numbers = np.array(own, np.int64).reshape(-1, length + 2).T
        listed.counts.by_length.append(Counted(numbers[:length], numbers[length]))
        listed.rules.append(numbers[length + 1])
    return listed


def _row_spans(table: Source, lines: Sequence[int]) -> list[Span]:
    texts = table.text.split("\n")
    return [Span(table.name, line, 1, line, len(texts[line - 1].rstrip()) + 1) for line in lines]


def _sources(model: LanguageModel, parts: Sequence[_Listed], spans: Sequence[Span]) -> Sources:
    nodes, rules = [], []
    for counts, numbers in parts:
        ids = model.encode(Column(np.arange(len(counts.words)), counts.words))
        nodes += [model.find(ids[grams[-model.order :]]) for grams, _ in counts.by_length]
        rules += numbers
    return Sources.of(np.concatenate(nodes), np.concatenate(rules), SpanTable.of(spans))


def _order(section: Section[Line], units: Units, table: Counts | None) -> int:
    counted = [(len(spelled_out(line, units)), line) for line in section.rules if not line.is_sentence]
    longest = max([len(table.by_length) if table else 0, *(length for length, _ in counted)])
    has_sentences = len(counted) < len(section.rules)
    order = order_of(section) or (_USUAL_ORDER if has_sentences and longest < 2 else longest) or _USUAL_ORDER
    for length, line in counted:
        check_limit("ngram-order", length, "this n-gram", line.span)
        if length > order:
            message = f"this is a {length}-gram, and the model's order is {order}"
            raise RulesError(Diagnostic(line.span, "bad-ngram", message, f"shorten it, or write order={length}"))
    whole_sentences = table and table.by_length and (table.by_length[-1].grams[[0, -1]].T == [0, 1]).all()
    if 0 < longest < order and not has_sentences and not whole_sentences:
        refuse(section, "order", f"the longest counts are of {longest}-grams", f"write order={longest}")
    return order


def _from_counts(section: Section[Line], units: Units) -> tuple[LanguageModel, Working]:
    source = section.table_source
    table, lines = read_counts(source.text, source.name, units.ignore_case) if source else (None, [])
    order = _order(section, units, table)
    settings, parts = settings_of(section, order), [_written(section.rules, units, order)]
    if table is not None and not section.rules and len(table.by_length) >= order:
        counts = table
    else:
        counter = NgramCounter(order)
        for each in (parts[0].counts, *([table.lowered(order)] if table else [])):
            counter.add_counts(each)
        counts = counter.counts()
    if not any(numbers.any() for _, numbers in counts.by_length):
        hint = "add sentences such as <s> I am Sam </s>, counts such as I am : 2, or table="
        raise RulesError(Diagnostic(section.span, "bad-ngram", "this model has nothing counted", hint))
    model, node_counts, totals, parameters = estimate(counts, settings)
    if settings.vocabulary and settings.vocabulary < (seen := int((node_counts[1 : model.level_bounds[2]] > 0).sum())):
        refuse(section, "vocabulary", f"the counts alone have {seen:,} different words")
    title = "; ".join(filter(None, [f"smoothing={settings.smoothing}", parameters]))
    spans = [line.span for line in section.rules]
    if model.size > SMALL:
        return model, Working(title, _sources(model, parts, spans), section.span_of("table"))
    if source and table:
        rows = np.sort(np.concatenate([np.zeros(0, np.intp), *lines]))
        parts.append(_Listed(table, [np.searchsorted(rows, own) + len(spans) for own in lines]))
        spans += _row_spans(source, rows.tolist())
    reconstitutes = settings.smoothing == "add-k"
    return model, Working(title, _sources(model, parts, spans), None, node_counts, totals, reconstitutes)


def _from_arpa(section: Section[Line], source: Source) -> tuple[LanguageModel, Working]:
    for option in ESTIMATING:
        if option in section.settings and option != "case":
            refuse(section, option, "an ARPA file holds finished probabilities", f"remove {option}=")
    for line in section.rules:
        message = "counts cannot be added to the finished probabilities of an ARPA file"
        raise RulesError(Diagnostic(line.span, "bad-ngram", message, "use a table of counts"))
    model, lines = read_arpa(source.text, source.name)
    if (order_of(section) or model.order) != model.order:
        refuse(section, "order", f"this ARPA file is of order {model.order}", "remove order=")
    nodes = np.flatnonzero(lines if model.size <= SMALL else [])
    sources = Sources.of(nodes, np.arange(len(nodes)), SpanTable.of(_row_spans(source, lines[nodes].tolist())))
    return model, Working("from an ARPA file", sources, section.span_of("table") if model.size > SMALL else None)


def _typography(model: LanguageModel, is_learned: bool) -> Typography:
    """A learner reads a long dash as `--`, and so must the model that it counted."""
    if TYPOGRAPHIC.search("".join(model.vocabulary)):
        return Typography(frozenset(model.vocabulary))
    return Typography(frozenset({"--"} if is_learned or "--" in model.ids else ()))


def compile_ngrams(section: Section[Line], context: Context) -> NgramsStage:
    units, source = units_of(section), section.table_source
    is_arpa = source and extension_of(source.name) in ("arpa", "lm")
    model, working = _from_arpa(section, source) if source and is_arpa else _from_counts(section, units)
    provides, typography = frozenset({"scores", "prediction"}), _typography(model, bool(source) and not is_arpa)
    signature, contender = (
        Signature("prob", units.requires, provides, typography=typography),
        contender_of(section, context),
    )
    return NgramsStage(contender.signature(signature) if contender else signature, model, units, working, contender)


NOTATION = Notation(
    "Gives each sentence its probability under an n-gram language model.",
    SYNTAX,
    compile_ngrams,
    OPTIONS,
    style=Style(dividers=(), left="word"),
    raw_table=True,
)
