import random

import pytest

import ruleengine
from ruleengine.formats.reading import Input
from ruleengine.interpreter.loader import load_text
from ruleengine.interpreter.running import read_for, run_traced
from tests.notations.cfg.support import codes
from tests.support import data_path, output

LABELS, TAGS = ["S", "NP", "NP-SBJ", "VP"], ["NN", "VB", "DT"]
GRAMMAR = '@cfg\nS -> NP VP\nVP -> V NP\nNP -> "she"\nV -> "sees"\n@heads\n'


def random_tree(chance, words, depth=0):
    if depth and chance.random() < 0.25 * depth:
        words.append(len(words) + 1)
        return chance.choice(TAGS), words[-1]
    return chance.choice(LABELS), [random_tree(chance, words, depth + 1) for _ in range(chance.randint(1, 3))]


def brackets(tree):
    return f"({tree[0]} {' '.join(map(brackets, tree[1])) if isinstance(tree[1], list) else 'w'})"


def naive_head(table, tree, arcs):
    label, children = tree
    if not isinstance(children, list):
        return children
    side, tests = table.get(label) or table.get(label.split("-")[0]) or table.get("*") or ("left", [])
    ordered = children if side == "left" else children[::-1]
    passing = [child for test in tests for child in ordered if test in (child[0], child[0].split("-")[0])]
    chosen = [*passing, *ordered][0]
    head = naive_head(table, chosen, arcs)
    for child in children:
        if child is not chosen:
            arcs[naive_head(table, child, arcs)] = (head, child[0])
    return head


@pytest.mark.parametrize("seed", range(25))
def test_heads_are_those_of_the_naive_walk(seed):
    chance = random.Random(seed)
    table = {
        label: (chance.choice(["left", "right"]), chance.sample(LABELS + TAGS, chance.randrange(4)))
        for label in chance.sample([*LABELS, "*"], 3)
    }
    rules = "@heads\n" + "".join(f"{label} : {side} {', '.join(tests)}\n" for label, (side, tests) in table.items())
    trees = [random_tree(chance, []) for _ in range(6)]
    for tree, sentence in zip(trees, ruleengine.loads(rules).run("\n".join(map(brackets, trees)), "ptb"), strict=True):
        arcs = {}
        arcs[naive_head(table, tree, arcs)] = (0, "root")
        assert {token.id: (token.head, token.rel) for token in sentence.tokens} == arcs


@pytest.mark.parametrize(
    ("rules", "tree", "root"),
    [
        ("X : right A|B, left C", "(X (B a) (C b) (A c) (C d))", "c"),
        ("X : right A|B, left C", "(X (D a) (C b) (C c))", "b"),
        ("X : right A, left B", "(X (D a) (C b))", "b"),
        ("X : !NP", "(X (NP-SBJ (N a)) (V b))", "b"),
        ('X : "left", [tag=","]', "(X (A a) (, ,) (A left))", "left"),
        ('"#", -LRB- : PRP$, nmod:poss', "(# (nmod:poss a) (PRP$ b))", "b"),
    ],
)
def test_searches(rules, tree, root):
    assert f"root(ROOT-0, {root}-" in output("@heads\n" + rules, tree, format="ptb")


def test_every_sentence_gets_one_tree():
    assert (
        output(GRAMMAR + "* : right", "she sees she .")
        == "NP(she-3, she-1) V(she-3, sees-2) root(ROOT-0, she-3) dep(she-3, .-4)"
    )
    assert output(GRAMMAR + "* : right", "sees sees") == "root(ROOT-0, sees-1) dep(sees-1, sees-2)"
    assert output("@cfg\nS -> E a b\nE ->\n@heads\nS : E, b", "a b") == "dep(b-2, a-1) root(ROOT-0, b-2)"


def test_phrases_are_needed():
    with pytest.raises(ruleengine.Error, match="needs phrases"):
        output("@heads\nS : VP", "a b")


def test_the_trace_names_the_rule_of_each_arc():
    program = load_text("@heads\nS : VP\nNP : right\nNP-SBJ : left\nPP : IN")
    [batch] = read_for(program, Input(text="(S (NP-SBJ (D a) (N b)) (VP (V c) (R d)))", format="ptb"))
    [run] = run_traced(program, batch, figures=True)
    arcs = [(change.new, change.rule and change.rule.line) for change in run.trace.changes]
    assert arcs == [("NP-SBJ:3", 2), ("N:1", 4), ("root:0", 2), ("R:3", None)]
    assert run.trace.figures[0].rows[0].cells == ("S", "a b c d", "VP", "c")
    stage = program.stages[0]
    assert [next(stage.why_not(rule, run.before)).reason for rule in list(stage.rules())[1::2]] == [
        "another rule covers NP-SBJ",
        "no phrase is left for PP",
    ]


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ("S : VP\nVP : V", []),
        ("S : VP\n* : left", []),
        ("S : VP", [("missing-head-rule", 6)]),
        ("S : VP\nVPP : V", [("missing-head-rule", 8)]),
        ("S : VP\nVP : V\nS : NP", [("shadowed-rule", 9)]),
        ("S : VP|NP, VP\nVP : V", [("shadowed-rule", 7)]),
    ],
)
def test_findings(rules, expected):
    assert codes(GRAMMAR + rules) == expected


def test_the_penn_table_never_prefers_punctuation():
    sentences = ruleengine.load("penn-heads").pipe(ruleengine.read(data_path("gum/dev.ptb")))
    for sentence in sentences:
        assert [token.head for token in sentence.tokens].count(0) == 1
        heads = {token.head for token in sentence.tokens if any(map(str.isalpha, token.word))}
        assert not any(token.id in heads for token in sentence.tokens if token.tag in (",", ".", "``", "''"))
