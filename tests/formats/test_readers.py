import pytest

from ruleengine.formats.guessing import guess_format
from ruleengine.formats.reading import Input, batch_of_lists, read_batches
from ruleengine.model.diagnostics import Error, InputError
from tests.formats.corpora import CONLLU, CORPORA, CSV, IOB, JSONL, PTB, TAGGED, XML, problems, read, show


def test_conllu_comes_out_as_it_went_in():
    assert show(read(CONLLU), "conllu") == CONLLU
    kept = CONLLU.replace("a1\n", "a1\n# gloss = \n#\twith\ttabs\n")
    assert show(read(kept), "conllu") == kept


def test_conllu_gives_words_heads_and_spacing():
    [batch] = read(CONLLU)
    assert batch.words_of(1) == ["10 000", "_"]
    assert batch.attribute("Person").tolist(0, 2) == ["3", ""]
    assert batch.numbers["head"].tolist() == [2, 0, 5, 5, 2, 2, 0, 1]
    assert batch.text_of(0, [2, 3, 4, 5]) == "à le café."
    assert [origin.line for origin in batch.origins] == [3, 12]


def test_tagged_words_split_at_the_last_slash():
    [batch] = read(TAGGED)
    assert batch.column("form").tolist() == ["The", "café", "sold", "1/2", "a_b", ".", "her", "/"]
    assert batch.column("xpos").tolist() == ["DT", "NN", "VBD", "CD", "NN", ".", "PRP$", "SYM"]
    [batch] = read_batches(Input(text=TAGGED), tag_column="upos")
    assert (batch.has("upos"), batch.has("xpos")) == (True, False)


def test_chunk_columns_become_phrases():
    assert show(read(IOB), "tree").startswith("(ROOT (NP (DT The) (NN café)) (NP (PRP them)) (# #))\n")
    assert show(read("New York\tB-LOC\nwon\tO\n"), "iob") == "New York\tB-LOC\nwon\tO\n\n"
    four = "EU NNP B-NP B-ORG\nrejects VBZ B-VP O\n\n"
    assert (show(read(four), "iob"), show(read(four), "tree")) == (four, "(ROOT (ORG (NNP EU)) (VBZ rejects))\n")
    assert show(read("the DT\ncan NN\n", "iob"), "tagged") == "the/DT can/NN\n"


def test_brackets_in_words_survive_a_round_trip():
    assert read(PTB)[0].words_of(0) == ["Her", "café", "shut", "(", ":-)", ")", "."]
    assert show(read(PTB), "tree") == PTB


def test_traces_are_counted_or_kept():
    tree = "(S (NP (-NONE- *)) (VP (VB Go)))\n"
    assert (show(read(tree), "tree"), read(tree)[0].tally) == ("(S (VP (VB Go)))\n", {"traces left out": 1})
    assert show(read(tree, keep_traces=True), "tree") == tree


def test_a_tree_may_be_thousands_of_levels_deep():
    tree = "(A " * 3000 + "(B x)" + ")" * 3000 + "\n"
    for view in ("tree", "xml", "jsonl"):
        assert show(read(show(read(tree), view)), "tree") == tree


def test_bnc_xml():
    batches = read(XML)
    assert show(batches, "tagged") == "Of/PRF course/NN1 ,/PUN cafés/NN2 &/CJC shut/VVB ./PUN\nYes/ITJ\n"
    assert show(batches, "lemmas") == "of course , café & shut .\nyes\n"
    assert "# text = Of course, cafés & shut.\n# n = 7\n1\tOf\tof\tPREP\tPRF\t" in show(batches, "conllu")
    assert '<s n="7"><mw c5="AV0"><w c5="PRF" hw="of" pos="PREP"' in show(batches, "xml")


