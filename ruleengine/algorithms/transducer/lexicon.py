"""Compiled morphemes: plain data, and the function that builds it."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import filterfalse
from string import ascii_lowercase
from typing import NamedTuple

import numpy as np

from ruleengine.algorithms import categories, unification
from ruleengine.algorithms.categories import Category, Functor
from ruleengine.algorithms.transducer.letters import WORD_END, Casing, decomposed, split
from ruleengine.algorithms.transducer.rules import Pairs, Sections, named_letters, text_of
from ruleengine.algorithms.transducer.shapes import Neighbours, neighbours
from ruleengine.model.arrays import Floats, Ints


class Entry(NamedTuple):
    """A morpheme as the rules give it. With `guess`, the form is an expression for stems, or empty for `*`."""

    form: str
    category: Category
    lemma: str = ""
    guess: bool = False
    weight: float = 1.0


class Morph(NamedTuple):
    """A morpheme in a word. These sort in the order of the file."""

    entry: int
    form: str
    kind: int


@dataclass(frozen=True, slots=True)
class Kind:
    """All that matters about a morpheme besides its letters. A large lexicon has few kinds."""

    category: Category
    shape: int
    features: Pairs
    empty: bool
    in_lemma: bool
    stem: bool

    @property
    def derives(self) -> bool:
        """Whether it is an affix that makes one lemma of another."""
        return self.in_lemma and not self.stem and not self.empty


@dataclass(frozen=True, slots=True)
class Listed:
    """A form that replaces a run of morphemes; each of those is a form and the features that it must have."""

    form: str
    run: tuple[tuple[str, Pairs], ...]
    also: bool = False


@dataclass(frozen=True, eq=False)
class Lexicon:
    """Entries are columns, in the order of the file. `keys` are the forms as the transducer reads them.

    The columns are stored packed, so that a warm start unpacks only those that it needs.
    """

    packed_forms: str
    packed_keys: str
    packed_kinds: Ints
    lemmas: dict[int, str]
    guesses: dict[int, str]
    weights: Floats  # none if all are 1
    gathered: tuple[str, ...]  # the features of which a word has all the values that its morphemes give
    copying: dict[int, tuple[tuple[int, int], ...]]  # the rules, by section and number, that put the stem in an affix
    listed: tuple[Listed, ...]
    listed_keys: tuple[str, ...]
    kinds: tuple[Kind, ...]
    neighbours: Neighbours
    words: tuple[str, ...]
    citation: Pairs
    spelling: Sections
    alphabet: tuple[str, ...]
    casing: Casing

    @cached_property
    def forms(self) -> list[str]:
        return self.packed_forms.split(WORD_END)[:-1]

    @cached_property
    def keys(self) -> Sequence[str]:
        return self.forms if self.packed_keys == self.packed_forms else self.packed_keys.split(WORD_END)[:-1]

    @cached_property
    def kind_of(self) -> list[int]:
        return list(self.packed_kinds.tolist())

    @cached_property
    def by_key(self) -> list[int]:
        """The entries other than guesses, sorted."""
        return sorted(filterfalse(self.guesses.__contains__, range(len(self.keys))), key=self.keys.__getitem__)

    @cached_property
    def by_kind(self) -> list[list[int]]:
        grouped: list[list[int]] = [[] for _ in self.kinds]
        for entry, kind in enumerate(self.kind_of):
            if entry not in self.guesses:
                grouped[kind].append(entry)
        return grouped

    @cached_property
    def several(self) -> frozenset[str]:
        """The features that may have several values in one word."""
        return frozenset(self.gathered).union(name for kind in self.kinds for name, own in kind.features if "," in own)

    def morph(self, entry: int) -> Morph:
        return Morph(entry, self.forms[entry], self.kind_of[entry])


def build(
    entries: Sequence[Entry],
    listed: Sequence[Listed] = (),
    spelling: Sections = (),
    words: Collection[str] = (),
    citation: Pairs = (),
    stems: Collection[str] = (),
    gathered: Collection[str] = (),
) -> Lexicon:
    """Compile a morphology. With no `words`, any atom is a word; with no `stems`, lemmas are made of `words`."""
    numbers, kind_of = _numbered(entries)
    shapes = list(dict.fromkeys(categories.bare(category) for category, _ in numbers))
    goals = set(words) or {atom.name for shape in shapes for atom in categories.atoms(shape)}
    kinds = _kinds(list(numbers), shapes, set(stems) or goals, set() if words or stems else _endings(shapes))
    forms = tuple("" if entry.guess else entry.form for entry in entries)
    alphabet = named_letters(spelling).union(*map(split, (*forms, *(one.form for one in listed))))
    casing = Casing("ı" in alphabet or decomposed("İ") in alphabet)
    alphabet |= {casing.small(letter) or letter for letter in alphabet} | set(ascii_lowercase)
    affixes = {form for form, kind in zip(forms, kind_of, strict=True) if not kinds[kind].stem}
    keys = [_key(form, kinds[kind].stem, casing) for form, kind in zip(forms, kind_of, strict=True)]
    copying = _put_copies(spelling, forms, [kinds[kind].stem for kind in kind_of], keys)
    return Lexicon(
        packed_forms=WORD_END.join([*forms, ""]),
        packed_keys=WORD_END.join([*keys, ""]),
        packed_kinds=np.array(kind_of, np.int32),
        lemmas={number: entry.lemma for number, entry in enumerate(entries) if entry.lemma},
        guesses={number: entry.form for number, entry in enumerate(entries) if entry.guess},
        weights=np.array([entry.weight for entry in entries] if any(one.weight != 1 for one in entries) else []),
        gathered=tuple(gathered),
        copying=copying,
        listed=tuple(listed),
        listed_keys=tuple(
            _key(one.form, not affixes.issuperset(form for form, _ in one.run), casing) for one in listed
        ),
        kinds=kinds,
        neighbours=neighbours(shapes, goals),
        words=tuple(sorted(goals)),
        citation=citation,
        spelling=spelling,
        alphabet=tuple(sorted(alphabet)),
        casing=casing,
    )


def _put_copies(
    spelling: Sections, forms: Sequence[str], stems: Sequence[bool], keys: list[str]
) -> dict[int, tuple[tuple[int, int], ...]]:
    """Changes the keys. A capital in a stem is just a capital, unless the morpheme has no other letter."""
    copying: dict[int, tuple[tuple[int, int], ...]] = {}
    for at, number, rule in ((at, *one) for at, rules in enumerate(spelling) for one in enumerate(rules)):
        sign = text_of(rule.underlying) if rule.copies else ""
        for entry, form in enumerate(map(decomposed, forms) if sign else ()):
            if sign in form and not (stems[entry] and any(map(str.isalpha, form.replace(sign, "")))):
                keys[entry] = (keys[entry] if entry in copying else form).replace(sign, text_of(rule.written))
                copying[entry] = (*copying.get(entry, ()), (at, number))
    return copying


def _numbered(entries: Sequence[Entry]) -> tuple[dict[tuple[Category, bool], int], tuple[int, ...]]:
    """The distinct categories, empty morphemes apart, and each entry's. Categories are slow to hash."""
    numbers: dict[tuple[Category, bool], int] = {}
    by_identity: dict[tuple[int, bool], int] = {}
    kind_of = []
    for form, category, _, guess, _ in entries:
        key = id(category), not (form or guess)
        if key not in by_identity:
            by_identity[key] = numbers.setdefault((category, key[1]), len(numbers))
        kind_of.append(by_identity[key])
    return numbers, tuple(kind_of)


