"""Which rules made a spelling, and where: for explanations and lint, so speed matters little."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ruleengine.algorithms.transducer.cascade import Cascade
from ruleengine.algorithms.transducer.inventory import Morphs, Piece, symbols_of
from ruleengine.algorithms.transducer.letters import CAPITAL, END, JOIN
from ruleengine.algorithms.transducer.limits import check_tries
from ruleengine.algorithms.transducer.morphology import Morphology
from ruleengine.algorithms.transducer.section import Section, State
from ruleengine.model.text import nfc


class Application(NamedTuple):
    """A rule applied to the letters `start` to `end` of a section's input, joins not counted."""

    rule: int
    start: int
    end: int
    written: tuple[str, ...]


class Pass(NamedTuple):
    """The work of one section."""

    read: tuple[str, ...]
    applied: tuple[Application, ...]
    written: tuple[str, ...]


class Alignment(NamedTuple):
    pieces: tuple[Piece, ...]
    passes: tuple[Pass, ...]
    spelling: str


def alignments(morphology: Morphology, morphs: Morphs, features: Mapping[str, str]) -> Iterator[Alignment]:
    cascade = morphology.cascade("".join(morph.form for morph in morphs))
    for pieces in morphology.inventory.pieces(morphs):
        symbols = tuple(symbols_of([piece.key for piece in pieces]))
        for passes in _through(cascade, symbols, features):
            yield Alignment(pieces, passes, nfc(cascade.write(passes[-1].written if passes else symbols, False)[0]))


def _through(cascade: Cascade, symbols: tuple[str, ...], features: Mapping[str, str]) -> list[tuple[Pass, ...]]:
    chains: list[tuple[Pass, ...]] = [()]
    for section in cascade.sections:
        chains = [
            (*chain, one)
            for chain in chains
            for one in _passes(section, chain[-1].written if chain else symbols, features)
        ]
        check_tries(len(chains))
    return chains


def _passes(section: Section, symbols: tuple[str, ...], features: Mapping[str, str]) -> list[Pass]:
    paths: list[tuple[tuple[Application, ...], tuple[str, ...], State]] = [((), (), section.start)]
    at, refuted = 0, section.conditions.refuted_by(features)
    for symbol in (*symbols, END):
        following = []
        for applied, written, state in paths:
            for step in section.steps(state, symbol):
                if not step.assumed & refuted:
                    more = (Application(c.rule, at, at + section.lengths[c.rule], c.written) for c in step.applied)
                    following.append(((*applied, *more), written + step.output, step.state))
        paths = following
        at += symbol not in (JOIN, CAPITAL)
        check_tries(len(paths))
    return [Pass(symbols, applied, written[:-1]) for applied, written, _ in paths]


def shown(symbols: Sequence[str]) -> str:
    """Symbols as a person reads them: `hope+ing`."""
    return nfc("".join("+" if symbol == JOIN else symbol for symbol in symbols if symbol != CAPITAL))


def places(symbols: Sequence[str]) -> tuple[list[str], set[int]]:
    """The letters, and the places between them where there is a join."""
    letters: list[str] = []
    joins = set()
    for symbol in symbols:
        if symbol == JOIN:
            joins.add(len(letters))
        elif symbol != CAPITAL:
            letters.append(symbol)
    return letters, joins
