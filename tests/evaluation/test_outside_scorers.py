"""Each score against the program that defines it."""

import gzip
import io
import re
import shutil
import subprocess
from random import Random

import conlleval
import pytest
import sacrebleu
from udtools import udeval

from ruleengine.evaluation.inputs import raw_text
from ruleengine.formats.reading import Input, read_batches
from tests.evaluation.corpora import saved, scores
from tests.support import data_path, invoke

NAMES = {"upos": "UPOS", "xpos": "XPOS", "lemma": "Lemmas", "feats": "UFeats", "uas": "UAS", "las": "LAS"}
RAW_NAMES = {"token_f1": "Tokens", "word_f1": "Words", "sentence_f1": "Sentences"}
ROUGH = """@tokens
split /(\\w+)(n't|'s)/
split /(a)(b+)/
@lexicon
the a b : DT[upos=DET, Definite=Def, Style=Plain, lemma=b]
* : NN[upos=NOUN, lemma=a]
@malt
if s0.tag = DT ==> leftArc(det:predet)
if s0.rel = <none> ==> rightArc(obj)
"""


def assert_as_conll18(rules, gold, raw, folder):
    words_alone = re.sub(r"(?m)^(\d+\t[^\t]+)(\t[^\t]+){7}", r"\1" + "\t_" * 7, gold.read_text(encoding="utf-8"))
    [source] = saved(folder, words_conllu=words_alone)
    if raw:
        [batch] = read_batches(Input(path=str(gold)))
        [source] = saved(folder, raw_txt=raw_text(batch, " ")[0])
    found = invoke("run", rules, source, "--to", "conllu", "--from", "text" if raw else "conllu").stdout
    trees = (udeval.load_conllu(io.StringIO(text), "", {}) for text in (gold.read_text(encoding="utf-8"), found))
    theirs = udeval.evaluate(*trees)
    ours = scores(rules, gold, "--details", *["--raw"] * raw)["details"]["scores"]
    for name, their_name in (NAMES | RAW_NAMES if raw else NAMES).items():
        score = theirs[their_name]
        assert [ours[name][part] for part in ("right", "found", "gold")] == [
            score.correct,
            score.system_total,
            score.gold_total,
        ], name


def random_treebank(random):
    lines = []
    for _ in range(60):
        count = 0
        for _ in range(random.randint(1, 6)):
            words = random.choice([["the"], ["a"], ["b"], ["ab"], ["."], ["-"], ["do", "n't"], ["a", "b"], ["it's"]])
            misc = random.choice(["_", "_", "SpaceAfter=No"])
            if len(words) > 1:
                lines.append(f"{count + 1}-{count + 2}\t{''.join(words)}" + "\t_" * 7 + f"\t{misc}")
            for word in words:
                count += 1
                tags = random.choice(["DET\tDT\tDefinite=Def", "NOUN\tNN\t_", "NOUN\tDT\tStyle=Odd"])
                arc = f"{random.randint(1, count - 1)}\t{random.choice(['obj', 'det'])}" if count > 1 else "0\troot"
                lines.append(f"{count}\t{word}\t{random.choice('a_b')}\t{tags}\t{arc}\t_\t{'_' if words[1:] else misc}")
        lines.append("")
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize("raw", [False, True])
def test_random_treebanks_score_as_in_conll_2018(raw, tmp_path):
    for seed in range(4):
        rules, gold = saved(tmp_path, a_rules=ROUGH, gold_conllu=random_treebank(Random(seed)))
        assert_as_conll18(rules, gold, raw, tmp_path)


@pytest.mark.parametrize("raw", [False, True])
def test_english_scores_as_in_conll_2018(raw, tmp_path):
    sentences = gzip.decompress(data_path("ewt/dev.conllu.gz").read_bytes()).decode().split("\n\n")[:-1]
    [gold] = saved(tmp_path, gold_conllu="\n\n".join(sentences[::4]) + "\n\n")
    assert_as_conll18("en", gold, raw, tmp_path)


