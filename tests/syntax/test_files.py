import pytest
from hypothesis import given
from hypothesis import strategies as st

import ruleengine
from ruleengine.model.text import nfc
from ruleengine.syntax.quoting import spelled
from tests.support import assert_tests_pass, errors, output


def test_one_run_reports_every_error_with_line_caret_and_suggestion():
    source = """\
NN > VB if tag[-1] = TO
@lexcon
@lexicon colum=upos
the DT
a : DT NN
b : "DT
@chunks repeat=never
NP = (DT NN
VP = VB $objects
PP => IN NP
X = /(/
Y = A if B
@test
no arrow
"""
    found = errors(source)
    assert [error.line for error in found] == [1, 2, 3, 4, 5, 6, 7, 8, 10, 11, 12, 14]
    assert all(error.suggestion and "^" in str(error) and error.source_line for error in found)
    assert [error.suggestion for error in found[:3]] == [
        "put the header @brill on a line above it",
        "did you mean @lexicon?",
        "did you mean column?",
    ]
    assert (found[7].column, found[7].message) == (6, "this bracket is never closed")


def test_the_message_quotes_the_line():
    [error] = errors("@set nouns = NN\n@chunks\nX = 中文 $nuons")
    assert str(error).splitlines() == [
        "<rules>:3:8: error[unknown-set]: there is no set $nuons above this line",
        "    3 | X = 中文 $nuons",
        "      |          ^^^^^^",
        "   did you mean $nouns?",
    ]


def test_rules_end_and_continue():
    rules = """\
# a comment
##
@chunks // another
X = a; Y = (b // inside
  c)
Z = d

  // between
  | "//" | ";" | [word=/[;(]x|a\\/b/]
"""
    assert (
        output(rules, "a b c d // ; (x a/b", format="tokens")
        == "(ROOT (X a) (Y b c) (Z d) (Z //) (Z ;) (Z -LRB-x) (Z a/b))"
    )


def test_an_error_on_a_continued_line_is_placed_there():
    [error] = errors("@chunks\nX = (a // ⇒\n  … b = c)")
    assert (error.line, error.column) == (3, 7)


def test_pasted_characters():
    pasted = "@lexicon\n“ﬁsh” ‘a’ n’t → NN\n@brill\nNN\u00a0> VB if tag[−1] = NN and sufﬁx1[0] ≠ h"
    pasted += "\n@test\nﬁsh a ⇒ ﬁsh/NN a/VB"
    assert_tests_pass(pasted)
    assert output(pasted, "fish n't", format="tokens") == "fish/NN n't/VB"


@given(st.text(min_size=1, max_size=6).map(nfc).filter(lambda text: "\ufeff" not in text))
def test_any_word_can_be_written(word):
    [sentence] = ruleengine.loads(f"@lexicon\n{spelled(word)} : {spelled(word)}").pipe([[word]])
    assert sentence.tokens[0].xpos == word


def test_sets_nest_continue_and_are_redefined():
    rules = '@set a = x "y" /Z./\n@set b = $a\n  | w\n@set a = q\n@chunks\nB = $b\nA = $a'
    assert (
        output(rules, "X/N Y/N k/Z1 w/N q/N", format="tagged")
        == "(ROOT (B (N X)) (N Y) (B (Z1 k)) (B (N w)) (A (N q)))"
    )


@pytest.mark.parametrize(
    "line", ["@set", "@set a", "@set a =", "@set $a = b", "@set a = b, c", "@set a = $b", "@include", "@ lexicon"]
)
def test_broken_headers(line):
    [error] = errors(line)
    assert error.line == 1
    assert error.suggestion


def test_a_test_is_literal():
    assert_tests_pass("@lexicon\n* : N\n@test from=tokens\n// a comment\n@me x => @me/N   x/N\n#a // => #a/N ///N")


@pytest.mark.parametrize(
    ("rules", "advice"),
    [
        ("@gazetteer\nAT&T : ORG", 'write "AT&T"'),
        ("@gazetteer\nC++ : LANGUAGE", 'write "C++"'),
        ("@gazetteer\nA & B : ORG", 'write "&"'),
        ("@chunks\nNP: {<DT>?<NN>}", "is written NP = DT?"),
    ],
)
def test_advice_on_a_stray_sign_fits_what_was_meant(rules, advice):
    [error] = errors(rules)
    assert advice in str(error)


@pytest.mark.parametrize("test", ["9" * 5000 + "...", "/" + "9" * 5000 + "/", "/" + r"\.[9]" * 2500 + "/"], ids=len)
def test_a_very_long_fixed_text_in_a_pattern_is_refused_before_it_is_searched_for(test):
    [error] = errors(f"@chunks\nX = {test}")
    assert (error.code, error.line) == ("limit", 2)


def test_bad_input_in_a_test_is_reported_at_its_line_in_the_terms_of_the_file():
    with pytest.raises(AssertionError, match=r"(?s):3:1: error\[bad-input\]: b has no tag.*from=tagged"):
        assert_tests_pass("@test from=tagged\na/X => a\nb => b")
