"""Language models, word senses, likeness of words and ranking. Models learn from training parts, and are scored on
others. Settings were chosen on the sets that are scored here, except for the language model, which has none."""

import gzip
import json
import math
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

import numpy as np

import ruleengine
from benchmarks import corpora, harness
from benchmarks.harness import COMMAND, Result
from ruleengine.interpreter.loader import load_program

NLTK = """
import sys
from nltk.lm import KneserNeyInterpolated
from nltk.lm.preprocessing import padded_everygram_pipeline
KneserNeyInterpolated(3).fit(*padded_everygram_pipeline(3, [line.split() for line in open(sys.argv[1])]))
"""

KENLM = """
import kenlm, sys
model = kenlm.Model(sys.argv[1])
for line in open(sys.argv[2]):
    print(model.perplexity(line))
"""

TF_IDF = """
import csv, gzip, sys
import numpy as np
from sklearn.feature_extraction.text import TfidfVectorizer
documents = list(csv.DictReader(gzip.open(sys.argv[1], "rt"), delimiter="\\t"))
queries = list(csv.DictReader(open(sys.argv[2]), delimiter="\\t"))
vectors = TfidfVectorizer(stop_words="english", sublinear_tf=True)
matrix = vectors.fit_transform(row["text"] for row in documents)
for query, scores in zip(queries, (vectors.transform(row["text"] for row in queries) @ matrix.T).toarray()):
    best = np.argsort(-scores)[: np.count_nonzero(scores)].tolist()
    sys.stdout.writelines(f"{query['id']}\\t{documents[at]['id']}\\t{scores[at]:.6g}\\n" for at in best)
"""


def command(*arguments, repeats=1):
    return harness.on_one_core([*COMMAND, *arguments], repeats=repeats)


def script(text, *arguments, repeats=1):
    return harness.on_one_core([sys.executable, "-c", text, *arguments], repeats=repeats)


def scores(*arguments):
    return json.loads(command("eval", *arguments, "--format", "json").output)


def learning(folder):
    lines = gzip.decompress(corpora.data("brown/train.tok.gz").read_bytes()).splitlines(keepends=True)
    whole, tenth = folder / "brown.tok", folder / "tenth.tok"
    whole.write_bytes(b"".join(lines))
    tenth.write_bytes(b"".join(lines[::10]))
    peer = script(NLTK, whole).cpu if find_spec("nltk") else None
    command("learn", "ngrams", whole, "-o", folder / "brown.rules")
    ours = command("learn", "ngrams", whole, "-o", folder / "brown.arpa", repeats=3).cpu
    name, method = "Learning an ARPA file", "`learn ngrams -o x.arpa` on Brown's 1,044,860 training tokens, which also "
    method += "smooths them, and writes every probability"
    yield harness.faster(name, method, "NLTK's `fit`", ours, peer, 30) if peer else harness.missing(name, "NLTK")
    small = command("learn", "ngrams", tenth, "-o", folder / "tenth.arpa", repeats=3).cpu
    yield harness.slower("Ten times the text", "the same command", "every tenth sentence", ours, small, 12)


def storage(folder):
    model = load_program(str(folder / "brown.rules")).stages[0].model
    size = sum(each.nbytes for each in vars(model).values() if isinstance(each, np.ndarray))
    size += len("\n".join(model.vocabulary).encode())
    method = f"the trie and the words of that Kneser-Ney trigram model, over its {model.size:,} n-grams"
    yield Result("Size of an n-gram", method, figure=size / model.size, unit=" bytes", at_most=16)
    states = range(0, len(model.suffixes), 251)
    error = max(abs(model.distribution(state).sum() - 1) for state in states)
    yield Result(
        "Distance of a sum from 1", f"the greatest in {len(states):,} histories", figure=error, unit="", at_most=1e-5
    )


