import random

import pytest
from nltk.sem.logic import Expression

from ruleengine.algorithms.logic.lambdas import canonical, reduced, show
from ruleengine.algorithms.logic.reading import read_term
from ruleengine.model.diagnostics import Error, LimitError
from ruleengine.model.limits import applying_limits


def random_term(chance, kind, depth):
    """Simply typed, so that it has a normal form. The few names make capture likely."""

    def of(inner):
        return random_term(chance, inner, depth - 1)

    x, p = chance.choice("xyz"), chance.choice("PQ")
    if kind == "thing":
        return chance.choice(["x", "y", "z", "rex"])
    if kind == "property":
        return rf"(\{x}.{of('claim')})" if depth > 0 else chance.choice(["P", "Q", "dog"])
    if depth <= 0:
        return f"see({of('thing')},{of('thing')})"
    return chance.choice(
        [
            lambda: f"({of('property')}({of('thing')}))",
            lambda: rf"((\{p}.{of('claim')})({of('property')}))",
            lambda: f"({chance.choice(['all', 'exists'])} {x}.{of('claim')})",
            lambda: f"({of('claim')} {chance.choice(['&', '|', '->', '<->'])} {of('claim')})",
            lambda: f"(-{of('claim')})",
        ]
    )()


def test_reduction_agrees_with_nltk_and_what_is_printed_reads_back():
    chance = random.Random(2)
    for _ in range(200):
        text = random_term(chance, "claim", 5)
        ours = reduced(read_term(text))
        assert canonical(ours) == canonical(read_term(str(Expression.fromstring(text).simplify()))), text
        assert canonical(read_term(show(ours))) == canonical(ours)


@pytest.mark.parametrize(
    "text",
    [
        r"\x.P(x) & Q(x)",
        "all x.P(x) -> Q(x)",
        "all x.x = y",
        "a -> b -> c",
        "x != y",
        r"\x.(walk(x) & chew(x))(gerald)",
        r"\x y.like(x,y)(a)(b)",
        "not allergic(x) and order(y) or some z.P(z) implies Q iff R",
        "exists e.exists x.(agent(e,x) & run(e))",
    ],
)
def test_nltk_s_syntax_is_read_and_printed_as_nltk_does(text):
    assert show(reduced(read_term(text))) == str(Expression.fromstring(text).simplify())


@pytest.mark.parametrize(
    ("text", "normal"),
    [
        (r"(\x y.like(x,y))(y)", r"\z.like(y,z)"),
        (r"(\Q P.(Q & P(a)))(P(b))", r"\R.(P(b) & R(a))"),
        (r"(\x rex.see(x,rex))(rex)", r"\r.see(rex,r)"),
        ("∀x.(dog(x) → ¬∃y.(cat(y) ∧ (λz.see(x,z))(y)))", "all x.(dog(x) -> -exists y.(cat(y) & see(x,y)))"),
        ('"well-known"(rex)', '"well-known"(rex)'),
    ],
)
def test_nothing_is_captured_and_slides_signs_are_read(text, normal):
    assert show(reduced(read_term(text))) == normal


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        (r"(\P.P(P))(\P.P(P))", "reduction-steps"),
        (r"(\P.P(P,P))(\P.P(P,P))", "term-size|reduction-steps"),
        ("-" * 5000 + "P", "term-depth"),
    ],
)
def test_runaway_terms_meet_a_limit(text, limit):
    with pytest.raises(LimitError, match=limit), applying_limits({"reduction-steps": 500}):
        reduced(read_term(text))


@pytest.mark.parametrize("text", ["", "dog(", r"\x", "a b", "DRS([x],[])", '"&"(a)'])
def test_what_is_no_term_is_refused(text):
    with pytest.raises(Error):
        read_term(text)
