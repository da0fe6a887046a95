"""The learner against a twin that tries every rule that the templates allow on the whole corpus."""

from itertools import islice, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ruleengine
from ruleengine.interpreter.loader import load_text
from ruleengine.interpreter.running import run_batch
from ruleengine.learning.drafts import load_draft
from ruleengine.learning.tagger.templates import templates_in
from ruleengine.learning.tagger.transformations import TransformationLearner
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column

LEXICON = {"x": ["A", "B"], "y": ["B", "C", "A"], "z": ["C"]}
LEXICON_RULES = "@lexicon\n" + "".join(f"{word} : {', '.join(tags)}\n" for word, tags in LEXICON.items())
VALUES = [*"ABCxyz", "<s>", "</s>", "A|B", "A|B|C"]
# The old tag, the new tag, and conditions. P, Q, R and S are variables.
TEMPLATES = [
    ("P", "Q", [("tag", (-1,), "=", "R")]),
    ("P", "Q", [("tag", (1, 2), "=", "R")]),
    ("P", "Q", [("word", (0,), "=", "R"), ("tag", (-2, 1), "=", "S")]),
    ("*", "Q", [("word", (-1,), "=", "R")]),
    ("*", "Q", [("tag", (1,), "=", "Q")]),
    ("P", "Q", [("candidates", (0,), "=", "Q"), ("tag", (1,), "=", "R")]),
    ("P", "Q", [("candidates", (-1, 1), "=", "R")]),
    ("P", "Q", [("tag", (-1,), "!=", "P"), ("word", (1,), "!=", "z")]),
    ("A", "B", [("tag", (-1, 1), "=", "R")]),
    ("P", "Q", []),
]


def written(old, new, conditions):
    tests = " and ".join(f"{name}{list(offsets)} {sign} {value}" for name, offsets, sign, value in conditions)
    return f"#t(P,Q,R,S): {old} > {new}" + f" if {tests}" * bool(tests)


def values_at(name, words, tags, at):
    if not 0 <= at < len(words):
        return {-1: ["<s>"], len(words): ["</s>"]}.get(at, [])
    candidates = LEXICON[words[at]]
    return {"tag": [tags[at]], "word": [words[at]], "candidates": [*candidates, "|".join(sorted(candidates))]}[name]


def best_gain(templates, sentences, tagged, gold):
    best = 0
    for old, new, conditions in templates:
        names = sorted({old, new, *(value for *_, value in conditions)} & set("PQRS"))
        for values in product(*("ABC" if name in "PQ" else VALUES for name in names)):
            filled, gain = dict(zip(names, values, strict=True)), 0
            for words, tags, right in zip(sentences, tagged, gold, strict=True):
                for at, tag in enumerate(tags):
                    if filled.get(old, old) in ("*", tag) and all(
                        any(filled.get(value, value) in values_at(name, words, tags, at + step) for step in offsets)
                        == (sign == "=")
                        for name, offsets, sign, value in conditions
                    ):
                        gain += (filled.get(new, new) == right[at]) - (tag == right[at])
            best = max(best, gain)
    return best


tokens = st.tuples(st.sampled_from("xyz"), st.sampled_from("ABC"))


@settings(max_examples=60)
@given(
    st.lists(st.sampled_from(TEMPLATES), min_size=1, max_size=3),
    st.lists(st.lists(tokens, min_size=2, max_size=7), min_size=2, max_size=6),
)
def test_each_rule_is_the_best_one_and_does_what_its_counts_say(templates, corpus):
    sentences, gold = ([[token[part] for token in sentence] for sentence in corpus] for part in (0, 1))
    batch, right = run_batch(load_draft(LEXICON_RULES), Batch.of_words(sentences)), Column.of(sum(gold, []))  # noqa: RUF017
    parsed = templates_in(load_text("@templates\n" + "\n".join(written(*each) for each in templates)).checked())

    def best_now():
        return best_gain(templates, sentences, [batch.words_of(n, "xpos") for n in range(len(corpus))], gold)

    for learned in islice(TransformationLearner(batch, right, "xpos", parsed).learn(1), 100):
        assert learned.fixed - learned.broken == best_now()
        was_wrong = batch.column("xpos").differs(right)
        wrong = run_batch(load_draft(f"@brill\n{learned.rule}"), batch).column("xpos").differs(right)
        assert (learned.fixed, learned.broken) == ((was_wrong & ~wrong).sum(), (wrong & ~was_wrong).sum())
        assert was_wrong[learned.example] > wrong[learned.example]
    assert best_now() == 0


def test_sets_and_expressions_in_a_template_are_written_out():
    rules = '@set S = x "y"\n@templates\n#t(P,Q): P > Q if word[-1] = $S and tag[1] != /B|C/'
    batch = run_batch(load_draft(LEXICON_RULES), Batch.of_words([["x", "z"], ["y", "z"], ["z", "z"]]))
    learner = TransformationLearner(batch, Column.of("AABACC"), "xpos", templates_in(load_text(rules).checked()))
    assert [str(learned.rule) for learned in learner.learn(2)] == ['C > A if word[-1] = x | "y" and tag[1] != /B|C/']


@pytest.mark.parametrize(
    ("template", "message"),
    [
        ("#t(P,Q,R): P > Q if tag[1] != R", "R stands only after !="),
        ("#t(P,Q,R): P > Q if tag[1] = R | NN", "one of several values"),
        ("", "holds no templates"),
    ],
)
def test_templates_that_cannot_be_filled_in(template, message):
    with pytest.raises(ruleengine.Error, match=message):
        templates_in(load_text(f"@templates\n{template}").checked())
