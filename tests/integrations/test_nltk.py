import pytest
from nltk import Tree

import ruleengine
from ruleengine.integrations.nltk import from_tagged, from_trees, to_tagged, to_tree, to_trees
from tests.support import EXAMPLES, data_path

CHUNKER = ruleengine.loads("@chunks\nNP = DT? NN\n")


def test_tagged_lists_go_in_and_come_out():
    pairs = [("the", "DT"), ("(", "("), ("can", "NN"), ("hm", None)]
    [sentence] = CHUNKER.pipe(from_tagged([pairs]))
    assert to_tagged(sentence) == pairs
    assert to_tree(sentence) == Tree(
        "ROOT", [Tree("DT", ["the"]), Tree("(", ["("]), Tree("NP", [Tree("NN", ["can"])]), "hm"]
    )
    assert from_tagged([pairs], "upos")[0].tokens[0].upos == "DT"


@pytest.mark.parametrize(
    "text", ["(S (NP (Det) (N dogs)) bark (X))", "(ROOT (A a) (B b))", "(ROOT (S (A a)))", "(N dog)"]
)
def test_trees_go_in_and_come_out(text):
    [sentence] = from_trees([Tree.fromstring(text)])
    assert (sentence.format("tree"), to_tree(sentence)) == (text, Tree.fromstring(text))


def test_chunk_trees_have_pairs_for_leaves():
    [sentence] = from_trees([Tree("S", [Tree("NP", [("dogs", "NNS")]), ("bark", "VBP")])])
    assert str(sentence) == "(S (NP (NNS dogs)) (VBP bark))"
    with pytest.raises(ruleengine.Error, match="list of trees"):
        from_trees(Tree("S", ["a"]))


def test_every_parse_or_none():
    ambiguous, failed = ruleengine.load(EXAMPLES / "ambiguity.rules").run("I saw a man on a hill. The man the")
    assert len({str(tree) for tree in to_trees(ambiguous)}) == 2
    assert (to_tree(ambiguous), to_tree(failed)) == (Tree.fromstring(ambiguous.format("tree")), None)


def test_a_treebank_is_read_as_nltk_reads_it():
    path = data_path("gum/dev.ptb")

    def leaf(word):
        return word.replace("-LRB-", "(").replace("-RRB-", ")")

    expected = [Tree.fromstring(line, read_leaf=leaf) for line in path.read_text("utf-8").splitlines()]
    assert [to_tree(sentence) for sentence in ruleengine.read(path)] == expected
