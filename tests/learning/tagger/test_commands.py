import json
import math
import random
import re
from collections import Counter
from itertools import product

import pytest

import ruleengine
from ruleengine.interpreter.loader import load_text
from ruleengine.interpreter.running import run_batch
from ruleengine.linting.linter import lint_program
from ruleengine.model.batch import Batch
from tests.support import data_path, invoke, output, spawn

NOUNS = [f"{start}{end}" for start in "bcdfglmnpr" for end in ("ation", "ament", "iness")]
VERBS = [f"{start}{end}ed" for start in "bcdfglmnpr" for end in ("ash", "ump", "ill")]


def sentences(count=60):
    """`race` is a verb only after `to`, and `that` a determiner only before a noun."""
    choose = random.Random(0).choice
    for _ in range(count):
        subject = [(choose(["the", "that"]), "DET", "DT"), (choose([*NOUNS, *["race"] * 30]), "NOUN", "NN")]
        rest = choose([[("to", "PART", "TO"), ("race", "VERB", "VB")], [("that", "PRON", "DT")], []])
        yield [*subject, (choose(VERBS), "VERB", "VBD"), *rest, (".", "PUNCT", ".")]


@pytest.fixture
def treebank(tmp_path):
    path = tmp_path / "train.conllu"
    blocks = (
        "".join(f"{at}\t{word}\t_\t{upos}\t{xpos}\t_\t_\t_\t_\t_\n" for at, (word, upos, xpos) in enumerate(words, 1))
        for words in sentences()
    )
    path.write_text("\n".join(blocks) + "\n")
    return path


def learned(*arguments):
    result = invoke("learn", *arguments)
    assert result.exit_code == 0, result.stderr
    assert [found for found in lint_program(load_text(result.stdout)) if found.code != "split-word"] == []
    return result.stdout


def saved(folder, name, text):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


@pytest.mark.parametrize("method", ["both", "brill", "hmm"])
def test_a_tagger_gives_both_columns_and_guesses_new_words(treebank, method):
    rules = learned("tagger", treebank, "--method", method)
    [sentence] = ruleengine.loads(rules).run("that zation zorked to race .")
    assert [token.xpos for token in sentence.tokens] == ["DT", "NN", "VBD", "TO", "VB", "."]
    assert [token.upos for token in sentence.tokens] == ["DET", "NOUN", "VERB", "PART", "VERB", "PUNCT"]
    assert ("@hmm" in rules) == (method != "brill")


def test_each_rule_shows_its_gains_and_an_example(treebank):
    rules = learned("tagger", treebank, "--method", "brill", "--column", "xpos", "--max-rules", "1")
    races = sum(word == "to" for words in sentences() for word, _, _ in words)
    [rule] = rules.partition("@brill\n")[2].splitlines()[1:]
    assert re.fullmatch(rf"NN > VB if tag\[-1\] = TO +// {races} = {races} - 0: \w+ed to \[race\] \.", rule)
    assert "upos" not in rules
    assert rules.startswith("// Learned by: ruleengine learn tagger train.conllu --column xpos --method brill --max-r")


def test_the_users_templates_are_the_only_ones(treebank, tmp_path):
    templates = saved(tmp_path, "t.rules", "@templates\n#t(A,B,W): A > B if word[-1] = W")
    rules = learned("tagger", treebank, "--method", "brill", "--column", "upos", "--templates", templates)
    assert "NOUN > VERB if word[-1] = to " in rules
    assert all(" if word[-1] = " in line for line in rules.splitlines() if " > " in line)


def test_learning_does_not_depend_on_the_hash_seed(treebank):
    runs = [spawn("learn", "tagger", treebank, env={"PYTHONHASHSEED": seed}).stdout for seed in "12"]
    assert runs[0] == runs[1] != b""


@pytest.mark.parametrize(
    "options", ["", "--train gradient", "--direction backward --decode viterbi", "--train gradient --decode greedy"]
)
def test_a_memm_reads_either_way_and_learns_either_way(treebank, options):
    rules = learned("tagger", treebank, "--method", "memm", *options.split())
    [sentence] = ruleengine.loads(rules).run("that zation zorked to race .")
    assert [token.xpos for token in sentence.tokens] == ["DT", "NN", "VBD", "TO", "VB", "."]
    assert [token.upos for token in sentence.tokens] == ["DET", "NOUN", "VERB", "PART", "VERB", "PUNCT"]
    assert 0.5 < float(sentence.format("prob")) < 1


