"""The lexicon as a transducer: tries of morphemes, joined in the order that their categories allow.

Its lower side is what the spelling rules read. Its upper side has the same letters, and a symbol after each morpheme.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from ruleengine.algorithms.fst.transducer import RESERVED, Columns, Transducer
from ruleengine.algorithms.transducer.inventory import Inventory, Morphs, symbols_in
from ruleengine.algorithms.transducer.letters import CAPITAL, COPY, JOIN, WORD_END
from ruleengine.algorithms.transducer.lexicon import Listed
from ruleengine.algorithms.transducer.limits import SILENT_MORPHEMES, check_tries
from ruleengine.algorithms.transducer.morphotactics import WORD_START, Order
from ruleengine.model.arrays import Ints, bounds_of

SIGNS = (*RESERVED, JOIN, CAPITAL, WORD_END)
_EPSILON, _IDENTITY, _JOIN, _CAPITAL = 0, 2, 3, 4
_NO_ORIGIN, _GUESSED_LETTER = -1, -2


@dataclass(frozen=True, eq=False)
class Network:
    """An arc that ends a morpheme has an origin: an entry, or past those one of the `runs` that listed forms stand for.

    The symbols after SIGNS stand for `kinds`: first each kind in turn, then for the guessed ones again. Letters follow.
    `stems` has the kind of each origin that is a stem with nothing irregular, and -1 for the others. `roots` has the
    symbols that end each trie or guess.
    """

    transducer: Transducer
    origins: Ints
    kinds: tuple[int, ...]
    runs: tuple[Morphs, ...]
    stems: Ints
    roots: dict[int, list[int]]

    @property
    def first_letter(self) -> int:
        return len(SIGNS) + len(self.kinds)

    def is_guessing(self, state: int) -> bool:
        first = self.transducer.first[state]
        return bool(first < self.transducer.first[state + 1] and self.origins[first] == _GUESSED_LETTER)


def expansions(inventory: Inventory, order: Order, listed: Listed) -> list[Morphs]:
    """The morphemes that a listed form can stand for."""
    runs: list[Morphs] = [()]
    guesses = inventory.lexicon.guesses
    for part in listed.run:
        fitting = [one for one in inventory.known(part[0]) + inventory.guessed(part[0]) if inventory.fits(one, part)]
        runs = [
            (*padded, morph)
            for run in runs
            for padded in _with_empties(inventory, order, run, SILENT_MORPHEMES if run else 0)
            for morph in fitting
            if not run or morph.kind in order.following(padded[-1].kind)
            if morph.entry not in guesses or not any(one.entry in guesses for one in run)
        ]
        check_tries(len(runs))
    return runs


def _with_empties(inventory: Inventory, order: Order, run: Morphs, most: int) -> Iterator[Morphs]:
    yield run
    lexicon = inventory.lexicon
    for kind in sorted(order.following(run[-1].kind) & inventory.empty_kinds) if most else ():
        for entry in lexicon.by_kind[kind]:
            yield from _with_empties(inventory, order, (*run, lexicon.morph(entry)), most - 1)


class _Builder:
    """The first states stand between morphemes: two for each shape, as a morpheme with letters has come or not."""

    def __init__(self, inventory: Inventory, order: Order) -> None:
        self.lexicon, self.order = inventory.lexicon, order
        self.shapes = range(WORD_START, len(self.lexicon.neighbours.following))
        self.states = 2 * len(self.shapes)
        self.parts: list[tuple[Columns, Ints]] = []
        self.kinds = list(range(len(self.lexicon.kinds)))
        # Kinds that may follow the same shapes share a trie.
        before: list[list[int]] = [[] for _ in self.kinds]
        for shape in self.shapes:
            for kind in order.after_shape(shape):
                before[kind].append(shape)
        self.before = list(map(tuple, before))
        self.entrances: dict[int, list[int]] = {}
        self.roots = {shapes: self.entrance(shapes) for shapes in dict.fromkeys(self.before)}

    def state(self) -> int:
        self.states += 1
        return self.states - 1

    def after(self, kind: int, written: bool = True) -> int:
        return 2 * (self.order.shape(kind) + 1) + written

    def add(self, source: Ints | int, symbol: Ints | int, target: Ints | int, origin: Ints | int = _NO_ORIGIN) -> None:
        arcs = Columns.of(source, symbol, np.where(np.asarray(origin) >= 0, _EPSILON, symbol), target)
        self.parts.append((arcs, np.broadcast_to(origin, arcs.source.shape)))

    def entrance(self, shapes: Sequence[int]) -> int:
        root, sources = self.state(), 2 * (np.array(shapes, int) + 1)
        self.entrances[root] = []
        self.add(sources, _EPSILON, root)
        self.add(sources + 1, _JOIN, root)
        return root

    def guessed(self, kind: int) -> int:
        self.kinds.append(kind)
        return len(SIGNS) + len(self.kinds) - 1

    def loop(self, letters: Ints, origin: int, *sources: int) -> int:
        """A state after one or more letters of any sort."""
        loop = self.state()
        for source in (*sources, loop):
            self.add(source, _IDENTITY, loop, origin)
            self.add(source, letters, loop)
        return loop

    def guesses(self, entries: dict[int, int], letters: Ints) -> None:
        """Which of a shape's guesses fits a stem is settled afterwards, so its first entry stands for all."""
        loops: dict[tuple[int, ...], tuple[int, int]] = {}
        for entry, symbol in entries.items():
            kind = self.lexicon.kind_of[entry]
            if (shapes := self.before[kind]) not in loops:
                root, capital = self.entrance(shapes), self.state()
                self.add(root, _CAPITAL, capital, _GUESSED_LETTER)
                loops[shapes] = root, self.loop(letters, _GUESSED_LETTER, root, capital)
            self.entrances[loops[shapes][0]].append(symbol)
            self.add(loops[shapes][1], symbol, self.after(kind), entry)

    def empties(self) -> None:
        for kind, entries in enumerate(self.lexicon.by_kind):
            for shape in self.before[kind] if self.lexicon.kinds[kind].empty else ():
                for written in (False, True):
                    source = np.full(len(entries), 2 * (shape + 1) + written)
                    self.add(source, len(SIGNS) + kind, self.after(kind, written), np.array(entries))

    def tries(self, keys: Sequence[str], nodes: Ints, numbers: dict[str, int], letters: Ints) -> Ints:
        """Adds the keys below these nodes, a letter at a time, and gives the nodes at which they end.

        States are numbered depth first, so that a word's lie close together in memory.
        """
        cut = [key if key.isascii() else symbols_in(key) for key in keys]
        symbols = np.fromiter(map(numbers.__getitem__, chain.from_iterable(cut)), np.intp)
        bounds = bounds_of(np.fromiter(map(len, cut), np.intp, len(cut)))
        # At first a node is known by the place, among all the letters, of the first that leads to it.
        parents, base, width = np.full(len(symbols), -1), self.states, max(numbers.values()) + 1
        alive, depth = np.arange(len(keys)), 0
        while len(alive := alive[bounds[alive] + depth < bounds[alive + 1]]):
            places = bounds[alive] + depth
            _, first, which = np.unique(nodes[alive] * width + symbols[places], return_index=True, return_inverse=True)
            parents[places[first]] = nodes[alive[first]]
            nodes[alive], depth = base + places[first][which], depth + 1
        states = np.append(np.arange(base), base + np.cumsum(parents >= 0) - 1)
        sources, read = states[parents[parents >= 0]], symbols[parents >= 0]
        targets, self.states = base + np.arange(len(read)), base + len(read)
        self.add(sources[read != _IDENTITY], read[read != _IDENTITY], targets[read != _IDENTITY])
        for copy in np.flatnonzero(read == _IDENTITY).tolist():
            self.add(sources[copy], _EPSILON, start := self.state())
            self.add(self.loop(letters, _NO_ORIGIN, start), _EPSILON, targets[copy])
        return states[nodes]


