"""The exported transducer, and the search for near words, against the twin's list of all words."""

import re
from random import Random

import pytest

from ruleengine.algorithms.fst import Lookup
from ruleengine.interpreter.loader import load_text
from ruleengine.model.diagnostics import LimitError
from ruleengine.model.limits import applying_limits
from tests.notations.morphemes import twin
from tests.notations.spelling import twin as spelling


def stages(count):
    for seed in range(count):
        grammar = twin.random_grammar(random := Random(seed))
        yield random, grammar, load_text(str(grammar)).checked().stages[-1]


def test_the_transducer_has_the_twin_s_words_and_no_others():
    compared = 0
    for random, grammar, stage in stages(30):
        language = twin.language(grammar)
        others = ["".join(random.choices(spelling.LETTERS, k=random.randint(1, 5))) for _ in range(10)]
        try:
            with applying_limits({"transducer-states": 50_000, "analyses": 100}):
                lookup = Lookup(stage.as_transducer()[0])
                for word in filter(None, random.sample(sorted(language), min(len(language), 15)) + others):
                    found = {re.sub(r"\[.*?\]|:w", "", text) for text, _ in lookup(word)}
                    assert found >= {"+".join(filter(None, forms)) for forms, _ in language.get(word, ())}, str(grammar)
                    assert all(word in stage.spell(text) for text in sorted(found, key=len)[:2]), (word, str(grammar))
                    compared += bool(found)
        except LimitError:
            continue
    assert compared > 100


def within_one_edit(word):
    cuts = [(word[:at], word[at:]) for at in range(len(word) + 1)]
    changed = {a + letter + b[skip:] for a, b in cuts for letter in ("", *spelling.LETTERS) for skip in (0, 1)}
    return changed | {a + b[1] + b[0] + b[2:] for a, b in cuts if len(b) > 1}


def test_near_words_are_all_those_one_edit_away():
    found = 0
    for random, grammar, stage in stages(20):
        word = random.choice(sorted(twin.language(grammar))) + "a"
        texts = sorted(within_one_edit(word) - {""})
        with applying_limits({"analyses": 100}):
            expected = {text for text, own in zip(texts, stage.morphology.exact_many(texts, False), strict=True) if own}
            assert dict(stage.near(word, 1)) == {text: text != word for text in expected}, str(grammar)
        found += len(expected)
    assert found > 30


def test_weights_become_costs():
    [stage] = load_text("@morphemes\n'a' = x [0.5] | y [4]").checked().stages
    assert Lookup(stage.as_transducer()[0])("a") == [("a:y", pytest.approx(-1.38629)), ("a:x", pytest.approx(0.69315))]
