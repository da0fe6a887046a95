import gzip
import json
import math
from collections import Counter

import pytest

from ruleengine.algorithms.ngrams import model
from ruleengine.interpreter import cache
from ruleengine.interpreter.loader import load_program
from ruleengine.interpreter.running import run_traced
from ruleengine.model.batch import Batch
from ruleengine.notations.ngrams import notation
from tests.support import data_path, errors, invoke, output

SENTENCES = "<s> I am Sam </s>\n<s> Sam I am </s>\n<s> I do not like green eggs and ham </s>\n"
TEXT = "I am Sam\nSam I am\nI do not like green eggs and ham\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sam.tok").write_text(TEXT)


def prob(rules, text="I am Sam", view="prob"):
    return invoke("run", rules, "-t", text, "--to", view).output.strip()


def explained(tmp_path, rules, *arguments):
    (tmp_path / "x.rules").write_text(rules)
    return " ".join(invoke("explain", "x.rules", *arguments).output.split())


@pytest.mark.parametrize("format", ["text", "lines", "tokens"])
def test_edges_in_the_input_are_edges(format):
    rules = f"@ngrams order=2 smoothing=none\n{SENTENCES}"
    assert output(rules, "<s> I am Sam </s>\n<s> Sam I am </s>", format=format) == "0.111111\n0.0555556"


def test_punctuation_and_colons_are_words():
    rules = '@ngrams order=2 smoothing=none\n<s> well , at 10:30 : ";" don\'t ( 2 ) </s> : 3\n<s> no </s>'
    assert output(rules, "well , at 10:30 : ; don't ( 2 )", format="tokens") == "0.75"
    assert output("@ngrams smoothing=none\nI am: 3\nI do :1", "I", "next") == "am 0.75 do 0.25"


def test_units():
    letters = "@ngrams order=2 smoothing=none unit=letters case=ignore\n<s> ab a </s>"
    assert (output(letters, "AB ab a"), output(letters, "ab", "next")) == ("0.125", "<space> 1")
    tags = "@lexicon\nthe : DT\ndog cat : NN\n\n@ngrams order=2 smoothing=none unit=tags\n<s> DT NN </s>\n<s> NN </s>"
    assert output(tags, "the cat") == "0.5"


def test_rare_words_lend_their_counts_to_unknown_ones():
    rules = f"@ngrams order=2 smoothing=none rare=1\n{SENTENCES}"
    assert float(output(rules, "I zorp")) == pytest.approx(2 / 3 * 1 / 3 * 1 / 7, rel=1e-5)


def test_given_weights():
    rules = f'@ngrams order=2 smoothing=interpolation weights="0.25 0.75"\n{SENTENCES}'
    assert float(output(rules, "I", "next").split()[1]) == pytest.approx(0.75 * 2 / 3 + 0.25 * 2 / 17, rel=1e-5)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("@ngrams", "nothing counted"),
        ("@ngrams\nI am : 0", "nothing counted"),
        ("@ngrams\nI am Sam", "neither a sentence"),
        ("@ngrams\nI am : 0.5", "not a count"),
        ("@ngrams\n<s> <s> I : 1", "can only begin"),
        ("@ngrams order=3\nI am : 1", "longest counts are of 2-grams"),
        ("@ngrams order=0\nI : 1", "whole number"),
        ("@ngrams order=99\n<s> I </s>", "ngram-order"),
        ("@ngrams k=2\nI : 1", "has no k"),
        ("@ngrams smoothing=add-k k=nan\nI : 1", "above 0"),
        ("@ngrams discount=2\nI : 1", "at most 1"),
        ('@ngrams smoothing=interpolation weights="0.5 0.4"\nI am : 1', "sum to 0.9"),
        ("@ngrams smoothing=interpolation weights=1\nI am : 1", "takes 2 weights"),
        ("@ngrams vocabulary=1\nI : 1\nam : 1", "alone have 2"),
    ],
)
def test_mistakes(rules, message):
    assert message in errors(rules)[0].message


