import random
from itertools import product

import pytest

from ruleengine.interpreter.loader import load_text
from ruleengine.interpreter.running import run_batch, run_traced
from ruleengine.linting.linter import lint_program
from ruleengine.model.batch import Batch
from tests.support import errors, output

# A reading is a tag, a case and a number.
COHORTS = {"a": ["Ax1"], "b": ["Ax2", "Ay1"], "n": ["Nx1", "Ny1", "Ny2"], "m": ["Ny2", "Ax1"], "o": ["Nx2"]}
LEXICON = "@lexicon\n" + "".join(
    f"{word} : {', '.join(f'{tag}[C={case}, N={number}]' for tag, case, number in readings)}\n"
    for word, readings in COHORTS.items()
)
TESTS = {
    "N[C=?c{}]": lambda reading, c, n: reading[:2] == "N" + c,
    "A[C=?c, N=?n{}]": lambda reading, c, n: reading == "A" + c + n,
    "[N=?n{}]": lambda reading, c, n: reading[2] == n,
    "A[N=1{}]": lambda reading, c, n: reading[::2] == "A1",
    "[C!=?c{}]": lambda reading, c, n: reading[1] != c,
}


def naive(rule, cohorts):
    verb, target, keyword, side, test, sure = rule

    def passes(at, reading):
        for c, n in product("xy", "12"):
            others = cohorts[at + side] if 0 <= at + side < len(cohorts) else []
            holds = bool(others) and (all if sure else any)(TESTS[test](other, c, n) for other in others)
            if TESTS[target](reading, c, n) and holds == (keyword == "if"):
                return True
        return False

    after = []
    for at, cohort in enumerate(cohorts):
        chosen = [reading for reading in cohort if passes(at, reading)]
        after.append((chosen if verb == "select" else [one for one in cohort if one not in chosen]) or cohort)
    return after if after == cohorts else naive(rule, after)


def test_agreement_equals_its_naive_twin():
    rng, sentences, pruned = random.Random(1), [list(words) for words in product(COHORTS, repeat=3)], 0
    for _ in range(40):
        choices = ["select", "remove"], list(TESTS)[:2], ["if", "unless"], [-1, 1], list(TESTS), ["", ", +sure"]
        verb, target, keyword, side, test, sure = rule = tuple(map(rng.choice, choices))
        text = f"{verb} {target.format('')} {keyword} {' '.join([test.format(sure), '_'][::-side])}"
        batch = run_batch(load_text(f"{LEXICON}@constraints\n{text}").checked(), Batch.of_words(sentences))
        found = [[r.xpos + r.feats[2] + r.feats[-1] for r in cohort] for cohort in batch.candidates().tolist()]
        assert found == [one for words in sentences for one in naive(rule, [COHORTS[word] for word in words])], text
        pruned += any(cohort not in COHORTS.values() for cohort in found)
    assert pruned > 20


def test_several_values_agree_with_each():
    rules = "@constraints\nselect n[C=?c] if adj[C=?c] _"
    found = output(rules, "^a/a<adj><C=x,y>$ ^n/n<n><C=x>/n<n><C=y>/n<n><C=z>/n<n>$", "apertium", "apertium")
    assert found.strip().endswith("^n/n<n><C=x>/n<n><C=y>$")


def test_a_change_reaches_the_tags_of_an_analysis_and_the_rules_below():
    rules = "@constraints\nchange n ==> [C=y, +subj] if _ v\nselect v[+fin] if n[+subj] _"
    found = output(rules, "^a/a<n><C=x><sg>$ ^b/b<v><inf>/b<v><fin>$", "apertium", "apertium")
    assert found.strip() == "^a/a<n><C=y><sg><subj>$ ^b/b<v><fin>$"


def test_a_tagged_word_keeps_its_tag_and_its_other_features():
    row = "1\tdog\tdog\tNOUN\tNN\tNumber=Sing\t0\troot\t_\t_\n"
    found = output("@constraints\nchange NOUN ==> [Case=Nom]", row, "conllu", "conllu")
    assert "dog\tNOUN\tNN\tCase=Nom|Number=Sing\t" in found


def test_changes_that_undo_each_other_end():
    rules = LEXICON + "@constraints\nchange [C=x] ==> [C=z]\nchange [C=z] ==> [C=w]\nchange [C=w] ==> [C=z]"
    assert output(rules, "a", "apertium").strip() == "^a/a<A><C=z><N=1>$"


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("change A ==> [C=?c]", "nothing gives ?c a value"),
        ("remove A[C!=?c]", "nothing gives ?c a value"),
        ("change A ==> [xpos=N]", "xpos is not a feature"),
        ("change A ==> [C=x|y]", "does not say which value"),
        ("change A ==> []", "changes nothing"),
        ("remove A[word=?w] if [word=?w] _", "cannot stand for word"),
    ],
)
def test_mistakes(rule, message):
    assert message in errors(f"{LEXICON}@constraints\n{rule}")[0].message


def test_lint_claims_nothing_false():
    rules = "select N[C=?c] if A[C=?c] _\nselect N[C=?c] if A[C=?c] A _\nchange N ==> [R=s]\nremove A if N[R=s] _"
    assert lint_program(load_text(f"{LEXICON}@constraints\n{rules}")) == []


def test_explanations():
    program = load_text(LEXICON + "@constraints\nselect N[N=?n] if [N=?n, C=x] _\nchange N ==> [R=s] if A _").checked()
    stage, (selecting, changing) = program.stages[-1], program.stages[-1].rules()
    trace = run_traced(program, Batch.of_words([["o", "n"], ["a", "o"]]))[-1].trace
    assert trace.uses == {selecting: 1, changing: 1}
    assert (changing, "feats", "C=x|N=2|R=s") in [(one.rule, one.layer, one.new) for one in trace.changes]
    for rule, reason in ((selecting, "with no value of ?n"), (changing, "its left context fails")):
        batch = run_batch(program.first(1), Batch.of_words([["n", "b"]]))
        assert reason in max(stage.why_not(rule, batch), key=lambda miss: miss.closeness).reason
