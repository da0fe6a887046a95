"""Weights, several words, sub-readings and tags in requests; and what a linguist gets out of any analyser."""

import json
import pickle

import pytest

import ruleengine
from tests.support import EXAMPLES, assert_tests_pass, errors, invoke, output

WORDS = """
@spelling
[] ==> [e] : [] _ [+, e]
['-', $stem] ==> [R]
@morphemes words=noun,verb parts=clitic hide=gloss
'cat', 'car', 'ice cream', 'a<b&_' = noun>number
'cab' = noun>number [9]
'Oslo' = noun[gloss="capital city"]>number
'hope', 'go' = verb>tense
/z.+/ = noun>number
'' = number[Number=Sing] | number[Number=Sing]>clitic
's' = number[Number=Plur]
'R' = number[+Distr]
'too' = clitic[gloss=also]
'ed' = tense[Tense=Past]
's' = tense[Person=3, Number=Sing]
'went' ==> 'go' + 'ed'
"""
ARCS = """
@transducer case=fold
0 -> 1 e; 1 -> 2 v; 2 -> 3 <n>:ε
3 -> 7 <pl>:l; 7 -> 8 ε:e; 8 -> 9 ε:r; 9 -> 4 "@P.N.PL@"
3 -> 4 ε
4 -> 5 <loc>:d; 5 -> 6 ε:e
4 -> 10 "@R.N.PL@"; 10 -> 6 <acc>:i
0 -> 11 z; 11 -> 2 <guess>:ε
final 4, 6
"""


@pytest.fixture
def run(tmp_path):
    def run(command, rules, *arguments):
        (tmp_path / "x.rules").write_text(rules)
        result = invoke(command, tmp_path / "x.rules", *arguments)
        assert result.exit_code == 0, result.stderr
        return result.stdout

    return run


@pytest.mark.parametrize(
    ("rules", "word", "cut", "gloss"),
    [
        (WORDS, "Hoped", "Hop-ed", "hope-PST"),
        (WORDS, "hopes", "hope-s", "hope-3SG"),
        (WORDS, "went", "went", "go.PST"),
        (WORDS, "OSLOS", "OSLO-S", "capital.city-PL"),
        (WORDS, "ice creams", "ice cream-s", "ice.cream-PL"),
        (WORDS, "cattoo", "cat=too", "cat=also"),
        (WORDS, "cat-cat", "cat~cat", "cat~DISTR"),
        (WORDS, "zed", "zed", "?zed"),
        (WORDS, "dog", "dog", "***"),
        (ARCS, "Evlerde", "Ev-ler-de", "ev-PL-LOC"),
        (ARCS, "ev", "ev", "ev"),
        (ARCS, "evx", "evx", "***"),
    ],
)
def test_glosses(rules, word, cut, gloss):
    assert output(rules, word, "gloss").split("\n") == [cut, gloss]


def test_a_gloss_follows_the_reading_that_was_chosen():
    rules = "@morphemes words=n,v\n'fly' = n>x | v>y\n's' = x[Number=Plur] | y[Person=3]\n"
    assert output(rules, "flys", "gloss").endswith("fly-PL")
    assert output(rules + "@constraints\nremove n", "flys", "gloss").endswith("fly-3")


def test_html_and_latex_hold_the_gloss_as_text(run):
    html, latex = (run("run", WORDS, "-t", "a<b&_s", "--from", "tokens", "--to", view) for view in ("html", "latex"))
    assert 'a&lt;b&amp;_-<span style="font-variant-caps:all-small-caps">PL</span>' in html
    escaped = r"a\textless{}b\symbol{38}\_"
    assert f"\\gll {{{escaped}-s}}\\\\\n{{{escaped}-\\textsc{{pl}}}}\\\\\n" in latex and "{gb4e}" in latex


def test_a_sentence_can_still_be_pickled():
    [sentence] = ruleengine.loads(WORDS).run("cats")
    assert pickle.loads(pickle.dumps(sentence)).format("gloss").endswith("cat.PL")


def test_paradigms(run):
    assert run("generate", WORDS, "-t", "go", "-t", "zo[Number=Plur]", "-t", "x", "--to", "paradigm").split("\n") == [
        *("go (verb)", "Tense  Number  Person", "Past   -       -       went", "-      Sing    3       gos", ""),
        *("zo (noun), guessed", "Number", "Plur    zos", "", "x: ?", "", ""),
    ]
    rows = ["ev (n)", "-       ev", "loc     evde", "pl      evler", "pl acc  evleri", "pl loc  evlerde", "", ""]
    assert run("generate", ARCS, "-t", "ev", "--to", "paradigm").split("\n") == rows