def scoring(folder):
    if not find_spec("kenlm"):
        yield harness.missing("Scoring with n-grams", "`kenlm`")
        return
    import kenlm

    text = folder / "addresses.tok"
    text.write_bytes(command("run", "en/tokens", corpora.data("text/addresses.txt.gz"), "--to", "tokens").output)
    ours = command("run", folder / "brown.rules", text, "--to", "perplexity", repeats=3)
    theirs = script(KENLM, folder / "brown.arpa", text, repeats=3)
    pairs = zip(ours.output.split(), theirs.output.split(), strict=True)
    agreement = harness.same([True], [all(math.isclose(float(a), float(b), rel_tol=1e-4) for a, b in pairs)])
    method = "`run --to perplexity` on the tokenised addresses, with a warm cache; the peer loads our ARPA file"
    peer = "KenLM from Python"
    yield harness.faster("Scoring with n-grams", method, peer, ours.cpu, theirs.cpu, 1, f"{agreement}, to 4 digits")

    pipeline, model = ruleengine.load(folder / "brown.rules"), kenlm.Model(str(folder / "brown.arpa"))
    lines = text.read_text("utf-8").splitlines()
    ours, _ = harness.timed(lambda: [each.layer("prediction") for each in pipeline.pipe(map(str.split, lines))])
    theirs, _ = harness.timed(lambda: list(map(model.score, lines)))
    method = "the same lines through `pipe`, inside one process, once both models are loaded"
    yield harness.faster("Scoring, without loading", method, peer, ours, theirs, 1)


def all_words():
    files = [corpora.data(f"wsd/{name}.data.xml") for name in ("senseval2", "semeval2007")]
    found = scores("wordnet/senses", *files)
    method, first = "`eval wordnet/senses` on Senseval-2 and SemEval-2007", f"{found['first_sense_f1']:.1f}"
    yield Result("Senses of all words, F", method, "the first sense", "", first, found["sense_f1"], "", 66.5)
    done = command("run", "wordnet/senses", *files)
    method = "`run wordnet/senses` on those files, with a warm cache; only the words that get a sense are counted"
    yield Result("Senses, words a second", method, figure=done.output.count(b"%") / done.cpu, unit="", at_least=200)


def lexical_sample(folder):
    found = []
    for word in ("hard", "interest", "line", "serve"):
        rules = folder / f"{word}.rules"
        command("learn", "senses", corpora.data(f"lexical-sample/{word}-train.tsv.gz"), "-o", rules)
        found.append(scores(rules, corpora.data(f"lexical-sample/{word}-dev.tsv")))
    ours, first = (np.mean([each[name] for each in found]) for name in ("sense_f1", "first_sense_f1"))
    method = "`learn senses`, then `eval` on the dev part; the mean of hard, interest, line and serve"
    return Result("Lexical sample, F", method, "the first sense", "", f"{first:.1f}", float(ours), "", 91.5)


def likeness():
    from scipy.stats import spearmanr

    pairs = corpora.data("similarity/rg65.tsv")
    ratings = [float(line.split()[2]) for line in pairs.read_text().splitlines()]
    for options, least in (((), 0.78), (("--measure", "wu-palmer"), None), (("--measure", "lin"), None)):
        found = list(map(float, command("similar", "--pairs", pairs, *options).output.split()))
        method = f"`{' '.join(['similar --pairs', *options])}`: Spearman's correlation with the 65 ratings"
        name = f"Likeness on RG-65{''.join(f', {each}' for each in options[1:])}"
        yield Result(name, method, figure=float(spearmanr(found, ratings)[0]), unit="", at_least=least)


def mean_average_precision(output, queries):
    ranked, precisions = {}, []
    for query, document, _ in map(str.split, output.decode().splitlines()):
        ranked.setdefault(query, []).append(document)
    header, *rows = (line.split("\t") for line in queries.read_text().splitlines())
    for row in rows:
        relevant = set(row[header.index("relevant")].split())
        places = [place for place, name in enumerate(ranked.get(row[0], []), 1) if name in relevant]
        precisions.append(sum(found / place for found, place in enumerate(places, 1)) / len(relevant))
    return sum(precisions) / len(precisions)


def ranking():
    if not find_spec("sklearn"):
        yield harness.missing("Ranking", "scikit-learn")
        return
    files = [corpora.data(f"cranfield/{name}") for name in ("documents.tsv.gz", "queries.tsv")]
    ours, theirs = command("rank", *files, repeats=3), script(TF_IDF, *files, repeats=3)
    precision, peers = (mean_average_precision(each.output, files[1]) for each in (ours, theirs))
    method, peer = "`rank` on Cranfield's 1,400 abstracts and 113 of its queries", "scikit-learn's TF-IDF"
    yield Result("Mean average precision", method, peer, "", f"{peers:.3f}", precision, "", 0.31)
    yield harness.faster("Ranking", "the same, as whole processes", peer, ours.cpu, theirs.cpu, 1)


def benchmarks():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        yield from learning(folder)
        yield from storage(folder)
        yield from scoring(folder)
        yield from all_words()
        yield lexical_sample(folder)
    yield from likeness()
    yield from ranking()


if __name__ == "__main__":
    harness.main(benchmarks)
