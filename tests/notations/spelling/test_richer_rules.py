"""Longer alternatives, optional items, several contexts, `unless`, `iterative`, paired sets and copies of the stem."""

from random import Random

import pytest

import ruleengine
from ruleengine.algorithms.transducer.alignment import alignments
from ruleengine.algorithms.transducer.attempts import Reached, attempts
from ruleengine.interpreter.loader import load_text
from ruleengine.linting.linter import lint_program
from ruleengine.model.diagnostics import LimitError
from ruleengine.model.limits import applying_limits
from tests.notations.spelling import twin
from tests.support import assert_tests_pass

SETS = "@set hiss = s sh ch\n@set hard = p t k\n@set soft = b d g\n@set long = aa ii\n@set short = a i\n"


def stage_for(rules, stem, *endings):
    lines = [f'"{stem}" = w', *(f'"{ending}" = w<w' for ending in dict.fromkeys(endings))]
    return load_text(f"{SETS}@spelling\n{rules}\n@morphemes words=w\n" + "\n".join(lines)).checked().stages[-1]


@pytest.mark.parametrize(
    ("rules", "morphemes", "expected"),
    [
        ("[e] ==> [] : [$hiss] _ [+, s]", "fish s", "fishes"),
        ("[e] ==> [] : [$hiss] _ [+, s]", "moth s", "moths"),
        ("[e] ==> [] : [sh/x] _ [+, s]", "box s", "boxes"),
        ("[z] ==> [s/sh] anywhere", "asha s", "azaz"),
        ("[sh/z] ==> [s]", "as a", "asha|aza"),
        ("[hiss0] ==> [] : [hiss0] _ [+]", "ash a", "ashsha"),
        ("[e] ==> [A] : [e, $hiss*] _ [] anywhere", "echsh sA", "echshse"),
        ("[i] ==> [y] : [#, $c, $c?] _ [+]", "try ed", "tried"),
        ("[i] ==> [y] : [#, $c, $c?] _ [+]", "spry er", "spryer"),
        ("[f] ==> [p, h?] anywhere", "apha pa", "afafa"),
        ("[h] ==> [?] anywhere", "a?a b", "ahab"),
        ("[i] ==> [y] : [c0] _ [+, e] : [] _ [+, l]", "day ly", "daily"),
        ("[i] ==> [y] : [] _ [+] unless [$v] _ unless _ [+, i]", "try ing", "trying"),
        ("[i] ==> [y] : [] _ [+] unless [$v] _ unless _ [+, i]", "try ed", "tried"),
        ("[i] ==> [y] : [] _ [+] unless [$v] _; [j] ==> [y]", "play ed", "plajed"),
        ("[x] ==> [a] : [hard0] _ unless _ [+, hard0]", "ta t", "tat"),
        ("[x] ==> [a] : [hard0] _ unless _ [+, hard0]", "ta k", "txk"),
        ("[u] ==> [I] : [u, l/m*] _ anywhere iterative; [i] ==> [I] anywhere", "kul Im In", "kulumun"),
        ("[u] ==> [I] : [u, l/m*] _ anywhere; [i] ==> [I] anywhere", "kul Im In", "kulumin"),
        ("[soft0] ==> [hard0] : [] _ [+, $v]", "kitap i", "kitabi"),
        ("[soft0] ==> [D] : [hard0] _ []", "ak Da", "akga"),
        ("[short0] ==> [long0] : [] _ [+]", "kii t", "kit"),
        ("['-', $stem] ==> [R]", "buku R nya", "buku-bukunya"),
        ("[$stem] ==> [R]; [b] ==> [B] : [] _ [+]; [p] ==> [B] anywhere", "taB R", "tabtap"),
    ],
)
def test_a_rule_spells_the_word_and_analyses_it(rules, morphemes, expected):
    stage = stage_for(rules, *morphemes.split())
    assert "|".join(stage.spell(morphemes.replace(" ", "+"))) == expected
    for word in expected.split("|"):
        assert morphemes in [" ".join(morph.form for morph in one.morphs) for one in stage.morphology.exact(word)]


