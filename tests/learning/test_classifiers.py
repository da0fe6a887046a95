import json
import math
import random
from collections import Counter
from pathlib import Path

import pytest

import ruleengine
from tests.support import data_path, errors, invoke, output


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def done(*arguments):
    result = invoke(*arguments)
    assert result.exit_code == 0, result.output
    return result.stdout


def scores(*arguments):
    return json.loads(done("eval", *arguments, "--format", "json"))


def write_texts(name, texts):
    Path(name).write_text("".join(json.dumps({"label": label, "text": text}) + "\n" for label, text in texts))


def drawn(seed, size, labels="xyz"):
    rng = random.Random(seed)
    chosen = [*labels, *rng.choices(labels, k=size)]
    return [(label, " ".join(rng.choices(["aa", "bb", "cc", label * 2], k=rng.randint(1, 6)))) for label in chosen]


def posterior(examples, features, k):
    """The textbook's naive Bayes, from pairs of a label and its features."""
    known, sizes = {each for _, own in examples for each in own}, Counter(label for label, _ in examples)
    joint = {}
    for label, size in sizes.items():
        counts = Counter(each for own_label, own in examples if own_label == label for each in own)
        chances = ((counts[each] + k) / (counts.total() + k * len(known)) for each in features if each in known)
        joint[label] = size * math.prod(chances)
    return {label: value / sum(joint.values()) for label, value in joint.items()}


@pytest.mark.parametrize("binary", [False, True])
def test_naive_bayes_equals_the_twin(binary):
    texts, bag = drawn(binary, 12), set if binary else list
    write_texts("train.jsonl", texts)
    done("learn", "classifier", "train.jsonl", "-k", "0.5", *["--binary"] * binary, "-o", "x.rules")
    pipeline, examples = ruleengine.load("x.rules"), [(label, bag(text.split())) for label, text in texts]
    for _, text in drawn(9, 20, "xyzw"):
        expected, [sentence] = posterior(examples, bag(text.split()), 0.5), pipeline.run(text)
        assert expected[sentence.format()] == pytest.approx(max(expected.values()), rel=1e-3)
        assert float(sentence.format("prob")) == pytest.approx(max(expected.values()), rel=1e-3)


@pytest.mark.parametrize("method", ["ngrams", "hmm"])
def test_models_of_classes_know_the_order_of_words(method):
    def text(order, rng):
        return " ".join(order.split() * rng.randint(1, 3))

    rng, orders = random.Random(0), {"it's up": 'do * "re" mi', "down": 'mi "re" * do'}
    for name in ("train.jsonl", "test.jsonl"):
        write_texts(name, [(label, text(order, rng)) for label, order in orders.items() for _ in range(20)])
    done("learn", "classifier", "train.jsonl", "--method", method, "-o", "x.rules")
    assert scores("x.rules", "test.jsonl") == {"accuracy": 100}
    assert done("run", "x.rules", "-t", 'do * "re" mi fa', "-t", 'MI "re" * do') == "it's up\ndown\n"
    assert ruleengine.lint("x.rules") == []


MODELS = {
    "a": "@ngrams order=1 smoothing=add-k{}\n<s> x x y </s>\n",
    "b": "@hmm{}\n<s> -> P 0.5, Q 0.5\nP -> P 0.5, </s> 0.5\nQ -> P 0.9, </s> 0.1\nP : x 0.2, y 0.8\nQ : x 1.0\n",
    "c": "@hmm{}\n<s> -> Q 1.0\nQ -> Q 0.7, </s> 0.3\nQ : x 0.4, y 0.6\n",
}


@pytest.mark.parametrize("text", ["x", "y y", "x x x x", "y x y x y", "x\n\ny y"])
def test_classes_follow_bayes_rule_over_a_whole_item(text):
    priors, joint = {"a": 1, "b": 2, "c": 3}, {}
    for label, model in MODELS.items():
        alone = ruleengine.loads(model.format("")).run(text)
        joint[label] = priors[label] * math.prod(float(sentence.format("inside")) for sentence in alone)
    rules = "".join(model.format(f" class={label} prior={priors[label]}") for label, model in MODELS.items())
    pipeline = ruleengine.loads(rules)
    for sentence in pipeline.run(text):
        assert sentence.layer("class") == max(joint, key=joint.get)
        assert float(sentence.format("prob")) == pytest.approx(max(joint.values()) / sum(joint.values()), rel=1e-4)


