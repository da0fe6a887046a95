import pytest

from ruleengine.interpreter.loader import load_program, load_text
from ruleengine.linting.linter import lint_program
from ruleengine.linting.roots import roots
from tests.support import EXAMPLES, ROOT

TAGGER = "@lexicon\nthe : DT\nto : TO\nruns : VBZ\n* : NN\n"
PARTIAL = "@lexicon\nthe : DT\nruns : VBZ\nman : NN\n"
PACKS = sorted(path for path in (ROOT / "rules").iterdir() if path.is_dir())


def lint(rules):
    return lint_program(load_text(rules, "tagger.rules"))


def codes(rules):
    return [(found.line, found.code) for found in lint(rules)]


@pytest.mark.parametrize("folder", [EXAMPLES, *PACKS], ids=lambda path: path.name)
def test_packs_and_examples_have_no_findings(folder):
    programs = (load_program(location, keep_syntax=True) for location in roots([str(folder)]))
    assert [str(found) for program in programs for found in lint_program(program)] == []


def test_a_misspelt_tag_is_shown_with_its_line_and_the_likely_one():
    (found,) = lint(TAGGER + "@brill\nVBX > NN if tag[-1] = DT")
    assert str(found) == (
        "tagger.rules:7:1: warning[dead-rule]: this rule can never fire: nothing above it gives the tag VBX\n"
        "    7 | VBX > NN if tag[-1] = DT\n"
        "      | ^^^\n"
        "   did you mean VBZ?"
    )


@pytest.mark.parametrize("rules", ["@brill\nVBX > NN if tag[-1] = DT", "@chunks\nVP = VBX", "@constraints\nremove VBX"])
def test_claims_about_tags_depend_on_where_tags_come_from(rules):
    assert lint(rules) == []
    (found,) = lint(PARTIAL + rules)
    assert (found.code, found.suggestion) == ("unknown-tag", "did you mean VBZ?")
    assert "only annotated input" in found.message and "never" not in found.message
    assert lint(f"{PARTIAL}{rules}\n@test from=tagged\nx/VBX => x") == []
    assert lint(f"{TAGGER}{rules}\n@test from=tagged\nx/VBX => x") != []


def test_names_meant_as_words_are_left_alone():
    assert lint(TAGGER + "@chunks\nNP = I | IBM | the old NN | A NN") == []


def test_a_tag_that_only_a_later_rule_gives():
    (found,) = lint(TAGGER + "@brill\nVB > JJ if tag[1] = NN\nNN > VB if tag[-1] = TO")
    assert found.suggestion == "only a later rule gives it: move this one below line 8"


def test_tags_flow_through_includes_and_a_full_lexicon_replaces_them(write):
    write("tagger.rules", TAGGER)
    write("main.rules", '@include "tagger.rules"\n@lexicon key=xpos\nVBZ : V\n* : N\n@brill\nV > N if tag[-1] = DT')
    assert [(found.file, found.line, found.code) for found in lint_program(load_program("main.rules"))] == [
        ("main.rules", 6, "dead-rule")
    ]


def test_a_shadowed_rule_names_the_other_and_shows_an_input():
    (found,) = lint(TAGGER + "@brill\nNN > VB if suffix1[0] = s\nNN > JJ if word[0] = cats and tag[-1] = DT")
    assert (found.code, found.related.line, found.witness) == ("shadowed-rule", 7, "the cats")
    (found,) = lint("@chunks\nA = DT? JJ* /NN.*/+\nB = DT JJ{2} NN[tag=NN] VBZ")
    assert (found.code, found.related.line) == ("shadowed-rule", 2)


def test_two_earlier_rules_can_shadow_a_third_together():
    assert codes("@chunks\nA = DT NN\nB = CD NN\nC = (DT | CD) NN") == [(4, "shadowed-rule")]
    assert codes("@chunks\nA = DT NN\nB = CD NN\nC = (DT | CD | JJ) NN") == []


@pytest.mark.parametrize(
    "rules",
    [
        "@brill\nNN > VB if tag[-1] = TO\nJJ > NN if tag[1] = DT\nNN > RB if tag[-1] = TO",
        "@brill\nNN > VB if tag[-1] = VB\nNN > VB if tag[-1] = VB",
        "@brill\nNN > XX if tag[-1] = TO\nDT > JJ if tag[-1] = XX\nXX > NN",
        "@chunks\nNP = NN | NP\nXP = NP",
        "@chunks repeat=no\nB = A NN\nA = DT\nC = A NN",
    ],
)
def test_rules_that_only_look_useless_are_not_reported(rules):
    assert lint(rules) == []


def test_a_broken_rule_does_not_hide_what_is_wrong_with_the_others():
    rules = TAGGER + "@brill\nNN > VB if tag[-1] = $none\nNN > NN\nNN >\nVB > NN if tag[1] = DT"
    assert codes(rules) == [(7, "unknown-set"), (8, "no-change"), (9, "syntax")]


def test_a_lexicon_that_overwrites_the_one_above():
    assert codes(TAGGER + "@lexicon\ncat : NN\n* : VB") == [(1, "overwritten-stage")]
    assert codes(TAGGER + "@test\nthe => the/DT\n@lexicon\ncat : NN\n* : VB") == []


@pytest.mark.parametrize(
    ("rules", "left"),
    [
        ("@brill\nA > A  // lint: ignore no-change\nB > B", [(3, "no-change")]),
        ("@brill\n// lint: ignore no-change because it is an example\nA > A\nB > B", [(4, "no-change")]),
        ("@brill  // lint: ignore no-change\nA > A\nB > B\n@brill\nC > C", [(5, "no-change")]),
        ("@brill\nA > A\n@brill\nC > C\n// lint: ignore-file no-change", []),
        ("@set a = b c  // lint: ignore unused-set\n@brill\nA > B", []),
        ("@chunks\nX = (A  // lint: ignore dead-rule\n  <s> B)", []),
        ('@lexicon\n"// lint: ignore dead-rule" : X', []),
        ("@brill\nA > A  // lint: ignore nochange", [(2, "no-change"), (2, "unused-ignore")]),
        ("@brill\nA >  // lint: ignore syntax", [(2, "syntax")]),
    ],
)
def test_ignore_comments(rules, left):
    assert codes(rules) == left
