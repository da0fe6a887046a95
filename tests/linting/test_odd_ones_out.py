"""Checks that compare one rule with the habits of the others."""

import pytest

from ruleengine.interpreter.loader import load_text
from ruleengine.linting.linter import lint_program

VERBS = "@morphemes words=verb\n'ed' = tns\n'walk' = verb>tns\n'talk' = verb>tns\n"
UNIVERSAL = "@lexicon\na : DT[upos=DET]\nruns : VBZ[upos=VERB]\n"
MOVES = "@transfer\n[a, ?X] ==> [b, clitic: ?X]\n[c, ?X] ==> [d, clitic: ?X]\n"


def findings(rules):
    return [(found.line, found.code, found.suggestion) for found in lint_program(load_text(rules).checked())]


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        (VERBS + "'jump', 'kick' = verb<tns", (5, "lone-direction", "did you mean >tns?")),
        (VERBS + "'ize' = (verb<tns)<root\n'real' = root", (5, "lone-direction", "did you mean >tns?")),
        (UNIVERSAL + "cat : NN[upos=NN]", (4, "lone-feature", "a tag of another set belongs in xpos")),
        (UNIVERSAL + "cat : NN[upos=NOUM]", (4, "lone-feature", "did you mean NOUN?")),
        ("@lexicon\nme : PRP[Caes=Acc]", (2, "lone-feature", "did you mean Case?")),
        (MOVES + "[e, ?X] ==> [f, clitc: ?X]", (4, "lone-feature", "did you mean clitic?")),
    ],
)
def test_the_odd_one_out_is_shown(rules, expected):
    assert findings(rules) == [expected]


@pytest.mark.parametrize(
    "rules",
    [
        "@morphemes words=verb\n'mach' = stem\n'ge' = verb>stem\n't' = verb<stem\n'en' = verb<stem",
        VERBS + "'jump' = verb<tns\n'kick' = verb<tns",
        UNIVERSAL + "cat : NN[upos=N]\nold : JJ[upos=A]",
        "@lexicon\ncat : NN[upos=N]",
        MOVES + "[e, ?X] ==> [f, obj: ?X]",
    ],
)
def test_another_habit_is_no_slip(rules):
    assert findings(rules) == []
