from concurrent.futures import ThreadPoolExecutor
from random import Random

import pytest

import ruleengine
from ruleengine.interpreter.loader import load_program, load_text
from tests.support import assert_tests_pass, errors, invoke, output

VERBS = """
@spelling
[] ==> [e] : [c0] _ [+, e/i]
@morphemes words=noun,verb
'saw', 'see', 'hope' = verb>tns
'saw', 'hope' = noun>agr
'' = tns[Tense=Pres]
'ed' = tns[Tense=Past]
'' = agr[Number=Sing]
's' = agr[Number=Plur]
'saw' ==> 'see' + 'ed'
"""


def cells(rules, text, *columns, format=None):
    rows = [line.split("\t") for line in output(rules, text, "conllu", format).splitlines() if line[:1].isdigit()]
    return [tuple(row[column] for column in columns) for row in rows]


def test_each_analysis_is_a_candidate_and_the_first_is_shown():
    assert output(VERBS, "saw hopes", "candidates") == "saw/verb|noun hopes/noun"
    assert cells(VERBS, "hopes", 2, 3, 4, 5) == [("hope", "_", "noun", "Number=Plur")]


def test_tags_set_by_features_replace_the_category():
    rules = """@morphemes\n'his' = w[xpos=PRP$, upos=PRON]\n'x' = w[xpos="#"]\n'y' = w[upos=X]\n'z' = -LRB-"""
    assert cells(rules, "his x y z", 3, 4) == [("PRON", "PRP$"), ("_", "#"), ("X", "_"), ("_", "-LRB-")]


def test_after_a_tagger_the_tags_stay_and_choose_the_analysis():
    rules = "@lexicon\nsaws : noun\nhoped saw : verb\nhope see : adj\n" + VERBS
    assert cells(rules, "saws hoped see", 2, 4) == [("saw", "noun"), ("hope", "verb"), ("see", "adj")]
    assert output(rules, "saw see") == "saw:verb see:?"


def test_tags_in_the_input_count_only_if_the_morphemes_give_such_tags():
    assert cells(VERBS, "saw/noun saws/NNS", 4, 5, format="tagged") == [
        ("noun", "Number=Sing"),
        ("noun", "Number=Plur"),
    ]


def test_a_tagged_word_is_guessed_when_no_listed_stem_has_its_tag():
    assert output(VERBS + "* = noun>agr", "sees/noun", "lemmas", "tagged") == "see"


def test_the_tagged_search_finds_the_first_analysis_with_that_tag():
    stage = load_program("en/morphology").stages[-1]
    words = "saw lying unhappiness readers Americans Blorks outswam better frobbed re-read 1990 the US's usefully"
    for word in words.split():
        tiers = [stage.morphology.exact(*attempt) for attempt in stage.morphology.attempts(word)]
        for tag in sorted(stage.signature.values["xpos"] - {"noun", "name", "verb", "adj", "adv"}):
            agreeing = [one for tier in tiers for one in tier if one.reading.features["xpos"] == tag]
            assert stage.chooser.analyses(word, (tag, "")) == agreeing[:1]


def test_features_unify_and_pass_through_variables():
    assert_tests_pass("""
@morphemes words=w hide=Class
'am' = w[N=?n]>e[Class=a, Num=?n]
'com' = w[N=?n]>e[Class=e, Num=?n]
'a' = e[Class=a, Num=sg]; 'en' = e[Class=e, Num=pl]
@test
ama comen amen => am+a:w com+en:w amen:?
@test generate=yes
com[N=pl] => comen
com[N=sg] => ?
""")


def test_hidden_features_are_not_shown():
    assert cells("@morphemes hide=Class\n'a' = w[Class=1, Case=Nom]", "a", 5) == [("Case=Nom",)]


def test_composition_lets_an_affix_take_two_morphemes():
    assert output("@morphemes words=n\n'a' = v>t\n'b' = t>p\n'c' = n<(v>p)", "abc ac") == "a+b+c:n ac:?"


def test_listed_forms():
    assert_tests_pass("""
@morphemes words=v
'go', 'dream', 'be' = v>t
'under' = (v>t)>(v>t)
'ed' = t[F=past]; 'ed' = t[F=part]; '' = t[F=base]; '' = t[F=me]
'went' ==> 'go' + 'ed'[F=past]; 'gone' ==> 'go' + 'ed'[F=part]
'dreamt' ==> 'dream' + 'ed' also
'am' ==> 'be' + ''[F=me]
@test
underwent goed dreamt dreamed => under+go+ed:v goed:? dream+ed:v dream+ed:v
@test generate=yes
undergo[F=part] => undergone
dream+ed => dreamed|dreamt
be[F=me] be[F=base] => am be
""")


def test_guessed_stems_come_last_and_have_two_letters():
    rules = VERBS + "* = verb>tns\n/[0-9]+/ = noun>agr"
    assert output(rules, "hoped Hoped 90s b") == "hope+ed:verb hope+ed:verb 90+s:noun b:?"
    assert output(rules, "baked") == "bak+ed:verb|bake+ed:verb|baked:verb"


