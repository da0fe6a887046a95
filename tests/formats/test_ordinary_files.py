"""Files as people have them give the same sentences as clean ones."""

import gzip
import re

import pytest

from ruleengine.model.text import nfc
from tests.formats.corpora import CONLLU, CORPORA, CSV, IOB, PTB, TAGGED, XML, content, problems, read

SAVED = {
    "a byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 with crlf": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no last line end": lambda text: text.rstrip("\n").encode(),
    "decomposed accents": lambda text: text.replace("é", "e\u0301").encode(),
    "trailing spaces": lambda text: text.replace("\n", "  \n").encode(),
    "trailing tabs": lambda text: text.replace("\n", "\t\n").encode(),
    "trailing no-break spaces": lambda text: text.replace("\n", "\xa0\n").encode(),
    "extra blank lines": lambda text: ("\n\n" + text.replace("\n\n", "\n\n\n\n") + "\n\n").encode(),
    "a blank line with a tab": lambda text: (text.replace("\n\n", "\n\t\n") + "\t\n").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


def normal(batches):
    conllu, tree = content(batches)
    return re.sub(r"(?m)^# text = .*", lambda line: " ".join(line[0].split()), nfc(conllu)), nfc(tree)


@pytest.mark.parametrize("format", CORPORA)
def test_every_way_of_saving_gives_the_same(format, tmp_path):
    clean = read(CORPORA[format], format)
    named = format if format in ("lines", "tokens", "csv") else None
    for way, save in SAVED.items():
        (tmp_path / "corpus").write_bytes(save(CORPORA[format]))
        batches = read(path=str(tmp_path / "corpus"), format=named)
        assert normal(batches) == normal(clean), way
        notices = ["encoding"] if way == "windows-1252" and not CORPORA[format].isascii() else []
        assert [problem.code for problem in problems(batches)] == notices, way


@pytest.mark.parametrize("format", ["text", "lines", "tokens", "tagged", "conllu", "iob", "ptb", "xml"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", " \r\n"])
def test_offsets_give_back_the_characters_of_the_input(format, line_end):
    text = CORPORA[format].replace("é", "é😀").replace("\n", line_end)
    for batch in read(text, format):
        found = [text[start:end] for start, end in zip(batch.numbers["start"], batch.numbers["end"], strict=True)]
        unescaped = [word.replace("-LRB-", "(").replace("-RRB-", ")").replace("&amp;", "&") for word in found]
        assert unescaped == batch.column("form").tolist()


def chunked(tags, separator=" "):
    words = iter(tags.split())
    rows = (line.split()[:2] for line in IOB.split("\n"))
    return "\n".join(separator.join([*row, next(words)]) if row else "" for row in rows)


SAME_AS = [
    (IOB, chunked("I-NP I-NP B-NP O I-VP I-NP")),
    (IOB, chunked("B-NP E-NP S-NP O S-VP S-NP", "\t")),
    (IOB, chunked("B-NP L-NP U-NP O U-VP U-NP", "   ")),
    (IOB, "-DOCSTART- -X- O\n\n" + IOB.replace("\n\n", "\n\n-DOCSTART-\n\n", 1)),
    (IOB, "# id = 1\n" + IOB.replace("\n\n", "\n\n# id = 2\n", 1)),
    (IOB, re.sub(r"(?m)^(?=\S)", "1 ", IOB)),
    (TAGGED, "The_DT café_NN sold_VBD 1/2_CD a_b_NN ._.\nher_PRP$ /_SYM\n"),
    (TAGGED, TAGGED.replace(" ", "\t")),
    (TAGGED, TAGGED.replace(" ", "\xa0")),
    (PTB, PTB.replace(" (", "\n  (").replace("\n(", "\n\n(")),
    (PTB, PTB.replace(" (", "\n(")),
    (PTB, PTB.replace(" (", "(").replace("\n", "")),
    (PTB, "".join(f"( {tree} )\n" for tree in PTB.replace("(ROOT (NP", "((NP").splitlines())),
    (PTB, "*x* Copyright (C) *x*\n" + PTB.replace("(VBD", "(NP (NP (-NONE- *T*-1))) (-NONE- 0) (VBD")),
    (CONLLU, CONLLU.replace("\t", " \t ")),
    (CONLLU, CONLLU.replace("\t_\t", "\t\t")),
    (CONLLU, CONLLU.replace("\n# text", "\n\n# text")),
    (CONLLU, CONLLU.replace("\n", "\n  ")),
    (CONLLU.split("0.1")[0], CONLLU.split("0.1")[0].replace("\t", "    ")),
    ("1\tHi\thi\tI\tUH\t_\t0\tROOT\t_\t_\n", "1\tHi\thi\tI\tUH\t_\t0\tROOT\n"),
    (XML, XML.replace(" </w>", "</w>\n  ")),
    (XML, XML.replace("<bncDoc", '<!DOCTYPE bncDoc SYSTEM "missing.dtd" [<!ENTITY a "b">]>\n<bncDoc')),
    (XML, XML[XML.index("<s ") : XML.index("</p>")]),
]


@pytest.mark.parametrize(("clean", "other"), SAME_AS, ids=range(len(SAME_AS)))
def test_dialects_give_the_same(clean, other):
    assert content(read(other)) == content(read(clean))


@pytest.mark.parametrize(
    "text",
    [
        'id;text;note\n1;The café shut. It was late.;first\n2;"Yes, ""she""\nsaid";\n',
        'id\tTEXT\tnote\n1\tThe café shut. It was late.\tfirst\n2\tYes, "she" said\n',
        CSV.replace(",", "\t").replace("Yes\t", "Yes,"),
        "Reviews,,\n,,\n" + CSV.replace("first\n", "first\n,,\n\n"),
        "sep=,\n" + CSV.replace("note", "note,,").replace("id,", '"id", '),
    ],
)
def test_spreadsheet_forms_of_records(text):
    assert content(read(text, field="text")) == content(read(CSV, "csv"))


def test_a_folder_is_its_files_in_order(tmp_path):
    (tmp_path / "b").mkdir()
    (tmp_path / "b" / "trees.gz").write_bytes(gzip.compress(PTB.encode()))
    (tmp_path / "a.conllu").write_text(CONLLU, "utf-8")
    (tmp_path / ".DS_Store").write_bytes(b"\0\1")
    conllu, *others = content(read(path=str(tmp_path)))
    assert (re.sub("# newdoc id = .*\n", "", conllu), *others) == content(read(CONLLU) + read(PTB))


def test_small_files_share_a_batch_and_keep_their_names(tmp_path):
    for number in range(30):
        (tmp_path / f"{number:02}.txt").write_text(f"File {number}")
    [batch] = read(path=str(tmp_path))
    assert [(origin.file[-6:], origin.text) for origin in batch.origins] == [
        (f"{n:02}.txt", f"File {n}") for n in range(30)
    ]
