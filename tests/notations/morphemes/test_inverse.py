"""For random rules and lexicons, a word's analyses are exactly the sequences that generate it."""

from random import Random

import pytest

from ruleengine.interpreter.loader import load_text
from ruleengine.model.diagnostics import LimitError
from ruleengine.model.limits import applying_limits
from tests.notations.morphemes import twin
from tests.notations.spelling import twin as spelling


def analyses(morphology, word, guessing=False):
    found = morphology.exact(word, guessing)
    return {(tuple(morph.form for morph in morphs), reading.features.get("F", "")) for morphs, reading in found}


@pytest.fixture(autouse=True)
def low_limit():
    """Some random grammars give a word thousands of analyses; those are passed over quickly."""
    with applying_limits({"analyses": 100}):
        yield


@pytest.mark.parametrize("first_seed", [0, 40])
def test_analyses_are_the_sequences_that_generate_the_word(first_seed):
    compared = 0
    for seed in range(first_seed, first_seed + 40):
        random = Random(seed)
        grammar = twin.random_grammar(random)
        morphology = load_text(str(grammar)).checked().stages[-1].morphology
        language = twin.language(grammar)
        others = ["".join(random.choices(spelling.LETTERS, k=random.randint(1, 5))) for _ in range(10)]
        for word in filter(None, random.sample(sorted(language), min(len(language), 15)) + others):
            try:
                found = analyses(morphology, word)
            except LimitError:
                break
            assert {one for one in found if len(one[0]) <= twin.LONGEST} == language.get(word, set()), (
                word,
                str(grammar),
            )
            for forms, value in sorted(found)[:5]:
                pieces = twin.with_listed(list(filter(None, forms)), grammar.listed)
                assert any(word in spelling.spell(grammar.sections, one, value) for one in pieces), str(grammar)
            compared += bool(found)
    assert compared > 100


def test_a_guessed_stem_is_found_just_as_if_it_were_listed():
    for seed in range(40):
        random = Random(seed)
        sections = spelling.random_sections(random)
        source = spelling.source_of(sections) + "@morphemes words=w\n* = w>e\n'' = e[F=p]\n'et' = e[F=q]"
        morphology = load_text(source).checked().stages[-1].morphology
        stem = "".join(random.choices(spelling.LETTERS, k=random.randint(2, 3)))
        for ending, value in (("", "p"), ("et", "q")):
            for word in spelling.spell(sections, [stem, ending], value):
                try:
                    found = analyses(morphology, word, guessing=True)
                except LimitError:
                    continue
                assert ((stem, ending), value) in found or len(word) <= len(ending), source
                assert all(word in spelling.spell(sections, *one) for one in found), source
