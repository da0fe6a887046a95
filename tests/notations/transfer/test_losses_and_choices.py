"""No content word goes without a notice, and a language model chooses among alternatives."""

import itertools
import random

import pytest

from ruleengine.formats.reading import Input
from ruleengine.formats.views import format_sentence
from ruleengine.interpreter.loader import load_text
from ruleengine.interpreter.running import run_input

WORDS = [
    ("Ann", "PROPN", 2, "nsubj"),
    ("did", "AUX", 4, "aux"),
    ("often", "ADV", 4, "advmod"),
    ("sing", "VERB", 0, "root"),
]
TREE = "".join(f"{n}\t{w}\t_\t{tag}\t_\t_\t{head}\t{rel}\t_\t_\n" for n, (w, tag, head, rel) in enumerate(WORDS, 1))


def run(rules, text=TREE, format="conllu"):
    [batch] = run_input(load_text(rules).checked(), Input(text=text, format=format))
    return batch


@pytest.mark.parametrize(
    ("rules", "text", "lost"),
    [
        ("@transfer\n[?V, aux: did, ...] ==> [?V, ...]", "Often sing", ["Ann"]),
        ("@transfer orphans=keep\n[?V, aux: did, ...] ==> [?V, ...]", "Ann often sing", []),
        ("@transfer orphans=keep\n[?V, aux: did, advmod: ?A] ==> [?V, _, ?A]", "Ann sing often", []),
        ("@transfer orphans=keep\n[did, ...] ==> []", "Often sing", ["Ann"]),
        ("@transfer\n[?V, advmod: often, ...] ==> [?V, ...]", "Ann did sing", []),
        ("@transfer\n[?V, advmod: [], ...] ==> [?V, ...]", "Ann did sing", ["often"]),
        ("@transfer\n[VERB, ...] ==> [chante, ...]", "Ann did often chante", []),
        ("@transfer\n[VERB, advmod: ?A, ...] ==> [?A, ...]", "Ann did often", ["sing"]),
        ("@transfer\n[sing, ...] ==> []", "", ["Ann often"]),
        ("@transfer\nADV ==> []; AUX ==> []; Ann ==> []", "Sing", ["often"]),
        ("@rewrite\nAUX ADV ==> []", "Ann sing", ["often"]),
        ("@rewrite\nADV VERB ==> chante", "Ann did chante", ["often sing"]),
        ("@rewrite\noften VERB ==> chante", "Ann did chante", []),
    ],
)
def test_lost_words_are_reported(rules, text, lost):
    batch = run(rules)
    assert format_sentence(batch, 0, "text") == text
    assert [(found.code, found.message.split('"')[1]) for found in batch.problems] == [("lost-words", x) for x in lost]


@pytest.mark.parametrize("seed", range(4))
def test_the_choice_equals_exhaustive_search(seed):
    rng = random.Random(seed)
    lines = (" ".join(["<s>", *rng.choices("abcd", k=5), "</s>"]) for _ in range(12))
    model = "\n".join(["@ngrams m order=3", *lines, ""])
    offers = {word: rng.sample(["a", "b", "c", "d", "a b", "[]"], 3) for word in "xyz"}
    rules = "\n".join(f"{word} ==> {' | '.join(offer)}" for word, offer in offers.items())
    words = ["a", *rng.choices("xyz", k=4)]
    chosen = run(f"{model}@transfer fluency=m\n{rules}", " ".join(words), "tokens")
    every = (" ".join(each).replace("[]", "") for each in itertools.product(*(offers.get(w, [w]) for w in words)))
    best = max(scores.log_best() for scores in run(model, "\n".join(every), "tokens").scores)
    assert chosen.scores[0].log_best() == pytest.approx(best)


def test_entries_of_a_table_are_alternatives(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "t.tsv").write_text("bank\tbanque\nbank\trive\n")
    rules = '@ngrams m order=2\n<s> rive </s>\n@transfer table="t.tsv"'
    texts = [format_sentence(run(rules + more, "bank", "tokens"), 0, "text") for more in ("", " fluency=m")]
    assert texts == ["banque", "rive"]
    assert [found.code for found in load_text(rules + " fluency=other").diagnostics] == ["bad-option"]
