import gzip
import re

from hypothesis import given, settings
from hypothesis import strategies as st

import ruleengine
from tests.support import data_path, invoke, output

WORD = st.text("abA", min_size=1, max_size=3)
KEY = st.one_of(WORD, st.sampled_from(["/a+/", "/.b/", "*", "*a", "*ba", "*b", "*a[shape=Xx]", "*[shape=X]"]))
SHAPES = {"": ".*", "[shape=Xx]": "A+[ab]+", "[shape=X]": "A+"}


def naive(keys, word):
    """The number of the entry that decides."""
    words = [key for key in keys if key[0] not in "*/"]
    suffixes = [(key, *re.fullmatch(r"\*(\w*)(.*)", key).groups()) for key in keys if key[0] == "*"]
    fitting = [
        (key, end) for key, end, shape in suffixes if word.lower().endswith(end) and re.fullmatch(SHAPES[shape], word)
    ]
    found = [
        *(key for key in words if key == word),
        *(key for key in words if key == word.lower()),
        *(key for key in words if key.lower() == word.lower()),
        *(key for key in keys if key[0] == "/" and re.fullmatch(key[1:-1], word)),
        *(key for key, end in sorted(fitting, key=lambda pair: (-len(pair[1]), pair[0] == "*"))),
    ]
    return f"T{keys.index(found[0])}" if found else "UN"


@settings(max_examples=200)
@given(st.lists(KEY, max_size=8, unique=True), st.lists(WORD, min_size=1, max_size=8))
def test_equals_the_twin(keys, words):
    pipeline = ruleengine.loads("@lexicon\n" + "".join(f"{key} : T{number}\n" for number, key in enumerate(keys)))
    assert [token.xpos for token in next(pipeline.pipe([words]))] == [naive(keys, word) for word in words]


def test_the_likeliest_wins_and_the_first_on_a_tie():
    assert output("@lexicon\na : X 1, Y 2.5\nb -> X, Y\nb : Z", "a b", "candidates") == "a/Y|X b/X|Y|Z"


def test_a_word_with_no_entry_keeps_what_it_had():
    assert output("@lexicon\na : X", "a/Q 1/2/CD", format="tagged") == "a/X 1/2/CD"
    assert output("@lexicon\na : X, Y\n@lexicon\nb : Z", "a b c", "candidates") == "a/X|Y b/Z c/UN"


def test_awkward_tags():
    assert (
        output('@lexicon\na : PRP$, -LRB-, nmod:poss, "#", ":", ","', "a", "candidates")
        == "a/PRP$|-LRB-|nmod:poss|#|:|,"
    )


def test_turkish_capitals_and_decomposed_accents():
    rules = "@lexicon\nırmak : A\niş : B\ncafé : C"
    assert output(rules, "Irmak İŞ cafe\u0301") == "Irmak/A İŞ/B cafe\u0301/C"


def test_another_attribute_as_key():
    [sentence] = ruleengine.loads("@lexicon key=xpos column=upos\n/NN.*/ : NOUN\n* : X").run("a/NNS b/VB", "tagged")
    assert [(token.xpos, token.upos) for token in sentence] == [("NNS", "NOUN"), ("VB", "X")]


def test_table_with_counts_and_features(tmp_path):
    (tmp_path / "w.tsv").write_text("word\ttag\tcount\tlemma\nsaw\tNN\t1\t\nsaw\tVBD\t5\tsee\n")
    (tmp_path / "l.rules").write_text('@lexicon table="w.tsv"')
    [[token]] = ruleengine.load(tmp_path / "l.rules").run("saw")
    assert (token.candidates, token.lemma) == (["VBD", "NN"], "see")


def test_a_tagger_changes_no_byte_outside_its_column():
    def without_upos(text):
        return re.sub(r"(?m)^([0-9]+\t[^\t]*\t[^\t]*\t)[^\t]*", r"\1", text)

    path = data_path("ewt/dev.conllu.gz")
    gold, tagged = (
        gzip.decompress(path.read_bytes()).decode(),
        invoke("run", "starter", path, "--until", "brill", "--to", "conllu").stdout,
    )
    assert tagged != gold
    assert without_upos(tagged) == without_upos(gold)
