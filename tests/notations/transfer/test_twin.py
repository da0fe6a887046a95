"""@transfer against a naive version written from the manual, on random trees and rules."""

import random
from dataclasses import dataclass, field

import pytest

import ruleengine

pytestmark = pytest.mark.kernels

WORDS, RELATIONS = "abc", ("x", "y")


@dataclass(eq=False)
class Word:
    text: str
    rel: str
    left: list = field(default_factory=list)
    right: list = field(default_factory=list)
    written: bool = False

    def in_order(self):
        return [w for c in self.left for w in c.in_order()] + [self] + [w for c in self.right for w in c.in_order()]


@dataclass
class Rule:
    head: str | None
    wanted: list  # (relation or None, word or None), bound to ?D0, ?D1 …
    open: bool
    new_head: str | None
    built: list  # numbers of wanted dependents, new words, and perhaps "_"
    keeps_others: bool

    def __str__(self):
        def test(word):
            return f"[word={word}]" if word else ""

        left = [f"{rel + ': ' if rel else ''}?D{n}{test(word)}" for n, (rel, word) in enumerate(self.wanted)]
        right = [f"?D{item}" if isinstance(item, int) else item for item in self.built]
        left, right = [f"?H{test(self.head)}", *left], [self.new_head or "?H", *right]
        return f"[{', '.join(left + ['...'] * self.open)}] ==> [{', '.join(right + ['...'] * self.keeps_others)}]"


def passes(word, text):
    return text is None or (word.text == text and not word.written)


def assignments(rule, children, order, chosen):
    if not order:
        if rule.open or len(chosen) == len(children):
            yield chosen
        return
    rel, text = rule.wanted[order[0]]
    after = max((at for n, at in chosen.items() if not rel and not rule.wanted[n][0]), default=-1)
    for at, child in enumerate(children):
        if at > after and at not in chosen.values() and passes(child, text) and rel in (None, child.rel):
            yield from assignments(rule, children, order[1:], {**chosen, order[0]: at})


def rewritten(rule, head, made):
    children, split = head.left + head.right, len(head.left)
    order = sorted(range(len(rule.wanted)), key=lambda n: not rule.wanted[n][0])
    chosen = next(assignments(rule, children, order, {}), None) if passes(head, rule.head) else None
    if chosen is None:
        return head
    new = Word(rule.new_head, head.rel, written=True) if rule.new_head else head
    others = [at for at in range(len(children)) if at not in chosen.values() and rule.keeps_others]

    def built(item):
        if isinstance(item, int):
            return children[chosen[item]]
        made.append(Word(item, "dep", written=True))
        return made[-1]

    if "_" in rule.built:
        place = rule.built.index("_")
        new.left = [children[at] for at in others if at < split] + [built(item) for item in rule.built[:place]]
        new.right = [built(item) for item in rule.built[place + 1 :]] + [children[at] for at in others if at >= split]
    else:
        kept = sorted(others + [chosen[item] for item in rule.built])
        new.left, new.right = [children[at] for at in kept if at < split], [children[at] for at in kept if at >= split]
    return new


def applied(rule, head, made):
    head = head if head in made else rewritten(rule, head, made)
    head.left, head.right = ([applied(rule, child, made) for child in side] for side in (head.left, head.right))
    return head


def random_tree(rng, depth, rel="root"):
    sides = ([random_tree(rng, depth - 1, rng.choice(RELATIONS)) for _ in range(rng.randint(0, 2))] for _ in "lr")
    return Word(rng.choice(WORDS), rel, *(sides if depth else ()))


def random_rule(rng):
    wanted = [(rng.choice([None, *RELATIONS]), rng.choice([None, None, *WORDS])) for _ in range(rng.randint(0, 3))]
    built, is_open = [n for n in range(len(wanted)) if rng.random() < 0.8], rng.random() < 0.8
    if rng.random() < 0.6:
        built += ["_", *rng.sample(WORDS, rng.randint(0, 1))]
        rng.shuffle(built)
    new_head = rng.choice([None, None, None, *WORDS])
    return Rule(rng.choice([None, *WORDS]), wanted, is_open, new_head, built, is_open and rng.random() < 0.9)


def conllu(rows):
    return "".join(f"{n}\t{w}\t_\t_\t_\t_\t{h}\t{r}\t_\t_\n" for n, (w, h, r) in enumerate(rows, 1)) + "\n"


def rows_of(root):
    words = root.in_order()
    heads = {child: n for n, word in enumerate(words, 1) for child in word.left + word.right}
    return [(word.text, heads.get(word, 0), word.rel) for word in words]


def translated(rules, corpus, tmp_path):
    (tmp_path / "in.conllu").write_text(corpus)
    return [s.format("text").strip() for s in ruleengine.loads(rules).pipe(ruleengine.read(tmp_path / "in.conllu"))]


@pytest.mark.parametrize("seed", range(60))
def test_agrees_with_the_naive_version(seed, tmp_path):
    rng = random.Random(seed)
    rules, trees = [random_rule(rng) for _ in range(4)], [random_tree(rng, 2) for _ in range(15)]
    entries = [(rng.choice(WORDS), rng.choice(WORDS)) for _ in range(2)]
    source = "\n".join(["@transfer", *(f"{old} ==> {new}" for old, new in entries), *map(str, rules)])
    actual = translated(source, "".join(conllu(rows_of(tree)) for tree in trees), tmp_path)
    for tree, line in zip(trees, actual, strict=True):
        for rule in rules:
            tree = applied(rule, tree, [])
        words = (next((new for old, new in entries if passes(w, old)), w.text) for w in tree.in_order())
        assert line == " ".join(words), source


@pytest.mark.parametrize("seed", range(10))
def test_crossing_arcs_keep_their_order(seed, tmp_path):
    rng, corpus, expected = random.Random(seed), "", []
    for size in range(2, 14):
        order = rng.sample(range(1, size + 1), size)
        heads = {word: rng.choice(order[:at]) if at else 0 for at, word in enumerate(order)}
        corpus += conllu([(f"w{word}", heads[word], "x") for word in range(1, size + 1)])
        expected.append(" ".join(f"w{word}" for word in range(1, size + 1)))
    assert translated("@transfer\n[?H, x: ?D, ...] ==> [?H[+seen], ?D, ...]", corpus, tmp_path) == expected
