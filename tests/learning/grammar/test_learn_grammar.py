import json
import math
import re

import pytest

import ruleengine
from tests.notations.cfg.support import codes
from tests.support import EXAMPLES, data_path, invoke, output

TREES = """\
(ROOT (S (NP-SBJ (DT The) (JJ old) (JJ grey) (NN dog)) (VP (VBD saw) (NP (PRP$ its) (NN tail))) (. .)))
(ROOT (S (NP-SBJ-1 (NP (NP (PRP It))))
  (VP (VBD ran) (NP (-NONE- *-1)) (PRN (-LRB- -LRB-) (# #) (, ,) (: ;) (-RRB- -RRB-)))))
( (S+VP (nmod:poss my) (1A (NN. x) (0.5 y)) (_X (ε z))))
(ROOT (NP (NP a)) (VP (VBD b)) (VP (VBD c)))
"""
EXPECTED = [
    "(ROOT (S (NP (DT The) (JJ old) (JJ grey) (NN dog)) (VP (VBD saw) (NP (PRP$ its) (NN tail))) (. .)))",
    "(ROOT (S (NP (NP (NP (PRP It)))) (VP (VBD ran) (PRN (-LRB- -LRB-) (# #) (, ,) (: ;) (-RRB- -RRB-)))))",
    "(S+VP (nmod:poss my) (1A (NN. x) (0.5 y)) (_X (ε z)))",
    "(ROOT (NP (NP a)) (VP (VBD b)) (VP (VBD c)))",
]


def learn(tmp_path, corpus, *options):
    (tmp_path / "corpus").write_text(corpus)
    result = invoke("learn", "grammar", tmp_path / "corpus", *options)
    assert result.exit_code == 0, result.stderr
    return result.stdout


@pytest.mark.parametrize("options", ["", "--parents 2 --siblings 2", "--parents 1 --siblings 1", "--siblings all"])
def test_trees_come_back_with_the_treebanks_labels(tmp_path, options):
    rules = learn(tmp_path, TREES, *options.split())
    assert rules == learn(tmp_path, TREES, *options.split())
    assert codes(rules) == []
    for sentence, expected in zip(ruleengine.loads(rules).run(TREES, "ptb"), EXPECTED, strict=True):
        (tmp_path / "g.rules").write_text(rules)
        tagged = " ".join(f"{token.word}/{token.tag}" for token in sentence.tokens)
        assert expected in invoke("run", tmp_path / "g.rules", "--from", "tagged", "-t", tagged, "--parses", 200).stdout


def test_weights_are_relative_frequencies(tmp_path):
    corpus = "(S (NP (N a)) (V b))\n" * 3 + "(S (NP (NP (N a))) (V b) (V c))\n"
    rules = learn(tmp_path, corpus, "--parents", 0, "--siblings", "all", "--no-marks")
    assert "NP -> N [0.8] | NP [0.2]\nS -> NP V [0.75] | NP V V [0.25]\n" in rules
    assert "4 sentences" in rules and "--parents 0 --siblings all --no-marks" in rules
    assert codes(rules) == []
    assert learn(tmp_path, corpus, "--max-rules", 4, "--parents", 1).endswith(
        "NP^S^base -> N [1]\nS -> NP^S^base V [1]\n"
    )


def test_markovisation_covers_rules_that_were_never_seen(tmp_path):
    text = "a/DT b/JJ c/JJ d/JJ e/JJ f/NN"
    corpus = "(NP (DT a) (JJ b) (JJ c) (JJ d) (NN e))"
    assert output(learn(tmp_path, corpus), text).startswith("(NP (DT a) (JJ b) (JJ c)")
    assert output(learn(tmp_path, corpus, "--siblings", "all"), text) == "NOPARSE"


@pytest.mark.parametrize(
    ("corpus", "options", "message"),
    [
        ("a/DT b/NN c/VB", [], "no phrases"),
        ("(S (NP a b) (V c))", [], "has no tag"),
        (TREES, ["--max-rules", 1], "raise --max-rules"),
        (TREES, ["--iterations", 2], "goes with --reestimate"),
        ("a b", ["--reestimate", EXAMPLES / "ambiguity.rules"], "parses no sentence"),
        ("a b", ["--reestimate", EXAMPLES / "tagging.rules"], "no @cfg"),
    ],
)
def test_refusals(tmp_path, corpus, options, message):
    (tmp_path / "corpus").write_text(corpus)
    result = invoke("learn", "grammar", tmp_path / "corpus", "-o", tmp_path / "g.rules", *options)
    assert (result.exit_code, message in result.stderr, (tmp_path / "g.rules").exists()) == (2, True, False)


def test_reestimation_raises_the_likelihood_and_keeps_the_file(tmp_path):
    text = "astronomers saw stars with ears.\n\nstars saw ears with ears.\n\nears saw stars.\n\nno parse.\n"
    rules = learn(tmp_path, text, "--reestimate", EXAMPLES / "astronomers.rules", "--iterations", 5)
    bits = [float(each) for each in re.findall(r"([\d.]+) bits", rules)]
    assert bits == sorted(bits, reverse=True) and bits[0] > bits[-1]
    assert "// A probabilistic grammar" in rules and "@heads\nS : VP, S" in rules
    assert codes(rules) == []
    grammar = rules.partition("@heads")[0]
    insides = output(grammar, text.partition("\n\nno")[0], "inside").split()
    assert -sum(math.log2(float(each)) for each in insides) / 3 <= bits[-1] + 1e-4


def test_reestimation_gives_weights_to_a_grammar_that_has_none(tmp_path):
    (tmp_path / "g.cfg").write_text("S -> 'a' S | 'b' | \nS -> 'b'\n")
    rules = learn(tmp_path, "a a b\na\n", "--from", "tokens", "--reestimate", tmp_path / "g.cfg")
    assert 'S -> "a" S [0.6] | "b" [0.2] | ε [0.2]' in rules


def test_the_gum_grammar_passes_its_mark(tmp_path):
    assert invoke("learn", "grammar", data_path("gum/train.ptb.gz"), "-o", tmp_path / "g.rules").exit_code == 0
    scores = invoke("eval", tmp_path / "g.rules", data_path("gum/dev.ptb"), "--max-length", 40, "--format", "json")
    assert json.loads(scores.stdout)["bracket_f1"] >= 79
    assert invoke("lint", "--strict", tmp_path / "g.rules").exit_code == 0
