import pytest

from ruleengine.interpreter.running import run_traced
from tests.notations.malt.cases import loaded

SENTENCE = [("the", "DET"), ("dog", "NOUN"), ("barks", "VERB")]
LIST = """@malt
{input: [NOUN, ...], stack: [DET, ...]} ==> leftArc(det)
if s0.tag = NOUN and i0.tag = VERB ==> leftArc(nsubj)
if s0.tag = DET and i0.tag = NOUN ==> rightArc(mod)
if s0.tag = NOUN and i0.tag = ADJ ==> rightArc(amod)
{input: [VERB], stack: [PRON, ...]} ==> leftArc(nsubj)
if s0.tag = NOUN ==> reduce
if s0.tag = NOUN and distance > 2 ==> shift
"""
VOTES = """@malt choose=vote
if s0.tag = DET ==> leftArc 1.5
{input: [NOUN, ...]} ==> leftArc(det) 2, shift 0.5
if s0.tag = DET ==> rightArc(mod) 3
"""
NEVER = """@malt
never leftArc(nsubj|det) if i0.dependents = nsubj
if i0.tag = VERB ==> leftArc(nsubj)
never rightArc if s0.tag = DET
never leftArc if i0.dependents = det
"""


def test_a_step_names_what_was_forbidden():
    [run] = run_traced(*loaded(NEVER, [SENTENCE]), figures=True)
    row = run.trace.figures[0].rows[-1]
    assert (row.cells, [rule.line for rule in row.rules]) == (("the", "barks", "shift (never leftArc(nsubj))"), [2])
    assert {rule.line: count for rule, count in run.trace.uses.items()} == {2: 1, 3: 1}


def test_steps_of_a_list():
    [run] = run_traced(*loaded(LIST, [SENTENCE]), figures=True)
    [figure] = run.trace.figures
    assert [(*row.cells, [rule.line for rule in row.rules]) for row in figure.rows] == [
        ("", "the dog barks", "shift", []),
        ("the", "dog barks", "leftArc(det)", [2]),
        ("", "dog barks", "shift", []),
        ("dog", "barks", "leftArc(nsubj)", [3]),
        ("", "barks", "shift", []),
    ]
    assert {rule.line: count for rule, count in run.trace.uses.items()} == {2: 1, 3: 1}


def test_steps_of_a_vote_show_the_heaviest_first():
    [run] = run_traced(*loaded(VOTES, [SENTENCE[:2]]), figures=True)
    row = run.trace.figures[0].rows[1]
    assert row.cells[2:] == ("leftArc(det)", "leftArc(det) 3.5, rightArc(mod) 3, shift 0.5", "+2, +1.5")
    assert [rule.line for rule in row.rules] == [3, 2]
    assert run.trace.changes[0].rule.line == 3


@pytest.mark.parametrize(
    ("source", "line", "reason", "winner"),
    [
        (LIST, 4, "it matches, but an earlier rule chose leftArc(det)", 2),
        (LIST, 5, "it needs i0.tag = ADJ, but it is VERB", None),
        (LIST, 6, "it needs PRON at s0, but s0 is dog/NOUN", None),
        (LIST, 7, "reduce is not legal: s0 has no head", None),
        (LIST, 8, "it needs distance = 3 or more, but it is 1", None),
        (VOTES, 4, "it matches, but the votes chose leftArc(det)", 3),
        (NEVER, 3, "it matches, but another rule forbids leftArc(nsubj)", 2),
        (NEVER, 5, "it needs i0.dependents = det, but i0 has none", None),
    ],
    ids=range(8),
)
def test_why_not(source, line, reason, winner):
    program, batch = loaded(source, [SENTENCE])
    [stage] = program.stages
    [miss] = stage.why_not(next(rule for rule in stage.rules() if rule.line == line), batch)
    assert miss.reason.endswith(reason)
    assert (miss.winner and miss.winner.line, miss.closeness == 1) == (winner, winner is not None)
