"""A grammar's network, beside the sentences that the grammar lists and the triphones that they spell out."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ruleengine
from ruleengine.algorithms import fst
from ruleengine.algorithms.ngrams.units import END, START
from ruleengine.algorithms.speech.network import compile_network, ngram_grammar
from ruleengine.interpreter.loader import load_text

SHORT = [words for length in range(1, 6) for words in product("ab", repeat=length)]


def cost(graph, words):
    """Of the cheapest path, or None."""
    paths = list(fst.best_paths(fst.compose(fst.string(words), graph), 1))
    return paths[0].weight if paths else None


def accepted_and_parsed(rules):
    graph = load_text(rules).checked().stages[0].word_graph()
    counts = [sentence.format("count") for sentence in ruleengine.loads(rules).pipe(map(list, SHORT))]
    parsed = {words for words, count in zip(SHORT, counts, strict=True) if count != "0"}
    return {words for words in SHORT if cost(graph, words) is not None}, parsed


@settings(max_examples=15)
@given(st.sampled_from(["{0} {1}", "{1} {0}"]), st.data())
def test_a_grammar_that_recurs_on_one_side_is_exact(layout, data):
    side = st.builds(layout.format, st.sampled_from(["a", "b", "a b", "C", ""]), st.sampled_from(["S", "A", "ε"]))
    lines = (f"{left} -> {' | '.join(data.draw(st.lists(side, min_size=1, max_size=3)))}" for left in "SA")
    accepted, parsed = accepted_and_parsed("@cfg\n" + "\n".join(lines) + "\nC -> b | C a")
    assert accepted == parsed


def test_features_hold_and_centre_embedding_allows_more():
    agreeing = accepted_and_parsed("@cfg\nS -> X[N=?n] X[N=?n]\nX[N=sg] -> a\nX[N=pl] -> b")
    assert agreeing == ({("a", "a"), ("b", "b")},) * 2
    accepted, parsed = accepted_and_parsed("@cfg\nS -> a S b | a b")
    assert accepted > parsed and ("b", "a") not in accepted


def test_weights_are_the_grammars():
    graph = load_text("@cfg\nS -> S X [0.2] | X [0.8]\nX -> a [0.9] | b [0.1]").stages[0].word_graph()
    assert np.exp(-cost(graph, "ab")) == pytest.approx(0.2 * 0.8 * 0.9 * 0.1, rel=1e-4)
    model = load_text("@ngrams order=2 smoothing=kneser-ney\n<s> a b </s>\n<s> a a b </s>\n<s> b </s>").stages[0].model
    for words in ("ab", "ba", "bb"):
        stream = map(model.ids.get, words)
        logs, _ = model.score(np.array([START, *stream, END]))
        assert cost(ngram_grammar(model), words) == pytest.approx(-logs.sum(), abs=1e-4)


def test_the_paths_are_the_triphones_of_the_sentences():
    lexicon = {"a": [("x",), ("y", "x")], "b": [("y", "z", "x")]}
    sentences = [("a", "b"), ("a", "a"), ("b",)]
    network = compile_network(fst.minimise(fst.union(*map(fst.string, sentences))), lexicon, lambda *place: place[:3])
    expected = set()
    for words in sentences:
        for said, pauses in product(product(*map(lexicon.get, words)), product(range(2), repeat=len(words) + 1)):
            phones = [
                phone for own, pause in zip([(), *said], pauses, strict=True) for phone in (*own, *["SIL"] * pause)
            ]
            edged = ["SIL", *phones, "SIL"]
            triphones = zip(edged, phones, edged[2:], strict=False)
            expected.add((words, tuple(("SIL",) * 3 if each[1] == "SIL" else each for each in triphones)))

    def paths(node, words, units):
        if network.transducer.final[node] < float("inf"):
            yield words, units
        for arc in network.transducer.arcs(node):
            unit = (network.units[int(arc.upper)],) if arc.upper else ()
            if not (unit == units[-1:] == (("SIL",) * 3,)):
                word = (network.words[int(arc.lower)][0],) if arc.lower else ()
                yield from paths(arc.target, words + word, units + unit)

    assert set(paths(0, (), ())) == expected
