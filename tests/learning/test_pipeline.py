import json
import os

import pytest

import ruleengine
from tests.support import invoke, spawn

NOUNS = ["chat", "chien", "livre", "arbre", "jardin", "mur", "pont", "lac"]


def sentence(noun, other, partitive):
    """`des` is one word after a verb, and two after a noun."""
    rows = [
        ("1", "Dr.", "docteur", "NOUN", "N", "Number=Sing", 2, "nsubj", "_"),
        ("2", "voit", "voir", "VERB", "V", "_", 0, "root", "_"),
    ]
    if partitive:
        rows += [("3", "des", "un", "DET", "D", "Number=Plur", 4, "det", "_")]
    else:
        rows += [
            ("3", "l'", "le", "DET", "D", "Number=Sing", 4, "det", "SpaceAfter=No"),
            ("4", other, other, "NOUN", "N", "Number=Sing", 2, "obj", "_"),
            ("5-6", "des", *"_" * 7),
            ("5", "de", "de", "ADP", "P", "_", 7, "case", "_"),
            ("6", "les", "le", "DET", "D", "Number=Plur", 7, "det", "_"),
        ]
    last, head, relation = (4, 2, "obj") if partitive else (7, 4, "nmod")
    rows += [
        (last, f"{noun}s", noun, "NOUN", "N", "Number=Plur", head, relation, "SpaceAfter=No"),
        (last + 1, ".", ".", "PUNCT", "F", "_", 2, "punct", "_"),
    ]
    return [[*map(str, row[:8]), "_", row[8]] for row in rows]


SENTENCES = [sentence(noun, NOUNS[at - step], step == 2) for step in (1, 2, 3) for at, noun in enumerate(NOUNS)]


def treebank(path, sentences=SENTENCES, without=()):
    blanked = ([["_" if at in without else cell for at, cell in enumerate(row)] for row in rows] for rows in sentences)
    path.write_text("".join("".join("\t".join(row) + "\n" for row in rows) + "\n" for rows in blanked), "utf-8")
    return path


def cells(pack, text):
    lines = invoke("run", pack, "-t", text, "--to", "conllu").stdout.splitlines()
    return [line.split("\t") for line in lines if line[:1].isdigit()]


@pytest.fixture(scope="module")
def learned(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pipeline")
    return folder, invoke("learn", "pipeline", treebank(folder / "train.conllu"), "-o", folder / "pack")


def test_raw_text_with_new_words_gets_every_column(learned):
    folder, result = learned
    assert result.exit_code == 0
    assert "Scores on the last 2 sentences" in result.stdout
    assert "LAS" in result.stdout and "features" in result.stdout
    assert cells(folder / "pack", "Dr. voit l'ami des tigres.") == sentence("tigre", "ami", False)
    assert cells(folder / "pack", "Dr. voit des tigres.") == sentence("tigre", "", True)
    assert invoke("lint", folder / "pack").exit_code == 0


def test_learning_again_gives_the_same_bytes_and_keeps_what_was_written(learned):
    folder, _ = learned
    with open(folder / "pack" / "tokens.rules", "a") as file:
        file.write("token 50 if letter[0] = z\n")
    before = {path.name: path.read_bytes() for path in (folder / "pack").iterdir()}
    arguments = ("learn", "pipeline", folder / "train.conllu", "-o", folder / "pack", "--no-scores")
    assert spawn(*arguments, env=os.environ | {"PYTHONHASHSEED": "7"}).returncode == 0
    assert {path.name: path.read_bytes() for path in (folder / "pack").iterdir()} == before


@pytest.mark.parametrize(
    ("without", "named", "scored"),
    [
        ((2, 4, 5), ["XPOS", "FEATS", "LEMMA"], {"upos", "uas", "las"}),
        ((3, 6, 7), ["UPOS", "HEAD"], {"xpos", "lemma"}),
        ((3, 4), ["UPOS", "XPOS"], {"lemma", "uas", "las"}),
        ((2, 3, 4, 5, 6, 7), ["UPOS", "XPOS", "FEATS", "LEMMA", "HEAD"], set()),
    ],
)
def test_missing_columns_are_named_and_left_empty(tmp_path, without, named, scored):
    corpus = treebank(tmp_path / "t.conllu", without=without)
    result = invoke("learn", "pipeline", corpus, "-o", tmp_path / "pack", "--no-scores")
    assert [name for name in ("UPOS", "XPOS", "FEATS", "LEMMA", "HEAD") if f"its {name} " in result.stderr] == named
    report = invoke("eval", tmp_path / "pack", treebank(tmp_path / "all.conllu"), "--raw", "--format", "json")
    scores = json.loads(report.stdout)
    assert scores.keys() & {"upos", "xpos", "lemma", "uas", "las"} == scored
    assert all(scores[name] > 90 for name in ("word_f1", *scored))


@pytest.mark.parametrize(("head", "status", "message"), [("1", 2, "cycle"), ("_", 0, "does not teach the parser")])
def test_a_broken_sentence_is_named(tmp_path, head, status, message):
    broken = sentence("chat", "", True)
    broken[1][6] = head
    corpus = treebank(tmp_path / "t.conllu", [SENTENCES[8], broken, *SENTENCES[:3]])
    result = invoke("learn", "pipeline", corpus, "-o", tmp_path / "pack")
    assert result.exit_code == status
    assert "t.conllu:7" in result.stderr or "t.conllu:8" in result.stderr
    assert message in result.stderr


def test_a_gap_in_xpos_costs_no_sentence(tmp_path):
    gapped = [[[*row[:4], "_" if row[3] == "ADP" else row[4], *row[5:]] for row in rows] for rows in SENTENCES]
    result = invoke("learn", "pipeline", treebank(tmp_path / "t.conllu", gapped), "-o", tmp_path / "p", "--no-scores")
    assert "notice" not in result.stderr
    found, wanted = cells(tmp_path / "p", "Dr. voit l'ami des tigres."), sentence("tigre", "ami", False)
    assert [row[:4] + row[5:] for row in found] == [row[:4] + row[5:] for row in wanted]
    assert found[0][4] == "N"


def test_a_token_that_is_seldom_split_gets_its_contexts(tmp_path):
    corpus = treebank(tmp_path / "t.conllu", [*SENTENCES[:1] * 3, *SENTENCES[8:16]])
    invoke("learn", "pipeline", corpus, "-o", tmp_path / "p", "--no-scores")
    assert 'split "des" ==> "de" "les" if [' in (tmp_path / "p" / "tokens.rules").read_text("utf-8")


def test_words_are_found_without_spaces(tmp_path):
    texts = [
        [who, verb, what, "。"] for who in ("我", "他们", "老师") for verb in ("喜欢", "看") for what in ("猫", "电影")
    ]
    rows = [[[str(at), word, *"_" * 7, "SpaceAfter=No"] for at, word in enumerate(words, 1)] for words in texts]
    invoke("learn", "pipeline", treebank(tmp_path / "t.conllu", rows), "-o", tmp_path / "pack", "--no-scores")
    found = ruleengine.load(tmp_path / "pack").run("猫喜欢老师。他们看我。")
    assert [[token.word for token in one] for one in found] == [
        ["猫", "喜欢", "老师", "。"],
        ["他们", "看", "我", "。"],
    ]


def test_other_files_are_never_written_over(tmp_path):
    (tmp_path / "main.rules").write_text("// mine\n")
    result = invoke("learn", "pipeline", treebank(tmp_path / "t.conllu"), "-o", tmp_path)
    assert "not from an earlier" in result.stderr
    assert (tmp_path / "main.rules").read_text() == "// mine\n"
