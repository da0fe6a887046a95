import random
from pathlib import Path

import pytest

from ruleengine.interpreter.loader import load_program, load_text
from ruleengine.model.thesaurus import last_thesaurus, path_to
from tests.support import assert_tests_pass, errors, output

KINDS = "@thesaurus\nsalmon < fish < food\n"
PARSED = "@lexicon\nate : VB\n* : NN\n\n@malt\n{input: [NN, ...], stack: [VB, ...]} ==> rightArc(obj)\n"


def thesaurus_of(rules):
    return last_thesaurus(load_text(rules).checked().stages)


def kinds_of(word, lines):
    """The twin: follows the lines until nothing is new."""
    found = {word}
    for _ in lines:
        found |= {left for left, sign, right in lines if sign != "<>" and right in found}
        found |= {right for left, sign, right in lines if sign == "=" and left in found}
    return found


@pytest.mark.parametrize("seed", range(25))
def test_isa_equals_its_twin_however_the_lines_are_cut_into_sections(seed):
    chance, words = random.Random(seed), [f"w{letter}" for letter in "abcdefghij"]
    lines = [(chance.choice(words), chance.choice(["<", "<", "=", "<>"]), chance.choice(words)) for _ in range(12)]
    text = "".join(" ".join(line) + chance.choice(["\n", "\n", "\n@thesaurus\n"]) for line in lines)
    asked = lines[0][2]
    found = output(f"@thesaurus\n{text}\n@extract\nk = (w: [isa={asked}])", " ".join(words))
    assert {word for word in words if f"w={word}" in found} == kinds_of(asked, lines)


@pytest.mark.parametrize(
    ("section", "expected"),
    [
        ("@chunks\nMEAL = [isa=food]", "(MEAL"),
        ("@extract\nmeal = ate [isa!=salmon]", "NOMATCH"),
        ("@extract\nmeal = ate [isa=/fo+d/]", "meal"),
        ("@cfg\nS -> 'ate' [isa=food]", "(S"),
        ("@lexicon\n* : A, B\n@constraints\nselect B[isa=food]", "Salmon/B"),
        ("@lexicon\n* : A\n@brill\nA > B if isa[1] = food", "ate/B Salmon/A"),
        ("@lexicon\nate : VB\n* : NN\n@malt\n{input: [[isa=food], ...], stack: [VB, ...]} ==> rightArc(obj)", "obj("),
        (PARSED + "@extract on=deps\nmeal = [ate, obj: ?X[isa=food]]", "meal(X=Salmon)"),
        (PARSED + "@transfer\n[isa=food] ==> it", "ate it"),
        ("@rewrite\n[isa=food] ==> it", "ate it"),
    ],
)
def test_isa_works_in_each_notation(section, expected):
    assert expected in output(KINDS + section, "ate Salmon")


def test_a_sense_narrows_isa():
    assert_tests_pass(
        "@lexicon\nshore : X[lemma=bank, sense=bank.1]\nlender : X[lemma=bank, sense=bank.2]\n* : X\n"
        "@thesaurus\nbank.1 < land\nbank.2 < firm\nNASA < firm\n@extract\nfirm = (it: [isa=firm])\n"
        "@test\nshore => NOMATCH\nlender => firm(it=lender)\nbank => firm(it=bank)\nNASA => firm(it=NASA)"
    )


def test_without_a_thesaurus_isa_is_a_feature():
    assert output("@lexicon\nrex : N[isa=dog]\n@extract\npet = (it: [isa=dog])", "rex") == "pet(it=rex)"


def test_an_unlisted_value_is_an_error_with_a_hint():
    [error] = errors(KINDS + "@extract\nmeal = [isa=fod]")
    assert (error.line, error.code, error.suggestion) == (4, "unknown-word", "did you mean food?")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("b\tbee\tc", "no synset c"),
        ("a\tbee", "already a synset a"),
        ("b\tbee|drone\t\t1", "2 words but 1 counts"),
        ("b\tbee\t\tmany", "whole numbers"),
        ("b\tbee\tbee>wasp@a", "wasp is not a word of a"),
    ],
)
def test_a_bad_row_is_named(tmp_path, row, message):
    (tmp_path / "t.tsv").write_text(f"synset\twords\thypernym\tcounts\na\tant\n{row}\n")
    (tmp_path / "t.rules").write_text('@thesaurus table="t.tsv"')
    [error] = load_program(tmp_path / "t.rules").diagnostics
    assert (Path(error.file).name, error.line) == ("t.tsv", 3)
    assert message in error.message


def test_numbered_senses_keep_their_order_and_glosses():
    thesaurus = thesaurus_of('@thesaurus\nbank < place\nbank.2 < firm\nbank.1 : "sloping land"')
    first, second = thesaurus.synsets("Bank")
    assert [thesaurus.keys[sense] for sense in thesaurus.senses("bank")] == ["bank.1", "bank.2"]
    assert (thesaurus.glosses[first], thesaurus.glosses[second]) == ("sloping land", "")
    assert [thesaurus.names[synset] for synset in thesaurus.closure([first])] == ["bank.1", "place"]


def test_wordnet_is_whole():
    wordnet = last_thesaurus(load_program("wordnet").checked().stages)
    assert (len(wordnet.names), len(wordnet.keys), len(wordnet.words)) == (117_659, 206_941, 147_306)
    dog = wordnet.senses("dog", "n")[0]
    assert (wordnet.keys[dog], wordnet.sense_count[dog]) == ("dog%1:05:00::", 42)
    path = path_to(*wordnet.named("animal.n.01"), wordnet.closure(wordnet.named("dog%1:05:00::")))
    assert [wordnet.names[link.target] for link in path] == ["domestic_animal.n.01", "animal.n.01"]

    def related(word, pos, relation):
        links = wordnet.links_from(wordnet.synsets(word, pos)[0], [relation])
        return {
            wordnet.word_of(link.target_sense) if link.target_sense >= 0 else wordnet.names[link.target]
            for link in links
        }

    assert related("cold", "a", "antonym") == {"hot"}
    assert related("snore", "v", "entails") == {"sleep.v.01"}
    assert "acquisition" in related("acquire", "v", "derived")
    assert "hand.n.01" in related("finger", "n", "part_of")
