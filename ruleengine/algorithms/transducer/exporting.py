"""A morphology as one plain transducer, which relates `walk+ed[Tense=Past]:verb` to `walked`.

Categories, features and listed forms are compiled out first, over whole kinds of morphemes. The letters then go in, and
the result is composed with the spelling rules, once for each way in which their conditions can turn out.
"""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from math import log
from typing import NamedTuple

from ruleengine.algorithms import fst, unification
from ruleengine.algorithms.fst.transducer import check_size
from ruleengine.algorithms.transducer.cascade import Cascade
from ruleengine.algorithms.transducer.inventory import Morphs, symbols_in
from ruleengine.algorithms.transducer.letters import END, JOIN, split
from ruleengine.algorithms.transducer.lexicon import Lexicon, Morph
from ruleengine.algorithms.transducer.limits import SILENT_MORPHEMES
from ruleengine.algorithms.transducer.morphology import Morphology
from ruleengine.algorithms.transducer.morphotactics import WORD_START
from ruleengine.algorithms.transducer.rules import Pairs
from ruleengine.algorithms.transducer.stacks import START, ShiftReduce, Stacks
from ruleengine.model.text import nfc

# Symbols that only the steps here see: all the plain morphemes of a kind, and the assumptions that a word refutes.
_KIND, _REFUTED = "\0kind ", "\0refuted "
# A state here holds sets of categories, and so weighs as much as this many of a transducer.
_HEAVY = 100


class _State(NamedTuple):
    stacks: Stacks = START
    shape: int = WORD_START
    features: Pairs = ()  # those that spelling rules ask about
    silent: int = 0
    named: bool = False  # whether a morpheme with letters has come
    written: bool = False  # and whether any of them has been written
    waiting: Morphs = ()  # those that may yet be replaced by a listed form


def left_out(lexicon: Lexicon) -> list[str]:
    return ["guessed stems"] * bool(lexicon.guesses) + ["copies of a stem"] * bool(lexicon.copying)


def _letters(text: str) -> list[str]:
    return list(map(nfc, split(text)))


def _pairs(upper: Sequence[str], lower: Sequence[str]) -> list[tuple[str, str]]:
    return list(zip_longest(upper, lower, fillvalue=fst.EPSILON))


