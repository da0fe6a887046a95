"""What token tests can ask of annotated words, in each kind of notation."""

import pytest

from tests.support import output

CONLLU = (
    "1\twho\twho\tPRON\t_\tNumber[psor]=Plur|PronType=Int,Rel\t2\tnsubj\t2:nsubj|2:obl:by\tGloss=wer\n"
    "2\tcame\tcome\tVERB\t_\tPronType=Relative\t0\troot\t0:root\tSpaceAfter=No\n\n"
)
# Each marks the words that pass a test, given as a name and a value.
NOTATIONS = {
    "chunks": ("@chunks\nHIT = [{}={}]", "tree"),
    "extract": ("@extract\nHIT = [{}={}]", "matches"),
    "deps": ("@extract on=deps\nHIT = [?V, nsubj: ?W[{}={}], ...]", "matches"),
    "brill": ("@brill column=upos\n* > HIT if {}[0] = {}", "tagged"),
    "malt": ("@malt\nif s0.{} = {} ==> leftArc(HIT)", "deps"),
    "rewrite": ("@rewrite\n[{}={}] ==> HIT", "text"),
    "transfer": ("@transfer\n[{}={}] ==> HIT", "text"),
    "cfg": ("@cfg\nHIT -> PRON[{}={}] VERB", "tree"),
}
PASSING = [
    ("PronType", "Rel"),
    ("PronType", '"Int,Rel"'),
    ("PronType", "/I.t/"),
    ("Number[psor]", "Plur"),
    ("misc.Gloss", "wer"),
    ("deps", "obl:by"),
    ("deps", "2:nsubj"),
]
FAILING = [("PronType", "Dem"), ("Number[psor]", "Sing"), ("misc.Gloss", "was"), ("deps", "obj")]


@pytest.mark.parametrize("notation", NOTATIONS)
def test_features_misc_and_deps(notation):
    rules, view = NOTATIONS[notation]
    for test in PASSING + FAILING:
        assert output(rules.format(*test), CONLLU, view, "conllu").count("HIT") == (test in PASSING), test


def test_a_negated_test_refuses_any_of_the_values():
    assert output("@extract\nx = [PronType!=Rel]", CONLLU, format="conllu") == "x(came)"


def test_only_features_with_a_capital_hold_several_values():
    assert output('@lexicon\na : X[size="1,5"]\n@extract\nx = [size=1]', "a") == "NOMATCH"


def test_raw_text_has_space_after():
    assert output("@extract\nx = [misc.SpaceAfter=No]", "a b, c") == "x(b)"


def test_a_layered_feature_can_be_set():
    assert "Number[psor]=Plur" in output("@lexicon\nour : DET[Number[psor]=Plur]", "our", "conllu")


@pytest.mark.parametrize("tag", ["IN", "TO", "DET", "Det", "UH", "PP"])
def test_a_well_known_tag_is_no_word_that_has_another(tag):
    rules = f"@extract\nx = {tag}"
    assert output(rules, f"{tag}/RB a/{tag}", format="tagged") == "x(a)"
    assert output(f'@extract\nx = "{tag}"', f"{tag}/RB", format="tagged") == f"x({tag})"
    assert output(rules, tag) == f"x({tag})"
    assert "HIT" not in output(f"@transfer\n{tag} ==> HIT", f"{tag}/RB", format="tagged")