def test_records_carry_their_other_fields():
    [batch] = read(JSONL)
    first = {"id": 1, "tags": ["a", {"b": None}]}
    assert [origin.fields for origin in batch.origins] == [first, first, {"id": 2, "tags": []}]
    assert batch.numbers["start"][batch.bounds[:-1]].tolist() == [0, 15, 0]
    assert [(origin.line, origin.fields["id"]) for origin in read(CSV, "csv")[0].origins] == [
        (2, "1"),
        (2, "1"),
        (3, "2"),
    ]
    assert show(read('{"a": "x y", "b": "z"}', field="b"), "tokens") == "z\n"
    assert show(read('{"tokens": ["New York", "won"], "ner": [1, 0]}'), "tree") == "(ROOT New York won)\n"


def test_a_record_with_no_text_is_not_dropped_in_silence():
    assert [(problem.line, problem.severity) for problem in problems(read(CSV + "3,,x\n", "csv"))] == [(5, "notice")]


def test_lists():
    batch = batch_of_lists([[("a", "DT"), ["b", None]], [], ("c",)], "upos")
    assert (batch.column("form").tolist(), batch.column("upos").tolist()) == (["a", "b", "c"], ["DT", "", ""])
    assert batch.bounds.tolist() == [0, 2, 2, 3]


@pytest.mark.parametrize("bad", [["a sentence"], [[1]], [[""]], [[("a", "b", "c")]], [[{}]], [None], [[("a", 1)]]])
def test_other_lists_are_refused(bad):
    with pytest.raises(InputError):
        batch_of_lists(bad)


@pytest.mark.parametrize("format", ["text", "tagged", "conllu", "iob", "ptb", "xml", "jsonl"])
def test_formats_are_guessed_from_content(format):
    assert guess_format("corpus.txt", CORPORA[format]) == format


@pytest.mark.parametrize(
    "text",
    [
        "and/or he/she",
        "AC/DC",
        "AC/DC TCP/IP",
        "1/2 3/4",
        "I like TCP/IP and/or UDP/IP.",
        "snake_case other_name",
        "(Really (I mean it)) he said.",
        "(Laughter)",
        "# A heading\n\nSome text.",
        "1 2 3 4 5 6 7 8 9 10",
        "Plan B",
        "Henry I\nVitamin E\nPlan B\n",
        "<b>Bold</b> words",
        "{braces} and more",
        "1\tA numbered line\n2\tand another\n",
        "",
    ],
)
def test_prose_stays_text(text):
    assert guess_format("", text) == "text"


ROW = "{}\tw\t_\t_\t_\t_\t{}\t_\t_\t_\n"
GOOD = {
    "conllu": "1\tok\t_\t_\t_\t_\t0\t_\t_\t_\n\n",
    "iob": "ok O\n\n",
    "ptb": "(S (X ok))\n",
    "tagged": "ok/X\n",
    "jsonl": '{"text": "ok"}\n',
    "csv": "ok,1\n",
}
BROKEN = [
    ("conllu", ROW.format(1, 0) + "2\tw\t_\n\n", 1, "3 columns"),
    ("conllu", "words\n\n", 0, "neither a comment nor"),
    ("conllu", ROW.format(1, 0) + ROW.format(1, 0) + "\n", 1, "a blank line is missing"),
    ("conllu", ROW.format("1x", 0) + "\n", 0, "should be word 1"),
    ("conllu", ROW.format(1, 2) + "\n", 0, "from 0 to 1"),
    ("conllu", ROW.format(1, "x") + "\n", 0, "from 0 to 1"),
    ("conllu", ROW.format(1, 0) + ROW.format(2, 2) + "\n", 1, "cycle"),
    ("conllu", ROW.format("1-3", "_") + ROW.format(1, 0) + "\n", 0, "range 1-3"),
    ("conllu", ROW.format("1.1", "_") + "\n", 0, "no ordinary words"),
    ("iob", "a O\nb\n\n", 1, "1 column,"),
    ("iob", "a NP\n\n", 0, "not a chunk tag"),
    ("ptb", "(S (X a)\n  (X b)\n", 0, "lacks 1 closing bracket"),
    ("ptb", "(S (X a)\n  (X b)))\n", 1, "closes nothing"),
    ("ptb", "(S (X a)) b\n", 0, "outside any bracket"),
    ("tagged", "a/X b\n", 0, "b has no tag"),
    ("jsonl", '{"text": "a}\n', 0, "not JSON"),
    ("jsonl", '{"id": 1, "txt": "a"}\n', 0, "which field"),
    ("jsonl", '{"id": 2}\n', 0, "which field"),
    ("jsonl", '{"tokens": [{"word": "a", "head": 5}]}\n', 0, "from 0 to 1"),
    ("jsonl", '{"tokens": [{"word": "a"}], "phrases": [{"label": "X", "first": 1, "last": 2}]}\n', 0, "outside"),
    ("jsonl", '{"text": "a", "x": ' + "[" * 500 + "]" * 500 + "}\n", 0, "nested too deeply"),
    ("csv", "a, b, c,1\n", 0, "4 cells"),
    ("csv", '"never closed,1\n', 0, "quotation mark"),
]


