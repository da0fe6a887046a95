import pytest

from ruleengine.files.tables import read_table
from ruleengine.model.diagnostics import RulesError
from tests.support import invoke

CLEAN = "word\ttag\tGender\ncafé\tNN\tMasc\nNew York\tPLACE\t\nvoiture\tNN\tFem\n"
ENTRIES = [("café", "NN", {"Gender": "Masc"}), ("New York", "PLACE", {}), ("voiture", "NN", {"Gender": "Fem"})]
COMMAS = CLEAN.replace("\t", ",")
FORMS = {
    "tabs": CLEAN,
    "commas": COMMAS,
    "commas and spaces": CLEAN.replace("\t", ", "),
    "semicolons": CLEAN.replace("\t", ";"),
    "every cell quoted": '"' + CLEAN.replace("\t", '","').replace("\n", '"\n"')[:-1],
    "every cell quoted between tabs": '"' + CLEAN.replace("\t", '"\t"').replace("\n", '"\n"')[:-1],
    "capitals in the header": CLEAN.replace("word\ttag\tGender", "WORD\tTAG\tGENDER"),
    "lower case in the header": CLEAN.replace("Gender", "gender"),
    "other headings": CLEAN.replace("word\ttag", "mot\tcatégorie"),
    "a title": "My words,,\n,,\n" + COMMAS,
    "a title with commas in it": "Words, nouns, names\n" + CLEAN.replace("\t", ";"),
    "a title of two cells": "Words,March,\n\n" + COMMAS,
    "a separator line": "sep=;\n" + CLEAN.replace("\t", ";"),
    "empty rows": COMMAS.replace("\n", "\n,,\n\n"),
    "empty columns": "".join(f",{line},,\n" for line in COMMAS.splitlines()),
    "columns in another order": "Gender,Tag,Word\nMasc,NN,café\n,PLACE,New York\nFem,NN,voiture\n",
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN[:-1],
    "spaces": CLEAN.replace("\t", " \t\xa0").replace("New York", "New\xa0York"),
    "decomposed": CLEAN.replace("é", "e\u0301"),
    "features written out": "café\tNN\tGender=Masc\nNew York\tPLACE\nvoiture\tNN\tGender=Fem\n",
    "comments": "// French nouns\n" + CLEAN,
}


def entries(text, rules=""):
    return [row[:3] for row in read_table(text, "t.csv", rules)]


@pytest.mark.parametrize("name", FORMS)
def test_spreadsheet_forms_give_the_clean_entries(name):
    assert entries(FORMS[name]) == ENTRIES


def test_cells_are_literal():
    names = ['"', "a|b", "a: b", '"Weird Al" Yankovic', '"Heroes"', "(x) [y]", "a, b; c", "#", "//", "'", "# 1 hit"]
    assert [row[0] for row in entries("".join(f"{name}\tX\n" for name in names))] == names
    assert entries('"a, ""b""",X\n",",","\n;,:\n') == [('a, "b"', "X", {}), (",", ",", {}), (";", ":", {})]
    assert entries('"a ""b"""\tX\n') == [('a "b"', "X", {})]


def test_a_first_entry_is_not_taken_for_a_header():
    assert entries("word\tNN\nname\tNN\n") == [("word", "NN", {}), ("name", "NN", {})]
    assert entries("English,French\ntype,type\n") == entries("type,type\n") == [("type", "type", {})]
    assert entries("Name,Label\nOslo,CITY\n") == [("Oslo", "CITY", {})]


def test_a_heading_takes_its_case_from_the_rules():
    assert entries("NAME,LABEL,LEAGUE\na,TEAM,NHL\n", "x = TEAM[league=NHL]") == [("a", "TEAM", {"league": "NHL"})]


def test_rows_know_their_lines():
    rows = read_table('word,tag\n\n"two\nlines",X\nb,Y\n', "t.csv")
    assert [(row.left, row.span.line) for row in rows] == [("two lines", 3), ("b", 5)]


@pytest.mark.parametrize(
    ("text", "lines", "cause"),
    [
        ("a\tX\nb\nc\tY\n\tZ\n", [2, 4], "needs two cells"),
        ("dog\ncat\tNN\n", [1], "needs two cells"),
        ("man,homme,Masc\nboy,garçon,Masc\n", [1, 2], "no header names column 3"),
        ("man,homme,Masc\ncar,voiture,Fem\n", [1, 2], "no header names column 3"),
        ("dog,NN,5\ncat,NN,6\n", [1, 2], "no header names column 3"),
        ("word,tag,Case,CASE\na,b,c,d\n", [1], "two columns are named Case"),
    ],
)
def test_broken_rows_are_all_named(text, lines, cause):
    with pytest.raises(RulesError, match=cause) as caught:
        entries(text)
    assert [problem.line for problem in caught.value.diagnostics] == lines


def test_the_header_option_reaches_the_table(tmp_path):
    (tmp_path / "t.tsv").write_text("left\tright\nbig\tsmall\n")
    for option, output, noticed in (("", "left", True), ("header=no", "right", False), ("header=yes", "left", False)):
        (tmp_path / "r.rules").write_text(f'@rewrite table="t.tsv" {option}\n')
        result = invoke("run", tmp_path / "r.rules", "-t", "left big")
        assert (result.stdout, "t.tsv:1: notice[table-row]" in result.stderr) == (f"{output} small\n", noticed)


def read(text, header=""):
    notices = []
    rows = read_table(text, "t.tsv", header=header, notices=notices)
    return [row.left for row in rows], [(notice.line, notice.severity) for notice in notices]


@pytest.mark.parametrize(
    ("text", "header", "lefts", "notices"),
    [
        ("hot\tcold\nup\tdown\n\nleft\tright\nbig\tsmall\n", "", "hot up left big", []),
        ("hot\tcold\nfrom\tto\tCase=Nom\n", "", "hot from", []),
        ("hot\tcold\n\nsource\ttarget\n", "", "hot source", [(3, "notice")]),
        ("hot\tcold\n\nsource\ttarget\n", "no", "hot source", []),
        ("left\tright\nbig\tsmall\n", "", "big", [(1, "notice")]),
        ("left\tright\nbig\tsmall\n", "no", "left big", []),
        ("mot\tsens\nbig\tsmall\n", "yes", "big", []),
        ("dog\tNN\tanimal\nrun\tVB\taction\n", "", "dog run", [(1, "warning")]),
        ("dog\tNN\tanimal\nrun\tVB\tKind=action\n", "no", "dog run", [(1, "warning")]),
        ("mot\tsens\tgenre\ncar\tvoiture\tFem\n", "", "car", [(1, "notice")]),
        ("My words\nMarch\nword\ttag\na\tX\n", "", "a", [(1, "notice"), (2, "notice"), (3, "notice")]),
        ("My words\nword\ttag\na\tX\n", "yes", "a", [(1, "notice")]),
        ("// note\n# note\n#tag\na\tX\n", "", "a", [(3, "notice")]),
    ],
)
def test_no_row_is_lost_in_silence(text, header, lefts, notices):
    assert read(text, header) == (lefts.split(), notices)