def test_a_guess_restores_no_abstract_letter():
    rules = "@spelling\n[a] ==> [A] anywhere\n@morphemes words=w\n* = w>e\n'lAr' = e"
    assert output(rules, "bananalar") == "banana+lAr:w"


def test_the_lemma_by_citation_by_stems_and_by_its_own_feature():
    assert_tests_pass("""
@morphemes words=verb stems=root citation=[Form=Inf]
'cant' = root
'va' = verb[lemma=ir, Form=Fin]
'ar' = verb[Form=Inf]<root; 'o' = verb[Form=Fin]<root
* = root
@test to=lemmas
canto va bailo => cantar ir bailar
@test generate=yes
cantar[Form=Fin] ir[Form=Fin] bailar[Form=Fin] cant[Form=Fin] => canto va bailo ?
""")


def test_a_morpheme_may_hold_a_space():
    stage = load_text("@morphemes words=v\n'no ' = v>v\n'va' = v").stages[-1]
    assert stage.spell("no +va") == stage.spell("no + va") == ["no va"]


def test_turkish_dotted_and_dotless_i_survive_case_folding():
    rules = "@spelling\n[y] ==> [] : [ı/i] _ [+]\n@morphemes words=n\n'ılı', 'ili', 'Iğı', 'İzi' = n>c\n'a' = c"
    assert output(rules, "ILIYA İLİYA Iğıya İziya Iziya") == "ılı+a:n ili+a:n Iğı+a:n İzi+a:n Iziya:?"
    assert output("@morphemes\n'it' = w", "IT İT") == "it:w it:w"


def test_empty_morphemes_and_deletions_do_not_loop():
    rules = "@spelling\n[] ==> [h] anywhere\n@morphemes words=w\n'a' = w\n'h', '' = w<w"
    assert output(rules, "a") == "a+h+h+h:w|a+h+h:w|a+h:w|a:w"


@pytest.mark.parametrize(("length", "message"), [(30, "analyses"), (200, "morphemes")])
def test_a_word_over_a_limit_is_reported_and_the_run_goes_on(tmp_path, length, message):
    (tmp_path / "a.rules").write_text("@morphemes words=w\n'a', 'aa' = w>w\n'a' = w")
    result = invoke("run", tmp_path / "a.rules", "--from", "tokens", input=f"a\n{'a' * length}\naa\n")
    assert (result.exit_code, result.stdout) == (1, f"a:w\n{'a' * length}:?\na+a:w\n")
    assert message in result.stderr


def test_a_table_adds_morphemes(tmp_path):
    (tmp_path / "stems.csv").write_text("form,category,Gender,lemma\ncat,noun>agr,Fem,\nmice,noun,,mouse\nx,noun>,,\n")
    (tmp_path / "a.rules").write_text("@morphemes words=noun table=stems.csv\n's' = agr")
    assert "stems.csv:4" in invoke("run", tmp_path / "a.rules", "-t", "cats").stderr
    (tmp_path / "stems.csv").write_text("form,category,Gender,lemma\ncat,noun>agr,Fem,\nmice,noun,,mouse\n")
    printed = invoke("run", tmp_path / "a.rules", "-t", "cats mice", "--to", "conllu").stdout
    assert "cats\tcat\t_\tnoun\tGender=Fem" in printed
    assert "mice\tmouse" in printed


def test_inflection_takes_the_form_that_fits_best():
    stage = load_text(VERBS + "* = verb>tns").stages[-1]
    assert stage.inflect("hope", {"Tense": "Past", "Mood": "Ind"}) == "hoped"
    assert stage.inflect("hope", {"Number": "Plur"}) == "hopes"
    assert stage.inflect("bake", {"Tense": "Past"}) == "baked"
    assert stage.inflect("bake", {"Tense": "Past"}, guess=False) is None
    assert [rule.line for rule in stage.inflection("hope", {"Tense": "Past"}).rules] == [5, 8, 3]


def test_one_stage_serves_many_threads():
    pipeline = ruleengine.loads(VERBS + "* = verb>tns // shared")
    texts = [" ".join(f"{letter}{other}ked" for other in "aeiou") for letter in "bcdfghjk"]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda text: next(iter(pipeline.run(text))).format("morphs"), texts))
    assert together == [output(VERBS + "* = verb>tns", text) for text in texts]


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("\n'' ==> 'a' + 'b'", "cannot be empty"),
        ("\n'x' ==> * + 'b'", "written out"),
        ("\n'x' = w[lemma=?x]", "plain value"),
        (" citation=[Inf]\n'x' = w", "list of features"),
    ],
)
def test_mistakes_are_named(rules, message):
    [error] = errors("@morphemes" + rules)
    assert message in error.message


def test_junk_is_refused_cleanly():
    random = Random(0)
    pieces = [*"()<>[]=,+*|w'", "'a'", "''", "==>", "?x", "F=", "/a*/", "also", "'a' = w", "'' = w<w", "\n", "\n"]
    refused = 0
    for _ in range(400):
        source = "@morphemes\n" + " ".join(random.choices(pieces, k=random.randint(1, 6)))
        try:
            output(source, "a aa")
            load_text(source).stages[-1].spell("".join(random.choices(pieces, k=3)))
        except ruleengine.Error:
            refused += 1
    assert 0 < refused < 400