def test_explain_shows_backing_off_and_reconstituted_counts(tmp_path):
    text = explained(tmp_path, f"@ngrams order=3 smoothing=stupid\n{SENTENCES}", "-t", "I like zorp")
    assert "P(like | <s> I) 0 of 2 0.4 × 0.4 × P(like) 0.0588235 0.00941176" in text
    assert "an unknown word; I like was never seen; 0.4 × 0.4 × P(<UNK>)" in text
    text = explained(tmp_path, "@ngrams smoothing=add-k vocabulary=1446\ni : 2533\ni want : 827", "-t", "i want")
    assert "P(want | i) 827 of 2533 527.1 0.208092 x.rules:3" in text


def test_why_not(tmp_path):
    text = explained(tmp_path, "@ngrams\nI am : 2\nI do : 1", "-t", "I am", "--why-not", "3")
    assert "am follows I, where this counts do" in text


@pytest.mark.parametrize("smoothing", ["kneser-ney", "add-k", "interpolation", "backoff", "none"])
def test_learned_files_equal_the_written_section(smoothing, tmp_path):
    for name in ("x.rules", "x.arpa.gz"):
        assert invoke("learn", "ngrams", "sam.tok", "--smoothing", smoothing, "-o", name).exit_code == 0
    (tmp_path / "y.rules").write_text('@ngrams table="x.arpa.gz"')
    written = float(output(f"@ngrams smoothing={smoothing}\n{SENTENCES}", "I am Sam"))
    assert [float(prob("x.rules")), float(prob("y.rules"))] == pytest.approx([written] * 2, rel=1e-5)
    assert "x.tsv:" in invoke("explain", "x.rules", "-t", "I am").output
    assert "x.arpa.gz:" in invoke("explain", "y.rules", "-t", "I am").output
    assert invoke("lint", "x.rules").output == "no findings\n"


def test_a_table_adds_to_the_lines_and_may_be_of_a_higher_order(tmp_path):
    invoke("learn", "ngrams", "sam.tok", "--order", "4", "-o", "x.rules")
    (tmp_path / "x.rules").write_text('@ngrams order=2 smoothing=none table="x.tsv"\nI do : 1')
    assert prob("x.rules", "I", "next") == "am 0.5 do 0.5"


def test_a_broken_table_names_its_line(tmp_path):
    (tmp_path / "x.tsv").write_text("ngram\tcount\r\n\r\n// mine\r\nI am\t2\r\nI do\tone\r\n")
    (tmp_path / "x.rules").write_text('@ngrams table="x.tsv"')
    assert prob("x.rules").startswith("x.tsv:5: error[bad-table]: this line ends in one, not in an n-gram's count")


def test_typography_survives_a_table(tmp_path):
    (tmp_path / "sam.tok").write_text("it’s — fine\n", "utf-8")
    invoke("learn", "ngrams", "sam.tok", "--smoothing", "none", "-o", "x.rules")
    assert prob("x.rules", "it’s — fine") == prob("x.rules", "it's -- fine") == "1"


def test_learning_through_a_pipeline(tmp_path):
    (tmp_path / "tags.rules").write_text("@lexicon\nI Sam : N\n* : W")
    (tmp_path / "out").mkdir()
    options = ("--order", "1", "--smoothing", "none", "--unit", "tags")
    invoke("learn", "ngrams", "sam.tok", *options, "--rules", "tags.rules", "-o", "out/x.rules")
    assert float(prob("out/x.rules", "Sam")) == pytest.approx(5 / 17 * 3 / 17, rel=1e-5)
    assert "--unit tags needs tags" in invoke("learn", "ngrams", "sam.tok", *options).output


def test_an_empty_corpus_writes_nothing(tmp_path):
    (tmp_path / "empty.txt").write_text("\n<s> </s>\n")
    result = invoke("learn", "ngrams", "empty.txt", "-o", "x.rules")
    assert (result.exit_code, result.output) == (2, "empty.txt: error[bad-input]: this corpus has no words\n")
    assert not list(tmp_path.glob("*x.*"))


