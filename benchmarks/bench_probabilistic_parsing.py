"""Best parses beside NLTK's Viterbi parser, once both are loaded."""

import math
import tempfile
from pathlib import Path

import nltk

import ruleengine
from benchmarks import corpora, harness
from ruleengine.api.sentence import place_of


def benchmarks():
    dev = map(nltk.Tree.fromstring, corpora.data("gum/dev.ptb").read_text("utf-8").splitlines())
    sentences = [tags for tree in dev if 10 <= len(tags := [tag for _, tag in tree.pos()]) <= 15][:3]
    with tempfile.TemporaryDirectory() as folder:
        rules, pcfg = Path(folder, "gum.rules"), Path(folder, "gum.pcfg")
        harness.run([*harness.COMMAND, "learn", "grammar", corpora.data("gum/train.ptb.gz"), "-o", rules])
        harness.run([*harness.COMMAND, "convert", rules, "-o", pcfg])
        grammar, pipeline = nltk.PCFG.fromstring(pcfg.read_text("utf-8")), ruleengine.load(pcfg)
    parser = nltk.ViterbiParser(grammar, max_time=None)

    def best():
        parsed = list(pipeline.pipe(sentences))
        return [sentence.format("tree") for sentence in parsed], place_of(parsed[0])[0].scores

    theirs, trees = harness.timed(lambda: [next(parser.parse(tags)) for tags in sentences], 1)
    ours, (_, scores) = harness.timed(best, 1)
    harness.same([f"{math.exp(each.log_best()):.6g}" for each in scores], [f"{tree.prob():.6g}" for tree in trees])
    method = (
        f"the grammar that `learn grammar` reads off GUM ({len(grammar.productions()):,} productions), the first three "
        "dev sentences of 10 to 15 tags, from lists of strings to printed trees; the first run after loading"
    )
    yield harness.faster(
        "Best parses with a treebank grammar", method, "NLTK ViterbiParser", ours, theirs, 500, "equal probabilities"
    )


if __name__ == "__main__":
    harness.main(benchmarks)
