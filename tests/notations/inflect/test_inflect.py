import pytest

import ruleengine
from ruleengine.formats.reading import Input
from ruleengine.interpreter.loader import load_program
from ruleengine.interpreter.running import read_for, run_traced

MORPHOLOGY = """@spelling
[l] ==> [] : [e, l] _ [+, e]
@morphemes words=adj
'formel' = adj>gender
* = adj>gender
'' = gender[Gender=Masc]
'e' = gender[Gender=Fem]
"""


@pytest.fixture
def rules(tmp_path):
    (tmp_path / "words.rules").write_text(MORPHOLOGY)
    rewrite = "@rewrite\nformal ==> formel; green ==> vert\n(A: []) she ==> ?A[Gender=Fem, Other=x]\n"
    (tmp_path / "main.rules").write_text(rewrite + '@inflect using="words.rules"')
    return tmp_path / "main.rules"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("formal she formal", "formelle formel"),
        ("green she", "verte"),
        ("formel she", "formelle"),
        ("iPhone she blorf she", "iPhone blorf"),
    ],
)
def test_spelling(rules, text, expected):
    assert [sentence.format("text").strip() for sentence in ruleengine.load(rules).run(text)] == [expected]


def test_an_edit_to_the_morphology_is_seen(rules):
    ruleengine.load(rules)
    rules.with_name("words.rules").write_text(MORPHOLOGY.replace("'e'", "'a'"))
    assert [sentence.format("text").strip() for sentence in ruleengine.load(rules).run("green she")] == ["verta"]


def test_the_trace_names_the_morphemes_and_spelling_rules(rules):
    program = load_program(rules)
    run = run_traced(program, next(read_for(program, Input(text="formal she", format="tokens"))), figures=True)[-1]
    (row,) = run.trace.figures[0].rows
    assert row.cells[1:] == ("formel+e", "formelle")
    assert {rule.line for rule in row.rules} == {2, 4, 7}
    unused = [rule for rule in run.placed.stage.rules() if rule not in run.trace.uses]
    assert [rule.line for rule in unused] == [5, 6]
    assert "formel+e" in next(iter(run.placed.stage.why_not(unused[0], run.before))).reason


@pytest.mark.parametrize(
    ("source", "message"),
    [("@inflect", "needs a morphology"), ("@inflect using=tr\na ==> b", "takes no rules"), ("@inflect using=no", "no")],
)
def test_mistakes(source, message):
    with pytest.raises(ruleengine.Error, match=message):
        ruleengine.loads(source)