@pytest.mark.parametrize(("format", "broken", "index", "cause"), BROKEN, ids=range(len(BROKEN)))
def test_a_broken_sentence_is_named_or_skipped(format, broken, index, cause):
    before = "text,id\n" * (format == "csv") + GOOD[format]
    text, line = before + broken + GOOD[format], before.count("\n") + index + 1
    with pytest.raises(InputError, match=f"^in:{line}: .*{cause}"):
        read(text, format, name="in")
    batches = read(text, format, keep_going=True)
    assert show(batches, "tokens") == "ok\nok\n"
    assert [(problem.line, problem.severity) for problem in problems(batches)] == [(line, "error")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (XML.replace("</hi>", ""), ":4: .*mismatched tag"),
        (XML[: XML.index("Yes")], ":5: .*ends inside <w>"),
        ("<doc>\n<p>Prose</p></doc>", "no <s> elements"),
        ("<doc>\n<w>a</w></doc>", ":2: .*outside any <s>"),
    ],
    ids=range(4),
)
def test_broken_xml(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, "xml")


def test_xml_entities_are_neither_expanded_nor_fetched(tmp_path):
    (tmp_path / "private.txt").write_text("private")
    growing = "".join(f'<!ENTITY e{level + 1} "{f"&e{level};" * 10}">' for level in range(9))
    for declarations in ('<!ENTITY e0 "ha">' + growing, f'<!ENTITY e9 SYSTEM "{(tmp_path / "private.txt").as_uri()}">'):
        with pytest.raises(InputError, match=r":2: .*entities are not expanded"):
            read(f"<!DOCTYPE d [{declarations}]>\n<d><s><w>&e9;</w></s></d>", "xml")


def test_keep_going_skips_a_sentence_with_bad_bytes_and_a_file_that_is_not_text(tmp_path):
    (tmp_path / "a.tok").write_bytes("é ok\n".encode() + b"caf\xe9 bad\nfine\n\xff\n")
    (tmp_path / "b.pdf").write_bytes(b"%PDF-1.4 and so on")
    (tmp_path / "c.tok").write_bytes(b"last\n")
    batches = read(path=str(tmp_path), keep_going=True)
    assert show(batches, "tokens") == "é ok\nfine\nlast\n"
    assert [(problem.file[-5:], problem.line) for problem in problems(batches)] == [
        ("a.tok", 2),
        ("a.tok", 4),
        ("b.pdf", 0),
    ]


def test_wrong_names_get_suggestions():
    with pytest.raises(Error, match="did you mean conllu"):
        read("", "conlu")
    with pytest.raises(InputError, match="did you mean text"):
        read(CSV, "csv", field="txet")
    with pytest.raises(InputError, match="--field: a, b"):
        read("a,b\n1,2\n", "csv")


@pytest.mark.parametrize("format", CORPORA)
def test_an_empty_file_has_no_sentences(format):
    assert read("", format) == read(" \n\n", format) == []
