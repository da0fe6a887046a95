import json

import pytest

from tests.support import ROOT, errors, invoke

COURSE = ROOT / "rules" / "course" / "entail.rules"
ROWS = ["a poodle barks\ta dog barks", "a dog barks\ta poodle barks", "no dog barks\ta poodle barks"]


def score(tmp_path, text, name="gold.tsv"):
    (tmp_path / name).write_text(text, "utf-8")
    return invoke("eval", COURSE, tmp_path / name, "--format", "json")


def table(*labels):
    return "premise\thypothesis\tlabel\n" + "".join(f"{r}\t{label}\n" for r, label in zip(ROWS, labels, strict=True))


@pytest.mark.parametrize(
    ("labels", "accuracy", "precision"),
    [
        (("ENTAILMENT", "Neutral", "contradiction"), 100, 100),
        (("entailment", "neutral", "neutral"), 100, 100),
        (("entailment", "contradiction", "neutral"), 33, 50),
        (("neutral", "-", "contradiction"), 50, 50),
    ],
)
def test_pairs_are_scored(tmp_path, labels, accuracy, precision):
    scores = json.loads(score(tmp_path, table(*labels)).stdout)
    assert (int(scores["accuracy"]), scores["precision"]) == (accuracy, precision)


def test_fracas_is_scored_without_the_undefined(tmp_path):
    problem = '<problem id="1" fracas_answer="{}"><p>Ann barks</p><p>{}</p><q>?</q><h>{}</h></problem>'
    answers = zip(["yes", "undef", "unknown"], ROWS, strict=True)
    text = "".join(problem.format(answer, *row.split("\t")) for answer, row in answers).replace("Ann barks", "")
    assert json.loads(score(tmp_path, f"<fracas>{text}</fracas>", "f.xml").stdout)["accuracy"] == 100


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table("entailment", "nuetral", "neutral"), "nuetral is not a label"),
        (table("entailment", "", "neutral"), "has no label"),
        (table("yes", "no", "no").replace(ROWS[1], "a dog barks\t"), "is empty"),
    ],
)
def test_a_bad_pair_is_an_error_at_its_line(tmp_path, text, message):
    result = score(tmp_path, text)
    assert result.exit_code and "gold.tsv:3" in result.stderr and message in result.stderr


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("@entail\nevery : down upp", "not a polarity"),
        ("@entail\nevery : down up up", "third polarity"),
        ("@entail\n[a, obj: ?X] ==> [b, obj: ?Y]", "?Y"),
        ("@entail method=words\na ==> b", "reads no lines"),
        ("\n@entail method=distance", "needs a @distance"),
        ("\n@entail chain=many", "whole number"),
    ],
)
def test_a_bad_line_is_an_error_there(lines, message):
    assert [found for found in errors(lines) if found.span.line == 2 and message in found.message]


def test_explain_shows_polarities_steps_and_what_is_unmatched():
    proved = invoke("explain", COURSE, "-t", "every dog barks || every small poodle barks").stdout
    assert "every↑ small↓ poodle↓ barks↑" in proved and "specialise" in proved and "poodle < dog < animal" in proved
    failed = invoke("explain", COURSE, "-t", "every dog barks || every animal barks").stdout
    assert "animal is not a kind of dog, and the polarity is down" in failed


def test_a_saved_run_keeps_verdict_and_proof(tmp_path):
    saved = invoke("run", COURSE, "-t", "Ann buys a poodle || Ann owns a dog", "--to", "jsonl").stdout
    assert [step["action"] for step in json.loads(saved.splitlines()[0])["proof"]] == ["rewrite", "generalise"]


def test_rules_that_grow_for_ever_meet_the_limit(tmp_path):
    rules = f'@include "{COURSE}"\n@entail\n[barks, ...] <=> [barks, advmod: again, ...]\n'
    (tmp_path / "r.rules").write_text(rules)
    result = invoke("run", tmp_path / "r.rules", "-t", "a dog barks || a cat barks", "--limit", "entail-steps=200")
    assert result.stdout == "neutral\n" and "entail-steps" in result.stderr


def test_two_paraphrases_of_one_word_are_paraphrases_of_each_other(tmp_path):
    (tmp_path / "r.rules").write_text(f'@include "{COURSE}"\n@entail\ncar <=> auto\ncar <=> motor\n')
    pairs = [
        f"Ann owns a {one} || Ann owns a {other}" for one in ("car", "auto", "motor") for other in ("auto", "motor")
    ]
    assert invoke("run", tmp_path / "r.rules", "-t", "\n".join(pairs)).stdout == "entailment\n" * 6