class _Outline:
    def __init__(self, morphology: Morphology, hidden: frozenset[str]) -> None:
        self.morphology, self.lexicon, self.tactics = morphology, morphology.lexicon, morphology.tactics
        lexicon, self.parser = self.lexicon, ShiftReduce(self.tactics)
        self.asked = {name for rules in lexicon.spelling for rule in rules for name, _ in rule.condition}
        self.tags = [[f"[{name}={own}]" for name, own in kind.features if name not in hidden] for kind in lexicon.kinds]
        in_runs = {"", *(form for listed in lexicon.listed for form, _ in listed.run)}
        morphs = [[lexicon.morph(one) for one in entries if one not in lexicon.copying] for entries in lexicon.by_kind]
        self.plain = [[morph for morph in own if morph.form not in in_runs] for own in morphs]
        self.special = [[morph for morph in own if morph.form in in_runs] for own in morphs]

    def transducer(self) -> fst.Transducer:
        builder, numbers, agenda = fst.Builder(), {_State(): 0}, [_State()]
        builder.final(end := builder.state())
        for state in agenda:
            for pairs, weight, following in self._steps(state):
                if following is not None and following not in numbers:
                    numbers[following] = builder.state()
                    agenda.append(following)
                builder.path(numbers[state], end if following is None else numbers[following], pairs, weight)
            check_size(_HEAVY * len(agenda))
        return self._filled(fst.minimise(builder.build()))

    def _steps(self, state: _State) -> Iterator[tuple[list[tuple[str, str]], float, _State | None]]:
        flushed = list(self._written(state.waiting, state.written, True))
        for word in self.parser.words(state.stacks) if state.named else ():
            features = dict(self.tactics.merged([*state.features, *unification.atoms(word.features)]))
            ending = f":{word.name}", f"{_REFUTED}{self.morphology.conditions.refuted_by(features)}"
            yield from (([*_pairs((), lower), ending], 0.0, None) for lower, _, _ in flushed)
        for kind in sorted(self.tactics.after_shape(state.shape)):
            own = self.lexicon.kinds[kind]
            silent = (state.silent + 1) * own.empty
            if silent > SILENT_MORPHEMES or not (stacks := self.parser.shifted(state.stacks, kind)):
                continue
            asked = self.tactics.merged([*state.features, *(pair for pair in own.features if pair[0] in self.asked)])
            after = _State(stacks, own.shape, asked, silent, state.named or not own.empty, True)
            plus, tags = ["+"] * (state.named and not own.empty), _pairs(self.tags[kind], ())
            for lower, written, _ in flushed if self.plain[kind] else ():
                letters = f"{_KIND}{kind}", f"{_KIND}{kind}"
                yield [*_pairs((), lower), *_pairs(plus, [JOIN] * written), letters, *tags], 0.0, after
            for morph in self.special[kind]:
                for lower, written, waiting in self._written((*state.waiting, morph), state.written, False):
                    pairs = _pairs([*plus, *_letters(morph.form)], lower) + tags
                    yield pairs, self._cost(morph), after._replace(written=written, waiting=waiting)

    def _cost(self, morph: Morph) -> float:
        return -log(self.morphology.weight((morph,)))

    def _written(self, waiting: Morphs, written: bool, whole: bool) -> Iterator[tuple[list[str], bool, Morphs]]:
        """What can be written for these morphemes, and those that must wait unless they are the `whole` run."""
        inventory = self.morphology.inventory
        if not waiting or (not whole and inventory.may_begin_run(waiting)):
            yield [], written, waiting
            return
        for piece in inventory.pieces_at(waiting, 0):
            symbols = [*[JOIN] * written, *symbols_in(piece.key)] if piece.key else []
            for more, begun, rest in self._written(waiting[piece.end :], written or bool(symbols), whole):
                yield [*symbols, *more], begun, rest

    def _filled(self, outline: fst.Transducer) -> fst.Transducer:
        builder = fst.Builder()
        for _ in range(outline.states - 1):
            builder.state()
        for source, target, upper, lower, weight in outline.arcs():
            if not upper.startswith(_KIND):
                builder.arc(source, target, upper, lower, weight)
                continue
            for morph in self.plain[int(upper.removeprefix(_KIND))]:
                pairs = _pairs(_letters(morph.form)[::-1], symbols_in(self.lexicon.keys[morph.entry])[::-1])
                builder.path(source, target, pairs[::-1], weight + self._cost(morph))
            check_size(builder.state())
        for state in outline.finals.tolist():
            builder.final(state, outline.final[state])
        return fst.minimise(builder.build())


def _spelt(lexicon: fst.Transducer, cascade: Cascade, refuted: int) -> fst.Transducer:
    builder, numbers, agenda = fst.Builder(), {(0, cascade.start): 0}, [(0, cascade.start)]
    arcs = [list(lexicon.arcs(state)) for state in range(lexicon.states)]
    for node, state in agenda:
        source = numbers[node, state]
        builder.final(source, lexicon.final[node])
        for _, target, upper, lower, weight in arcs[node]:
            ways = cascade.arcs(state, END if lower.startswith(_REFUTED) else lower) if lower else (("", state, 0),)
            for text, following, assumed in ways:
                if not assumed & refuted:
                    if (target, following) not in numbers:
                        numbers[target, following] = builder.state()
                        agenda.append((target, following))
                    builder.path(source, numbers[target, following], _pairs([upper], _letters(text)), weight)
        check_size(len(agenda))
    return fst.minimise(builder.build())


def whole_transducer(morphology: Morphology, hidden: frozenset[str] = frozenset()) -> fst.Transducer:
    lexicon, cascade = _Outline(morphology, hidden).transducer(), morphology.cascade()
    endings = sorted(symbol for symbol in lexicon.symbols if symbol.startswith(_REFUTED))
    parts = [
        _spelt(fst.trim(fst.without_symbols(lexicon, set(endings) - {one})), cascade, int(one.removeprefix(_REFUTED)))
        for one in endings
    ]
    return fst.minimise(fst.union(*parts)) if parts else fst.empty()
