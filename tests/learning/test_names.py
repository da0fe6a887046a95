import ruleengine
from ruleengine.formats.reading import Input, read_batches
from ruleengine.learning.names import gold_names
from ruleengine.notations.tokens.stage import default_tokeniser
from tests.support import invoke

DRUGS = ["aspirin", "insulin", "heparin", "warfarin", "codeine", "quinine"]
IOB = "".join(
    f"give O\n{drug} B-DRUG\nto O\nMr B-WHO\n{name} I-WHO\n\n" for drug in DRUGS for name in ("Ash", "Birch", "Elm")
)


def test_learned_rules_find_new_names_and_later_rules_see_them(tmp_path):
    (tmp_path / "in.iob").write_text(IOB)
    result = invoke("learn", "names", tmp_path / "in.iob", "--rules", "", "--folds", 2, "-o", tmp_path / "n.rules")
    assert result.stdout.split()[:4] == ["fold", "chunk_f1", "1", "100.00"]
    (tmp_path / "use.rules").write_text('@include "n.rules"\n@extract\norder = (what: DRUG) to (whom: WHO)')
    [sentence] = ruleengine.load(tmp_path / "use.rules").run("give digoxin to Mr Oak")
    assert sentence.format() == "DRUG(digoxin) order(what=digoxin, whom=Mr Oak) WHO(Mr Oak)"


def test_a_label_that_the_corpus_lacks_is_refused(tmp_path):
    (tmp_path / "in.iob").write_text(IOB)
    result = invoke("learn", "names", tmp_path / "in.iob", "--rules", "", "--labels", "PER")
    assert "no label PER; it has DRUG, WHO" in result.stderr


def test_the_name_is_cut_out_of_a_marked_mention():
    rows = [
        "Dr. PROPN 0 root Entity=(1-person",
        "Lee PROPN 1 flat _",
        "of ADP 5 case _",
        "the DET 5 det Entity=(2-organization",
        "Bank PROPN 1 nmod _",
        "of ADP 7 case _",
        "Spain PROPN 5 nmod Entity=(3-place)2)1)",
    ]
    text = "".join("{}\t{}\t_\t{}\t_\t_\t{}\t{}\t_\t{}\n".format(n, *row.split()) for n, row in enumerate(rows, 1))
    [batch] = read_batches(Input(text=text, format="conllu"), default_tokeniser(), "xpos")
    tags = gold_names(batch, {"person": "PER", "organization": "ORG"})
    assert tags.tolist() == ["O", "B-PER", "O", "O", "B-ORG", "I-ORG", "I-ORG"]
