"""Everything that is computed from a grammar, against brute force."""

import math
import random
from collections import Counter
from itertools import product, takewhile

import pytest

from ruleengine.interpreter.loader import load_text
from ruleengine.learning.grammar.reestimation import reestimate
from ruleengine.model.batch import Batch
from ruleengine.notations.cfg.exporting import chomsky_section
from tests.notations.cfg import twin
from tests.notations.cfg.support import all_trees, findings, parsed

STRATEGIES = ("auto", "cky", "earley", "top-down", "left-corner", "bottom-up")
SENTENCES = twin.sentences(3)
MOST = 60

pytestmark = pytest.mark.kernels


@pytest.mark.parametrize("seed", range(25))
def test_all_strategies_agree_with_brute_force(seed):
    rules = twin.random_rules(seed)
    expected = [twin.parses(rules, words) for words in SENTENCES]
    batches = [parsed(twin.text_of(rules, f"strategy={strategy}"), SENTENCES) for strategy in STRATEGIES]
    listed = all_trees(batches[0], MOST)
    for lines, trees in zip(listed, expected, strict=True):
        weights = {text: weight for text, weight, _ in trees}
        assert len(set(lines)) == len(lines)
        assert [weights[line] for line in lines] == pytest.approx(sorted(weights.values(), reverse=True)[:MOST])
    for batch in batches:
        assert all_trees(batch, 6) == [lines[:6] for lines in listed]
        for forest, trees in zip(batch.parses, expected, strict=True):
            weights = [weight for _, weight, _ in trees]
            assert forest.count() == len(trees)
            assert math.exp(forest.log_total()) == pytest.approx(sum(weights))
            assert math.exp(forest.log_best()) == pytest.approx(max(weights, default=0))


@pytest.mark.parametrize("seed", range(18))
def test_generation_and_normal_form_keep_the_language(seed):
    rules = twin.random_rules(seed)
    totals = {words: [weight for _, weight, _ in twin.parses(rules, words)] for words in [(), *SENTENCES]}
    placed = load_text(twin.text_of(rules)).placed[0]
    generated = list(takewhile(lambda words: len(words) <= 3, placed.stage.sentences()))
    assert sorted(generated) == sorted(words for words, weights in totals.items() if weights)
    assert generated == sorted(generated, key=len)

    normal = load_text(chomsky_section(placed.section, placed.stage)).checked()
    grammar = normal.stages[0].grammar
    assert grammar.useful == set(range(len(grammar.names)))
    for production in grammar.productions:
        shape = [grammar.is_terminal(symbol) for symbol in production.right]
        assert shape in ([True], [False, False]) or (not shape and production.left == grammar.start)
    for forest, weights in zip(parsed(normal, totals).parses, totals.values(), strict=True):
        assert forest.parsed() == bool(weights)
        assert math.exp(forest.log_total()) == pytest.approx(sum(weights))


@pytest.mark.parametrize("seed", range(12))
def test_inside_outside_counts_what_brute_force_counts(seed):
    rules = [(left, right, weight + 0.1) for left, right, weight in twin.random_rules(seed)]
    rules = [(left, right, w / sum(rule[2] for rule in rules if rule[0] == left)) for left, right, w in rules]
    uses = Counter()
    for trees in (twin.parses(rules, words) for words in SENTENCES):
        total = sum(tree[1] for tree in trees)
        for _, weight, used in trees:
            for rule in used:
                uses[rule] += weight / total
    totals = {name: sum(uses[n] for n, rule in enumerate(rules) if rule[0] == name) for name in twin.NAMES}
    expected = [uses[n] / totals[left] if totals[left] else weight for n, (left, _, weight) in enumerate(rules)]
    # A feature that changes nothing sends the grammar to the agenda parser.
    for text in (twin.text_of(rules), twin.text_of(rules).replace("\nS ->", "\nS[F=x] ->")):
        stage = load_text(text).stages[0]
        [first] = reestimate(stage.grammar, [each.words for each in stage.read(Batch.of_words(SENTENCES))], 1)
        assert [production.weight for production in first.grammar.productions] == pytest.approx(expected)


def random_feature_rules(seed):
    """Rules whose phrases have a feature N: x, y, or a variable that the left side always fixes."""
    chance = random.Random(seed)
    rules = [((name, chance.choice("xy")), (word,)) for name in twin.NAMES for word in chance.sample(twin.WORDS, 1)]
    for _ in range(4):
        right = tuple((chance.choice(twin.NAMES), chance.choice("xy??")) for _ in range(chance.choice([1, 2, 2])))
        value = chance.choice(["x", "y", *(value for _, value in right)])
        rules.append(((chance.choice(twin.NAMES), value), right))
    # The last rule again, with its variable spelt out: it builds nothing new.
    left, right = rules[-1]
    rules.append(
        ((left[0], left[1].replace("?", "x")), tuple((name, value.replace("?", "x")) for name, value in right))
    )
    return list(dict.fromkeys(rules))


def written(symbol):
    return symbol if isinstance(symbol, str) else f"{symbol[0]}[N={symbol[1].replace('?', '?n')}]"


@pytest.mark.parametrize("seed", range(18))
def test_features_mean_what_their_values_spelt_out_mean(seed):
    rules = random_feature_rules(seed)
    text = "".join(f"{written(left)} -> {' '.join(map(written, right))}\n" for left, right in rules)
    spelt, origins = [("S", ("SX",), 1.0), ("S", ("SY",), 1.0)], [None, None]
    for (number, (left, right)), value in product(enumerate(rules), "xy"):
        if value == "x" or "?" in str(right):
            names = [
                each if isinstance(each, str) else "".join(each).replace("?", value).upper() for each in (left, *right)
            ]
            spelt.append((names[0], tuple(names[1:]), 1.0))
            origins.append(number)
    expected = [twin.parses(spelt, words) for words in SENTENCES]
    distinct = [len({text for text, _, _ in trees}) for trees in expected]
    batches = [parsed(f"@cfg start=S strategy={strategy}\n{text}", SENTENCES) for strategy in STRATEGIES[1:]]
    for batch in batches:
        assert [forest.count() for forest in batch.parses] == distinct
        assert all_trees(batch, 4) == all_trees(batches[0], 4)
    generated = takewhile(lambda words: len(words) <= 3, load_text(f"@cfg start=S\n{text}").stages[0].sentences())
    assert sorted(generated) == sorted(words for words, trees in zip(SENTENCES, expected, strict=True) if trees)
    fired = {origins[rule] for trees in expected for tree in trees for rule in tree[2]}
    never = [each for each in findings(f"@cfg start=S\n{text}") if each.code in ("feature-clash", "unreachable-symbol")]
    assert fired.isdisjoint(found.line - 2 for found in never)


@pytest.mark.parametrize("seed", range(15))
def test_the_ambiguous_sentence_is_a_shortest_one(seed):
    rules = twin.random_rules(seed)
    ambiguous = [words for words in SENTENCES if len(twin.parses(rules, words)) > 1]
    if ambiguous:
        [witness] = [each.witness for each in findings(twin.text_of(rules), ambiguity=True) if each.code == "ambiguity"]
        assert tuple(witness.split()) in ambiguous
        assert len(witness.split()) == len(ambiguous[0])
