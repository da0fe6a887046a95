"""The Viterbi and forward-backward tables of one sentence, cell by cell, as in Rabiner (1989).

Decimal numbers reach far below the smallest float, so the products here are plain products.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial

from ruleengine.model.batch import Batch
from ruleengine.model.limits import check_limit
from ruleengine.model.results import probability_text
from ruleengine.model.trace import Figure, Row, Working
from ruleengine.notations.hmm.emissions import Offer
from ruleengine.notations.hmm.model import HiddenMarkovModel

_ONE, _ZERO = Decimal(1), Decimal(0)
_TIE = 1 - Decimal("1e-9")
_ENTRIES_AN_ARC = 20


@dataclass(eq=False)
class Cell:
    """A state at a word; in a trigram model, with the state before it. Each arc has its transition's probability."""

    name: str
    state: int
    history: int
    emission: Decimal
    position: int
    incoming: list[tuple[Cell, Decimal]] = field(default_factory=list)
    outgoing: list[tuple[Cell, Decimal]] = field(default_factory=list)
    viterbi: Decimal = _ONE
    alpha: Decimal = _ONE
    beta: Decimal = _ONE
    back: Cell | None = None


def _text(number: Decimal) -> str:
    return probability_text(float(number.ln())) if number else "0"


def _product(name: str, *factors: Decimal) -> str:
    return f"{name}: {' × '.join(map(_text, factors))} = {_text(math.prod(factors, start=_ONE))}"


class Trellis:
    def __init__(self, model: HiddenMarkovModel, offer: Offer, batch: Batch, sentence: int) -> None:
        self.model, self.sentence, self.words = model, sentence, batch.words_of(sentence)
        edge, histories, options = model.table.edge, model.table.histories, offer.options
        self.start = Cell("<s>", edge, edge if histories is None else int(histories[edge, edge]), _ONE, -1)
        self.columns, self._arcs = [[self.start]], 0
        for position, word in enumerate(range(*batch.extent(sentence))):
            choices = offer.choices[options.firsts[word] : options.firsts[word] + options.sizes[word]]
            self._add_column(position, sorted((choice.state, choice.score) for choice in choices))
        self.end = Cell("</s>", edge, edge, _ONE, len(self.words))
        for cell in self.columns[-1]:
            self._join(cell, self.end)
        self.cells = [cell for column in self.columns[1:] for cell in column]
        self._fill()

    def _add_column(self, position: int, emissions: Iterable[tuple[int, float]]) -> None:
        histories, names, cells = self.model.table.histories, [*self.model.names, "<s>"], dict[tuple[int, ...], Cell]()
        for state, score in emissions:
            for before in self.columns[-1]:
                key = (state,) if histories is None else (before.state, state)
                if key not in cells:
                    history = state if histories is None else int(histories[key])
                    name = " ".join(names[each] for each in key)
                    cells[key] = Cell(name, state, history, Decimal(math.exp(score)), position)
                self._join(before, cells[key])
        self.columns.append(list(cells.values()))

    def _join(self, before: Cell, after: Cell) -> None:
        self._arcs += 1
        check_limit("chart-size", self._arcs * _ENTRIES_AN_ARC, "the working of this sentence")
        transition = Decimal(math.exp(self.model.table.scores[before.history, after.state]))
        before.outgoing.append((after, transition))
        after.incoming.append((before, transition))

    def _fill(self) -> None:
        for cell in (*self.cells, self.end):
            paths = {before: before.viterbi * transition for before, transition in cell.incoming}
            best = max(paths.values())
            cell.back = next(before for before, score in paths.items() if score >= best * _TIE)
            cell.viterbi = best * cell.emission
            cell.alpha = sum((before.alpha * transition for before, transition in cell.incoming), _ZERO) * cell.emission
        for cell in reversed([self.start, *self.cells]):
            cell.beta = sum((transition * after.emission * after.beta for after, transition in cell.outgoing), _ZERO)

    def best_path(self) -> list[Cell]:
        path = [self.end]
        while back := path[-1].back:
            path.append(back)
        return path[::-1]

    def arrivals(self, cell: Cell, value: Callable[[Cell], Decimal]) -> str:
        """The start's value of 1 is left out, as is the end's emission, and its transition if ending costs nothing."""
        if cell is self.end and not self.model.ends:
            return "\n".join(f"{before.name}: {_text(value(before))}" for before, _ in cell.incoming)
        return "\n".join(
            _product(
                before.name,
                *[value(before)] * (before is not self.start),
                step,
                *[cell.emission] * (cell is not self.end),
            )
            for before, step in cell.incoming
        )

    def row(self, cell: Cell, *texts: str, chosen: bool = False) -> Row:
        if cell in (self.start, self.end):
            return Row(("start" if cell is self.start else "end", cell.name, *texts), chosen=chosen)
        return Row(
            (f"{self.words[cell.position]}-{cell.position + 1}", cell.name, *texts), (), (cell.position,), chosen
        )

    def figure(self, title: str, columns: tuple[str, ...], rows: Iterable[Row]) -> Figure:
        return Figure("working", self.sentence, title, ("word", "state", *columns), list(rows))

    def share(self, *factors: Decimal) -> tuple[str, str]:
        total = self.end.alpha
        quotient = _text(math.prod(factors, start=_ONE) / total) if total else "undefined"
        return f"{' × '.join(map(_text, factors))} / {_text(total)}", quotient


