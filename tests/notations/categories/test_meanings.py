from itertools import product

import pytest
from nltk.ccg import chart, lexicon
from nltk.sem.logic import Expression

import ruleengine
from tests.support import assert_tests_pass, errors, invoke, output

COOKS = r"""Ann = np {ann}
Todd = np {todd}
rice = np {rice} | np {grain}
cooks = (s\np)/np {\y x.cook(x,y)}
eats = (s\np)/np {\y x.eat(x,y)}
today = (s\np)\(s\np) {\P x.today(P(x))}
without = ((s\np)\(s\np))/(s\np) {\Q P x.(P(x) & -Q(x))}
what = s/(s/np) {\P.P}
"""


def test_each_combinator_has_its_meaning():
    assert_tests_pass(rf"""@categories combine=apply,compose,raise,cross,substitute
{COOKS}
@test to=meaning
Ann cooks rice => cook(ann,rice) ; cook(ann,grain)
what Ann cooks => \y.cook(ann,y)
Ann cooks today Todd => today(cook(ann,todd))
what Ann cooks without eats => \y.(cook(ann,y) & -eat(ann,y))
@test to=count
Ann cooks rice => 1
""")


@pytest.mark.parametrize(
    ("lacking", "text"), [("cross", "Ann cooks today rice"), ("substitute", "what Ann cooks without eats")]
)
def test_a_combinator_is_used_only_if_it_is_listed(lacking, text):
    names = ",".join({"apply", "compose", "raise", "cross", "substitute"} - {lacking})
    assert output(f"@categories combine={names}\n{COOKS}", text, "count") == "0"


def test_a_slash_may_forbid_composition_or_crossing():
    for slash, counts in [("\\", "1 1"), ("\\.", "1 0"), ("\\,", "1 0")]:
        rules = f"@categories combine=apply,compose,cross\n{COOKS}".replace(
            "(s\\np)\\(s\\np) {", f"(s\\np){slash}(s\\np) {{"
        )
        assert output(rules, "Ann cooks rice today. Ann cooks today rice.", "count").split() == counts.split()


def test_a_variable_joins_any_two_categories_that_unify(tmp_path):
    rules = r"""@categories combine=apply,compose,raise
Ann, Todd = np[NUM=sg]
they = np[NUM=pl]
rice = np
sleeps = s\np[NUM=sg]
sleep = s\np[NUM=pl]
cooks, eats = (s\np[NUM=sg])/np
and = (?x\?x)/?x
@test to=count
Ann cooks and eats rice => 1
Ann sleeps and eats rice => 1
Ann cooks and Todd eats rice => 1
Ann sleeps and sleep => 0
Ann and and Todd sleeps => 0
"""
    assert_tests_pass(rules)
    (tmp_path / "and.rules").write_text(rules)
    assert invoke("lint", tmp_path / "and.rules").output == "no findings\n"
    assert "Ann sleeps and sleeps" in ruleengine.loads(rules).generate(n=200)


def test_scope_and_generation():
    assert_tests_pass(r"""@categories scope=all
every = np/n {\P Q.all x.(P(x) -> Q(x))}
a = np/n {\P Q.exists x.(P(x) & Q(x))}
dog = n {dog}
cat = n {cat}
chases = (s\np)/np {\Y X.X(\x.Y(\y.chase(x,y)))}
@test to=meaning
a dog chases a cat => some x.(dog(x) & some y.(cat(y) & chase(x,y))) ; some y.(cat(y) & some x.(dog(x) & chase(x,y)))
@test generate=yes
exists y.(cat(y) & all x.(dog(x) -> chase(x,y))) => every dog chases a cat
""")


def test_an_entry_with_no_meaning_is_named_when_one_is_asked_for(tmp_path):
    (path := tmp_path / "c.rules").write_text("@categories\nAnn = np {ann}\nsleeps = s\\np\n")
    assert invoke("run", path, "-t", "Ann sleeps").exit_code == 0
    assert "c.rules:3:10: error[bad-meaning]" in invoke("run", path, "-t", "Ann sleeps", "--to", "meaning").stderr


NLTK = r"""# A lexicon as NLTK's parser takes it.
:- S, NP, N   # the first is the goal
Det :: NP[sg]/N
TV :: (S\NP[sg])/NP
she => NP[sg] {she}
they --> NP[pl] {they}
the => Det {\P.the(P)}
book => N {book}
reads => TV {\x y.read(y,x)}
sleep => S\NP[pl] {\x.sleep(x)}
and => var\.,var/.,var {\P Q.both(Q,P)}
"""


def test_nltk_s_lexicon_accepts_and_means_what_it_does_there(tmp_path):
    (path := tmp_path / "toy.ccg").write_text(NLTK)
    pipeline, parser = ruleengine.load(path), chart.CCGChartParser(lexicon.fromstring(NLTK, True), chart.DefaultRuleSet)
    phrases = ["she", "they", "the book"]
    sentences = [" ".join(words).strip() for words in product(phrases, ["reads", "sleep"], ["", *phrases])]
    for sentence in [*sentences, "she reads the book and the book"]:
        theirs = [tree.label()[0].semantics() for tree in parser.parse(sentence.split())]
        ours = pipeline.run(sentence)[0].format("meaning").split(" ; ")[0]
        assert Expression.fromstring(ours) in theirs if theirs else ours == "NOPARSE", sentence


def test_a_mistake_in_such_a_lexicon_is_at_its_line(tmp_path):
    (path := tmp_path / "toy.ccg").write_text(NLTK + "cat => Noun\ndog N\n")
    found = invoke("run", path, "-t", "she").stderr
    assert ("toy.ccg:12:8: error[undefined-symbol]" in found, "toy.ccg:13:" in found) == (True, True), found
    assert not errors("@categories\nshe => np {she}")
