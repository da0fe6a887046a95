from hypothesis import given
from hypothesis import strategies as st

from ruleengine.notations.lexicon.syntax import SYNTAX
from ruleengine.syntax.scanner import scan

names = st.sampled_from(["a", "n't", "PRP$", "-LRB-", ".", "e.g.", "_", "7", "x-", "if", '"a : B, c 1"', '"#"', '"\'"'])
candidates = st.tuples(names, st.sampled_from(["", "[upos=X]"]), st.sampled_from(["", " 0", " 12", " 0.05"]))


@given(st.lists(names, min_size=1, max_size=3), st.lists(candidates.map("".join), min_size=1, max_size=3))
def test_the_quick_reader_agrees_with_the_grammar(words, tags):
    [rule] = scan(f"{' '.join(words)} : {', '.join(tags)}", "f", 1).rules
    assert SYNTAX.quick(rule) == SYNTAX.parse_rule(rule)
