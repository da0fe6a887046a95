import pytest

from ruleengine.files.packs import Pack, parse_pack
from ruleengine.model.diagnostics import RulesError

CLEAN = "format: 1\nname: café\nlanguage: no\nlicence: MIT\ncredit: A treebank\nmain: all.rules\n"


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", " \t\n\t\n"),
        CLEAN.replace(": ", ":\t"),
        CLEAN.replace(": ", ":\xa0"),
        CLEAN.replace("é", "e\u0301")[:-1],
        CLEAN.replace("licence", "License").replace("1", '"1"'),
    ],
)
def test_ordinary_forms_give_the_clean_pack(text):
    assert parse_pack(text, "pack.yaml") == Pack("café", "no", "MIT", "A treebank", "all.rules", 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name: x\nformat: 2\nstages: {a: [b]}\n", r"pack.yaml:2: .*format 2.*\n.*upgrade"),
        ("format: one\nname: x", "whole number"),
        ("name: x\nmian: a.rules", r"pack.yaml:2: .*\n.*did you mean main"),
        ("name: x\ncredit: see: here\n", "pack.yaml:2: .*not valid YAML"),
        ("name: x\nname: y", "already given on line 1"),
        ("- name", "expected lines"),
        ("main: a.rules", "no name"),
        ("name: {a: b}", "plain text"),
        ("name: " + "[" * 1200, "not valid YAML"),
    ],
    ids=range(9),
)
def test_mistakes_are_explained(text, message):
    with pytest.raises(RulesError, match=message):
        parse_pack(text, "pack.yaml")
