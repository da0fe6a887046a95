"""Learning Brill rules beside NLTK, the English tagger beside NLTK, and constraints beside vislcg3."""

import json
import random
import sys
import tempfile
from collections import Counter, defaultdict
from itertools import islice, pairwise
from pathlib import Path

from benchmarks import corpora, harness
from ruleengine.interpreter.loader import load_text
from ruleengine.learning.tagger.templates import templates_in
from ruleengine.learning.tagger.transformations import TransformationLearner
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.syntax.quoting import quote

RULES = 200


def tags_by_word(sentences):
    counts = defaultdict(Counter)
    for sentence in sentences:
        for word, tag in sentence:
            counts[word][tag] += 1
    return {word: [tag for tag, _ in seen.most_common()] for word, seen in counts.items()}


def as_template(template):
    names = {"Pos": "tag", "Word": "word"}
    tests = [f"{names[type(f).__name__]}{list(f.positions)} = V{n}" for n, f in enumerate(template._features)]
    return f"#t(A,B,V0,V1,V2): A > B if {' and '.join(tests)}"


def brill_learning():
    from nltk.tag import BrillTaggerTrainer, DefaultTagger, UnigramTagger
    from nltk.tag.brill import brill24

    corpus = corpora.ewt()
    sentences, others = corpus[: len(corpus) // 4], corpus[len(corpus) // 4 :]
    first = UnigramTagger(
        model={word: tags[0] for word, tags in tags_by_word(others).items()}, backoff=DefaultTagger("NN")
    )
    templates = templates_in(load_text("@templates\n" + "\n".join(map(as_template, brill24()))).checked())

    def ours():
        words = [[word for word, _ in sentence] for sentence in sentences]
        batch, gold = Batch.of_words(words), Column.of(tag for sentence in sentences for _, tag in sentence)
        batch.columns["xpos"] = batch.column("form").map(lambda word: first.tag([word])[0][1])
        learned = islice(TransformationLearner(batch, gold, "xpos", templates).learn(2), RULES)
        return [each.fixed - each.broken for each in learned]

    def theirs():
        trainer = BrillTaggerTrainer(first, brill24(), deterministic=True)
        return trainer.train(sentences, max_rules=RULES).train_stats("rulescores")

    (our_time, our_gains), (their_time, their_gains) = harness.timed(ours), harness.timed(theirs, 1)
    # Rules differ where they tie, and ours may also ask for the edge of the sentence, which NLTK's cannot.
    if len(our_gains) != len(their_gains) or sum(our_gains) < 0.99 * sum(their_gains):
        raise SystemExit(f"our rules gain {sum(our_gains)}, and NLTK's {sum(their_gains)}")
    return harness.faster(
        "Learning Brill rules",
        f"{RULES} rules from Brill's 24 templates, on {sum(map(len, sentences)):,} words of EWT; CPU time",
        "NLTK `BrillTaggerTrainer`",
        our_time,
        their_time,
        at_least=20,
        agreement=f"our rules mend {sum(our_gains):,} tags, theirs {sum(their_gains):,}",
    )


def english_tagger(folder):
    from nltk.tag.perceptron import PerceptronTagger

    random.seed(0)
    peer = PerceptronTagger(load=False)
    peer.train(corpora.ewt())
    model, text = folder / "model.json", folder / "text.txt"
    model.write_text(json.dumps(peer.encode_json_obj()), encoding="utf-8")
    corpora.write_addresses(text)
    ours = harness.run([*harness.COMMAND, "run", "en/tagger", text], repeats=2)
    theirs = harness.run([sys.executable, Path(__file__).with_name("nltk_tagger.py"), model], stdin=text)
    our_tokens, their_tokens = Counter(ours.output.split()), Counter(theirs.output.split())
    shared = (our_tokens & their_tokens).total() / our_tokens.total()
    if shared < 0.85:
        raise SystemExit(f"the two taggers share only {shared:.1%} of their words and tags")
    return harness.faster(
        "`run en/tagger`",
        f"{our_tokens.total():,} words from raw text to word/TAG (the addresses), whole process; CPU time",
        "NLTK's tokenisers and perceptron tagger, trained on EWT",
        ours.cpu,
        theirs.cpu,
        at_least=20,
        agreement=f"{shared:.1%} of our words and tags are in their output",
    )


def fifty_constraints(sentences, lexicon):
    """Each as we write it and as CG-3 does: a tag is removed beside, or near, a tag that it hardly ever meets."""
    tags = [tag for tag, _ in Counter(tag for s in sentences for _, tag in s).most_common(30) if tag.isalpha()]
    pairs = Counter(pair for sentence in sentences for pair in pairwise(tag for _, tag in sentence))
    chances = Counter(
        (left[0], tag) for s in sentences for left, right in pairwise(lexicon[w] for w, _ in s) for tag in right
    )
    # CG-3 prunes as it goes, and we after finding all matches. That is the same if no word can be both tags.
    together = {(first, second) for listed in lexicon.values() for first in listed for second in listed}
    ranked = sorted(
        ((left, right) for left in tags for right in tags if (left, right) not in together),
        key=lambda pair: (pairs[pair] + 1) / (chances[pair] + 1),
    )
    shapes = [
        ("remove {1} if {0}[+sure] _", "REMOVE ({1}) IF (-1C ({0}));"),
        ("remove {0} if _ {1}[+sure]", "REMOVE ({0}) IF (1C ({1}));"),
        ("remove {1} if {0} _ unless _ {0}", "REMOVE ({1}) IF (-1 ({0})) (NOT 1 ({0}));"),
        ("remove {1} if {0}[+sure] [] _", "REMOVE ({1}) IF (-2C ({0}));"),
        ("remove {1} if {0} []* _", "REMOVE ({1}) IF (-1* ({0}));"),
    ]
    return [[shape.format(*pair) for shape in shapes[number % 5]] for number, pair in enumerate(ranked[:50])]


def constraints(folder):
    if not harness.program("vislcg3"):
        return harness.missing("Fifty constraints", "vislcg3")
    sentences = [
        [(word, tag) for word, tag in sentence if word.isalnum() and tag.isalpha()] for sentence in corpora.ewt()
    ]
    sentences = list(filter(None, sentences))
    lexicon = tags_by_word(sentences)
    our_rules, their_rules = zip(*fifty_constraints(sentences, lexicon), strict=True)
    entries = [f"{quote(word)} : {', '.join(tags)}" for word, tags in lexicon.items()]
    cohorts = {w: f'"<{w}>"\n' + "".join(f'\t"w" {tag}\n' for tag in tags) for w, tags in lexicon.items()}
    texts = [[word for word, _ in sentence] for sentence in sentences]
    files = {
        "ours.rules": "\n".join(["@lexicon", *entries, "@constraints", *our_rules]),
        "ours.txt": "".join(" ".join(words) + "\n" for words in texts),
        "theirs.cg3": "\n".join(['DELIMITERS = "<.>";', "SECTION", *their_rules]),
        "theirs.txt": "".join("".join(map(cohorts.get, words)) + '"<.>"\n\t"w" END\n' for words in texts),
    }
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    command = [*harness.COMMAND, "run", folder / "ours.rules", "--from", "tokens", "--to", "candidates"]
    ours = harness.run(command, stdin=folder / "ours.txt", repeats=2)
    theirs = harness.run(["vislcg3", "-g", folder / "theirs.cg3"], stdin=folder / "theirs.txt")
    left = [token.rpartition("/")[2].split("|") for token in ours.output.decode().split()]
    their_left = [cohort.split()[2::2] for cohort in theirs.output.decode().split('"<')[1:]]
    removed = sum(len(lexicon[word]) for words in texts for word in words) - sum(map(len, left))
    return harness.faster(
        "Fifty constraints",
        f"{len(left):,} words of EWT, which lose {removed:,} candidates; whole process, with our lexicon; CPU time",
        "`vislcg3`",
        ours.cpu,
        theirs.cpu,
        at_least=1,
        agreement=harness.same(left, [tags for tags in their_left if tags != ["END"]]),
    )


def benchmarks():
    with tempfile.TemporaryDirectory() as folder:
        yield brill_learning()
        yield constraints(Path(folder))
        yield english_tagger(Path(folder))


if __name__ == "__main__":
    harness.main(benchmarks)