@pytest.mark.parametrize("method", ["memm", "combine"])
def test_weights_go_into_a_table_beside_the_rules(treebank, tmp_path, method):
    invoke("learn", "tagger", treebank, "--method", method, "--column", "xpos", "-o", tmp_path / "t.rules")
    assert "tag[-1]=TO" in (tmp_path / "t.xpos.tsv").read_text()
    assert ("\nhmm NN 1.000" in (tmp_path / "t.rules").read_text()) == (method == "combine")
    assert invoke("run", tmp_path / "t.rules", "-t", "to race").stdout == "to/TO race/VB\n"


@pytest.mark.parametrize("method", ["both", "brill", "memm", "combine"])
def test_any_word_and_any_tag_can_be_written(tmp_path, method):
    words = ["//", "*", '"', "@home", "#", "if", "a|b", "\\", "’", "x->y", "e.g.", "_", "<s>", "[", "ε", "é", "$x", "-"]
    tags = [
        "#",
        ":",
        ",",
        "PRP$",
        "-LRB-",
        "nmod:poss",
        "''",
        "``",
        "$",
        "N.",
        "*",
        "if",
        "A|B",
        "1",
        ";",
        "(",
        "-",
        "→",
    ]
    text = " ".join(f"{word}/{tag}" for word, tag in zip(words, tags, strict=True))
    rules = learned("tagger", saved(tmp_path, "c.txt", f"{text}\n" * 30), "--from", "tagged", "--method", method)
    assert output(rules, " ".join(words), format="tokens") == text


def test_one_sentence_is_a_corpus(tmp_path):
    rules = learned("tagger", saved(tmp_path, "c.txt", "the/DT dog/NN\n"), "--from", "tagged")
    assert output(rules, "the dog") == "the/DT dog/NN"


def test_sentences_with_an_untagged_word_are_left_out_and_counted(treebank):
    treebank.write_text("1\tzzz\t_\t_\t_\t_\t_\t_\t_\t_\n\n" + treebank.read_text())
    rules = learned("tagger", treebank, "--method", "hmm")
    assert "left out because a word has no tag: 1\n" in rules
    assert "zzz" not in rules


@pytest.mark.parametrize("method", ["brill", "memm"])
@pytest.mark.parametrize("with_tags", [True, False])
def test_a_chunker_reads_tags_if_there_are_any(tmp_path, with_tags, method):
    chunks = {"DT": "B-NP", "NN": "I-NP"}
    lines = (
        "".join(f"{word} {f'{xpos} ' * with_tags}{chunks.get(xpos, 'O')}\n" for word, _, xpos in words)
        for words in sentences()
    )
    rules = learned("chunker", saved(tmp_path, "c.iob", "\n".join(lines)), "--method", method)
    assert ("xpos" in rules) == with_tags
    tree = output(rules, "the/DT race/NN bashed/VBD to/TO race/VB", format="tagged")
    assert tree == "(ROOT (NP (DT the) (NN race)) (VBD bashed) (TO to) (VB race))"


def test_folds_score_each_part_with_rules_that_have_not_seen_it(tmp_path):
    corpus = saved(tmp_path, "c.txt", "a/X b/X\n" * 2 + "a/X b/Y\n")
    result = invoke("learn", "tagger", corpus, "--from", "tagged", "--method", "hmm", "--folds", "3")
    rows = [line.split() for line in result.stdout.splitlines()]
    assert [row[0] for row in rows] == ["fold", "1", "2", "3", "mean", "sd"]
    assert (rows[0][1], rows[3][1]) == ("xpos", "50.00")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["chunker"], "has no chunks"),
        (["tagger", "--from", "tokens"], "has no tags"),
        (["tagger", "--folds", "61"], "at least as many sentences"),
        (["tagger", "--method", "hmm", "--max-rules", "3"], "learns no Brill rules"),
        (["tagger", "--iterations", "3"], "--reestimate"),
        (["tagger", "--reestimate", "starter"], "no @hmm"),
    ],
)
def test_refusals_leave_the_old_file(treebank, tmp_path, arguments, message):
    old = saved(tmp_path, "old.rules", "// old")
    result = invoke("learn", *arguments, treebank, "-o", old)
    assert (result.exit_code, old.read_text()) == (2, "// old")
    assert message in result.stderr


