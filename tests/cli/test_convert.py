import gzip
import json

import pytest

from tests.formats.corpora import CONLLU, CSV, IOB, PTB, TAGGED, TOKENS, XML
from tests.support import data_path, invoke


def convert(*arguments):
    result = invoke("convert", *arguments)
    assert result.exit_code == 0, result.stderr
    return result


def text_of(path):
    data = path.read_bytes()
    return (gzip.decompress(data) if path.suffix == ".gz" else data).decode()


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.conllu", CONLLU),
        ("a.iob", IOB),
        ("a.ptb", PTB + "(S (NP (-NONE- *)) (VP (VB Go)))\n"),
        ("a.tagged", TAGGED),
        ("a.tok", TOKENS),
        ("a.csv", CSV),
        ("a.txt", "It was late, he said.\nWas it?\n"),
    ],
    ids=lambda value: value[:8],
)
def test_to_jsonl_and_back_loses_nothing(name, text, tmp_path):
    (tmp_path / name).write_text(text, "utf-8")
    assert convert(tmp_path / name, "-o", tmp_path / "a.jsonl.gz").stderr == ""
    assert convert(tmp_path / "a.jsonl.gz", "-o", tmp_path / f"back-{name}").stderr == ""
    assert text_of(tmp_path / f"back-{name}") == text


@pytest.mark.parametrize(
    ("text", "target", "lost", "kept"),
    [
        (
            CONLLU,
            "tagged",
            ["lemmas (in 2 of 2", "dependencies", "comments (in 1 of", "empty nodes", "spaces inside"],
            [" tags (in 2 of 2 sentences), a"],
        ),
        (PTB, "conllu", ["phrases (in 3 of 3", "phrases inside phrases"], ["tags"]),
        (PTB, "iob", ["phrases inside phrases (in 2 of 3"], ["phrases (in 3"]),
        (PTB, "tagged", ["words with no tag (in 1"], []),
        (IOB, "tokens", ["tags", "phrases"], ["lemmas"]),
        (XML, "conllu", ["the words' mw (in 1"], ["lemmas"]),
        ("(S (NP (-NONE- *)) (VB Go))", "conllu", ["traces left out"], []),
    ],
    ids=range(7),
)
def test_it_says_what_a_format_cannot_hold(text, target, lost, kept):
    result = invoke("convert", "--to", target, input=text)
    assert result.exit_code == 0
    assert [what for what in lost + kept if what in result.stderr] == lost


def test_the_column_of_tags_can_be_chosen():
    assert invoke("convert", "--to", "tagged", "--column", "upos", input=CONLLU).stdout.startswith("Il/PRON va/VERB")
    assert "1\ta\t_\tDET\t_\t" in invoke("convert", "--to", "conllu", "--column", "upos", input="a/DET b/X").stdout


def test_failures_leave_files_as_they_were(tmp_path):
    source, old = tmp_path / "in.conllu", tmp_path / "old.jsonl"
    source.write_text(CONLLU + "1\tbroken\n", "utf-8")
    old.write_text("old")
    assert (invoke("convert", source, "-o", old).exit_code, old.read_text()) == (2, "old")
    assert "this is an input" in invoke("convert", source, "-o", source).stderr
    assert "--to" in invoke("convert", source, "-o", tmp_path / "out.what").stderr
    result = invoke("convert", source, "-o", old, "--keep-going")
    assert (result.exit_code, len(text_of(old).splitlines())) == (1, 2)
    assert "in.conllu:18: error" in result.stderr


PUBLIC = [
    *(f"{name}.conllu.gz" for name in ("ewt/dev", "pud/ar", "ud-welsh/train")),
    *(f"{name}.conllu" for name in ("pud/en", "pud/fr", "ud-welsh/dev")),
    *("gum/dev.ptb", "gum/train.ptb.gz", "conll2000/train.txt.gz", "wnut17/train.conll", "wnut17/dev.conll"),
    *(f"gum/samples/GUM_{name}.ptb" for name in ("academic_exposure", "bio_byron", "interview_cyclone")),
]


@pytest.mark.parametrize("name", PUBLIC)
def test_public_corpora_go_to_jsonl_and_back(name, tmp_path):
    source, format = data_path(name), next((kind for kind in ("conllu", "ptb") if kind in name), "iob")
    convert(source, "-o", tmp_path / "a.jsonl")
    result = convert(tmp_path / "a.jsonl", "--to", format)
    assert result.stderr == ""
    if "samples" in name:
        assert result.stdout.split() == text_of(source).split()
    else:
        expected = text_of(source).replace("\n\t\n", "\n\n").replace("\t", " ") if "wnut" in name else text_of(source)
        assert result.stdout == expected


def test_public_records_lines_and_xml_go_to_jsonl_and_back(tmp_path):
    middle = tmp_path / "a.jsonl"
    convert(data_path("sick/trial.tsv"), "--field", "sentence_A", "-o", middle)
    convert(middle, "-o", tmp_path / "back.tsv")
    assert text_of(tmp_path / "back.tsv").split() == text_of(data_path("sick/trial.tsv")).split()
    convert(data_path("tatoeba/dev.fr"), "--from", "lines", "-o", middle)
    assert convert(middle, "--to", "lines").stdout == text_of(data_path("tatoeba/dev.fr"))
    convert(data_path("wsd/semeval2007.data.xml"), "-o", middle)
    assert convert(middle, "--to", "xml").stdout == convert(data_path("wsd/semeval2007.data.xml"), "--to", "xml").stdout
    assert sum("other" in token for line in text_of(middle).splitlines() for token in json.loads(line)["tokens"]) == 455