def network(inventory: Inventory, order: Order, whole: Order) -> Network:
    """`whole` is the order within the runs of listed forms."""
    lexicon, builder = inventory.lexicon, _Builder(inventory, order)
    expanded = zip(lexicon.listed_keys, (expansions(inventory, whole, one) for one in lexicon.listed), strict=True)
    listed = [(key, run) for key, runs in expanded for run in runs]
    run_symbols = [
        builder.guessed(run[0].kind) if any(one.entry in lexicon.guesses for one in run) else len(SIGNS) + run[0].kind
        for _, run in listed
    ]
    guesses = {order.shape(lexicon.kind_of[entry]): entry for entry in reversed(lexicon.guesses)}
    guesses = {entry: builder.guessed(lexicon.kind_of[entry]) for entry in guesses.values()}
    symbols = (*SIGNS, *(f"<{number}>" for number in range(len(builder.kinds))), *lexicon.alphabet)
    letters = np.arange(len(symbols) - len(lexicon.alphabet), len(symbols))
    builder.guesses(guesses, letters)
    builder.empties()

    entries = np.array([entry for entry in lexicon.by_key if lexicon.keys[entry]], int)
    kinds = np.array(lexicon.kind_of, int)[entries]
    firsts, lasts = (np.append(kinds, [run[end].kind for _, run in listed]).astype(int) for end in (0, -1))
    keys = [*map(lexicon.keys.__getitem__, entries.tolist()), *(key for key, _ in listed)]
    numbers = {COPY: _IDENTITY, CAPITAL: _CAPITAL} | dict(zip(lexicon.alphabet, letters.tolist(), strict=True))
    roots = np.array([builder.roots[shapes] for shapes in builder.before], int)[firsts]
    ends = np.append(len(SIGNS) + kinds, run_symbols).astype(int)
    for code in np.unique(roots * len(symbols) + ends).tolist():
        builder.entrances[code // len(symbols)].append(code % len(symbols))
    builder.add(
        builder.tries(keys, roots, numbers, letters),
        ends,
        np.array([builder.after(kind) for kind in range(len(lexicon.kinds))], int)[lasts],
        np.append(entries, len(lexicon.forms) + np.arange(len(listed))),
    )

    arcs, origins = Columns.joined(part for part, _ in builder.parts), np.concatenate([one for _, one in builder.parts])
    final = np.full(builder.states, np.inf)
    final[[2 * (shape + 1) + 1 for shape in builder.shapes if order.ends_with(shape)]] = 0
    in_order = np.argsort(arcs.source.astype(np.int64) * len(symbols) + arcs.upper, kind="stable")
    transducer = Transducer.of(symbols, arcs.chosen(in_order), final)
    runs = tuple(run for _, run in listed)
    return Network(
        transducer,
        origins[in_order].astype(np.int32),
        tuple(builder.kinds),
        runs,
        _stems(inventory, len(runs)),
        builder.entrances,
    )


def _stems(inventory: Inventory, runs: int) -> Ints:
    lexicon = inventory.lexicon
    kinds = np.array(lexicon.kind_of, np.int32)
    plain = np.array([kind.stem for kind in lexicon.kinds], bool)[kinds]
    plain &= ~np.fromiter(map(inventory.irregular.__contains__, lexicon.forms), bool, len(kinds))
    plain[list(lexicon.guesses)] = False
    return np.append(np.where(plain, kinds, -1), np.full(runs, -1)).astype(np.int32)