def test_a_text_that_no_model_allows_has_no_class_and_is_saved():
    Path("x.rules").write_text("".join(f"@ngrams smoothing=none class={w}\n<s> {w} </s>\n" for w in "ab"))
    assert done("run", "x.rules", "-t", "b", "-t", "c") == "b\n\n"
    done("run", "x.rules", "-t", "b", "-t", "c", "-o", "saved.jsonl")
    again = done("run", "x.rules", "saved.jsonl", "--to", "jsonl")
    assert [len(json.loads(line)["posterior"]) for line in again.splitlines()] == [2, 2]


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("prior=2", "that of a class"),
        ("class=b prior=0", "above 0"),
        ("class=b prior=nan", "above 0"),
        ("class=a", "has a model"),
    ],
)
def test_mistakes_in_classes(header, message):
    assert message in str(errors(f"@ngrams class=a\n<s> a </s>\n@ngrams {header}\n<s> b </s>"))


def test_folders_are_classes_and_folds_hold_out_whole_texts():
    for label, text in (("sport", "A goal. It won the match."), ("money", "A loan. It paid the bank.")):
        Path("news", label).mkdir(parents=True)
        for number in range(3):
            Path("news", label, f"{number}.txt").write_text(text)
    assert "mean    100.00" in done("learn", "classifier", "news", "--rules", "terms", "--folds", "3", "-o", "x.rules")
    assert done("run", "x.rules", "-t", "Banks paying loans") == "money\n"
    assert scores("x.rules", "news") == {"accuracy": 100}
    Path("loose.txt").write_text("A goal.")
    assert "the name of its file's folder" in done("eval", "x.rules", "loose.txt")


SAMPLE = "sense\ttarget\tsentence\n"
SAMPLE += "shore\t3\tthe/DT river/NN bank/NN\nshore\t2\tmuddy/JJ Banks/NNS\n"
SAMPLE += "firm\t2\tthe/DT bank/NN lends/VBZ\nfirm\t1\tbanks/NNS lend/VBP --/:\nfirm\t2\ta/DT bank/NN failed/VBD\n"


@pytest.mark.parametrize(
    ("kind", "text", "options", "message"),
    [
        ("classifier", "", (), "no words"),
        ("classifier", "label\ttext\na\tone\na\ttwo\n", (), "needs two"),
        ("classifier", "label\ttext\na\tone\n\ttwo\n", (), "x.tsv:3: error[bad-input]: this text has no label"),
        ("classifier", "label\ttext\na\tone\nb\ttwo\n", ("--order", "3"), "goes with --method ngrams"),
        ("classifier", "label\ttext\na\tone\nb\ttwo\n", ("-k", "nan"), "above 0"),
        ("senses", "text\nthe bank\n", (), "no word of this corpus has a sense"),
        ("senses", SAMPLE + "firm\t9\ta bank\n", (), "x.tsv:7"),
        ("senses", SAMPLE, ("--pseudoword", "bank"), "two or more"),
        ("senses", SAMPLE, ("--pseudoword", "bank,door"), "door is not in this corpus"),
        ("senses", SAMPLE, ("--pseudoword", "river,muddy"), "only 2 sentences"),
    ],
)
def test_refusals(kind, text, options, message, tmp_path):
    Path("x.tsv").write_text(text)
    result = invoke("learn", kind, "x.tsv", *options, "-o", "y.rules")
    assert result.exit_code == 2 and message in result.output
    assert not list(tmp_path.glob("y.*"))


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("senses", "sense\ttarget\tsentence\nfirm\t1.0\tbank\nFirm.\t1\tbank\n"),
        ("classifier", "label\ttext\nfirm\ta\nFirm.\tb\n"),
    ],
)
def test_a_label_typed_in_two_ways_is_noticed(kind, text):
    Path("x.tsv").write_text(text)
    result = invoke("learn", kind, "x.tsv")
    assert result.exit_code == 0 and "x.tsv:3: notice[alike-labels]: Firm. and firm count as" in result.stderr


