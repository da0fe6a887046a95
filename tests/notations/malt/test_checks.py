from random import Random

import pytest

from ruleengine.interpreter.loader import load_text
from ruleengine.interpreter.running import run_batch, run_traced
from ruleengine.linting.linter import lint_program
from tests.notations.malt.cases import arcs_of, loaded, random_rules, random_sentences, source_of

ARC = "{input: [NN, ...], stack: [VB, ...]} ==> rightArc(obj)\n"


def findings(source):
    return lint_program(load_text(source).checked())


@pytest.mark.parametrize(
    ("rules", "code"),
    [
        ("{stack: []} ==> leftArc(a)", "illegal-action"),
        ("if s0.word = <none> ==> rightArc(a)", "illegal-action"),
        ("if s0.head.tag = VB ==> leftArc(a)", "illegal-action"),
        ("if s0.rel = obj ==> leftArc(a)", "illegal-action"),
        ("if s0.rel = <none> ==> reduce", "illegal-action"),
        ("{stack: []} if s0.tag = NN ==> shift", "contradiction"),
        ("{stack: [?]} if s2.tag = NN ==> shift", "contradiction"),
        ("if distance > 3 and distance < 2 ==> shift", "contradiction"),
        ("if s0.word = cat and s0.suffix1 = s ==> shift", "contradiction"),
        ("{input: []} ==> reduce", "dead-rule"),
        ("if i0.rel = obj ==> shift", "dead-rule"),
        ("if i0.right.tag = NN ==> shift", "dead-rule"),
        ("if i1.left.tag = NN ==> shift", "dead-rule"),
        ("{input: [NN, JJ], stack: [VB[+def], ...]} if distance > 1 ==> reduce", "shadowed-rule"),
        ("if distance > 2 ==> shift\nif distance = 4|5 and i0.tag = JJ ==> reduce", "shadowed-rule"),
        ("{stack: [?, ...]} ==> reduce\nif s0.head.tag = VB ==> shift", "shadowed-rule"),
        ("if i0.tag = JJ|RB ==> leftArc(a)\nif i0.tag = RB and s1.tag = NN ==> leftArc(b)", "shadowed-rule"),
        ("if s0.left.rel = ojb ==> shift", "unknown-relation"),
        ("{relations: [dobj(?, ?), ...]} ==> shift", "unknown-relation"),
        ("if i0.tag = JJ ==> leftArc(a) 2", "ignored-weight"),
    ],
)
def test_the_last_rule_is_reported(rules, code):
    source = f"@malt\n{ARC}{rules}"
    assert [(found.code, found.line) for found in findings(source)] == [(code, len(source.splitlines()))]


@pytest.mark.parametrize(
    "rules",
    [
        "if i0.tag = JJ ==> reduce\nif i0.tag = JJ ==> leftArc(a)\nif i0.tag = JJ ==> shift",
        "if distance > 3 ==> shift\nif distance > 2 ==> reduce",
        "if s0.tag = <none> ==> leftArc(a)",
        "{relations: []} ==> shift\n{} ==> leftArc(a)",
    ],
)
def test_sound_rules_are_left_alone(rules):
    assert findings(f"@malt\n{ARC}{rules}") == []


@pytest.mark.parametrize("header", ["@malt system=standard\n" + ARC, "@malt\n{} ==> leftArc(a)\n"])
def test_reduce_needs_eager_right_arcs(header):
    assert [found.code for found in findings(header + "if i0.tag = JJ ==> reduce")] == ["illegal-action"]


def test_a_misspelt_tag_is_found_under_a_tagger():
    [found] = findings("@lexicon\nthe : DET\n* : NOUN\n@malt\nif s0.tag = DTE ==> leftArc(det)")
    assert (found.code, found.suggestion) == ("unknown-tag", "did you mean DET?")


@pytest.mark.parametrize("system", ["eager", "standard"])
def test_rules_said_never_to_fire_do_not_and_can_go(system):
    reported = 0
    for seed in range(60):
        random = Random(seed)
        rules, sentences = random_rules(random, "first", 10), random_sentences(random, 120)
        source = source_of(rules, system, "first")
        dead = {found.line for found in findings(source) if found.fix and found.fix.safe}
        [run] = run_traced(*loaded(source, sentences))
        assert not dead & {rule.line for rule in run.trace.uses}, source
        rest = source_of([rule for line, rule in enumerate(rules, 2) if line not in dead], system, "first")
        assert arcs_of(run_batch(*loaded(rest, sentences))) == arcs_of(run.after)
        reported += len(dead)
    assert reported > 60
