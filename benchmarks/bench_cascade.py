"""Brill rules, a chunk cascade and Porter's stemmer beside NLTK: once loaded, from lists of strings to printed lines.
Each side runs once over the text of EWT train."""

import random
from collections import Counter, defaultdict
from itertools import chain

import ruleengine
from benchmarks import corpora, harness
from ruleengine.model.typography import fold
from ruleengine.syntax.quoting import quote


def printed(pipeline, sentences, view):
    return [sentence.format(view) for sentence in pipeline.pipe(sentences)]


def mending_rules(gold, likeliest, count):
    """Rules that each mend an error of the likeliest tags, so that they fire as learned ones do."""
    shapes = [
        [("tag", -1)],
        [("tag", 1)],
        [("tag", -1), ("tag", 1)],
        [("word", 0), ("tag", -1)],
        [("word", -1)],
        [("tag", -2), ("tag", -1)],
    ]
    chooser, found = random.Random(1), Counter()
    for sentence in gold:
        columns = {"word": [word for word, _ in sentence], "tag": [likeliest[word] for word, _ in sentence]}
        for at in range(2, len(sentence) - 1):
            if columns["tag"][at] != sentence[at][1]:
                conditions = tuple(
                    (name, offset, columns[name][at + offset]) for name, offset in chooser.choice(shapes)
                )
                found[columns["tag"][at], sentence[at][1], conditions] += 1
    return [rule for rule, _ in found.most_common(count)]


def brill(gold, many):
    from nltk.tag import BrillTagger, UnigramTagger
    from nltk.tag.brill import Pos, Word
    from nltk.tbl import Rule

    counts = defaultdict(Counter)
    for word, tag in chain.from_iterable([*gold, *many]):
        counts[word][tag] += 1
    likeliest = {word: tags.most_common(1)[0][0] for word, tags in counts.items()}
    rules = mending_rules(gold, likeliest, 1000)
    lines = ["@lexicon", *(f"{quote(word)} : {quote(tag)}" for word, tag in likeliest.items()), "@brill"]
    for old, new, conditions in rules:
        tests = " and ".join(f"{name}[{offset}] = {quote(value)}" for name, offset, value in conditions)
        lines.append(f"{quote(old)} > {quote(new)} if {tests}")
    pipeline, features = ruleengine.loads("\n".join(lines)), {"tag": Pos, "word": Word}
    tagger = BrillTagger(
        UnigramTagger(model=likeliest),
        [Rule("", old, new, [(features[name]([at]), value) for name, at, value in tests]) for old, new, tests in rules],
    )
    sentences = [[word for word, _ in sentence] for sentence in many]
    ours, result = harness.timed(lambda: printed(pipeline, sentences, "tagged"), 1)
    theirs, expected = harness.timed(lambda: [" ".join(map("/".join, tagger.tag(words))) for words in sentences], 1)
    method = (
        f"a lexicon and the same {len(rules):,} rules on {sum(map(len, many)):,} tokens, from lists to lines; CPU time"
    )
    return harness.faster(
        "Brill tagging", method, "NLTK `BrillTagger`", ours, theirs, 20, harness.same(result, expected)
    )


def chunks(many):
    from nltk import RegexpParser

    # A bare IN would also match the word IN, which the corpus holds.
    rules = "NP = [tag=DT]? /JJ.*/* /NN.*/+\nPP = [tag=IN] NP\nVP = /VB.*/ (NP | PP)+"
    pipeline = ruleengine.loads(f"@chunks repeat=no\n{rules}")
    parser = RegexpParser("NP: {<DT>?<JJ.*>*<NN.*>+}\nPP: {<IN><NP>}\nVP: {<VB.*><NP|PP>+}", root_label="ROOT")

    def line(item):
        if isinstance(item, tuple):
            return f"({item[1]} {item[0].replace('(', '-LRB-').replace(')', '-RRB-')})"
        if item.label() == "ROOT" and len(item) == 1:
            return line(item[0])
        return f"({item.label()} {' '.join(map(line, item))})"

    ours, result = harness.timed(lambda: printed(pipeline, many, "tree"), 1)
    theirs, expected = harness.timed(lambda: [line(parser.parse(sentence)) for sentence in many], 1)
    method = f"three rules on {sum(map(len, many)):,} tagged tokens, from lists to lines; CPU time"
    return harness.faster(
        "Chunk cascade", method, "NLTK `RegexpParser`", ours, theirs, 10, harness.same(result, expected)
    )


def porter():
    from nltk.stem import PorterStemmer

    words = corpora.data("porter/voc.txt").read_text().split()
    # In running text we keep a word that would lose all its letters, and the peers do not.
    words = [word for word in words if word.strip("'") != "s"]
    sentences = [words[at : at + 20] for at in range(0, len(words), 20)]
    pipeline, method = ruleengine.load("porter"), f"{len(words):,} distinct words, from lists to lines; CPU time"
    ours, result = harness.timed(lambda: printed(pipeline, sentences, "stems"), 1)
    stemmer = PorterStemmer(PorterStemmer.ORIGINAL_ALGORITHM)
    theirs, expected = harness.timed(lambda: [" ".join(map(stemmer.stem, sentence)) for sentence in sentences], 1)
    yield harness.faster(
        "Porter's stemmer", method, "NLTK `PorterStemmer`", ours, theirs, 5, harness.same(result, expected)
    )
    try:
        from Stemmer import Stemmer
    except ImportError:
        yield harness.missing("Porter's stemmer", "PyStemmer")
        return
    native = Stemmer("porter", 0)
    theirs, expected = harness.timed(lambda: [" ".join(native.stemWords(sentence)) for sentence in sentences], 1)
    yield harness.faster(
        "Porter's stemmer", method, "PyStemmer (C)", ours, theirs, None, harness.same(result, expected)
    )


def benchmarks():
    # Our rules take curly and straight quotes alike, and NLTK's do not.
    dev, many = ([[(fold(word), tag) for word, tag in each] for each in corpora.ewt(part)] for part in ("dev", "train"))
    yield brill(dev, many)
    yield chunks(many)
    yield from porter()


if __name__ == "__main__":
    harness.main(benchmarks)
