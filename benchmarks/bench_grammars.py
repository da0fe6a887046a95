"""Chart parsing beside NLTK's parsers."""

import math
import tempfile
from pathlib import Path

import nltk

import ruleengine
from benchmarks import corpora, harness
from ruleengine.api.sentence import place_of
from ruleengine.interpreter.loader import load_program
from ruleengine.interpreter.running import run_batch
from ruleengine.model.batch import Batch


def atis():
    path = corpora.data("grammars/large/atis.cfg")
    lines = path.with_name("atis_sentences.txt").read_text("latin-1").splitlines()
    listed = [line.split(":", 1) for line in lines if line[:1].isdigit()]
    sentences = [text.split() for _, text in listed]
    grammar = nltk.CFG.fromstring(path.read_text("latin-1"))
    parser, vocabulary = (
        nltk.LeftCornerChartParser(grammar, max_time=None),
        {part for each in grammar.productions() for part in each.rhs()},
    )

    def has_parse(words):
        whole = {"start": 0, "end": len(words), "lhs": grammar.start(), "is_complete": True}
        return vocabulary.issuperset(words) and any(True for _ in parser.chart_parse(words).select(**whole))

    theirs, accepted = harness.timed(lambda: list(map(has_parse, sentences)), 1)
    program = load_program(path)
    ours, counts = harness.timed(
        lambda: [each.count() for each in run_batch(program, Batch.of_words(sentences)).parses], 1
    )
    harness.same(counts, [int(count) for count, _ in listed])
    harness.same(list(map(bool, counts)), accepted)
    method = (
        "98 sentences, 5,517 productions, first run after loading; we count the parses, NLTK only builds its charts"
    )
    agreement = "the listed counts; the same sentences accepted"
    return harness.faster("Counting ATIS parses", method, "NLTK LeftCornerChartParser", ours, theirs, 10, agreement)


def viterbi():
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
    ours, (_, scores) = harness.timed(best, 5)
    harness.same([f"{math.exp(each.log_best()):.6g}" for each in scores], [f"{tree.prob():.6g}" for tree in trees])
    method = (
        f"the grammar that `learn grammar` reads off GUM ({len(grammar.productions()):,} productions), the first three "
        "dev sentences of 10 to 15 tags, from lists of strings to printed trees; the best of 5 runs, one for NLTK"
    )
    return harness.faster(
        "Best parses with a treebank grammar", method, "NLTK ViterbiParser", ours, theirs, 500, "equal probabilities"
    )


def benchmarks():
    yield atis()
    yield viterbi()


if __name__ == "__main__":
    harness.main(benchmarks)
