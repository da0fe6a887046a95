import itertools
import math
import random

import pytest

import ruleengine
from tests.support import errors, invoke, output

WORDS, TAGS = "abcd", "XYZ"


def random_rules(chance, back):
    """Each is its votes and its conditions. Tags are read at most two words `back`."""

    def condition():
        name = chance.choice(["word", "tag", "bag"])
        values = chance.sample(
            [*(TAGS if name == "tag" else WORDS), *["<s>", "</s>"] * (name != "bag")], chance.choice([1, 1, 2])
        )
        if name == "bag":
            return name, sorted(chance.choices(range(-3, 4), k=2)), chance.random() < 0.2, values
        offsets = [2 * back, back, 0, -back]
        return name, chance.sample(offsets, chance.choice([1, 1, 2])), chance.random() < 0.2, values

    return [
        (
            {tag: round(chance.uniform(-2, 2), 4) for tag in chance.sample(TAGS, chance.randint(1, 2))},
            [condition() for _ in range(chance.randint(0, 3))],
        )
        for _ in range(12)
    ]


def written(rule):
    votes, conditions = rule
    tests = [
        f"{name}[{('..' if name == 'bag' else ',').join(map(str, offsets))}] {'!' * negated}= {' | '.join(values)}"
        for name, offsets, negated, values in conditions
    ]
    return ", ".join(f"{tag} {weight}" for tag, weight in votes.items()) + " if " * bool(tests) + " and ".join(tests)


def holds(condition, words, tags, at):
    name, offsets, negated, values = condition
    row = dict(enumerate(tags if name == "tag" else words))
    if name == "bag":
        offsets = range(offsets[0], offsets[1] + 1)
    row |= {-1: "<s>", len(words): "</s>"}
    return any(row.get(at + offset) in values for offset in offsets) != negated


def probabilities(rules, words, tags, at, choices):
    matching = [votes for votes, conditions in rules if all(holds(each, words, tags, at) for each in conditions)]
    powers = {tag: math.exp(sum(votes.get(tag, 0) for votes in matching)) for tag in choices}
    return {tag: power / sum(powers.values()) for tag, power in powers.items()}


@pytest.mark.kernels
@pytest.mark.parametrize("direction", ["forward", "backward"])
@pytest.mark.parametrize("decode", ["greedy", "viterbi"])
def test_equals_its_naive_twin(decode, direction):
    for seed in range(12):
        chance = random.Random(seed)
        lexicon = {word: chance.sample(TAGS, chance.randint(1, 3)) for word in WORDS}
        rules = random_rules(chance, -1 if direction == "forward" else 1)
        entries = "".join(f"{word} : {', '.join(tags)}\n" for word, tags in lexicon.items())
        text = f"@lexicon\n{entries}@weights decode={decode} direction={direction}\n" + "\n".join(map(written, rules))
        sentences = [chance.choices(WORDS, k=chance.randint(1, 5)) for _ in range(6)]
        results = ruleengine.loads(text).run("\n".join(map(" ".join, sentences)), "tokens")
        for words, result in zip(sentences, results, strict=True):
            order = range(len(words))[:: 1 if direction == "forward" else -1]

            def walk(wanted, words=words, order=order, lexicon=lexicon, rules=rules):
                tags, total = [lexicon[word][0] for word in words], 1
                for at in order:
                    shares = probabilities(rules, words, tags, at, lexicon[words[at]])
                    tags[at] = wanted[at] if wanted else max(shares, key=shares.get)
                    total *= shares[tags[at]]
                return total

            paths = itertools.product(*map(lexicon.get, words)) if decode == "viterbi" else [None]
            best = max(map(walk, paths))
            assert walk([token.xpos for token in result]) == pytest.approx(best), text
            assert float(result.format("prob")) == pytest.approx(best, rel=1e-4)


def test_viterbi_undoes_a_greedy_mistake():
    rules = "@lexicon\na : X, Y\nb : X, Y\n@weights decode={}\nX 0.1 if word = a\nY 5 if tag[-1] = Y"
    assert output(rules.format("greedy"), "a b") == "a/X b/X"
    assert output(rules.format("viterbi"), "a b") == "a/Y b/Y"


def test_a_rare_word_is_not_held_to_its_candidates():
    rules = "@lexicon\noften : X 30\nseldom : X 2\n@weights rare=20\nY 1"
    assert output(rules, "often seldom") == "often/X seldom/Y"


def test_both_tags_at_once():
    [sentence] = ruleengine.loads('@weights column=tags\n"NN/NOUN" 1\n"VB/VERB" 2 if tag[-1] = "NN/NOUN"').run("a b")
    assert [(token.xpos, token.upos) for token in sentence] == [("NN", "NOUN"), ("VB", "VERB")]


def test_a_sense_is_given_only_where_a_rule_votes():
    rules = "@weights column=sense\nshore 1 if lower = bank\nfirm 2 if lower = bank and bag[-2..2] = loan\n"
    rules += "@weights\nO 1\nS 2 if sense = shore\nF 2 if sense = firm"
    assert output(rules, "loan bank a b bank") == "loan/O bank/F a/O b/O bank/S"


def test_relations_read_the_tree():
    rules = "@arcs\n* 1 if head = b\n* 5 if head = <root> and dep = b\n"
    rules += "@weights column=rel\nleft 1 if direction = left\nright 1 if direction = right and head.word = b"
    assert output(rules, "a b c") == "left(b-2, a-1) root(ROOT-0, b-2) right(b-2, c-3)"


def test_letters_make_sentences_and_multiword_tokens_with_offsets():
    rules = (
        "@weights scope=letter\nword 1 if left = can and right = not\nsentence 1 if letter = x\nspace 1 if left = new"
    )
    first, second = ruleengine.loads(rules).run("cannot x New York")
    assert [token.word for token in first] == ["can", "not", "x"]
    assert "1-2\tcannot" in first.format("conllu")
    assert [(token.word, token.start, token.end) for token in second] == [("New York", 9, 17)]


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("@weights\nNN if tag[-1] = DT", "no weight"),
        ("@weights\nNN nan", "not a weight"),
        ("@weights\nNN 1 if tag[-3] = DT", "Viterbi remembers two"),
        ("@weights\nNN 1 if tag[-3..3] = DT", "only a bag"),
        ("@weights\nNN 1 if tag < 3", "compares numbers"),
        ("@weights column=upso\nNN 1", "cannot set upso"),
        ("@weights scope=item\ngood 1 if word[0] = a", "about all the words"),
        ("@weights scope=letter\nend 1", "cannot end after a letter"),
        ("@weights column=lemma\nNN 1", "not an edit"),
    ],
)
def test_mistakes_are_named(rules, message):
    assert message in errors(rules)[0].message


def test_a_broken_row_is_named(tmp_path):
    (tmp_path / "w.tsv").write_text("always\tNN 1\ntag[-1]=DT\tNN heavy\n")
    (tmp_path / "w.rules").write_text('@weights table="w.tsv"\n')
    result = invoke("run", tmp_path / "w.rules", "-t", "a")
    assert result.exit_code
    assert "w.tsv:2" in result.stderr
    assert "heavy is not a weight" in result.stderr


@pytest.mark.parametrize(
    ("text", "reason"), [("a b", "it matches, but Y weighs 2 against 1 for X"), ("b b", "word[-1] = a fails")]
)
def test_why_not(tmp_path, text, reason):
    (tmp_path / "w.rules").write_text("@weights\nX 1 if word[-1] = a\nY 2\n")
    assert reason in invoke("explain", tmp_path / "w.rules", "-t", text, "--why-not", "2").stdout
