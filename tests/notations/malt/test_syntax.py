from contextlib import suppress
from random import Random

import pytest

import ruleengine
from ruleengine.notations.malt.syntax import SYNTAX
from ruleengine.syntax.scanner import scan
from tests.notations.malt.cases import random_rules, text_of
from tests.support import ROOT, errors, output


def test_the_quick_path_builds_what_the_grammar_builds():
    learned = (ROOT / "rules" / "en" / "parser.rules").read_text(encoding="utf-8").splitlines()
    lines = [line for line in learned if line.startswith("if ")][::50]
    lines += [text_of(rule) for seed in range(150) for rule in random_rules(Random(seed), "vote")]
    lines += ['if s0.word = "a\\"b" and i0.word = and ==> leftArc(if) 1', "if s0.word = a- ==> shift -0"]
    quick = [(rule, built) for rule in scan("\n".join(lines), "x", 1).rules if (built := SYNTAX.quick(rule))]
    assert len(quick) > 700
    for rule, built in quick:
        assert built == SYNTAX.parse_rule(rule)


@pytest.mark.parametrize(
    "rule",
    [
        "{ input: [?,...], stack; [?,...] } ==> leftArc(mod);",
        "{stack:[x,...],input:[y],relations:[]}==>leftArc(mod)",
        "{input: [?, …], stack: [?, …]} ⇒ leftArc(mod)",
        "{input: [?, ...],\n stack: [?, ...]}  // any two\n==> leftArc('mod')",
        "if s0.word=x and distance<=1 and s1.word=<none> and distance<2 ==> leftArc(mod) +2, shift −1e-05",
    ],
)
def test_ways_to_write_a_rule(rule):
    assert output(f"@malt\n{rule}", "x y") == "mod(y-2, x-1) root(ROOT-0, y-2)"


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ("{} ==> leftArk(a)", "did you mean leftArc?"),
        ("{imput: []} ==> shift", "did you mean input?"),
        ("{stack: [], stack: []} ==> shift", "twice"),
        ("{stack: [..., NN]} ==> shift", "can only end a list"),
        ("{stack: [det(a, b)]} ==> shift", "stack lists tokens"),
        ("{relations: [det]} ==> shift", "relations lists arcs"),
        ("{stack: [!NN[rel=a], ...]} ==> shift", "changes during parsing"),
        ("if s0.haed.tag = NN ==> shift", "did you mean head?"),
        ("if s0.head = NN ==> shift", "names no attribute"),
        ("if b0.tag = NN ==> shift", "is not an attribute of s0"),
        ("if s0.tag > 3 ==> shift", "compares numbers"),
        ("if distance = far ==> shift", "whole number"),
        ("if s999.tag = NN ==> shift", "--limit rule-nesting"),
        ("{} ==> leftArc det", "a relation goes in brackets"),
        ("{} ==> shift 10000000", "is not a weight"),
        ('{} ==> leftArc("a\\tb")', "white space"),
        ("if s0.tag = $nouns ==> shift", "no set $nouns"),
    ],
)
def test_mistakes_are_explained(rule, words):
    [found] = errors(f"@malt\n{rule}")
    assert found.line == 2 and words in str(found)


def test_junk_is_a_result_or_an_error():
    random, results = Random(0), 0
    scraps = [*'{}[](),:;?!|"/$.=<>-+ 0', "...", "<none>", "==>", " and ", "if ", "s0.", "1e9", "distance", "é"]
    for _ in range(700):
        text = text_of(random_rules(random, "vote", 1)[0])
        at = random.randrange(len(text))
        text = text[:at] + random.choice(scraps) + text[at + random.randrange(3) :]
        with suppress(ruleengine.Error):
            results += output(f"@malt choose=vote\n{text}", "x/NN y/VB", format="tagged").count("root(ROOT-0")
    assert 20 < results < 600
