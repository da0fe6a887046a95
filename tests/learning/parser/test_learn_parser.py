import gzip
from random import Random

import numpy as np
import pytest

from ruleengine.evaluation import evaluate
from ruleengine.formats.reading import Input, read_batches
from ruleengine.interpreter.loader import load_text
from ruleengine.learning.parser import learn_parser
from ruleengine.learning.parser.oracle import ILLEGAL, Oracle
from ruleengine.learning.parser.treebank import projective
from ruleengine.linting.linter import lint_program
from ruleengine.notations.malt.transitions import HEAD, Configurations
from tests.evaluation.corpora import conllu, saved, scores
from tests.support import data_path, invoke

METHODS = pytest.mark.parametrize("method", ["votes", "list"])
PATTERNS = [
    "the/DT/2/det {}/NN/3/nsubj sees/VB/0/root {}/NN/3/obj",
    "{}/NN/2/nsubj sleeps/VB/0/root in/IN/5/case her/PRP$/5/nmod:poss {}/NN/2/obl #/#/2/punct",
    '{}/NN/2/nsubj likes/VB/0/root {}/NN/2/obj "/:/2/punct',
]


def treebank(count, seed):
    random, nouns = Random(seed), ["dog", "cat", "if", "n't", "a.", "<none>", "é\\", "==>", "ε"]
    return conllu(*(random.choice(PATTERNS).format(*random.choices(nouns, k=2)) for _ in range(count)))


def batch_of(text):
    [batch] = read_batches(Input(text=text, format="conllu"))
    return batch


def clean(text):
    program = load_text(text).checked()
    assert [found for found in lint_program(program) if found.code != "split-word"] == []
    return program


@pytest.mark.parametrize("method", ["votes", "list", "mst", "eisner"])
def test_a_regular_language_is_learned_in_full_and_alike_each_time(method):
    text = learn_parser(batch_of(treebank(40, 0)), method)
    assert evaluate(clean(text), [batch_of(treebank(30, 1))]) == {"uas": 100, "las": 100}
    assert learn_parser(batch_of(treebank(40, 0)), method) == text


@METHODS
@pytest.mark.parametrize("most", [1, 3, 12])
def test_few_rules_are_still_clean(method, most):
    text = learn_parser(batch_of(treebank(20, 0)), method, max_rules=most)
    assert 0 < len(list(clean(text).stages[0].rules())) <= most


@METHODS
def test_a_corpus_of_only_non_projective_trees_teaches_their_other_arcs(method):
    crossing = batch_of(
        conllu("a/DT/2/det talk/NN/3/nsubj began/VB/0/root today/RB/3/advmod about/IN/6/case it/PR/2/nmod") * 5
    )
    assert evaluate(clean(learn_parser(crossing, method)), [crossing])["las"] == pytest.approx(500 / 6)


@pytest.mark.parametrize(("method", "las"), [("mst", 100), ("eisner", pytest.approx(500 / 6))])
def test_only_a_spanning_tree_has_crossing_arcs(method, las):
    crossing = batch_of(
        conllu("a/DT/2/det talk/NN/3/nsubj began/VB/0/root today/RB/3/advmod about/IN/6/case it/PR/2/nmod") * 5
    )
    assert evaluate(clean(learn_parser(crossing, method)), [crossing])["uas"] == las


@pytest.mark.parametrize("method", ["votes", "list", "mst"])
@pytest.mark.parametrize(
    "sentence", ["a/A/2/x b/B/3/y c/C/0/root", "a/A/0/root b/B/1/x", "a/A/0/root b/B/0/root c/C/2/_"]
)
def test_one_odd_sentence(method, sentence):
    corpus = batch_of(conllu(sentence))
    assert evaluate(clean(learn_parser(corpus, method)), [corpus])["uas"] > 30


def test_crossing_arcs_are_lifted_no_further_than_they_must():
    assert projective(np.array([0, 2, 3, 0, 3, 6, 2])).tolist() == [0, 2, 3, 0, 3, 6, 3]
    assert projective(np.array([0, 0, 1, 2, 1, 3])).tolist() == [0, 0, 1, 2, 1, 1]


