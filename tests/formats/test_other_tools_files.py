"""Files as other tools and spreadsheets write them."""

import json

import pytest

from ruleengine.files.tables import read_table
from ruleengine.formats.json_arrays import as_json_lines
from tests.support import invoke

MALTTAB = "Dogs\tNNS\t2\tnsubj\nbark\tVBP\t0\troot\n\n#\tSYM\t0\troot\n"
RECORDS = [{"id": 1, "text": "It is [late]."}, {"id": 2, "text": 'A "}, {" b'}]


def converted(folder, name, text, *options):
    (folder / name).write_text(text, "utf-8", newline="")
    return invoke("convert", folder / name, *options)


@pytest.mark.parametrize(
    ("name", "text", "options"),
    [
        ("a.dep", MALTTAB, []),
        ("a.dp", MALTTAB.replace("\n", "\r\n"), []),
        ("a.txt", MALTTAB, ["--from", "malttab"]),
    ],
)
def test_four_columns_are_dependencies(name, text, options, tmp_path):
    result = converted(tmp_path, name, text, "--to", "conllu", *options)
    rows = [line.split("\t") for line in result.stdout.splitlines() if "\t" in line]
    assert [[row[1], row[4], *row[6:8]] for row in rows] == [line.split() for line in MALTTAB.splitlines() if line]


def test_three_columns_have_no_relations(tmp_path):
    result = converted(tmp_path, "a.dp", "Dogs\tNNS\t2\nbark\tVBP\t0\n", "--to", "conllu")
    assert "1\tDogs\t_\t_\tNNS\t_\t2\t" in result.stdout


@pytest.mark.parametrize(
    ("text", "advice"),
    [(MALTTAB, "--from malttab"), ("1\tgood film\n0\tbad film\n", "--from csv"), ("\tA b.\n" * 3, "")],
)
def test_cells_that_are_read_as_raw_text_get_a_notice(text, advice, tmp_path):
    said = converted(tmp_path, "a.txt", text, "--to", "tokens").stderr
    assert advice in said and ("a.txt:1: notice[read-as-text]" in said) == bool(advice)
    assert "read-as-text" not in converted(tmp_path, "a.txt", text, "--to", "tokens", "--from", "text").stderr


@pytest.mark.parametrize("name", ["a.conllup", "a.cupt", "a.txt"])
def test_conllu_plus_names_its_columns(name, tmp_path):
    text = "# global.columns = ID FORM UPOS HEAD DEPREL PARSEME:MWE\n# sent_id = a\n"
    text += "1\tGive\tVERB\t0\troot\t1:VPC\n2\tup\tADP\t1\tprt\t1\n"
    rows = converted(tmp_path, name, text, "--to", "conllu").stdout.splitlines()
    assert "1\tGive\t_\tVERB\t_\t_\t0\troot\t_\tPARSEME:MWE=1:VPC" in rows
    assert "global.columns" not in "".join(rows)


@pytest.mark.parametrize("indent", [None, 2])
@pytest.mark.parametrize("name", ["a.json", "a.txt"])
def test_a_json_array_is_its_records(name, indent, tmp_path):
    lines = converted(tmp_path, "a.jsonl", "\n".join(map(json.dumps, RECORDS)), "--to", "conllu").stdout
    assert "# id = 2" in lines
    assert converted(tmp_path, name, json.dumps(RECORDS, indent=indent), "--to", "conllu").stdout == lines


def test_a_json_array_may_arrive_a_character_at_a_time():
    assert list(map(json.loads, "".join(as_json_lines(json.dumps(RECORDS), "f")).splitlines())) == RECORDS


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.json", '[\n{"text": "a"},\n{"text": }]', "a.json:3: error[bad-input]: this record is not JSON"),
        ("a.json", '[{"text": "a"}', "never closed"),
        ("a.json", '[{"text": "a"}] x', "more after the end"),
        ("a.iob", "a\tDT\tO\nb\t\tO\nc\tNN\tO\n", "a.iob:2: error[bad-input]: cell 2 of this line is empty"),
        ("a.dep", "a\tDT\t2\tdet\n\tNN\t0\troot\n", "a.dep:2: error[bad-input]: the cell of the word is empty"),
        ("a.csv", "id,text\n1,\n2,b\n", "its field text is empty"),
        ("a.conllup", "# global.columns = ID UPOS\n1\tX\n", "must name FORM"),
    ],
)
def test_a_fault_is_named(name, text, message, tmp_path):
    assert message in converted(tmp_path, name, text, "--to", "tokens").stderr


def test_a_carried_number_stays_a_number(tmp_path):
    (tmp_path / "a.csv").write_text("score,note,text\n-3.5,-1+2,-4\n")
    assert invoke("convert", tmp_path / "a.csv", "--to", "csv").stdout.splitlines()[1] == "-3.5,'-1+2,'-4"
    assert invoke("run", "porter", tmp_path / "a.csv", "--to", "csv").stdout.splitlines()[1].endswith(",-3.5,'-1+2")


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("word;tag;weight\na;X;0,5\nb;X;1.200,25\n", ["0.5", "1200.25"]),
        ("word\ttag\tcount\na\tX\t1,200\n", ["1,200"]),
        ("word;tag;Person\na;X;1,2\n", ["1,2"]),
    ],
)
def test_decimal_commas(text, values):
    assert [value for row in read_table(text, "t.csv") for value in row.features.values()] == values
