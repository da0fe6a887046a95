from itertools import product

import ruleengine


def test_rules_that_share_the_start_of_a_long_context_each_keep_their_own():
    stems = ["aaaa" + "".join(letters) for letters in product("abc", repeat=4)]
    rules = "".join(f"[e] ==> [i] : [{','.join(stem)}] _ [+, s]\n" for stem in stems[::2])
    pipeline = ruleengine.loads(f"@spelling\n{rules}@morphemes words=w\n* = w>n\n's' = n")
    for number, stem in enumerate(stems):
        [analyses] = pipeline.run(f"aaa{stem}es")
        assert (f"aaa{stem}i+s:w" in analyses.format().split("|")) == (number % 2 == 0)