def random_projective_heads(random, first, last, head):
    if first > last:
        return []
    word = random.randint(first, last)
    left, right = (random.choice([word, head or word]) for _ in "lr")
    left, right = (left, word) if head > word else (word, right)
    return [
        *random_projective_heads(random, first, word - 1, left),
        head,
        *random_projective_heads(random, word + 1, last, right),
    ]


def test_the_costs_along_any_path_add_up_to_the_arcs_that_it_loses():
    random = Random(0)
    for _ in range(150):
        gold = np.array([0, *random_projective_heads(random, 1, random.randint(1, 8), 0)])
        assert (projective(gold) == gold).all()
        state = Configurations(np.array([0, len(gold) - 1]), np.zeros((0, len(gold) - 1), np.int32), eager=True)
        oracle, paid = Oracle(state, gold), 0
        state.begin(state.first_words)
        while len(state.top):
            [costs] = oracle.costs()
            assert costs.min() == 0
            move = random.choice(np.flatnonzero(costs < ILLEGAL).tolist())
            paid += costs[move]
            oracle.advance(np.array([move]), np.array([1]))
        assert paid == (state.links[HEAD] != gold).sum()


def test_the_command_learns_from_a_taggers_tags(tmp_path):
    tagger = "@lexicon\nthe her in : SMALL\nsees sleeps likes : VERBAL\n* : OTHER\n"
    corpus, tagger, both = saved(
        tmp_path, a_conllu=treebank(30, 0), t_rules=tagger, both_rules='@include "t.rules"\n@include "p.rules"'
    )
    result = invoke(
        "learn", "parser", corpus, "--tagger", tagger, "--method", "list", "--folds", 2, "-o", tmp_path / "p.rules"
    )
    assert result.exit_code == 0 and float(result.stdout.splitlines()[-2].split()[1]) > 90
    text = (tmp_path / "p.rules").read_text(encoding="utf-8")
    assert text.startswith("// Learned by: ruleengine learn parser a.conllu --method list --tagger t.rules")
    assert "upos" not in text and "NN" not in text and scores(both, corpus)["las"] == 100


def test_jackknifing_refuses_a_partly_tagged_corpus(tmp_path):
    [corpus] = saved(tmp_path, a_conllu=treebank(3, 0) + conllu("a/_/2/x b/NN/0/root"))
    result = invoke("learn", "parser", corpus, "--jackknife")
    assert result.exit_code == 2 and "needs a tag on every word" in result.stderr


def test_jackknifing_needs_no_tagger(tmp_path):
    [corpus] = saved(tmp_path, a_conllu=treebank(30, 0))
    text = invoke("learn", "parser", corpus, "--jackknife", "--method", "list").stdout
    assert "--jackknife" in text and evaluate(clean(text), [batch_of(treebank(9, 1))])["las"] > 95


@pytest.mark.parametrize(
    ("corpus", "words"),
    [("a/DT b/NN", "no dependencies"), (conllu("a/_/2/x b/_/0/root"), "has no upos or xpos tags")],
    ids=["untreed", "untagged"],
)
def test_refusals(corpus, words, tmp_path):
    result = invoke("learn", "parser", *saved(tmp_path, a_txt=corpus), "-o", tmp_path / "p.rules")
    assert result.exit_code == 2 and words in result.stderr and not (tmp_path / "p.rules").exists()


def test_a_fifth_of_the_welsh_treebank_with_no_options(tmp_path):
    sentences = gzip.decompress(data_path("ud-welsh/train.conllu.gz").read_bytes()).decode().split("\n\n")
    invoke("learn", "parser", *saved(tmp_path, a_conllu="\n\n".join(sentences[::5])), "-o", tmp_path / "p.rules")
    found = scores(tmp_path / "p.rules", data_path("ud-welsh/dev.conllu"))
    assert found["uas"] > 82 and found["las"] > 76


def test_the_english_pack_on_its_own_tags():
    found = scores("en", data_path("ewt/dev.conllu.gz"))
    assert found["uas"] > 84.4 and found["las"] > 81.1
