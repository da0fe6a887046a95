"""The meanings of sentences, as a prover needs them."""

from __future__ import annotations

from ruleengine.algorithms.logic import lambdas
from ruleengine.algorithms.logic.clauses import NotFirstOrder, first_order
from ruleengine.algorithms.logic.meanings import readings_of
from ruleengine.algorithms.logic.terms import Term
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, Span


def formula_of(batch: Batch, sentence: int) -> Term | None:
    """Its first reading. If there is none that is a first-order formula, the batch is told why."""
    text = batch.text_of(sentence, range(batch.lengths[sentence]))
    if batch.parses and not batch.parses[sentence].parsed():
        message = f'"{text}" has no parse, and so no meaning: {batch.parses[sentence].reason()}'
        batch.report(sentence, Diagnostic(Span(""), "no-meaning", message, severity="warning"))
    for reading in readings_of(batch, sentence):
        try:
            return first_order(reading)
        except NotFirstOrder as cause:
            message = f'"{text}" means {lambdas.show(reading)}, which is no first-order formula: {cause}'
            batch.report(sentence, Diagnostic(Span(""), "bad-meaning", message))
            break
    return None