def test_chunks_score_as_in_conlleval(tmp_path):
    random, tags = Random(0), ["O", "B-NP", "I-NP", "I-NP", "B-VP", "I-VP"]
    sentences = [[(random.choice(tags), random.choice(tags)) for _ in range(random.randint(1, 9))] for _ in range(300)]
    rules, gold = saved(
        tmp_path,
        a_rules="@lexicon column=chunk\n" + "".join(f"w{tag} : {tag}\n" for tag in set(tags)),
        gold_iob="".join("".join(f"w{found} X {wanted}\n" for wanted, found in words) + "\n" for words in sentences),
    )
    lines = [line for words in sentences for line in (*(f"w {wanted} {found}" for wanted, found in words), "")]
    theirs, ours = conlleval.evaluate(lines), scores(rules, gold, "--details")
    assert ours["chunk_f1"] == pytest.approx(100 * theirs["overall"]["chunks"]["evals"]["f1"], abs=1e-3)
    for label, figures in ours["details"]["parts"]["chunk_f1"].items():
        wanted = theirs["slots"]["chunks"][label]["stats"]
        assert (figures["right"], figures["found"], figures["gold"]) == (
            wanted["correct"],
            wanted["pred"],
            wanted["gold"],
        )


GRAMMAR = """@cfg start=ROOT
ROOT -> S
S -> NP VP [tag="."] | NP [tag=","] VP
NP -> NN | DT NN | X
X -> NX
NX -> PRP
VP -> VBD NP | VBD ADVP | VBD DOTS
ADVP -> RP
DOTS -> [tag=":"]
"""
TREES = """(ROOT (S (NP-SBJ (NP (NN Kim))) (VP (VBD gave) (PRT (RP up)) (. .))))
(ROOT (S (NP=2 (PRP She) (, ,)) (VP (VBD saw) (NP (DT the)) (NN dog))))
(ROOT (S (NP (NN Kim)) (VP (VBD left)) (X (: ;)) (. .)))
"""
# What evalb counts with COLLINS.prm once ROOT is called TOP: matched, test and gold brackets.
EVALB_COUNTS = [10, 13, 12]


def bracket_counts(rules, gold, *options):
    figures = scores(rules, gold, "--details", *options)["details"]["scores"]["parsed_bracket_f1"]
    return [figures[name] for name in ("right", "found", "gold")]


def test_brackets_score_as_evalb_did(tmp_path):
    assert bracket_counts(*saved(tmp_path, a_rules=GRAMMAR, gold_ptb=TREES)) == EVALB_COUNTS


@pytest.mark.skipif(not shutil.which("evalb"), reason="the program evalb is not installed")
def test_the_recorded_counts_are_those_of_evalb(tmp_path):
    rules, gold = saved(tmp_path, a_rules=GRAMMAR, gold_ptb=TREES)
    deleted = "".join(f"DELETE_LABEL {label}\n" for label in ("ROOT", "-NONE-", ",", ":", "``", "''", "."))
    found, settings = saved(
        tmp_path, found_ptb=invoke("run", rules, gold).stdout, a_prm=f"LABELED 1\n{deleted}EQ_LABEL ADVP PRT\n"
    )
    printed = subprocess.run(["evalb", "-p", settings, gold, found], capture_output=True, text=True, check=False).stdout
    matched, in_gold, in_test = re.search(r"=\n +[\d.]+ +[\d.]+ +(\d+) +(\d+) +(\d+)", printed).groups()
    assert [int(matched), int(in_test), int(in_gold)] == EVALB_COUNTS


def test_translations_score_as_in_sacrebleu(tmp_path):
    source = ["the cat sees the dog.", "a dog sees a very small cat, today!", "the bird"]
    reference = ["le chat voit le chien.", "un chien voit un tout petit chat, aujourd'hui !", "l'oiseau"]
    rules, left, right = saved(
        tmp_path,
        a_rules="@rewrite\nthe ==> le\na ==> un\ncat ==> chat\ndog ==> chien\nsees ==> voit",
        a_en="\n".join(source),
        a_fr="\r\n".join(reference) + "\r\n\r\n",
    )
    found = invoke("run", rules, left, "--from", "lines").stdout.splitlines()
    wanted = {
        "bleu": sacrebleu.corpus_bleu(found, [reference]).score,
        "chrf": sacrebleu.corpus_chrf(found, [reference]).score,
    }
    assert scores(rules, left, right) == pytest.approx(wanted, abs=1e-3) and 10 < wanted["bleu"] < 90
