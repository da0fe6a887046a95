"""Morphemes done the slow way, straight from the manual: list every word, and look words up in the list."""

from functools import cache
from itertools import product
from typing import NamedTuple

from tests.notations.spelling import twin as spelling

LONGEST = 4
# A category is an atom, or (result, direction, argument).
STEM, MIDDLE = ("w", ">", "m"), ("m", ">", "e")
CATEGORIES = [STEM, STEM, MIDDLE, MIDDLE, "m", "e", "e", "w", (STEM, ">", STEM), (STEM, "<", STEM), ("w", "<", "w")]
CATEGORIES += [("w", "<", ("w", ">", "e"))]


class Morpheme(NamedTuple):
    form: str
    category: object
    value: str  # of the feature F, which only the atom e has


class Grammar(NamedTuple):
    sections: list
    morphemes: list
    listed: list  # (form, run, also)

    def __str__(self):
        lines = [
            f"'{form}' = {shown(category)}" + f"[F={value}]" * bool(value) for form, category, value in self.morphemes
        ]
        lines += [f"'{form}' ==> {' + '.join(map(repr, run))}" + " also" * also for form, run, also in self.listed]
        return spelling.source_of(self.sections) + "@morphemes words=w\n" + "\n".join(lines)


def shown(category):
    return category if isinstance(category, str) else f"({shown(category[0])}{category[1]}{shown(category[2])})"


def combined(left, right):
    for functor, other, direction in ((left, right, ">"), (right, left, "<")):
        if functor[1:2] == (direction,):
            if functor[2] == other:
                yield functor[0]
            if other[:2] == (functor[2], direction):
                yield functor[0], direction, other[2]


@cache
def made_of(categories):
    if len(categories) == 1:
        return set(categories)
    pairs = (
        pair
        for cut in range(1, len(categories))
        for pair in product(made_of(categories[:cut]), made_of(categories[cut:]))
    )
    return {whole for pair in pairs for whole in combined(*pair)}


def with_listed(forms, listed):
    if not forms:
        yield []
        return
    fitting = [(form, len(run), also) for form, run, also in listed if forms[: len(run)] == run]
    blocking = max((length for _, length, also in fitting if not also), default=0)
    choices = [(form, length) for form, length, _ in fitting if length >= blocking] + [(forms[0], 1)] * (not blocking)
    yield from ([form, *rest] for form, length in choices for rest in with_listed(forms[length:], listed))


def language(grammar):
    """The analyses, as forms and a value of F, of every word of up to LONGEST morphemes."""
    words = {}
    for length in range(1, LONGEST + 1):
        for sequence in product(grammar.morphemes, repeat=length):
            if "w" in made_of(tuple(morpheme.category for morpheme in sequence)):
                forms = tuple(morpheme.form for morpheme in sequence)
                value = next((morpheme.value for morpheme in reversed(sequence) if morpheme.value), "")
                for pieces in with_listed(list(filter(None, forms)), grammar.listed):
                    for word in spelling.spell(grammar.sections, pieces, value):
                        words.setdefault(word, set()).add((forms, value))
    return words


def random_grammar(random):
    def form(least):
        return "".join(random.choices(spelling.LETTERS, k=random.randint(least, 3)))

    morphemes = [Morpheme(form(1), STEM, ""), Morpheme(form(0), "m", "")]
    for category in random.choices(CATEGORIES, k=4):
        morphemes.append(
            Morpheme(form(category not in (MIDDLE, "e")), category, random.choice("pq") * (category == "e"))
        )
    forms = [morpheme.form for morpheme in morphemes if morpheme.form]
    listed = [
        (form(1), random.choices(forms, k=random.choice([1, 2, 2])), random.random() < 0.3)
        for _ in range(random.randint(0, 2))
    ]
    return Grammar(spelling.random_sections(random), morphemes, listed)