def test_the_corpus_is_never_written_over(treebank):
    before = treebank.read_text()
    assert invoke("learn", "tagger", treebank, "-o", treebank).exit_code == 2
    assert treebank.read_text() == before


TRANSITIONS = {"<s>": {"H": 0.8, "C": 0.2}, "H": {"H": 0.7, "C": 0.3}, "C": {"H": 0.4, "C": 0.6}}
EMISSIONS = {"H": {"1": 0.2, "2": 0.4, "3": 0.4}, "C": {"1": 0.5, "2": 0.4, "3": 0.1}}
DAYS = ["3 1 3 3 2", "1 1 2 1", "2"]


def test_one_round_of_baum_welch_equals_counting_over_all_paths(tmp_path):
    expected = {}
    for words in map(str.split, DAYS):
        events = [
            [
                *((a, "->", b) for a, b in zip(["<s>", *path], path, strict=False)),
                *zip(path, ":" * 9, words, strict=False),
            ]
            for path in product("HC", repeat=len(words))
        ]
        weights = [math.prod((EMISSIONS if sign == ":" else TRANSITIONS)[a][b] for a, sign, b in e) for e in events]
        for path, weight in zip(events, weights, strict=True):
            for left, sign, right in path:
                expected.setdefault((left, sign), Counter())[right] += weight / sum(weights)
    lines = [
        f"{left} {sign} " + ", ".join(f"{name} {number}" for name, number in row.items())
        for table, sign in ((TRANSITIONS, "->"), (EMISSIONS, ":"))
        for left, row in table.items()
    ]
    rules = saved(tmp_path, "w.rules", "\n".join(["// above", "@hmm weather", *lines, "", "@brill", "H > HOT"]))
    text = saved(tmp_path, "days.txt", "\n".join(DAYS))
    fitted = learned("tagger", text, "--from", "tokens", "--reestimate", rules, "--iterations", "1")
    found = re.findall(r"^(\S+) (->|:) (.*)", fitted, re.MULTILINE)
    assert len(found) == len(expected)
    for left, sign, items in found:
        numbers, counts = {name: float(n) for name, n in map(str.split, items.split(","))}, expected[left, sign]
        assert numbers == pytest.approx({name: count / counts.total() for name, count in counts.items()}, rel=1e-5)
    assert "// above\n@hmm weather\n" in fitted
    assert fitted.endswith("\n\n@brill\nH > HOT")


def test_reestimating_a_learned_tagger_raises_the_likelihood_and_keeps_it_working(treebank, tmp_path):
    rules = saved(tmp_path, "t.rules", learned("tagger", treebank, "--method", "hmm"))
    text = saved(tmp_path, "text.txt", "The zation zorked to race. That race zorked that. " * 20)
    fitted = learned("tagger", text, "--reestimate", rules, "--iterations", "4")
    scores = list(map(float, re.search(r"each round: (.*)", fitted)[1].split(",")))
    assert scores == sorted(scores)
    assert scores[0] < scores[-1]
    batch = run_batch(load_text(fitted).checked(), Batch.of_words([["the", "bation", "bashed", "to", "race", "."]]))
    assert batch.column("xpos").tolist() == ["DT", "NN", "VBD", "TO", "VB", "."]
    assert batch.scores[0].log_best() > -math.inf


def test_welsh_beats_the_perceptron_even_without_brill_rules(tmp_path):
    rules = saved(tmp_path, "cy.rules", learned("tagger", data_path("ud-welsh/train.conllu.gz"), "--method", "hmm"))
    scores = json.loads(invoke("eval", rules, data_path("ud-welsh/dev.conllu"), "--format", "json").stdout)
    assert scores["upos"] > 92.4
    assert scores["xpos"] > 91.1