def test_a_copy_must_be_the_stem_which_may_be_guessed_and_may_follow():
    assert_tests_pass("""
@spelling
[$stem, '-'] ==> [R]
@morphemes words=noun
'buku', 'orang', * = stem
'R' = noun[Number=Plur]>stem
'' = noun[Number=Sing]>stem
@test
buku-buku orang-orang meja-meja => R+buku:noun R+orang:noun R+meja:noun|meja-meja:noun
buku-orang => buku-orang:noun
@test generate=yes
R+orang => orang-orang
""")


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("[soft0] ==> [short0]", "soft0 is paired with short0, but soft has 3 and short has 2"),
        ("[soft0] ==> [hard1]", "nothing gives soft0 a letter"),
        ("[a] ==> [b?]", "all of UNDERLYING is optional"),
        ("[$stem] ==> [R] : [a] _", "a rule that copies the stem"),
        ("[a] ==> [b] : [$stem] _", "a rule that copies the stem"),
        ("[a] ==> [b] : [c0] _ unless _ [c0]", "unless cannot share c0"),
        ("[a] ==> [" + "$hiss, " * 12 + "]", "automaton-size"),
    ],
)
def test_what_has_no_meaning_is_refused(rule, message):
    with pytest.raises(ruleengine.Error, match=message):
        stage_for(rule, "a", "b")


def codes(rules):
    source = f"{SETS}@spelling\n{rules}\n@morphemes words=w\n'fish', 'try' = w>e\n's', 'ed' = e"
    return [found.code for found in lint_program(load_text(source)) if found.code != "unused-set"]


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ("[z] ==> [$hiss] : [] _ [+]", []),
        ("[z] ==> [ch/zh] : [] _ [+]", ["dead-rule"]),
        ("[z] ==> [$hiss]\n[z] ==> [$hiss]", ["duplicate-rule"]),
        ("[z] ==> [sh]\n[z] ==> [$hiss]", []),
        ("[z] ==> [$hiss]\n[x] ==> [sh/ch]", ["shadowed-rule"]),
        ("[i] ==> [y] unless [r] _", ["dead-rule"]),
        ("[i] ==> [y] : [$c?] _ [+]", ["idle-item"]),
        ("[$stem] ==> [R]", ["dead-rule"]),
    ],
)
def test_lint_judges_a_rule_as_a_whole(rules, expected):
    assert codes(rules) == expected


@pytest.mark.kernels
def test_random_rules_equal_the_twin_in_both_directions():
    changed = 0
    for seed in range(70):
        random = Random(seed)
        sections = twin.random_sections(random, rich=True)
        stems, endings = ({"".join(random.choices(twin.LETTERS, k=size)) for _ in range(3)} for size in (4, 2))
        source = twin.source_of(sections) + f"@morphemes words=w\n{', '.join(stems)} = w>e\n{', '.join(endings)} = e"
        stage = load_text(source).checked().stages[-1]
        language = {(stem, ending): twin.spell(sections, [stem, ending]) for stem in stems for ending in endings}
        try:
            with applying_limits({"analyses": 100}):
                for (stem, ending), words in language.items():
                    assert set(stage.spell(f"{stem}+{ending}")) == words - {""}, (stem, ending, source)
                    changed += words != {stem + ending}
                    for word in sorted(words - {""})[:2]:
                        found = stage.morphology.exact(word)
                        spelt_so = {parts for parts, own in language.items() if word in own}
                        assert {tuple(morph.form for morph in one.morphs) for one in found} == spelt_so, source
                        assert_explanations_agree(stage, found[0])
        except LimitError:
            continue
    assert changed > 100


def assert_explanations_agree(stage, word):
    """Why-not matches rules by itself, and must find each that was applied."""
    for rules, one in zip(
        stage.lexicon.spelling, next(alignments(stage.morphology, word.morphs, {})).passes, strict=True
    ):
        for applied in one.applied:
            assert (applied.start, applied.end, Reached.MATCHED) in attempts(
                rules[applied.rule], one.read, {}, one.applied
            )
