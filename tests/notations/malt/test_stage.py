from random import Random

import numpy as np
import pytest

import ruleengine
from ruleengine.interpreter.running import run_batch, run_traced
from ruleengine.notations.malt import notation
from tests.notations.malt import twin
from tests.notations.malt.cases import arcs_of, loaded, random_rules, random_sentences, source_of
from tests.support import ROOT, assert_tests_pass, output

MODES = pytest.mark.parametrize(
    ("system", "choose"), [(system, choose) for system in ("eager", "standard") for choose in ("first", "vote")]
)


@MODES
@pytest.mark.kernels
def test_equals_the_twin(system, choose, monkeypatch):
    for seed in range(120):
        random = Random(seed)
        monkeypatch.setattr(notation, "_MOST_SUMS", 10**6 if seed % 5 else -1)
        rules, sentences = random_rules(random, choose), random_sentences(random, 12)
        source = source_of(rules, system, choose)
        expected = [twin.parse(rules, words, system, choose) for words in sentences]
        assert arcs_of(run_batch(*loaded(source, sentences))) == expected, source


@MODES
@pytest.mark.kernels
def test_any_rules_give_one_tree_that_the_trace_replays(system, choose):
    for seed in range(25):
        random = Random(seed)
        program, batch = loaded(source_of(random_rules(random, choose), system, choose), random_sentences(random, 5))
        untraced = arcs_of(run_batch(program, batch.copy()))
        [run] = run_traced(program, batch, figures=True)
        replayed = {(change.sentence, change.start): change.new for change in run.trace.changes}
        assert len(run.trace.changes) == len(batch) and len(run.trace.figures) == 5
        assert all(change.rule or change.note for change in run.trace.changes)
        for sentence, arcs in enumerate(untraced):
            assert [replayed[sentence, word] for word in range(len(arcs))] == [f"{r}:{head}" for head, r in arcs]
            heads = np.array([0, *(head for head, _ in arcs)])
            assert (heads[1:] == 0).sum() == 1
            for _ in arcs:
                heads = heads[heads]
            assert not heads.any()


def test_the_course_file():
    assert_tests_pass(ROOT / "rules" / "course" / "malt.rules")


def test_awkward_tags_and_relations():
    rules = """@malt
    {input: [[tag=":"], ...], stack: [PRP$, ...]} ==> leftArc(nmod:poss)
    {input: [-LRB-, ...]} if s0.tag = ":" and s0.left.rel = nmod:poss ==> leftArc(",")
    if s0.tag = -LRB- and i0.tag = "#"|"," ==> rightArc("#")
    """
    assert output(rules, "a/PRP$ b/: c/-LRB- d/#", format="tagged") == (
        "nmod:poss(b-2, a-1) ,(c-3, b-2) root(ROOT-0, c-3) #(c-3, d-4)"
    )


def test_sets_expressions_and_features():
    rules = """@set nominal = NN PRP
    @lexicon
    the : DT
    dogs : NN[Number=Plur]
    bark : VBP
    @malt
    {input: [$nominal[Number=Plur], ...]} if s0.tag = /D./ and s0.Number = <none> ==> leftArc(det)
    if s0.tag = $nominal and i0.tag = VB. and i0.suffix2 = rk and i0.candidates = VBP ==> leftArc(nsubj)
    """
    assert output(rules, "the dogs bark") == "det(dogs-2, the-1) nsubj(bark-3, dogs-2) root(ROOT-0, bark-3)"


def test_decimal_weights_add_up_exactly():
    rules = "@malt choose=vote\n{} ==> leftArc(a) 0.1\n{} ==> leftArc(a) 0.2\n{} ==> shift 0.3"
    assert output(rules, "x y") == "root(ROOT-0, x-1) dep(x-1, y-2)"


def test_the_inputs_own_arcs_are_neither_seen_nor_kept():
    conllu = "1\tx\t_\tX\t_\t_\t0\troot\t_\t_\n2\ty\t_\tX\t_\t_\t1\tobj\t_\t_\n\n"
    rules = "@malt\nif i0.rel = obj ==> rightArc(obj)\n{} ==> leftArc(a)"
    assert output(rules, conllu, format="conllu") == "a(y-2, x-1) root(ROOT-0, y-2)"


def test_a_section_without_rules_gives_a_flat_tree():
    assert output("@malt choose=vote", "x y") == output("@malt", "x y") == "root(ROOT-0, x-1) dep(x-1, y-2)"


def test_missing_tags_are_refused():
    with pytest.raises(ruleengine.Error, match="needs tags in the upos column"):
        output("@malt\nif s0.upos = DET ==> leftArc(det)", "the dog")


def test_a_very_deep_tree():
    program, batch = loaded("@malt\n{} ==> rightArc(a)", [[("x", "NN")] * 3000])
    assert run_batch(program, batch).number("head").tolist() == list(range(3000))
