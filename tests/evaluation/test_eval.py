from math import comb

import pytest

from ruleengine.evaluation import evaluate
from ruleengine.evaluation.corpus import Settings, count_batch
from ruleengine.evaluation.counts import Counts
from ruleengine.formats.reading import Input, read_batches
from ruleengine.interpreter.loader import load_text
from ruleengine.model.slicing import select
from tests.evaluation.corpora import conllu, saved, scores
from tests.support import invoke

GOLD = conllu(
    "The/DT/2/det can/NN/3/nsubj:pass fell/VB/0/root", "We/PR/3/nsubj can/MD/3/aux go/VB/0/root up/RB/3/advmod"
)
TAGGER = "@lexicon\nthe : DT\ncan : MD\nwe : PR\n* : VB\n"
BETTER = TAGGER + "@brill\nMD > NN if tag[-1] = DT\n"
PARSER = "@malt\nif s0.tag = DT ==> leftArc(det)\nif s0.tag = NN|MD|PR and i0.tag = VB ==> leftArc(nsubj)\n"


def test_only_what_the_rules_give_is_scored(tmp_path):
    tagger, parser, gold = saved(tmp_path, t_rules=TAGGER, p_rules=PARSER, g_conllu=GOLD)
    assert scores(tagger, gold) == {"xpos": 71.4286}
    assert scores(parser, gold) == {"uas": 100, "las": 71.4286}
    assert scores(tagger, gold, "--max-length", 3) == {"xpos": 66.6667}


def test_the_answers_are_hidden(tmp_path):
    lexicon, brill, gold = saved(tmp_path, a_rules="@lexicon\nthe : DT", b_rules="@brill\nXX > YY", g_conllu=GOLD)
    assert scores(lexicon, gold) == {"xpos": 14.2857}
    result = invoke("eval", brill, gold)
    assert result.exit_code == 2 and "needs tags" in result.stderr


def test_details(tmp_path):
    details = scores(*saved(tmp_path, t_rules=TAGGER, g_conllu=GOLD), "--details")["details"]
    parts = {name: (part["right"], part["gold"]) for name, part in details["parts"]["xpos"].items()}
    assert parts == {"known words": (3, 4), "unknown words": (2, 3)}
    assert details["confusions"]["xpos"]["NN"] == {"MD": 1} and details["confusions"]["xpos"]["VB"] == {"VB": 2}
    blamed = [(rule["line"], rule["text"], rule["wrong"], rule["right"]) for rule in details["rules"]["xpos"]]
    assert blamed == [(3, "can : MD", 1, 1), (5, "* : VB", 1, 2)]


def test_the_last_rule_to_touch_a_word_takes_the_blame(tmp_path):
    details = scores(*saved(tmp_path, t_rules=TAGGER + "@brill\nMD > DT", g_conllu=GOLD), "--details")["details"]
    assert [(rule["text"], rule["wrong"]) for rule in details["rules"]["xpos"]] == [("MD > DT", 2), ("* : VB", 1)]


@pytest.mark.parametrize(("fixed", "broken"), [(1, 0), (9, 3), (12, 1), (4, 4)])
def test_significance_is_that_of_the_sign_test_where_they_coincide(fixed, broken, tmp_path):
    gold = conllu(*["x/A/0/root"] * fixed, *["x/B/0/root"] * broken, *["x/C/0/root"] * 5)
    ours, other, gold = saved(tmp_path, a_rules="@lexicon\n* : A", b_rules="@lexicon\n* : B", g_conllu=gold)
    found, changed = scores(ours, gold, "--against", other)["against"]["xpos"], fixed + broken
    exact = sum(comb(changed, k) for k in range(changed + 1) if abs(2 * k - changed) >= fixed - broken) / 2**changed
    assert (found["fixed"], found["broken"], found["significant"]) == (fixed, broken, exact < 0.05)
    assert found["p"] == pytest.approx(exact, abs=0.015)


@pytest.mark.parametrize("style", ["text", "json"])
def test_batches_and_jobs_change_nothing(style, tmp_path):
    ours, other, whole, part = saved(
        tmp_path, a_rules=BETTER + PARSER, b_rules=TAGGER + PARSER, a_conllu=GOLD * 2, b_conllu=GOLD
    )
    options = ["--against", other, "--format", style, "--details"]
    printed = invoke("eval", ours, whole, *options).stdout
    assert "fixed" in printed and invoke("eval", ours, part, part, "--jobs", 2, *options).stdout == printed


def test_counts_add_up_and_the_gold_is_left_alone():
    program, [gold] = load_text(BETTER + PARSER).checked(), read_batches(Input(text=GOLD))
    total, before = Counts(), dict(gold.columns)
    for sentence in (1, 0):
        total.add(count_batch(program, select(gold, [sentence]), Settings(details=True)))
    assert total == count_batch(program, gold, Settings(details=True))
    assert evaluate(program, [gold])["xpos"] == pytest.approx(600 / 7) and gold.columns == before


ENTITIES = "New B-city\nYork I-city\nloves O\nKim B-person\n\nYork B-person\n"


def test_entities_from_a_gazetteer_or_from_matches(tmp_path):
    listed, matched, wrapped, gold = saved(
        tmp_path,
        a_rules="@gazetteer\nNew York : city\nYork : city\n",
        b_rules='@extract\nperson = "Kim"',
        c_rules="@gazetteer\nNew York : city\n@chunks\nNP = city",
        g_iob=ENTITIES,
    )
    assert scores(listed, gold) == {"chunk_f1": 40}
    assert scores(matched, gold) == {"chunk_f1": 50}
    assert scores(wrapped, gold) == {"chunk_f1": 0}
    assert scores(wrapped, gold, "--labels", "city") == {"chunk_f1": 100}


def test_a_parallel_treebank_stands_for_its_text(tmp_path):
    files = saved(tmp_path, a_rules="@rewrite\ngo ==> move", a_conllu=GOLD, b_txt="The can fell\nWe can move up\n")
    assert scores(*files) == {"bleu": 100, "chrf": 100}


def test_a_sentence_without_a_parse_misses_its_brackets(tmp_path):
    files = saved(tmp_path, a_rules="@cfg\nS -> NN VB", g_ptb="(S (NN a) (VB b))\n(S (VP (VB b)))\n")
    assert scores(*files) == {"bracket_f1": 50, "parsed": 50}


@pytest.mark.parametrize(
    ("rules", "golds", "options", "words"),
    [
        (PARSER, ["a/DT b/NN"], [], "has none of what these rules give: dependencies"),
        (TAGGER, [""], [], "no sentences"),
        (TAGGER, [GOLD], ["--max-length", 1], "longer than --max-length"),
        ("@rewrite\na ==> b", ["a b"], [], "RULES SOURCE REFERENCE"),
        ("@rewrite\na ==> b", ["a\nb\n", "a\n"], [], "g0.txt:2: error"),
    ],
    ids=range(5),
)
def test_refusals(rules, golds, options, words, tmp_path):
    files = saved(tmp_path, a_rules=rules, **{f"g{number}_txt": gold for number, gold in enumerate(golds)})
    result = invoke("eval", *files, *options)
    assert result.exit_code == 2 and words in result.stderr and not result.stdout


def test_a_broken_sentence_is_reported_and_the_rest_scored(tmp_path):
    files = saved(tmp_path, a_rules=TAGGER, g_conllu=GOLD + conllu("a/DT/7/det"))
    result = invoke("eval", *files, "--keep-going", "--format", "json")
    assert (result.exit_code, result.stdout) == (1, '{"xpos": 71.4286}\n') and "g.conllu:10" in result.stderr