def _viterbi(trellis: Trellis) -> Figure:
    path = trellis.best_path() if trellis.end.viterbi else []
    on_path = set(path)

    def row(cell: Cell) -> Row:
        back = cell.back.name if cell.back and cell.viterbi else ""
        products = trellis.arrivals(cell, lambda before: before.viterbi)
        return trellis.row(cell, products, _text(cell.viterbi), back, chosen=cell in on_path)

    states = " ".join(trellis.model.names[cell.state] for cell in path[1:-1])
    title = f"Viterbi: the best path is {states}" if path else "Viterbi: no path is possible"
    columns = ("from: v × transition × emission", "v", "back-pointer")
    return trellis.figure(title, columns, map(row, (*trellis.cells, trellis.end)))


def _forward(trellis: Trellis) -> Figure:
    rows = (
        trellis.row(cell, trellis.arrivals(cell, lambda before: before.alpha), _text(cell.alpha))
        for cell in (*trellis.cells, trellis.end)
    )
    return trellis.figure("Forward", ("from: α × transition × emission", "α (the sum)"), rows)


def _backward(trellis: Trellis) -> Figure:
    def terms(cell: Cell) -> Iterator[str]:
        for after, step in cell.outgoing:
            if after is not trellis.end:
                yield _product(after.name, step, after.emission, after.beta)
            elif trellis.model.ends:
                yield f"</s>: {_text(step)}"

    cells = (cell for column in reversed(trellis.columns) for cell in column)
    rows = (trellis.row(cell, "\n".join(terms(cell)), _text(cell.beta)) for cell in cells)
    return trellis.figure("Backward", ("to: transition × emission × β", "β (the sum)"), rows)


def _gamma(trellis: Trellis) -> Figure:
    rows = (trellis.row(cell, *trellis.share(cell.alpha, cell.beta)) for cell in trellis.cells)
    return trellis.figure("γ: the probability of each state, given the words", ("α × β / P(words)", "γ"), rows)


def _xi(trellis: Trellis) -> Figure:
    rows = (
        trellis.row(cell, after.name, *trellis.share(cell.alpha, step, after.emission, after.beta))
        for cell in trellis.cells
        for after, step in cell.outgoing
        if after is not trellis.end or trellis.model.ends
    )
    columns = ("next", "α × transition × emission × β / P(words)", "ξ")
    return trellis.figure("ξ: the probability of each transition, given the words", columns, rows)


def _tables(model: HiddenMarkovModel, draw: Callable[[Trellis], Figure], batch: Batch, _: str) -> Iterator[Figure]:
    offer = model.offer(batch)
    return (draw(Trellis(model, offer, batch, sentence)) for sentence in range(batch.sentence_count))


def _given(model: HiddenMarkovModel, batch: Batch, _: str) -> Iterator[Figure]:
    offer, tags = model.offer(batch), batch.input_tags.get(model.emitter.column)
    chosen = model.given(offer, tags)
    for sentence in range(batch.sentence_count):
        trellis, (first, _end) = Trellis(model, offer, batch, sentence), batch.extent(sentence)
        cell, product, rows = trellis.start, _ONE, []
        for position, at in enumerate(chosen[first : first + len(trellis.words)].tolist()):
            if at < 0:
                untaken = Cell(tags[first + position] if tags else "", 0, 0, _ZERO, position)
                rows.append(trellis.row(untaken, "", "0", "0"))
                break
            cell, step = next(arc for arc in cell.outgoing if arc[0].state == offer.choices[at].state)
            product *= step * cell.emission
            rows.append(trellis.row(cell, _text(step), _text(cell.emission), _text(product)))
        else:
            step = cell.outgoing[0][1]
            rows += [trellis.row(trellis.end, _text(step), "", _text(product * step))] * model.ends
        yield trellis.figure("The input's own tags", ("transition", "emission", "product so far"), rows)


def workings(model: HiddenMarkovModel) -> dict[str, Working]:
    tables = {"viterbi": _viterbi, "forward": _forward, "backward": _backward, "gamma": _gamma, "xi": _xi}
    drawn: dict[str, Working] = {name: partial(_tables, model, draw) for name, draw in tables.items()}
    return drawn | {"inside": drawn["forward"], "given": partial(_given, model)}