def test_the_table_never_replaces_the_corpus(tmp_path):
    (tmp_path / "x.tsv").write_text("text\nI am\n")
    assert "will not be written over" in invoke("learn", "ngrams", "x.tsv", "-o", "x.rules").output


def test_jobs_give_the_same_counts(tmp_path):
    (tmp_path / "big.tok").write_text("".join(f"w{n % 97} w{n * n % 1009} and w{n % 7}\n" for n in range(60_000)))
    for name, jobs in (("a", 1), ("b", 2)):
        invoke("learn", "ngrams", "big.tok", "-o", f"{name}.rules", "--jobs", jobs)
    assert (tmp_path / "a.tsv").read_bytes() == (tmp_path / "b.tsv").read_bytes()


def test_eval_gives_the_perplexity_of_the_whole_text(tmp_path):
    (tmp_path / "x.rules").write_text(f"@ngrams order=2\n{SENTENCES}")
    (tmp_path / "test.tok").write_text("I am\nSam likes ham\n")
    product = math.prod(map(float, invoke("run", "x.rules", "test.tok").output.split()))
    scores = json.loads(invoke("eval", "x.rules", "test.tok", "--format", "json").output)
    assert scores == pytest.approx({"perplexity": product ** (-1 / 7), "unknown": 100 / 7}, rel=1e-4)


def test_a_large_model_is_single_precision_and_mapped(tmp_path, monkeypatch):
    for module in (model, notation):
        monkeypatch.setattr(module, "SMALL", 5)
    monkeypatch.setattr(cache, "_LEAST_MAPPED_BYTES", 1)
    monkeypatch.setenv("RULEENGINE_CACHE", str(tmp_path / "cache"))
    invoke("learn", "ngrams", "sam.tok", "--order", "2", "--smoothing", "none", "-o", "large.rules")
    load_program("large.rules")
    cache.forget()
    logs = load_program("large.rules").stages[0].model.log_probabilities
    assert logs.itemsize == 4 and type(logs.base.base.obj).__name__ == "mmap"
    assert prob("large.rules") == "0.111111"
    assert "large.rules:4" in invoke("explain", "large.rules", "-t", "I am").output


def test_brown_sums_to_one(tmp_path):
    with gzip.open(data_path("brown/train.tok.gz"), "rb") as file:
        (tmp_path / "part.tok").write_bytes(b"".join(file.readlines(1_000_000)))
    invoke("learn", "ngrams", "part.tok", "-o", "x.rules")
    brown = load_program("x.rules").stages[0].model
    for state in range(0, len(brown.suffixes), 499):
        assert brown.distribution(state).sum() == pytest.approx(1, abs=1e-5)


def test_rules_are_used_as_often_as_explain_names_them(tmp_path):
    (tmp_path / "x.rules").write_text("@ngrams order=3\n<s> a b a b </s>\n<s> b c </s>\nc a : 2\nb : 9\nd d : 1\n")
    [run] = run_traced(load_program("x.rules"), Batch.of_words([list("abcaz"), list("bb"), []]), figures=True)
    named = Counter(rule for figure in run.trace.figures for row in figure.rows for rule in row.rules)
    assert run.trace.uses == named and len(named) == 4


@pytest.mark.parametrize("name", ["x.arpa", "my model.arpa.gz"])
def test_an_arpa_file_runs_as_it_stands(name):
    invoke("learn", "ngrams", "sam.tok", "--order", "2", "--smoothing", "none", "-o", name)
    assert prob(name) == "0.111111"
    assert invoke("lint", name).exit_code == 0


def test_sampling_is_seeded_and_follows_the_counts(tmp_path):
    (tmp_path / "x.rules").write_text("@ngrams smoothing=none unit=letters\n<s> ab c </s> : 3\n<s> d </s>\n")
    first, again, other = (invoke("generate", "x.rules", "-n", 400, "--seed", seed).output for seed in (1, 1, 2))
    assert first == again != other
    assert Counter(first.splitlines()) == pytest.approx({"ab c": 300, "d": 100}, abs=30)
