"""`search`, against searches written out by hand."""

import random

import pytest
from click.testing import CliRunner
from nltk import ParentedTree

from ruleengine.cli.main import cli


def search(*arguments, text=None, status=0):
    result = CliRunner().invoke(cli, ["search", *map(str, arguments)], input=text)
    assert result.exit_code == status, result.output
    return result.stdout.splitlines() if not status else result.stderr


def conllu(trees):
    """The first word is named after the sentence's number."""
    return "".join(
        "".join(f"{n}\ts{number}\t{lemma}\t_\t_\t_\t{head}\tx\t_\t_\n" for n, (lemma, head) in tree.items()) + "\n"
        for number, tree in enumerate(trees)
    )


def found(lines):
    return [int(line.split()[0][1:]) for line in lines]


def random_trees(count):
    rng, trees = random.Random(count), []
    for _ in range(count):
        order = rng.sample(range(1, 7), 6)
        rows = {word: (rng.choice("abc"), rng.choice(order[:at]) if at else 0) for at, word in enumerate(order)}
        trees.append(dict(sorted(rows.items())))
    return trees


def below(tree, head):
    return [word for child in tree if tree[child][1] == head for word in (child, *below(tree, child))]


def having(tree, lemma, words):
    return [word for word in words if tree[word][0] == lemma]


@pytest.mark.kernels
@pytest.mark.parametrize("count", [30, 120])  # The larger corpus is narrowed by array tests first.
@pytest.mark.parametrize(
    ("pattern", "holds"),
    [
        ("[a, b, ...]", lambda t, h: any(t[w][1] == h for w in having(t, "b", t))),
        ("[a, >> b]", lambda t, h: having(t, "b", below(t, h))),
        ("[a, _, >> b]", lambda t, h: any(w > h for w in having(t, "b", below(t, h)))),
        ("[a, ...] unless [?H, >> c]", lambda t, h: not having(t, "c", below(t, h))),
        ("[a, >> b, c]", lambda t, h: any(b < c for b in having(t, "b", below(t, h)) for c in t if t[c] == ("c", h))),
    ],
)
def test_dependency_patterns(pattern, holds, count):
    trees = random_trees(count)
    expected = [at for at, tree in enumerate(trees) if any(holds(tree, head) for head in having(tree, "a", tree))]
    assert found(search(pattern, text=conllu(trees))) == expected != []


def test_non_projective_trees():
    trees = random_trees(200)

    def crosses(tree):
        spans = ([word, *below(tree, word)] for word in tree)
        return any(max(span) - min(span) + 1 != len(span) for span in spans)

    expected = [at for at, tree in enumerate(trees) if crosses(tree)]
    assert found(search("--trees", "non-projective", text=conllu(trees))) == expected


def test_cycles_and_loose_words():
    text = conllu(
        {n: ("a", head) for n, head in enumerate(heads, 1)} for heads in ([2, 0], [0, 0], [0, 3, 2], [0, "_"])
    )
    assert found(search("--trees", "cyclic", text=text)) == [2]
    assert found(search("--trees", "disconnected", text=text)) == [1, 2, 3]
    assert search("--trees", "cyclic", "--to", "conllu", text=text)[:3] == text.split("\n\n")[2].split("\n")
    assert "cycle" in search("a", text=text, status=2)


@pytest.mark.kernels
def test_dominance_and_precedence(tmp_path):
    rng = random.Random(0)

    def grow(depth):
        if not depth or rng.random() < 0.25:
            return "(T w)"
        return f"({rng.choice(['NP', 'VP', 'PP'])} {' '.join(grow(depth - 1) for _ in range(rng.randint(1, 2)))})"

    def holds(phrase):
        places = [(phrase[at].label(), at) for at in phrase.treepositions() if at and not isinstance(phrase[at], str)]
        return any(a < b and b[: len(a)] != a for x, a in places for y, b in places if (x, y) == ("NP", "PP"))

    trees = [f"(ROOT (T s{number}) {grow(4)})" for number in range(150)]
    (tmp_path / "trees.ptb").write_text("\n".join(trees))
    phrases = (ParentedTree.fromstring(tree).subtrees(lambda phrase: phrase.label() == "VP") for tree in trees)
    expected = [at for at, each in enumerate(phrases) if any(map(holds, each))]
    assert found(search("[VP, >> NP, >> PP]", tmp_path / "trees.ptb")) == expected != []


def test_counts_and_concordance_of_a_sequence():
    text = ["-t", "a/DT big/JJ dog/NN and/CC a/DT Big/JJ cat/NN", "--from", "tagged"]
    assert search("(what: JJ) NN", *text, "--count-by", "what.lower") == ["2\tbig"]
    assert [line.split()[-1] for line in search("JJ NN", *text, "--concordance")] == ["<text>:1"] * 2
    assert "no capture named wat" in search("(what: JJ) NN", *text, "--count-by", "wat.lower", status=2)


def test_a_mistake_is_shown_in_the_pattern():
    assert search("[a, ?X, ?X]", "-t", "a", status=2).startswith("<pattern>:1:9: error")
