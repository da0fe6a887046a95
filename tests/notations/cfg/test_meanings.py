import json
import pickle
import shutil
import subprocess

import nltk
import pytest
from nltk.sem.cooper_storage import CooperStore
from nltk.sem.logic import Expression

import ruleengine
from tests.support import EXAMPLES, assert_tests_pass, data_path, errors, invoke, output

ENGLISH = (EXAMPLES / "meaning.rules").read_text("utf-8").partition("@test")[0]
WIDER = (
    ENGLISH
    + r"""S[SEM=<?a & ?b>] -> S[SEM=?a] and S[SEM=?b]
VP[SEM=<\x.-?v(x)>] -> never VP[SEM=?v]
VP[SEM=<\x.?a(\y.?b(\z.give(x,z,y)))>] -> gives NP[SEM=?b] to NP[SEM=?a]
N[SEM=<\x.(?n(x) & ?np(\y.near(x,y)))>] -> N[SEM=?n] near NP[SEM=?np]
N[SEM=<\x.(big(x) & ?n(x))>] -> big N[SEM=?n]
"""
)


def readings(rules, text):
    return output(rules, text, "meaning").split(" ; ")


@pytest.mark.parametrize("name", ["simple-sem", "sem1", "bindop"])
def test_nltk_s_grammars_give_nltk_s_meanings(name):
    path = data_path(f"grammars/samples/{name}.fcfg")
    pipeline = ruleengine.load(path)
    parser = nltk.parse.FeatureChartParser(
        nltk.grammar.FeatureGrammar.fromstring(path.read_text()),
        chart_class=nltk.parse.featurechart.InstantiateVarsChart,
    )
    for sentence in pipeline.generate(n=30_000)[:: {"simple-sem": 1000, "sem1": 1, "bindop": 5}[name]]:
        theirs = []
        for meaning in (tree.label()["SEM"] for tree in parser.parse(sentence.split())):
            if name == "bindop":
                store = CooperStore({"CORE": meaning["CORE"], "STORE": tuple(meaning["BO"])})
                store.s_retrieve()
            theirs += store.readings if name == "bindop" else [meaning]
        ours = list(map(Expression.fromstring, pipeline.run(sentence)[0].format("meaning").split(" ; ")))
        assert all(each in theirs for each in ours), sentence
        assert all(each in ours for each in theirs), sentence


def test_each_order_of_the_quantifiers_with_the_sentence_s_first():
    found = readings(WIDER, "every dog gives a cat to every cat")
    assert len(found) == 6
    assert found[0] == "all x.(dog(x) -> exists y.(cat(y) & all z.(cat(z) -> give(x,y,z))))"
    assert len(readings(WIDER.replace(" scope=all", ""), "every dog gives a cat to every cat")) == 1


def test_scope_respects_nesting_negation_and_joined_clauses():
    assert_tests_pass(f"""{WIDER}@test to=meaning
Rex never chases a cat => -exists x.(cat(x) & chase(rex,x)) ; exists x.(cat(x) & -chase(rex,x))
every dog barks and a cat barks => all x.(dog(x) -> bark(x)) & exists x.(cat(x) & bark(x))
every dog near a cat barks => all x.(dog(x) & exists y.(cat(y) & near(x,y)) -> bark(x)) ; \
exists y.(cat(y) & all x.(dog(x) & near(x,y) -> bark(x)))
""")


@pytest.mark.parametrize("expected", ["all x.(dog(x) -> bark(y))", "all x.(bark(x) -> dog(x))", "all x.(", "NOPARSE"])
def test_a_test_of_a_meaning_can_fail(expected, tmp_path):
    (tmp_path / "a.rules").write_text(f"{ENGLISH}@test to=meaning\nevery dog barks => {expected}\n")
    assert invoke("test", tmp_path / "a.rules").exit_code == 1


def test_events_lemmas_gaps_and_meanings_that_are_passed_down():
    assert_tests_pass(r"""@lexicon
Brutus : NNP
Caesar : NNP
stabbed : VBD[lemma=stab]
quickly : RB
@cfg
S[SEM=<exists e.?vp(e)>] -> NP[SEM=?np] VP[AGENT=?np, SEM=?vp]
S[SEM=<\x.?s>] -> whom S[SEM=?s]/NP
S[SEM=<exists e.?vp(e)>]/NP -> NP[SEM=?np] VP[AGENT=?np, SEM=?vp]/NP
VP[AGENT=?a, SEM=<\e.(?v(e) & agent(e,?a) & theme(e,?b))>] -> VBD[lemma=?v] NP[SEM=?b]
VP[AGENT=?a, SEM=<\e.(?v(e) & agent(e,?a))>]/NP -> VBD[lemma=?v]
VP[AGENT=?a, SEM=<\e.(?vp(e) & ?how(e))>] -> VP[AGENT=?a, SEM=?vp] RB[lemma=?how]
NP[SEM=?name] -> NNP[lower=?name]
@test to=meaning
Brutus stabbed Caesar quickly => exists e.(stab(e) & agent(e,brutus) & theme(e,caesar) & quickly(e))
whom Brutus stabbed => \x.exists e.(stab(e) & agent(e,brutus))
Brutus Caesar => NOPARSE
@test generate=yes
exists e.(stab(e) & agent(e,caesar) & theme(e,brutus)) => Caesar stabbed Brutus
""")


