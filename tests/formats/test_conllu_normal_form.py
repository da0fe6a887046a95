import unicodedata

from tests.support import output

DECOMPOSED = "cafe\u0301's"


def test_conllu_made_from_raw_text_is_nfc():
    rules = "@tokens\nsplit /(.+)('s)/\n@lexicon\n* : X\n@morphemes\n/.+/ = word"
    made = output(rules, f"{DECOMPOSED} \u212b", "conllu")
    assert unicodedata.is_normalized("NFC", made)
    assert made.count("café") >= 3
    assert output(rules, DECOMPOSED, "tokens") == "cafe\u0301 's"


def test_conllu_that_was_read_keeps_its_characters():
    read = f"# text = {DECOMPOSED}\n1\t{DECOMPOSED}\t{DECOMPOSED}" + "\t_" * 7
    assert output("", read, "conllu", "conllu").strip() == read
