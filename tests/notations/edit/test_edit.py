"""@edit by example, and against a naive version written from the manual."""

import random

import pytest

import ruleengine
from ruleengine.model.diagnostics import RulesError

ROWS = """# sent_id = 1
1-2	Its	_	_	_	_	_	_	_	_
1	It	it	PRON	_	Person=3|Case=Nom	3	nsubj	3:nsubj	Z=1|bare|A=2
2	s	be	VERB	_	_	3	cop	_	_
3	hot	hot	ADJ	_	_	0	root	_	_
4	here	here	ADV	_	_	3	advmod	_	SpaceAfter=No
5	.	.	PUNCT	_	_	3	punct	_	_
"""


def edited(rules, corpus, tmp_path, view="conllu"):
    (tmp_path / "in.conllu").write_text(corpus)
    sentences = ruleengine.loads(f"@edit\n{rules}").pipe(ruleengine.read(tmp_path / "in.conllu"))
    return [sentence.format(view) for sentence in sentences]


@pytest.mark.parametrize(
    ("rule", "changes"),
    [
        ("it ==> [misc.A=3, misc.New=x, misc.Z='']", {"Z=1|bare|A=2": "bare|A=3|New=x"}),
        ("it ==> it[lemma=he, deps='']", {"it\tPRON": "he\tPRON", "3:nsubj": "_"}),
        ("it | be ==> [Case='']", {"Person=3|Case=Nom": "Person=3"}),
        ("here ==> [misc.SpaceAfter='']", {"SpaceAfter=No": "_"}),
        ("[?H, nsubj: [Person=?p], cop: ?C, ...] ==> [?H, ?C[Person=?p]]", {"VERB\t_\t_": "VERB\t_\tPerson=3"}),
        ("[?H, cop: be, advmod: ?A, ...] ==> [?H, [be, obl: ?A]]", {"3\tadvmod": "2\tobl"}),
        ("[ADJ, cop: ?C, ...] ==> ?C", {"3\tcop": "0\troot", "0\troot\t_\t_\n4": "2\tdep\t_\t_\n4"}),
        ("[?H, obj: ?O?, cop: ?C, ...] ==> [?H, [?O, aux: ?C]]", {"3\tcop": "3\taux"}),
    ],
)
def test_only_what_the_rule_says_changes(rule, changes, tmp_path):
    expected = ROWS
    for old, new in changes.items():
        expected = expected.replace(old, new, 1)
    assert edited(rule, ROWS, tmp_path) == [expected.rstrip()]


@pytest.mark.parametrize(
    "rule", ["a ==> []", "a ==> b", "?X ==> ?X[word=b]", "[?H, ?D] ==> [?H, ?D, ?D]", "[?H, ?D] ==> [?H, ?D, new]"]
)
def test_words_cannot_come_or_go(rule):
    with pytest.raises(RulesError, match=r"neither adds|stands twice"):
        ruleengine.loads(f"@edit\n{rule}")


def test_explain_names_the_rule():
    pipeline = ruleengine.load("course/edit")
    assert "obl of saw" in str(pipeline.explain("I saw a man with a telescope")[0])


def naive(words, heads, rels, top, middle, low, shape):
    """[?A[word=top], ?B[word=middle] with the dependent ?C[word=low]] ==> shape, from the root down."""

    def below(head):
        return [word for word in heads if heads[word] == head]

    stack, done = below(0), set()
    while stack:
        a = stack.pop()
        pairs = [(b, c) for b in below(a) if words[b] == middle for c in below(b) if words[c] == low]
        if words[a] != top or a in done or not pairs:
            stack += below(a)[::-1]
            continue
        done.add(a)
        named = dict(zip("ABC", (a, *pairs[0]), strict=True))
        root, *others = (named[name] for name in shape)
        if root != a:
            heads[root], heads[a], rels[root] = heads[a], root, rels[a]
            rels[a] = "dep" if rels[a] == "root" else rels[a]
        for head, word in zip([root, *others], others, strict=False):
            heads[word], rels[word] = head, "new"
        stack.append(root)


@pytest.mark.kernels
@pytest.mark.parametrize("shape", ["AC", "ACB", "BA", "CAB", "CB", "BCA"])
def test_agrees_with_the_naive_version(shape, tmp_path):
    rng, corpus, expected = random.Random(shape), "", []
    tests = rng.choices("ab", k=3)
    for size in list(range(3, 10)) * 8:
        order = rng.sample(range(1, size + 1), size)
        heads = dict(sorted((word, rng.choice(order[:at][-2:]) if at else 0) for at, word in enumerate(order)))
        words, rels = (
            {word: rng.choice("ab") for word in heads},
            {word: "x" if heads[word] else "root" for word in heads},
        )

        def rows(words=words, heads=heads, rels=rels):
            return "\n".join(f"{n}\t{words[n]}\t_\t_\t_\t_\t{heads[n]}\t{rels[n]}\t_\t_" for n in heads)

        corpus += rows() + "\n\n"
        naive(words, heads, rels, *tests, shape)
        expected.append(rows())
    left = "[?A[word={}], [?B[word={}], ?C[word={}], ...], ...]".format(*tests)
    right = ", new: ".join(f"[?{name}" for name in shape) + "]" * len(shape)
    assert "new" in "".join(expected)
    assert edited(f"{left} ==> {right}", corpus, tmp_path) == expected
