"""Typographic and plain characters compare alike in every notation, and the output keeps the input's."""

import pytest

import ruleengine
from ruleengine.model.typography import fold
from tests.support import invoke, output

PAIRS = [
    ("don't", "don’t"),
    ("don't", "donʼt"),
    ('"', "“"),
    ('"', "»"),
    ("-", "–"),
    ("-", "—"),
    ("well-known", "well‑known"),
    ("...", "…"),
    ("hyphen", "hy\u00adphen"),
    ("database", "data\u200bbase"),
    ("mark", "mark\u200e"),
]
# Each finds WORD in a sentence that holds it alone, and shows the mark HIT.
NOTATIONS = {
    "lexicon": ("@lexicon\nWORD : HIT", None),
    "set": ("@set s = WORD\n@lexicon\n$s : HIT", None),
    "brill": ("@lexicon\n* : X\n@brill\nX > HIT if word = WORD", None),
    "lower": ("@chunks\nHIT = [lower=WORD]", None),
    "lemma": ("@lexicon\nx : X[lemma=y]\n@chunks\nHIT = [lemma=WORD]", None),
    "chunks": ("@chunks\nHIT = WORD", None),
    "gazetteer": ("@gazetteer\nWORD : HIT", None),
    "extract": ("@extract\nHIT = WORD", None),
    "cfg": ("@cfg\nHIT -> WORD", None),
    "constraints": ("@lexicon\n* : X, HIT\n@constraints\nselect HIT[word=WORD]", "tagged"),
    "rewrite": ("@rewrite\nWORD ==> HIT", None),
}


def rules_for(notation, word):
    return NOTATIONS[notation][0].replace("WORD", "'\"'" if word == '"' else f'"{word}"')


@pytest.mark.parametrize("notation", NOTATIONS)
def test_either_spelling_finds_the_other(notation):
    for plain, typographic in PAIRS:
        for written, typed in ((plain, typographic), (typographic, plain)):
            pipeline = ruleengine.loads(rules_for(notation, written))
            shown = {text: pipeline.run(text, "tokens")[0].format(NOTATIONS[notation][1]) for text in (typed, "other")}
            assert "HIT" in shown[typed], (written, typed)
            assert "HIT" not in shown["other"]
            assert notation == "rewrite" or typed in shown[typed]


@pytest.mark.parametrize("notation", NOTATIONS)
def test_an_escape_matches_only_itself(notation):
    for escape, itself, other in (("\\u2014", "—", "-"), ("\\u002d", "-", "—"), ("\\ufb01t", "ﬁt", "fit")):
        rules, view = rules_for(notation, escape), NOTATIONS[notation][1]
        assert "HIT" in output(rules, itself, view, "tokens")
        assert "HIT" not in output(rules, other, view, "tokens")


def test_an_exact_match_wins():
    assert output('@chunks\nH = "-"\nD = "—"', "— - –") == "(ROOT (D —) (H -) (H –))"
    assert output('@rewrite\n"—" ==> dash\n"-" ==> hyphen', "- —") == "hyphen dash"
    assert output('@lexicon\n"-" : H\n"--" : D', "— –") == "—/D –/H"
    rules = '@chunks\nA = [suffix2="\'s"]\nB = [suffix2="’s"]'
    assert output(rules, "Al’s Al's", format="tokens") == "(ROOT (B Al’s) (A Al's))"


def test_a_lexicon_may_mix_spellings():
    rules = '@lexicon\n"’s" : POS\n"\'ll" : MD\n*"\'d" : HAD\n* : X'
    assert output(rules, "'s ’ll ’LL 'S he’d", format="tokens") == "'s/POS ’ll/MD ’LL/MD 'S/POS he’d/HAD"


def test_ligatures_compare_as_their_letters():
    assert output("@lexicon\noffice : A\n*ffle : B", "oﬃce waﬄe") == "oﬃce/A waﬄe/B"


def test_expressions():
    assert output("@lexicon\n/.*'s/ : A", "Al’s") == "Al’s/A"
    assert output("@lexicon\n/.*’s/ : A", "Al's") == "Al's/A"
    assert output("@lexicon\n/[–—]/ : D\n/\\p{Pi}/ : OPEN\n* : X", "— - “ ”") == "—/D -/X “/OPEN ”/X"


def test_straight_quotes_open_and_close_in_turn():
    rules = '@chunks\nQ = "“" [] "”"'
    assert output(rules, 'a "b" c "d"') == '(ROOT a (Q " b ") c (Q " d "))'


def test_names_of_several_words():
    rules = '@include en/tokens\n@gazetteer\n"Pia\'s Diner" : A\n"Joe’s Bar" : B\n"Joe\'s Bar" : C'
    text = "Pia’s Diner Joe’s Bar Joe's Bar"
    assert output(rules, text) == "(ROOT (A Pia ’s Diner) (B Joe ’s Bar) (C Joe 's Bar))"
    assert output("@gazetteer\nBaden-Baden : A", "Baden–Baden") == "(A Baden – Baden)"
    assert output('@gazetteer\n"Baden–Baden" : A', "Baden-Baden") == "(A Baden-Baden)"


def test_tables(tmp_path):
    (tmp_path / "t.tsv").write_text("it’s raining\til pleut\no'clock\theures\nit's\tc'est\n", encoding="utf-8")
    (tmp_path / "t.rules").write_text('@rewrite table="t.tsv"', encoding="utf-8")
    assert invoke("run", tmp_path / "t.rules", "-t", "it's raining o’clock it’s").stdout == "il pleut heures c'est\n"


def test_an_invisible_letter_that_the_rules_write_is_kept():
    rules = "@lexicon\n/.*\\u200cها/ : PLURAL\n* : X"
    assert output(rules, "کتاب\u200cها تنها") == "کتاب\u200cها/PLURAL تنها/X"
    assert fold("👨\u200d👩\u200d👧") == "👨\u200d👩\u200d👧"


def test_a_no_break_space_comes_out_of_a_translation():
    rules = '@rewrite\n"?" ==> "\\u00a0?"\nten ==> "10\\u202f000"\n"\\"" ==> "«\\u00a0"'
    assert output(rules, '" ten?') == "«\u00a010\u202f000\u00a0?"
