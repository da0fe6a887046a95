import pytest

from ruleengine.algorithms.categories import LEFT, RIGHT, Atom, Functor, apply, combinations, compose, raised, show
from ruleengine.algorithms.unification import Variable, atoms, consume, depth, structure, unify

pytestmark = pytest.mark.kernels


def test_structures_merge_or_clash():
    singular = structure({"AGR": {"NUM": "sg"}})
    assert dict(atoms(unify(singular, structure({"AGR": {"PER": "3"}})))) == {"AGR.NUM": "sg", "AGR.PER": "3"}
    assert unify(singular, structure({"AGR": {"NUM": "pl"}})) is None
    assert unify(singular, structure({"AGR": "sg"})) is None
    assert depth(singular) == 2


def test_a_shared_structure_stays_shared():
    same = structure({"A": Variable("x"), "B": Variable("x")})
    once = unify(same, structure({"A": {"N": "1"}}))
    assert dict(atoms(unify(once, structure({"B": {"M": "2"}})))) == {"A.M": "2", "A.N": "1", "B.M": "2", "B.N": "1"}
    assert unify(once, structure({"A": {"M": "1"}, "B": {"M": "2"}})) is None


def test_a_structure_cannot_contain_itself():
    same = structure({"A": Variable("x"), "B": Variable("x")})
    assert unify(same, structure({"A": Variable("y"), "B": {"C": Variable("y")}})) is None


def test_a_rule_passes_on_what_it_finds():
    variables = {}
    rule = tuple(structure({"NUM": Variable("n")}, variables) for _ in range(2))
    assert consume(rule, structure({"NUM": "sg"})) == (structure({"NUM": "sg"}),)
    assert consume(rule, ()) == ((),)


def test_application_and_composition_carry_features():
    number = structure({"NUM": Variable("n")})
    determiner = Functor(Atom("np", number), Atom("n", number), RIGHT)
    adjective = Functor(Atom("n", number), Atom("n", number), RIGHT)
    plural = Atom("n", structure({"NUM": "pl"}))
    assert show(apply(compose(determiner, adjective, RIGHT), plural, RIGHT), features=True) == "np[NUM=pl]"
    assert apply(determiner, plural, LEFT) is None
    assert [name for name, _ in combinations(determiner, adjective)] == [">B"]


def test_a_raised_atom_gives_what_the_functor_would():
    verb = Functor(Atom("s", structure({"T": "past"})), Atom("np", structure({"NUM": "sg"})), LEFT)
    subject = raised(Atom("np"), verb)
    assert show(subject, "><") == "s>(s<np)"
    assert apply(subject, verb, RIGHT) == verb.result
    assert apply(raised(Atom("np", structure({"NUM": "pl"})), verb), verb, RIGHT) is None


def test_a_hopelessly_deep_structure_is_an_error_and_no_crash():
    deep = ()
    for _ in range(5000):
        deep = (("F", deep),)
    with pytest.raises(RecursionError):
        consume((deep,), deep)
