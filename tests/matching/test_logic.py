import itertools
import random

import pytest

from ruleengine.matching.conditions import AllOf, AnyOf, Is, Not
from ruleengine.matching.lattice import Lattice
from ruleengine.matching.logic import (
    ANY_WORD,
    can_match,
    first_covering,
    implies,
    includes,
    matches_wherever,
    satisfiable,
    value_of,
)
from ruleengine.matching.patterns import Environment, Matcher
from ruleengine.matching.program import moves
from ruleengine.matching.steps import Step, around
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span

VALUES = {
    "word": ["sing", "Sing", "a"],
    "lower": ["sing", "a"],
    "lemma": ["sing", "be"],
    "suffix3": ["ing", "a"],
    "suffix1": ["g", "a"],
    "shape": ["x", "Xx"],
    "xpos": ["A", "B", ""],
    "upos": ["A", "C"],
    "tag": ["A", "C"],
    "label": ["A"],
    "candidates": ["A", "B", "A|B"],
    "Case": ["Acc", ""],
}
WORDS = itertools.product(["sing", "Sing", "a", "ring"], ["", "be"], "AB ", "AC ", ["", "A|B"], ["", "Acc"])
TOKENS = [
    {
        name: value
        for name, value in zip(("word", "lemma", "xpos", "upos", "candidates", "Case"), row, strict=True)
        if value.strip()
    }
    for row in WORDS
] + [{"label": "A"}, {"label": "Z", "Case": "Acc"}]


def of(attribute, *values):
    return Is(attribute, frozenset(values))


def random_condition(rng, depth=3):
    if not depth or rng.random() < 0.25:
        name = rng.choice(list(VALUES))
        expressions = (rng.choice(["s.*", "[A-B]", ".*g"]),) if rng.random() < 0.15 else ()
        return Is(name, frozenset([rng.choice(VALUES[name])]), expressions)
    if rng.random() < 0.25:
        return Not(random_condition(rng, depth - 1))
    return rng.choice([AllOf, AllOf, AnyOf])(tuple(random_condition(rng, depth - 1) for _ in range(2)))


def test_no_token_passes_a_refuted_test_and_every_witness_passes():
    rng, answers = random.Random(1), []
    for _ in range(1000):
        condition = random_condition(rng)
        verdict = satisfiable(condition)
        answers.append(verdict.answer)
        if verdict.refuted:
            assert not any(condition.holds(value_of(token)) for token in TOKENS), condition
        elif verdict.proved:
            assert condition.holds(value_of(verdict.witness))
    assert answers.count("no") > 50
    assert answers.count("unknown") < 60


@pytest.mark.parametrize(
    ("premise", "conclusion", "answer"),
    [
        (of("word", "Sing"), of("lower", "sing"), "yes"),
        (of("lower", "sing"), of("word", "sing"), "no"),
        (of("suffix3", "ing"), of("suffix2", "ng"), "yes"),
        (of("xpos", "NN"), of("tag", "NN"), "yes"),
        (of("upos", "NN"), of("tag", "NN"), "no"),
        (of("xpos", "NNS"), Is("xpos", frozenset(), ("NN.*",)), "yes"),
        (Is("xpos", frozenset(), ("NN.+",)), Is("xpos", frozenset(), ("N.*",)), "unknown"),
    ],
)
def test_implication(premise, conclusion, answer):
    assert implies(premise, conclusion).answer == answer


def test_known_tags_decide_expressions():
    narrow, wide = Is("xpos", frozenset(), ("NN.+",)), Is("xpos", frozenset(), ("N.*",))
    assert implies(narrow, wide, {"xpos": frozenset({"NN", "NNS", "VB"})}).proved


def test_the_index_finds_what_comparing_every_pair_finds():
    rng = random.Random(2)
    rules = [{slot: random_condition(rng, 1) for slot in rng.sample("abc", 2)} for _ in range(120)]
    expected = {}
    for earlier, later in itertools.combinations(range(len(rules)), 2):
        if all(satisfiable(test, ANY_WORD).proved for test in rules[later].values()) and all(
            slot in rules[later] and implies(rules[later][slot], test, ANY_WORD).proved
            for slot, test in rules[earlier].items()
        ):
            expected.setdefault(later, earlier)
    assert expected
    assert {later: earlier for earlier, later in first_covering(rules)} == expected


def random_step(rng, depth=2):
    kind = rng.choice(["test", "series", "choice", "repeat"]) if depth else "test"
    if kind == "test":
        if rng.random() < 0.12:
            return Step(rng.choice(["<s>", "</s>"]))
        return Step("test", condition=of("xpos", *rng.sample("ABC", rng.randint(1, 3))))
    if kind == "repeat":
        return around(Step(kind, least=rng.randint(0, 1), most=rng.choice([1, None])), random_step(rng, depth - 1))
    return around(Step(kind), random_step(rng, depth - 1), random_step(rng, depth - 1))


def random_matcher(rng):
    sides = [random_step(rng, 1) if rng.random() < 0.6 else Step("series") for _ in range(2)]
    contexts = (Environment(*sides, rng.random() < 0.5, Span("")),) if rng.random() < 0.5 else ()
    return Matcher(random_step(rng), contexts)


def runs(matcher, sentences):
    """Every (sentence, start, end) that the matcher accepts, by walking its automaton."""
    batch = Batch.of_words(sentences)
    batch.columns["xpos"] = Column.of(tag for sentence in sentences for tag in sentence)
    lattice, found = Lattice.of_words(batch), set()
    sides = list(zip(matcher.environments, matcher.sides(lattice), strict=True))
    for number, first in enumerate(lattice.first_gaps.tolist()):
        for start in range(first, first + len(sentences[number])):
            stack, seen = [(0, start)], set()
            while stack:
                if (state := stack.pop()) not in seen:
                    seen.add(state)
                    at, end = state
                    if at < len(matcher.program):
                        stack += moves(matcher.program, lattice, at, end)
                    elif end > start and all(
                        bool(left[start] and right[end]) != c.negated for c, (left, right) in sides
                    ):
                        found.add((number, start - first, end - first))
    return found


def test_pattern_proofs_agree_with_matching():
    rng, proofs = random.Random(3), 0
    sentences = [list(tags) for size in (1, 2, 3) for tags in itertools.product("ABCD", repeat=size)]
    for _ in range(150):
        outer, inner = random_matcher(rng), random_matcher(rng)
        wide, narrow = runs(outer, sentences), runs(inner, sentences)
        possible, included = can_match(inner, ANY_WORD), includes(outer, inner, ANY_WORD)
        everywhere = matches_wherever([outer], inner, ANY_WORD)
        assert "unknown" not in (possible.answer, included.answer)
        assert not (possible.refuted and narrow)
        assert not included.proved or narrow <= wide
        assert not everywhere.proved or {run[0] for run in narrow} <= {run[0] for run in wide}
        proofs += included.proved
        for verdict in (possible, included, everywhere):
            if example := verdict.witness:
                sentence, run = [[token.get("xpos", "D") for token in example.tokens]], (0, example.start, example.end)
                assert run in runs(inner, sentence)
                assert verdict is not included or run not in runs(outer, sentence)
                assert verdict is not everywhere or not runs(outer, sentence)
    assert proofs > 20
