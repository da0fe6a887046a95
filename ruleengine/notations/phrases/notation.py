"""Compiles @phrases."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ruleengine.algorithms.phrases.table import PhraseTable
from ruleengine.framework.fluency import check_fluency
from ruleengine.framework.notation import Context, Notation, Section
from ruleengine.kernels.words import TRANSLATED
from ruleengine.model.arrays import Floats
from ruleengine.model.diagnostics import Diagnostic
from ruleengine.model.spans import SpanTable
from ruleengine.model.stage import Signature, Tokeniser
from ruleengine.notations.phrases.options import OPTIONS, powers_of, settings_of, spacing_of
from ruleengine.notations.phrases.stage import PhrasesStage
from ruleengine.notations.phrases.syntax import SYNTAX, Line, text_of
from ruleengine.notations.phrases.tables import Rows, read_rows
from ruleengine.syntax.roles import Style
from ruleengine.syntax.source import Source


def _as_tokens(sources: Sequence[str], tokeniser: Tokeniser) -> list[tuple[str, int]]:
    """The sources that raw text would have in more pieces, so split, each with its row."""
    words = sorted({word for source in set(sources) for word in source.split(" ")})
    batch, owners = tokeniser.split_each(words, one_sentence=True)
    pieces = {words[owners[at]]: " ".join(batch.words_of(at)) for at in np.flatnonzero(batch.lengths > 1).tolist()}
    split = {
        source: " ".join(pieces.get(word, word) for word in source.split(" "))
        for source in (set(sources) if pieces else ())
        if not pieces.keys().isdisjoint(source.split(" "))
    }
    return [(split[source], row) for row, source in enumerate(sources) if source in split]


def _scores(numbers: Floats, powers: Sequence[float]) -> Floats:
    """A 0 rules an entry out, in any column that counts."""
    is_zero = numbers == 0
    return np.where((is_zero & np.not_equal(powers, 0)).any(1), -np.inf, np.log(numbers + is_zero) @ np.array(powers))


def _spans(lines: Sequence[Line], table: str, rows: Rows) -> SpanTable:
    own, ones = SpanTable.of(line.span for line in lines), np.ones_like(rows.lines)
    numbers = np.column_stack([ones * len(own.files), rows.lines, ones, rows.lines, rows.widths + 1])
    return SpanTable((*own.files, table), np.concatenate([own.numbers, numbers], dtype=np.int32))


def compile_phrases(section: Section[Line], context: Context) -> PhrasesStage:
    settings, spacing, lines, fluency = (
        settings_of(section),
        spacing_of(section),
        section.rules,
        section.options["fluency"],
    )
    if fluency:
        check_fluency(section, context)
    source = section.table_source or Source("", "")
    rows = read_rows(source, section.options["header"])
    if section.table_source and not rows.sources:
        context.report(Diagnostic(section.span_of("table"), "table-row", "this table has no phrases", "", "warning"))
    probabilities = np.array([float(line.probability.text) if line.probability else 1.0 for line in lines])
    scores = np.append(_scores(probabilities[:, None], [1]), _scores(rows.numbers, powers_of(section, rows.columns)))
    sources = [*(text_of(line.source) for line in lines), *rows.sources]
    targets = [*(text_of(line.target) for line in lines), *rows.targets]
    provides = frozenset({"translation", "scores", "alternatives", *["prediction"] * bool(fluency)})
    return PhrasesStage(
        Signature("text", provides=provides, values={TRANSLATED: frozenset({"yes"})}),
        section.options["capitalize"] == "yes",
        PhraseTable.of(sources, targets, scores, len(lines), _as_tokens(sources, context.tokeniser())),
        _spans(lines, source.name, rows),
        settings,
        spacing,
        fluency,
    )


NOTATION = Notation(
    "Translates by choosing and ordering phrases, with a language model.",
    SYNTAX,
    compile_phrases,
    OPTIONS,
    style=Style(dividers=("==>", "->"), left="word", right="word"),
    precedence=-1,
    raw_table=True,
    respells=False,
)
