"""`learn translator` and `learn dictionary`, on a language made for the purpose."""

import itertools
import random

import numpy as np
import pytest

from ruleengine.algorithms.alignment.grids import Links, Side
from ruleengine.learning.translator.extraction import extract
from ruleengine.learning.translator.tuning import bleu_statistics, log_bleu
from ruleengine.model.arrays import bounds_of
from tests.support import invoke

NOUNS = {"dog": "le chien", "cat": "le chat", "bird": "l'oiseau", "bear": "l'ours", "child": "l'enfant"}
COLOURS = {"": "", "black ": " noir", "white ": " blanc", "red ": " rouge"}
VERBS = {"sees": "voit", "follows": "suit", "likes": "aime"}
ENDS = {".": ".", " in London.": " à Londres.", "?": " ?", ' "today".': ' "maintenant".'}


def pairs():
    phrases = [(f"the {c}{n}", NOUNS[n] + COLOURS[c]) for n in NOUNS for c in COLOURS]
    made = [
        (f"T{one[0][1:]} {verb} {other[0]}{end}", f"L{one[1][1:]} {VERBS[verb]} {other[1]}{ENDS[end]}")
        for one, verb, other, end in itertools.product(phrases, VERBS, phrases, ENDS)
    ]
    return random.Random(0).sample(made, 260)


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    folder = tmp_path_factory.mktemp("parallel")
    for name, lines in zip(("a.en", "a.fr"), zip(*pairs()[20:], strict=True), strict=True):
        (folder / name).write_text("\n".join(lines), "utf-8")
    return folder / "a.en", folder / "a.fr"


def test_a_learned_pack_translates_new_sentences_and_yields_to_a_line(corpus, tmp_path):
    pack = tmp_path / "no: pack"
    assert "on 24 held-back pairs" in invoke("learn", "translator", *corpus, "-o", pack).stderr
    sources, targets = zip(*pairs()[:20], strict=True)
    assert invoke("run", pack, input="\n".join(sources)).stdout.replace("\xa0", " ").splitlines() == list(targets)
    assert invoke("lint", pack).stdout == "no findings\n"
    assert invoke("fmt", "--check", pack).exit_code == 0

    with open(pack / "main.rules", "a") as main:
        main.write("dog ==> ours\n")
    assert invoke("run", pack, "-t", "The cat sees the dog.").stdout == "Le chat voit l'ours.\n"
    assert invoke("learn", "translator", *corpus, "-o", pack).exit_code == 2
    assert "dog ==> ours" in (pack / "main.rules").read_text("utf-8")


def test_a_refused_corpus_leaves_no_folder(corpus, tmp_path):
    (tmp_path / "short").write_text("Le chat.\n")
    done = invoke("learn", "translator", corpus[0], tmp_path / "short", "-o", tmp_path / "pack")
    assert "a.en:2: error[unequal-files]" in done.stderr and not (tmp_path / "pack").exists()


def test_a_line_that_is_long_only_once_split_is_named(tmp_path):
    (tmp_path / "a").write_text("yes\n" + "a," * 150)
    (tmp_path / "b").write_text("oui\nnon")
    done = invoke("learn", "translator", tmp_path / "a", tmp_path / "b", "-o", tmp_path / "pack")
    assert "a:2: notice[limit]: this line of 300 words" in done.stderr
    assert invoke("run", tmp_path / "pack", "-t", "Yes").stdout == "Oui\n"


def test_a_dictionary_serves_transfer(corpus, tmp_path):
    invoke("learn", "dictionary", *corpus, "-o", tmp_path / "d.rules")
    rows = (tmp_path / "d.tsv").read_text("utf-8").splitlines()
    assert f"London\tLondres\t{corpus[0].read_text().count('London')}" in rows
    assert invoke("run", tmp_path / "d.rules", "-t", "The bird likes London").stdout == "L'oiseau aime Londres\n"


def test_a_dictionary_of_lemmas(corpus, tmp_path):
    (tmp_path / "en.rules").write_text("@lexicon column=upos\nsees : VERB[lemma=see]\n* : X")
    table = invoke("learn", "dictionary", *corpus, "--rules", tmp_path / "en.rules").stdout
    assert table.startswith("source\ttarget\tupos\tcount\n") and "\nsee\tvoit\tVERB\t" in table


def test_phrases_are_scored_both_ways():
    source, target = Side.of([["a", "b"], ["a"], ["a"]]), Side.of([["y", "x"], ["x"], ["z", "w"]])
    entries = extract(source, target, Links(np.arange(4), np.array([1, 0, 2, 3])), 2)
    found = dict(zip(zip(entries.sources, entries.targets, strict=True), entries.numbers.tolist(), strict=True))
    assert set(found) == {("a", "x"), ("a", "z"), ("a", "z w"), ("b", "y"), ("a b", "y x")}
    assert found["a", "x"] == pytest.approx([1.3 / 4, 1.3 / 2, 2 / 3, 1, 2])
    assert found["a", "z w"] == pytest.approx([0.3 / 4, 0.3, 1 / 3, 1, 1])


def test_the_tuners_bleu_is_sacrebleus():
    sacrebleu, draw = pytest.importorskip("sacrebleu"), random.Random(0)
    references = [draw.choices(range(3), k=draw.randint(4, 12)) for _ in range(30)]
    owners = sorted(draw.choices(range(30), k=90))
    found = [draw.choices(range(4), [5, 5, 5, 1], k=draw.randint(0, 12)) for _ in owners]
    (words, bounds), reference = (
        (np.array(list(itertools.chain(*own))), bounds_of(list(map(len, own)))) for own in (found, references)
    )
    sums = bleu_statistics(words, bounds, np.array(owners), *reference).sum(0)
    ours, theirs = ([" ".join(map(str, each)) for each in own] for own in (found, [references[at] for at in owners]))
    expected = sacrebleu.corpus_bleu(ours, [theirs])
    assert sums.tolist() == [*expected.counts, *expected.totals, expected.ref_len]
    value, gradient = log_bleu(sums)
    assert 100 * np.exp(value) == pytest.approx(expected.score, rel=0.01)
    assert gradient[:-1] == pytest.approx(
        [(log_bleu(sums + step)[0] - value) * 1e5 for step in np.eye(9)[:-1] / 1e5], rel=1e-3
    )