def test_senses_equal_the_twin():
    def features(words, at):
        near = {
            offset: ["<s>", *words, "</s>"][at + 1 + offset]
            for offset in range(-2, 3)
            if -1 <= at + offset <= len(words)
        }
        pairs = [
            (a, b, near[a], near[b]) for a, b in [(-2, -1), (-1, 0), (-1, 1), (0, 1), (1, 2)] if {a, b} <= near.keys()
        ]
        bags = {"left": words[max(at - 4, 0) : at], "right": words[at + 1 : at + 5], "all": words}
        return [*near.items(), *pairs, *{(name, word) for name, bag in bags.items() for word in bag}]

    def example(rng):
        words = rng.choices("abcdef", k=rng.randrange(9))
        words.insert(at := rng.randint(0, len(words)), "bank")
        return rng.choice(["s1", "s2", "s3"]), words, at

    rng = random.Random(3)
    rows = [example(rng) for _ in range(30)]
    Path("x.tsv").write_text(
        "sense\ttarget\tsentence\n" + "".join(f"{s}\t{at + 1}\t{' '.join(w)}\n" for s, w, at in rows)
    )
    done("learn", "senses", "x.tsv", "-o", "x.rules")
    examples, tests = [(sense, features(words, at)) for sense, words, at in rows], [example(rng) for _ in range(60)]
    for sentence, (_, words, at) in zip(
        ruleengine.load("x.rules").pipe(words for _, words, _ in tests), tests, strict=True
    ):
        expected = posterior(examples, features(words, at), 0.1)
        assert [bool(token.layer("sense")) for token in sentence.tokens] == [word == "bank" for word in words]
        assert expected[sentence.tokens[at].layer("sense")] == pytest.approx(max(expected.values()), rel=1e-2)


def test_forms_share_their_senses_and_a_sense_seen_once_can_win():
    Path("x.tsv").write_text(SAMPLE + "tilt\t2\tplanes/NNS bank/VBP\nfish\t1\tbass/NN\n")
    rules = done("learn", "senses", "x.tsv")
    assert output(rules, "Muddy bank and bass") == "Muddy bank/shore and bass/fish"
    assert output(rules, "planes bank") == "planes bank/tilt"
    done("learn", "senses", "x.tsv", "--tags", "-o", "x.rules")
    assert "tag[-1]=DT" in Path("x.senses.tsv").read_text()
    assert scores("x.rules", "x.tsv") == {"sense_f1": 100, "first_sense_f1": pytest.approx(400 / 7, abs=0.01)}


def test_pseudowords_are_tested_on_what_was_held_out():
    lines = [f'" Peel the Banana , {n}' if n % 2 else f"{n} : open the door" for n in range(20)]
    Path("x.tok").write_text("\n".join([*lines, "neither of them"]))
    done("learn", "senses", "x.tok", "--pseudoword", "banana,door", "-o", "x.rules")
    held_out = [(each.fields["sense"], each.format("tokens")) for each in ruleengine.read("x.test.tsv")]
    assert held_out[:2] == [("door", "4 : open the banana_door"), ("banana", '" Peel the banana_door , 9')]
    assert "bag=4\t" not in Path("x.senses.tsv").read_text()
    assert scores("x.rules", "x.test.tsv") == {"sense_f1": 100, "first_sense_f1": 50}


def test_a_real_lexical_sample():
    done("learn", "senses", str(data_path("lexical-sample/interest-train.tsv.gz")), "-o", "x.rules")
    assert scores("x.rules", str(data_path("lexical-sample/interest-dev.tsv")))["sense_f1"] > 93
