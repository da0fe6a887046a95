import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ruleengine
from ruleengine.matching import patterns, reach
from ruleengine.notations.chunks import stage
from ruleengine.notations.chunks.items import TopLevel
from tests.matching import twin
from tests.support import errors, output

NAMES = ["A", "B", "X", "Y"]


def lone_labels(item):
    label, children = item
    return set() if children is None else {label} | (lone_labels(children[0]) if len(children) == 1 else set())


def one_pass(rule, items):
    label, pattern, contexts = rule

    def steps(name, at):
        return [at + 1] if at < len(items) and twin.passes(name, items[at][0]) else []

    found = twin.matches(
        pattern, contexts, steps, len(items), lambda a, b: b - a > 1 or label not in lone_labels(items[a])
    )
    for start, end in reversed(found):
        items[start:end] = [(label, items[start:end])]
    return bool(found)


def shown(item):
    label, children = item
    return f"({label} {'w' if children is None else ' '.join(map(shown, children))})"


def naive(sections, tags):
    items = [(tag, None) for tag in tags]
    for repeat, rules in sections:
        if repeat:
            while any(one_pass(rule, items) for rule in rules):
                pass
        else:
            for rule in rules:
                one_pass(rule, items)
    return shown(items[0] if len(items) == 1 and items[0][1] else ("ROOT", items))


RULE = st.tuples(st.sampled_from("XY"), twin.patterns(NAMES), twin.contexts(NAMES))
SECTIONS = st.lists(st.tuples(st.booleans(), st.lists(RULE, min_size=1, max_size=3)), min_size=1, max_size=2)


@settings(max_examples=250)
@given(
    SECTIONS,
    st.lists(st.text("AB", min_size=2, max_size=7), min_size=1, max_size=4),
    st.sampled_from([0, 48]),
    st.sampled_from([0, 9]),
)
def test_any_cascade_ends_with_the_twins_result(sections, sentences, rounds, rare):
    source = "".join(
        f"@chunks repeat={'yes' if repeat else 'no'}\n"
        + "".join(f"{label} = {twin.written_rule(*rest)}\n" for label, *rest in rules)
        for repeat, rules in sections
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(reach, "_ROUNDS", rounds)
        patch.setattr(patterns, "_RARE", rare)
        found = ruleengine.loads(source).pipe([[("w", tag) for tag in tags] for tags in sentences])
        assert [sentence.format() for sentence in found] == [naive(sections, tags) for tags in sentences]


def test_counts():
    rules = "@chunks\nX = JJ{2,3}"
    assert output(rules, "a/JJ b/NN", format="tagged") == "(ROOT (JJ a) (NN b))"
    assert output(rules, "a/JJ b/JJ c/JJ d/JJ", format="tagged") == "(ROOT (X (JJ a) (JJ b) (JJ c)) (JJ d))"


@pytest.mark.parametrize("pattern", ["(A*)* B", "(A A)* B", "((A A)* (A | A A)*)* B"])
def test_work_is_linear_in_the_sentence(pattern, monkeypatch):
    def work(length):
        cells = []
        through = reach._Reach.through
        with monkeypatch.context() as patch:
            patch.setattr(
                reach._Reach,
                "through",
                lambda self, step, after: cells.append(len(after)) or through(self, step, after),
            )
            [sentence] = ruleengine.loads(f"@chunks\nX = {pattern}").pipe([[("a", "A")] * length + [("b", "B")]])
        assert sentence.phrases[0][:3] == ("X", 0, length + 1)
        return sum(cells)

    assert work(10_000) <= 10.5 * work(1_000)


def test_awkward_tags():
    rules = '@chunks\nnmod:poss = PRP$ -LRB- [tag="#"] [tag=":"] [tag=","] .'
    assert output(rules, "a/PRP$ b/-LRB- c/# d/: e/, f/.", format="tagged").startswith("(nmod:poss (PRP$ a)")


def test_a_bare_name_is_a_word_unless_it_is_a_tag_from_above():
    assert output("@chunks\nX = old | IBM", "Old ibm IBM") == "(ROOT (X Old) ibm (X IBM))"
    assert output("@lexicon\nx : old\n* : N\n@chunks\nX = old", "old x") == "(ROOT (N old) (X (old x)))"


def test_features_of_phrases():
    assert output("@chunks\nX[+def] = a\nX = b\nY = X[-def]", "a b") == "(ROOT (X a) (Y (X b)))"


def test_macros_may_come_later_but_not_form_a_cycle():
    assert output("@chunks\nX = !m n\nm := a | b\nn := m+", "c a b") == "(X c a b)"
    [error] = errors("@chunks\na := b c\nb := a")
    assert (error.code, error.message) == ("macro-cycle", "these macros use each other: a -> b -> a")


def test_untagged_input_is_refused():
    with pytest.raises(ruleengine.InputError, match="@chunks needs tags"):
        output("@chunks\nNP = DT NN", "the man")


GROWING = st.sampled_from(
    [
        ("X", ("series", ("test", "X"), ("test", "B")), []),
        ("X", ("series", ("test", "B"), ("test", "X")), []),
        ("Y", ("series", ("test", "X"), ("test", "C")), []),
        ("X", ("series", ("test", "Y"), ("test", "[]")), []),
    ]
)


@settings(max_examples=60)
@given(
    st.lists(GROWING | RULE, min_size=2, max_size=4),
    st.lists(
        st.lists(st.sampled_from(["A", "AB", "B" * 40, "BC" * 20, "C" * 60]), min_size=3, max_size=7),
        min_size=1,
        max_size=2,
    ),
)
def test_working_near_the_changes_gives_the_same_phrases(rules, sentences):
    source = "@chunks\nX = A\n" + "".join(f"{label} = {twin.written_rule(*rest)}\n" for label, *rest in rules)
    results = []
    for room in (1, 1000):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(stage, "_ROOM", room)
            found = ruleengine.loads(source).pipe([[("w", tag) for tag in "".join(tags)] for tags in sentences])
            results.append([sentence.format() for sentence in found])
    assert results[0] == results[1]


def test_left_recursion_reads_a_long_sentence_a_few_times_only(monkeypatch):
    sizes, lattice = [], TopLevel.lattice
    monkeypatch.setattr(TopLevel, "lattice", lambda top: sizes.append(len(top.item)) or lattice(top))
    tree = output("@chunks\nNP = JJ* NN\nPP = IN NP\nNP = NP PP", "a/NN" + " of/IN b/NN" * 1500, format="tagged")
    assert tree.startswith("(NP " * 1501)
    assert sum(sizes) < 1500 * 150
