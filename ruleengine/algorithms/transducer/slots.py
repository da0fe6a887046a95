"""What analysis may find after a morpheme: a trie of forms, and the empty morphemes that may come first."""

from collections.abc import Collection, Iterator
from functools import cache
from itertools import chain
from typing import NamedTuple

from ruleengine.algorithms.transducer.cascade import Move, State
from ruleengine.algorithms.transducer.inventory import Inventory, Morphs
from ruleengine.algorithms.transducer.lexicon import Listed, Morph
from ruleengine.algorithms.transducer.limits import SILENT_MORPHEMES, check_tries
from ruleengine.algorithms.transducer.morphotactics import Kinds, Order
from ruleengine.algorithms.transducer.trie import Trie

# Past this many morphemes, sharing the trie of the whole lexicon is better than building another.
SMALL_TRIE = 500


class Run(NamedTuple):
    """Morphemes in a row. `listed` says that a listed form may stand for some of them."""

    morphs: Morphs = ()
    kinds: Kinds = ()
    listed: bool = False
    guessed: bool = False


class Slot:
    """`leads` gives the empty morphemes that may stand before each kind, and `closings` those that may end the word."""

    def __init__(self, leads: dict[int, list[Run]], closings: list[Run], trie: Trie) -> None:
        self.leads = leads
        self.closings = closings
        self.trie = trie
        self.guesses: dict[int, int] = {}  # a kind for each shape of stem that may be guessed here
        self.open = bool(trie.initials)  # whether anything written can stand here
        self.leads_to_guess = False
        self.before_guess = False  # whether a listed morpheme here can be, or come before, the guessed one
        self.first_moves: dict[tuple[State, str], tuple[Move, ...]] = {}


class Slots:
    def __init__(self, inventory: Inventory, order: Order) -> None:
        self.inventory = inventory
        self.lexicon = inventory.lexicon
        self.order = order
        self._by_following = cache(self._build)
        self._guess_kinds = {self.lexicon.kind_of[entry] for entry in self.lexicon.guesses}
        self.after = cache(self._after)

    def _after(self, *kinds: int) -> Slot:
        """The slot that follows a morpheme of any of these kinds."""
        following = frozenset().union(*map(self.order.following, kinds))
        return self._by_following(following, any(map(self.order.may_end, kinds)))

    def _build(self, following: frozenset[int], may_end: bool) -> Slot:
        leads: dict[int, list[Run]] = {}
        closings = []
        for run in self._empty_runs(following):
            if self.order.may_end(run.kinds[-1]) if run.kinds else may_end:
                closings.append(run)
            for kind in self.order.following(run.kinds[-1]) if run.kinds else following:
                leads.setdefault(kind, []).append(run)
        slot = Slot(leads, closings, self._trie(leads))
        slot.guesses = {self.order.shape(kind): kind for kind in sorted(self._guess_kinds.intersection(leads))}
        slot.leads_to_guess = not self._guess_kinds.isdisjoint(self.order.reachable(following))
        slot.open |= bool(slot.guesses)
        onward = self.order.reachable(frozenset().union(*map(self.order.following, leads)))
        slot.before_guess = not self._guess_kinds.isdisjoint(onward) or bool(self.lexicon.listed)
        return slot

    def _trie(self, kinds: Collection[int]) -> Trie:
        entries = [self.lexicon.by_kind[kind] for kind in sorted(kinds)]
        if sum(map(len, entries)) > SMALL_TRIE:
            return self.inventory.trie
        own = [self.lexicon.keys[entry] for entry in chain.from_iterable(entries)]
        if not self._guess_kinds.isdisjoint(kinds):
            return Trie((*own, *self.lexicon.listed_keys))
        forms = dict.fromkeys(self.lexicon.forms[entry] for entry in chain.from_iterable(entries))
        listed = (self.lexicon.listed_keys[at] for form in forms for at in self.inventory.runs.get(form, ()))
        return Trie((*own, *listed))

    def _empty_runs(self, following: frozenset[int]) -> list[Run]:
        runs = [Run()]
        for run in runs:
            if len(run.kinds) < SILENT_MORPHEMES:
                kinds = self.order.following(run.kinds[-1]) if run.kinds else following
                empty = (self.lexicon.by_kind[kind] for kind in sorted(kinds) if self.lexicon.kinds[kind].empty)
                runs += [self.longer(run, self.lexicon.morph(entry)) for entry in chain.from_iterable(empty)]
                check_tries(len(runs))
        return runs

    def longer(self, run: Run, morph: Morph) -> Run:
        listed = run.listed or morph.form in self.inventory.runs
        guessed = run.guessed or morph.entry in self.lexicon.guesses
        return Run((*run.morphs, morph), (*run.kinds, morph.kind), listed, guessed)


class Runs(dict[str, list[Run]]):
    """What each key of the trie stands for: morphemes, and the runs of listed forms."""

    def __init__(self, slots: Slots) -> None:
        self.slots, self.inventory = slots, slots.inventory

    def __missing__(self, key: str) -> list[Run]:
        runs = []
        for entry in self.inventory.entries(key):
            morph = self.inventory.lexicon.morph(entry)
            runs.append(Run((morph,), (morph.kind,), morph.form in self.inventory.runs))
        for listed in self.inventory.listed_by_key.get(key, ()):
            runs += self.expand(listed)
        return self.setdefault(key, runs)

    def expand(self, listed: Listed) -> list[Run]:
        """The morphemes that a listed form can stand for."""
        runs = [Run(listed=True)]
        for part in listed.run:
            options = self.inventory.known(part[0]) + self.inventory.guessed(part[0])
            fitting = [morph for morph in options if self.inventory.fits(morph, part)]
            runs = [longer for run in runs for morph in fitting for longer in self._continued(run, morph)]
            check_tries(len(runs))
        return runs

    def _continued(self, run: Run, morph: Morph) -> Iterator[Run]:
        if run.guessed and morph.entry in self.inventory.lexicon.guesses:
            return
        for lead in self.slots.after(run.kinds[-1]).leads.get(morph.kind, ()) if run.kinds else [Run()]:
            yield self.slots.longer(run._replace(morphs=run.morphs + lead.morphs, kinds=run.kinds + lead.kinds), morph)