def own_features(category: Category) -> Pairs:
    """The features on all of a category's atoms; where they differ, the one nearer the result counts."""
    found = [pair for atom in categories.atoms(category) for pair in unification.atoms(atom.features)]
    return tuple(sorted(dict(reversed(found)).items()))


def _key(form: str, stem: bool, casing: Casing) -> str:
    return "".join(casing.set_aside(split(form)) if stem else split(form))


def _kinds(
    found: Sequence[tuple[Category, bool]], shapes: Sequence[Category], goals: set[str], endings: set[str]
) -> tuple[Kind, ...]:
    numbers = {shape: number for number, shape in enumerate(shapes)}
    kinds = []
    for category, empty in found:
        result = categories.innermost(category).name
        attaches = any(
            not slot.rightward or categories.innermost(slot.argument).name == result for slot in _slots(category)
        )
        stem = result in goals and result not in endings and not attaches and not empty
        kinds.append(
            Kind(category, numbers[categories.bare(category)], own_features(category), empty, result in goals, stem)
        )
    return tuple(kinds)


def _slots(category: Category) -> Iterable[Functor]:
    while isinstance(category, Functor):
        yield category
        category = category.result


def _endings(shapes: Sequence[Category]) -> set[str]:
    """The atoms that another atom wants on its right. Where every atom is a word, these are still no stems."""
    pairs = ((shape, slot) for shape in shapes for slot in _slots(shape) if slot.rightward)
    names = ((categories.innermost(shape).name, categories.innermost(slot.argument).name) for shape, slot in pairs)
    return {wanted for result, wanted in names if wanted != result}
