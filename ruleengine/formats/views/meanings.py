"""Views of what sentences mean: as lambda terms, and as problems for a theorem prover."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import reduce

from ruleengine.algorithms.logic import lambdas, tptp
from ruleengine.algorithms.logic.clauses import first_order
from ruleengine.algorithms.logic.formulas import formula_of
from ruleengine.algorithms.logic.meanings import AXIOMS, BETWEEN_READINGS, MEANINGS, readings_of, same_meanings
from ruleengine.algorithms.logic.reading import read_term
from ruleengine.algorithms.logic.terms import AND, Term, compound
from ruleengine.formats.views.base import LineView, View, sentence_numbers
from ruleengine.formats.views.results import REFUSED
from ruleengine.model.batch import Batch
from ruleengine.model.items import Pair, has_pairs, pairs_in


class MeaningView(LineView):
    requires = frozenset({MEANINGS.name})

    def render(self, batch: Batch, first: int) -> Iterable[str]:
        for sentence in range(batch.sentence_count):
            parsed = not batch.parses or batch.parses[sentence].parsed()
            readings = BETWEEN_READINGS.join(map(lambdas.show, readings_of(batch, sentence)))
            yield f"{readings or (REFUSED if parsed else 'NOPARSE')}\n"

    def agrees(self, printed: str, expected: str) -> bool:
        return printed == expected or same_meanings(printed, expected)


class TptpView(View):
    """Each sentence is an axiom; but a pair is a whole problem, with its second text as the conjecture."""

    requires = frozenset({MEANINGS.name})
    numbered = True

    def render(self, batch: Batch, first: int) -> Iterable[str]:
        if has_pairs(batch):
            return (line for pair in pairs_in(batch) for line in _problem(batch, pair))
        formulas = ((number, formula_of(batch, at)) for at, number in enumerate(sentence_numbers(batch, first)))
        return (
            line
            for number, formula in formulas
            if formula is not None
            for line in tptp.problem([(f"sentence_{number}", "axiom", formula)])
        )


def _problem(batch: Batch, pair: Pair) -> Iterator[str]:
    sides = [[formula_of(batch, sentence) for sentence in side] for side in (pair.first, pair.second)]
    premises, claims = ([formula for formula in side if formula is not None] for side in sides)
    for name, side in (("premise", pair.first), ("hypothesis", pair.second)):
        texts = (batch.text_of(sentence, range(batch.lengths[sentence])) for sentence in side)
        yield f"% {name}: {' '.join(' '.join(texts).split()).encode('ascii', 'backslashreplace').decode()}\n"
    if [premises, claims] == sides:
        axioms = (first_order(read_term(text)) for text in AXIOMS.get(batch)[pair.first[0]] or ())
        conjecture: Term = reduce(lambda left, right: compound(AND, left, right), claims)
        yield from tptp.problem(
            [
                *((f"axiom_{number}", "axiom", each) for number, each in enumerate(axioms, 1)),
                *((f"premise_{number}", "axiom", each) for number, each in enumerate(premises, 1)),
                ("hypothesis", "conjecture", conjecture),
            ]
        )
    yield "\n"
