import pytest

from ruleengine.notations.cfg.syntax import LEXICALISED
from ruleengine.syntax.scanner import scan
from tests.support import invoke, output

GRAMMAR = """@cfg
S -> NP(she) VP(walks) (RB)
VP(walks) -> VBZ(walks) | VBZ("walks") NP(she)
NP(she) -> PRP(she)
"""


def test_a_head_narrows_a_symbol_to_one_word():
    assert output(GRAMMAR, "She/PRP walks/VBZ", format="tagged") == "(S (NP (PRP She)) (VP (VBZ walks)))"
    assert output(GRAMMAR, "she/PRP walks/VBZ she/PRP on/RB", "count", "tagged") == "1"
    assert output(GRAMMAR, "she/PRP runs/VBZ", "count", "tagged") == "0"
    assert output(GRAMMAR, "she/PRP walks/NNS", "count", "tagged") == "0"


def test_brackets_are_optional_where_no_left_side_has_a_head():
    assert output("@cfg\n(1) S -> go(home)", "go") == "(S go)"
    assert output("@cfg\n(1) S -> go(home)", "go home") == "(S go home)"


@pytest.mark.parametrize("line", ['VP^S(is) -> VBZ("is") NP [0.5] | VBZ(\'s) [0.5]', '_X(":-)") -> SYM(&) [tag=","]'])
def test_the_shortcut_equals_the_grammar(line):
    [rule] = scan(line, "", 1, True).rules
    assert LEXICALISED.quick(rule) == LEXICALISED.parse_rule(rule)


def test_a_learned_grammar_attaches_by_the_word_and_covers_new_ones(tmp_path):
    of = "(S (NP (PRP I)) (VP (VBD ate) (NP (NP (NN soup)) (PP (IN of) (NP (NN fish))))))\n"
    at = "(S (NP (PRP I)) (VP (VBD ate) (NP (NN soup)) (PP (IN at) (NP (NN home)))))\n"
    (tmp_path / "t.ptb").write_text((of + at) * 12)
    rules = invoke("learn", "grammar", tmp_path / "t.ptb", "--lexicalise", "--parents", "1").stdout
    assert "PP(of) -> IN(of)" in rules
    assert "(NP (NP (NN tea)) (PP" in output(rules, "we/PRP had/VBD tea/NN of/IN mint/NN", format="tagged")
    assert "(VBD had) (NP (NN tea)) (PP" in output(rules, "we/PRP had/VBD tea/NN at/IN noon/NN", format="tagged")
    assert output(rules, "we/PRP had/VBD tea/NN by/IN noon/NN", format="tagged").startswith("(S")
    (tmp_path / "g.rules").write_text(rules)
    assert invoke("lint", tmp_path / "g.rules").stdout == "no findings\n"
    normal = invoke("convert", tmp_path / "g.rules", "--cnf").stdout
    assert output(normal, "we/PRP had/VBD tea/NN at/IN noon/NN", "count", "tagged") != "0"
