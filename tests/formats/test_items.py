import pytest

import ruleengine
from ruleengine.formats.parts import parts_of, read_part
from ruleengine.formats.reading import Input, OpenFile, read_batches, read_file
from ruleengine.interpreter.program import tokeniser_of
from ruleengine.model.items import items_in
from ruleengine.model.limits import applying_limits
from tests.support import invoke

TOKENISER = tokeniser_of(())
PLAIN = ruleengine.loads("@tokens")
WORD = "1\tHi\t_\t_\t_\t_\t_\t_\t_\t_\n\n"
CONLLU = f"{WORD}# newdoc id = a\n{WORD}{WORD}# newpar\n{WORD}# sent_id = 5\n# newdoc\n{WORD}"


def items(path, *arguments, **options):
    return list(PLAIN.pipe_items(ruleengine.read(path, *arguments, **options)))


def test_every_text_has_its_item():
    texts = ["", "One. Two.", ["a", "b"], "", "Three.", ""]
    assert [sentence.item for sentence in PLAIN.pipe(texts)] == [1, 1, 2, 4]
    assert [(item.number, len(item)) for item in PLAIN.pipe_items(texts)] == list(enumerate([0, 2, 1, 0, 1, 0]))
    assert list(PLAIN.pipe_items([])) == []


def test_files_records_and_newdoc_are_documents(tmp_path):
    (tmp_path / "a.conllu").write_text(CONLLU)
    (tmp_path / "b.csv").write_text("id,text\nx,One. Two.\ny,Three.\n")
    (tmp_path / "c.txt").write_text("One.\n\nTwo.")
    sizes = [(None, 1), ("a", 3), (None, 1), ("x", 2), ("y", 1), (None, 2)]
    assert [(item.id, len(item)) for item in items(tmp_path)] == sizes
    for name in ("all.jsonl", "all.xml"):
        invoke("convert", tmp_path, "-o", tmp_path.parent / name)
        assert [(item.id, len(item)) for item in items(tmp_path.parent / name)] == sizes


def test_conllu_marks_paragraphs_and_documents():
    printed = invoke("run", "porter", "-t", "A b.\nC d.\r\n \r\nE\nf. G.", "-t", "H.", "--to", "conllu").stdout
    marks = [line for line in printed.splitlines() if line.startswith(("# new", "# text"))]
    assert marks == [
        *("# newdoc id = <text>:1", "# text = A b.", "# text = C d.", "# newpar", "# text = E f.", "# text = G."),
        *("# newdoc id = <text>:2", "# text = H."),
    ]


@pytest.mark.parametrize(("name", "text"), [("a.conllu", CONLLU), ("a.txt", "It is. So\nit was.\n\n\nYes it is.\n")])
@pytest.mark.parametrize("size", [5, 23, 90])
def test_workers_mark_their_parts_as_one_pass_does(name, text, size, tmp_path):
    (tmp_path / name).write_text(text * 9)
    source = Input(str(tmp_path / name), number=1)
    whole = [origin for batch in read_batches(source, TOKENISER) for origin in batch.origins]
    parts = parts_of(source, TOKENISER, size)
    assert [origin for part in parts for batch in read_part(part, TOKENISER) for origin in batch.origins] == whole


def test_a_document_is_held_whole_only_where_a_stage_asks_and_up_to_a_limit(tmp_path):
    (tmp_path / "a.conllu").write_text(("# newdoc\n" + WORD * 40) * 3)

    def sizes(whole_items):
        batches = read_file(OpenFile(Input(), str(tmp_path / "a.conllu"), 20), False, None, "xpos", whole_items)
        return [len(sentences) for batch in batches for sentences in items_in(batch)]

    assert max(sizes(False)) < 40 and sizes(True) == [40, 40, 40]
    with applying_limits({"item-words": 39}), pytest.raises(ruleengine.LimitError, match=r"a.conllu:1.*item-words"):
        sizes(True)


@pytest.mark.parametrize(
    ("text", "field"),
    [
        ("id\tsentence_A\tsentence_B\tentailment_judgment\n7\tA b. C.\tD\tYES\n", None),
        ('Pairs\n\nHypothesis;Label;Premise;id\nD;YES;"A b. C.";7\n', None),
        ('{"pairID": 7, "sentence1": "A b. C.", "sentence2": "D", "gold_label": "YES"}\n', None),
        ("id,fr,en,label\n7,D,A b. C.,YES\n", "en, fr"),
    ],
)
def test_pairs_in_records(text, field, tmp_path):
    (tmp_path / "pairs").write_text(text)
    invoke(
        "convert", tmp_path / "pairs", "--from", "pairs", *["--field", field] * bool(field), "-o", tmp_path / "a.jsonl"
    )
    for [pair] in (items(tmp_path / "pairs", "pairs", field=field), items(tmp_path / "a.jsonl")):
        assert (pair.id, pair.label, pair.format("tokens")) == ("7", "YES", "A b . C . || D")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a || b\n\nc ||  \n", ":3: error[bad-input]: the second side of this pair is empty"),
        ("a || b\nc\n", ":2: error[bad-input]: a pair has one ||, and this line has 0"),
        ("premise,hypothesis\n,b\n", ":2: error[bad-input]: the first side of this pair is empty"),
        ("one,other\na,b\n", "no header with the columns premise,hypothesis"),
    ],
)
def test_a_broken_pair_is_named(text, message):
    result = invoke("run", "porter", "--from", "pairs", input=text)
    assert result.exit_code == 2 and message in result.stderr


def test_a_pair_is_left_out_whole_and_tested_as_one_line():
    result = invoke("run", "porter", "--from", "pairs", "--limit", "sentence-words=9", input="cats || dogs\n")
    assert result.stdout == "cat || dog\n"
    [outcome] = ruleengine.test(ruleengine.loads("@tokens\n@test from=pairs\nGo! Run! || b => Go ! Run ! || b"))
    assert outcome.passed
