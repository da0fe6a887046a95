import pytest

from ruleengine.explain.why_not import rules_at, why_not
from ruleengine.interpreter.loader import load_text
from ruleengine.interpreter.running import run_traced
from ruleengine.linting.linter import lint_program
from ruleengine.model.batch import Batch

RULES = """@spelling
[c0] ==> [] : [v0, c0] _ [+, v1]
[i] ==> [y] : [c0] _ [+, e]
[e] ==> [y] : [] _ [+]
[k] ==> [g] : [] _ [] if [+loud]
@morphemes words=adj
'big', 'dry', 'good' = adj>degree[Kind=a]
'er' = degree[Kind=a]
'ly' = degree[Kind=b]
'better' ==> 'good' + 'er'
* = adj>degree[Kind=a]
"""


def traced(*words):
    program = load_text(RULES).checked()
    return program, run_traced(program, Batch.of_words([words]), figures=True)


def test_the_figures_show_letters_and_derivation():
    alignment, derivation = traced("bigger")[1][-1].trace.figures
    assert alignment.rows[0].cells[-1] == "b i g ∅ + e r\nb i g g + e r"
    assert [rule.line for rule in alignment.rows[0].rules] == [2]
    assert [row.cells[1:3] for row in derivation.rows] == [
        ("big", "morpheme"),
        ("er", "morpheme"),
        ("big+er", "apply >"),
    ]


def test_uses_count_morphemes_listed_forms_and_spelling_rules():
    program, runs = traced("bigger", "bigger", "better", "x")
    uses = {program.excerpt(span): count for span, count in runs[-1].trace.uses.items()}
    assert (uses["'big'"], uses["'er' = degree[Kind=a]"], uses["'better' ==> 'good' + 'er'"]) == (2, 3, 1)
    assert uses["[c0] ==> [] : [v0, c0] _ [+, v1]"] == 2
    assert runs[-1].trace.unknown == {"x": 1}


@pytest.mark.parametrize(
    ("word", "line", "reason", "winner"),
    [
        ("drier", 2, "the left context does not match", None),
        ("drier", 4, "another rule takes that place", 3),
        ("bigger", 5, "does not have loud=yes", None),
        ("bigly", 9, "do not combine to a word", None),
        ("dryer", 7, "dry+er is spelt drier", 3),
        ("bigger", 11, "guessed stems come last", 7),
        ("gooder", 10, "spelt better", None),
    ],
)
def test_why_not(word, line, reason, winner):
    program, runs = traced(word)
    miss = why_not(program, runs, rules_at(program, program.main.name, line)[0])[0]
    assert reason in miss.reason
    assert (miss.winner and miss.winner.line) == winner


@pytest.mark.parametrize(
    ("more", "code", "message"),
    [
        ("'s' = nuber", "dead-rule", "no morpheme wants it"),
        ("'dog' = noun>nuber", "dead-rule", "nothing makes the nuber"),
        ("'dog' = noun<number", None, None),
        ("'en' = number[Class=weak]", "dead-rule", "features unify with no neighbour"),
        ("'x' ==> 'cta' + 's'", "dead-rule", "no morpheme 'cta'"),
        ("'x' ==> 's' + 'cat'", "dead-rule", "in a row"),
        ("'' = other>number; '' = number>other", "silent-cycle", "again and again"),
        ("'' = number[+late]>number[-late]", None, None),
        ("'un' = noun>noun", None, None),
    ],
)
def test_lint(more, code, message):
    found = lint_program(load_text(f"@morphemes words=noun\n'cat' = noun>number[Class=strong]\n's' = number\n{more}"))
    assert {(one.code, one.line) for one in found} == ({(code, 4)} if code else set())
    assert all(message in one.message for one in found)