def test_meanings_never_change_the_number_of_parses():
    rules = "@cfg\nS[SEM=?a] -> A[SEM=?a] A[SEM=?a] | S[SEM=?a] S\nA[SEM=<one>] -> a\nA[SEM=<no term>] -> b\n"
    assert output(rules, "a b a b a b", "count") == "2"
    assert output(rules, "a b a b a b", "meaning") == "one"


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("S[SEM=?a] -> A[SEM=?a]\nA[SEM=(?x + ?y)] -> a", "g.rules:3:3: error[bad-meaning]: (?x + ?y) is not a lambda"),
        ("S[SEM=<run(?a)>] -> A[SEM=?a]\nA -> a", "g.rules:2:1: error[bad-meaning]: nothing gives ?a a value"),
        ("S -> A\nA[SEM=<rex>] -> a", "g.rules:2:1: error[bad-meaning]: this rule gives S no meaning"),
        (r"S[SEM=<?a(?a)>] -> A[SEM=?a]; A[SEM=<\P.P(P)>] -> a", "<text>:1: error[limit]"),
    ],
)
def test_a_bad_meaning_is_an_error_only_when_it_is_asked_for(rules, message, tmp_path):
    (path := tmp_path / "g.rules").write_text(f"@cfg\n{rules}\n")
    limit = ("--limit", "reduction-steps=50")
    assert [invoke("run", path, "-t", "a", "--to", view, *limit).exit_code for view in ("tree", "jsonl", "html")] == [
        0
    ] * 3
    assert invoke("explain", path, "-t", "a", *limit).exit_code == 0
    result = invoke("run", path, "-t", "a", "--to", "meaning", *limit)
    assert (result.exit_code, result.stdout, message in result.stderr) == (1, "?\n", True), result.stderr


def test_meanings_are_saved_and_pickled():
    [sentence] = ruleengine.loads(ENGLISH).run("every dog chases a cat")
    assert len(json.loads(sentence.format("jsonl"))["meanings"]["readings"]) == 2
    [again] = ruleengine.loads("").run(sentence.format("jsonl"), "jsonl")
    assert (
        again.format("meaning") == pickle.loads(pickle.dumps(sentence)).format("meaning") == sentence.format("meaning")
    )


def test_generation_undoes_parsing():
    pipeline = ruleengine.loads(WIDER)
    for sentence in [*pipeline.generate(n=400)[::40], "every big dog near Rex never chases a cat"]:
        for meaning in pipeline.run(sentence)[0].format("meaning").split(" ; ")[:2]:
            assert sentence in pipeline.generate(meaning)
    assert pipeline.generate("fly(rex)") == []


def test_two_grammars_translate_through_their_meanings(tmp_path):
    french = r"""@cfg
S[SEM=<?np(?vp)>] -> NP[SEM=?np] VP[SEM=?vp]
NP[SEM=<?d(?n)>] -> Det[G=?g, SEM=?d] N[G=?g, SEM=?n]
N[G=?g, SEM=<\x.(?n(x) & ?a(x))>] -> N[G=?g, SEM=?n] A[G=?g, SEM=?a]
Det[G=m, SEM=<\P Q.exists x.(P(x) & Q(x))>] -> un
Det[G=f, SEM=<\P Q.exists x.(P(x) & Q(x))>] -> une
N[G=m, SEM=<dog>] -> chien
A[G=m, SEM=<big>] -> énorme | géant
A[G=f, SEM=<big>] -> géante
VP[SEM=<bark>] -> aboie
"""
    (tmp_path / "fr.rules").write_text(french, "utf-8")
    meanings = output(WIDER, "A big dog barks. Dog.", "meaning") + "\nbark(\n"
    result = invoke("generate", tmp_path / "fr.rules", "-", input=meanings)
    assert result.stdout == "un chien énorme aboie|un chien géant aboie\n?\n?\n"
    assert "<stdin>:3: error[bad-meaning]: bark( is not a lambda term" in result.stderr


PROVING = f"{WIDER}@thesaurus\ndog < animal\n@entail method=logic\ndog(rex)\n@entail\nall x.(animal(x) -> -cat(x))\n"


@pytest.mark.parametrize(
    ("pair", "verdict", "status"),
    [
        ("Every dog barks. || Rex barks.", "entailment", "Theorem"),
        ("Every dog chases a cat. Every cat barks. || A cat barks. Rex chases a cat.", "entailment", "Theorem"),
        ("Every dog never barks. || Rex barks.", "contradiction", "CounterSatisfiable"),
        ("Every cat barks. || Rex barks.", "neutral", "CounterSatisfiable"),
    ],
)
def test_entailment_from_meanings_and_the_same_problem_for_e(pair, verdict, status, tmp_path):
    (path := tmp_path / "p.rules").write_text(PROVING)
    assert invoke("run", path, "-t", pair).output == f"{verdict}\n"
    if shutil.which("eprover"):
        problem = invoke("run", path, "-t", pair, "--to", "tptp").stdout
        assert "fof(axiom_3, axiom, ![X]: (dog(X) => animal(X)))." in problem
        assert (
            f"status {status}"
            in subprocess.run(["eprover", "-s"], input=problem, capture_output=True, text=True).stdout
        )


def test_past_its_bound_the_prover_says_that_it_does_not_know(tmp_path):
    (path := tmp_path / "p.rules").write_text(f"{PROVING}all x.(dog(x) -> dog(father(x)))\n")
    result = invoke("run", path, "-t", "a cat barks || Rex barks", "--limit", "proof-steps=100")
    assert (result.stdout, "the prover does not know" in result.stderr) == ("neutral\n", True)


@pytest.mark.parametrize("axiom", ["dog(x) -> animal(x)", r"\x.dog(x)", "all P.P(rex)", "dog(rex", "say(rex, P & Q)"])
@pytest.mark.parametrize("header", ["", "@entail\n"])
def test_an_ill_formed_axiom_is_an_error_at_its_line(axiom, header):
    rules = f"{ENGLISH}@entail method=logic\n{header}{axiom}\n"
    assert [found.line for found in errors(rules)] == [rules.count("\n")]
