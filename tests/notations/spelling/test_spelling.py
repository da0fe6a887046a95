from random import Random

import pytest

import ruleengine
from ruleengine.interpreter.loader import load_text
from tests.notations.spelling import twin
from tests.support import assert_tests_pass, errors, output


def spell(rules, *morphemes, features=""):
    """The spellings of a stem and its endings under these rules."""
    stem, *endings = morphemes
    lines = [f'"{stem}" = w{features}', *(f'"{ending}" = w<w' for ending in dict.fromkeys(endings))]
    source = f"@spelling\n{rules}\n@morphemes words=w\n" + "\n".join(lines)
    return "|".join(load_text(source).checked().stages[-1].spell("+".join(morphemes)))


@pytest.mark.parametrize(
    ("rules", "morphemes", "expected"),
    [
        ("[g] ==> [] : [g] _ [e,s,t]", "big est", "biggest"),
        ("[g] ==> [] : [g] _ [e,s,t]", "digest s", "digests"),
        ("[g] ==> [] : [g] _ [e,s,t] anywhere", "digest s", "diggests"),
        ("[i] ==> [y] : [c0] _ [e] optional", "dry er", "drier|dryer"),
        ("[x] ==> [a]; [y] ==> [a]", "ba b", "bxb"),
        ("[x] ==> [a, a] anywhere", "aaa b", "xab"),
        ("[x] ==> [a, b] anywhere; [y] ==> [c, a] anywhere", "cab t", "cxt"),
        ("[x] ==> [] : [a, +] _ []; [y] ==> [] : [] _ [+, b]", "a b", "axb"),
        ("[i] ==> [y]; [e] ==> [] : [y] _ [s]", "try s", "tries"),
        ("[b] ==> [a] anywhere; [c] ==> [b] anywhere", "ab t", "bct"),
        ("[b] ==> [a] anywhere\n@spelling\n[c] ==> [b] : [] _ [+]", "aa t", "bct"),
        ("[x] ==> [] : [a] _ [+]\n@spelling\n[y] ==> [x] : [] _ [+]", "a b", "ayb"),
        ("[c0] ==> [n] : [] _ [+, c0]", "in legal", "illegal"),
        ("[c0] ==> [n] : [] _ [+, c0]", "in þing", "iþþing"),
        ("[c1, c0] ==> [c0, +, c1]", "hit sabel", "histabel"),
        ("[ch] ==> [tsh] anywhere", "atsha b", "achab"),
        ("[h] ==> [] : [#] _ [] anywhere", "a b", "hab"),
        ("['-'] ==> [+]", "a b", "a-b"),
        ("[z] ==> [s] : [$v/l] _ [+]", "als a", "alza"),
        ("[z] ==> [s] : [$c/a/-] _ [+]", "a-s as es a", "a-zazesa"),
        ('[","] ==> ["#"] : [":"] _ []', "a:# b", "a:,b"),
        ("[] ==> [ε] anywhere; ['ε'] ==> [e]", "be t", "bεt"),
        ("[y] ==> [i] : [#] _ [] anywhere", "Is a", "Ysa"),
    ],
)
def test_rules_do_what_the_manual_says(rules, morphemes, expected):
    assert spell(rules, *morphemes.split()) == expected


def test_a_condition_reads_the_features_of_the_word():
    rules = "[b] ==> [p] if [+soft, -loan]"
    assert spell(rules, "apa", features="[+soft]") == "aba"
    assert spell(rules, "apa", features="[+soft, +loan]") == "apa"
    assert spell(rules, "apa") == "apa"


def test_sets_give_variables_and_redefine_the_vowels():
    assert_tests_pass("""
@set v = a e y
@set front = e y
@spelling
[front0] ==> [V] : [front0, $c*] _ [] anywhere
[a] ==> [V] anywhere
@morphemes words=w
'byk', 'bek', 'bak', 'byok' = w>s
'lV' = s
@test
bykly bekle bakla byokly => byk+lV:w bek+lV:w bak+lV:w byok+lV:w
""")


@pytest.mark.parametrize("e_acute", ["é", "e\u0301"])
@pytest.mark.parametrize("typed", ["é", "e\u0301"])
def test_a_letter_with_a_mark_is_one_letter_however_it_is_typed(e_acute, typed):
    spelling = "@spelling\n[] ==> [e] : [] _ [+]\n[x0] ==> [] : [b, x0] _ [+]\n"
    rules = spelling + f"@morphemes words=w\n'b{e_acute}', 'bn̈' = w>s\n's' = s"
    assert output(rules, f"b{typed}{typed}s bn̈n̈s b{typed}s", format="tokens") == f"bé+s:w bn̈+s:w b{typed}s:?"


def test_a_mark_can_be_a_morpheme():
    rules = "@morphemes words=w\n'ba', 'लड़क' = w>t\n'\u0301', 'ा' = t"
    assert output(rules, "bá लड़का", "lemmas", "tokens") == "ba लड़क"


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("[c1] ==> [] : [c0] _ []", "nothing gives c1 a letter"),
        ("[$c] ==> [a]", "does not say which letter"),
        ("[a] ==> [b*]", "only in a context"),
        ("[a] ==> [#]", "only in a context"),
        ("[a] ==> [b] : [frnt0] _ []", "needs a set named frnt"),
        ("[a] ==> [b] : [$none] _ []", "no set $none"),
        ("[a] ==> [b] : [c0/a] _ []", "a variable cannot"),
        ("[a] ==> [b] if [F=x|y]", "one value"),
        ("[a] ==> [b] : [+*] _ []", "cannot be repeated"),
    ],
)
def test_mistakes_are_named(rule, message):
    [error] = errors(f"@spelling\n{rule}")
    assert message in error.message
    assert error.line == 2


def test_generation_equals_the_twin():
    for seed in range(80):
        random = Random(seed)
        sections = twin.random_sections(random)
        words = [["".join(random.choices(twin.LETTERS, k=random.randint(1, 3))) for _ in range(3)] for _ in range(6)]
        forms = ", ".join(sorted({form for word in words for form in word}))
        source = twin.source_of(sections) + f"@morphemes words=w\n{forms} = w>w\n'' = w[F=p]"
        stage = load_text(source).checked().stages[-1]
        for word in words:
            assert stage.spell("+".join(word)) == sorted(twin.spell(sections, word, "p") - {""}), source


def test_junk_is_refused_cleanly():
    random = Random(0)
    pieces = [
        *"[[[]]],,:_+#*/a$'\"",
        "==>",
        "==>",
        "c0",
        "$c",
        " if ",
        " anywhere",
        "F=p",
        "ε",
        "\u0301",
        "[a] ==> [b]",
    ]
    refused = 0
    for _ in range(400):
        source = "@spelling\n" + "".join(random.choices(pieces, k=random.randint(1, 9))) + "\n@morphemes\n'a', 'b' = w"
        try:
            output(source, "a b")
        except ruleengine.Error:
            refused += 1
    assert 0 < refused < 400