def test_coverage_tells_guesses_apart(run):
    record = json.loads(run("coverage", ARCS, "-t", "Ev ev, z x y y 12.", "--format", "json"))
    assert record["tokens"] == {"known": 2, "guessed": 1, "unknown": 3}
    assert (list(record["unknown"].items()), record["guessed"]) == ([("y", 2), ("x", 1)], {"z": 1})


def test_spell_ranks_by_edits_then_weight_or_by_given_costs(run):
    text = ["-t", "caz cats Hopde caz oslo OSLP", "--edits", "1"]
    assert run("spell", WORDS, *text) == "caz: cab, car, cat\nHopde: Hoped\noslo: Oslo\nOSLP: OSLO\n"
    assert run("spell", WORDS + "@distance unit=letters\nexchange z t 0.2", *text).startswith("caz: cat, cab, car\n")
    assert run("spell", ARCS, "-t", "evlerd evi") == "evlerd: evlerde, evler, evleri\nevi: ev, evde\n"


def test_a_lexc_analyser_has_the_same_outputs():
    def printed(command, *arguments):
        return invoke(command, EXAMPLES / "imported.rules", *arguments).stdout

    assert printed("run", "-t", "kullarımın", "--to", "gloss").split() == ["kul-lar-ım-ın", "kul-PL-PX1SG-GEN"]
    assert "pl px1sg gen  kullarımın" in printed("generate", "-t", "kul<n>", "--to", "paradigm")
    assert printed("spell", "-t", "Kulumun kulumın KUL", "--top", "1") == "kulumın: kulumun\n"


def test_the_commands_say_what_they_need():
    for command in (["spell"], ["coverage"], ["generate", "--to", "paradigm"]):
        assert "nothing that analyses words" in invoke(*command, "porter", "-t", "x").stderr


def test_requests_take_tags():
    assert_tests_pass(
        WORDS
        + """
@test generate=yes
cat +N +PL => cats
cat+noun+Plur => cats
hope +V +PAST => hoped
hope +3 +SG => hopes
cat +also => cattoo
cat +V => ?
zo +N +PL => zos
cat + s => cats
"""
    )


def test_a_gathered_feature_keeps_every_value_for_rules_tests_and_requests():
    rules = """
@spelling
[o] ==> [a] if [Voice=Cau]
[b] ==> [p] if [Voice=Pass]
@morphemes words=v gather=Voice
'yap' = v
'tir' = v[Voice=Cau]<v
'il' = v[Voice=Pass]<v
"""
    [sentence] = ruleengine.loads(rules).run("yobtiril")
    assert "\tVoice=Cau,Pass\t" in sentence.format("conllu")
    assert output(rules, "yoptir yoptiril", "morphs") == "yap+tir:v yoptiril:?"
    assert output(rules + "@extract\nboth = [Voice=Pass]", "yoptir yobtiril", "matches") == "both(yobtiril)"


def test_weights_come_from_rules_and_tables_and_decide_after_a_tagger(tmp_path):
    (tmp_path / "t.tsv").write_text("form\tcategory\nax\tn>e [2]\naxe\tn>e [5]\n")
    (path := tmp_path / "x.rules").write_text("@morphemes words=n table=t.tsv\n'es' = e\n's' = e [0.5]")
    for input_format, text in (("text", "axes"), ("tagged", "axes/n")):
        assert invoke("run", path, "-t", text, "--from", input_format, "--to", "lemmas").stdout == "axe\n"
    assert "above 0" in errors("@morphemes\n'a' = n [0]")[0].message


def test_a_compound_has_its_last_part_as_head():
    rules = (
        "@morphemes words=n parts=n head=last\n'sun', 'flower' = n>e\n's' = e[Number=Plur]\n'' = ((n>e)>(n>e))<(n>e)"
    )
    assert output(rules, "sunflowers", "cg").split("\n")[1:3] == ['\t"flower" n Number=Plur', '\t\t"sun" n']


def test_tokens_are_joined_only_for_a_listed_morpheme():
    assert output(WORDS, "Ice creams ice cat", "lemmas") == "ice cream ice cat"
    assert output(WORDS, "ice creams", "morphs") == "ice cream+s:noun"
    assert output(WORDS.replace("hide=", "multiwords=no hide="), "ice creams", "morphs") == "ice:? creams:?"


def test_guesses_are_marked_in_streams_and_records():
    assert output(WORDS, "zed cat", "apertium") == "^zed/zed<noun><Number=Sing><guessed>$ ^cat/cat<noun><Number=Sing>$"
    assert output(WORDS, "zed", "jsonl").count('"guessed": true') == 1
