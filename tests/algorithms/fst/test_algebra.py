"""The algebra against its twin: sets of short strings, worked out by the definitions."""

from dataclasses import replace
from itertools import product
from random import Random

import numpy as np
import pytest

from ruleengine.algorithms import fst
from ruleengine.interpreter import codec
from ruleengine.model.diagnostics import Error, LimitError, RulesError, Span
from ruleengine.model.limits import applying_limits

LETTERS = "abcxy"  # the machines name only a, b and c
SEEDS = range(40)

pytestmark = pytest.mark.kernels


def random_machine(random, acceptor=False, weights=(0, 0, 1, 2.5)):
    """No cycle, so the twin can list all of it."""
    builder, letters = fst.Builder(), random.sample("abc", 2)
    count = random.randint(2, 3)
    for _ in range(count - 1):
        builder.state()
    for _ in range(random.randint(2, 5)):
        source, target = sorted(random.sample(range(count), 2))
        upper, lower = random.choices([*letters, *letters, "", fst.UNKNOWN], k=2)
        if acceptor or random.random() < 0.3:
            upper = lower = fst.IDENTITY if upper == fst.UNKNOWN else upper
        builder.arc(source, target, upper, lower, random.choice(weights))
    for state in {count - 1, random.randrange(count)}:
        builder.final(state, random.choice(weights))
    return builder.build()


def lightest(items):
    found = {}
    for key, weight in items:
        found[key] = min(weight, found.get(key, weight))
    return found


def pair_strings(machine, letters=LETTERS, state=0):
    strange = [letter for letter in letters if letter not in machine.symbols]
    found = [((), float(machine.final[state]))] if machine.final[state] < np.inf else []
    for arc in machine.arcs(state):
        sides = [strange if one in (fst.UNKNOWN, fst.IDENTITY) else [one] for one in (arc.upper, arc.lower)]
        for upper, lower in product(*sides):
            if arc.upper == arc.lower and len(arc.upper) > 1 and (upper == lower) != (arc.upper == fst.IDENTITY):
                continue
            step = ((upper, lower),) if upper or lower else ()
            rests = pair_strings(machine, letters, arc.target).items()
            found += [(step + rest, arc.weight + weight) for rest, weight in rests]
    return lightest(found)


def relation(machine, letters=LETTERS):
    paths = pair_strings(machine, letters).items()
    return lightest(
        (tuple("".join(pair[side] for pair in pairs) for side in (0, 1)), weight) for pairs, weight in paths
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_operations_agree_with_their_definitions(seed):
    random = Random(seed)
    one, other = random_machine(random), random_machine(random)
    a, b = relation(one), relation(other)
    assert relation(fst.union(one, other)) == lightest([*a.items(), *b.items()])
    assert relation(fst.invert(one)) == {pair[::-1]: weight for pair, weight in a.items()}
    assert relation(fst.reverse(one)) == {(x[::-1], y[::-1]): weight for (x, y), weight in a.items()}
    assert relation(fst.project(one, "lower")) == lightest(((y, y), weight) for (_, y), weight in a.items())
    joined = lightest(((x + u, y + v), a[x, y] + b[u, v]) for x, y in a for u, v in b)
    assert relation(fst.concatenate(one, other)) == joined
    # The middle string may need one more unknown letter than its two ends show.
    a, b = relation(one, LETTERS + "z"), relation(other, LETTERS + "z")
    composed = lightest(((x, v), a[x, y] + b[u, v]) for x, y in a for u, v in b if y == u and "z" not in x + v)
    assert relation(fst.compose(one, other)) == composed


@pytest.mark.parametrize("seed", SEEDS)
def test_operations_on_strings_of_pairs(seed):
    random = Random(seed)
    one = fst.union(random_machine(random), shared := random_machine(random))
    other = fst.union(random_machine(random), shared)
    a, b = pair_strings(one), pair_strings(other)
    assert pair_strings(fst.intersect(one, other)) == {pairs: a[pairs] + b[pairs] for pairs in a if pairs in b}
    assert pair_strings(fst.difference(one, other)) == {pairs: a[pairs] for pairs in a if pairs not in b}
    for smaller in (fst.trim, fst.remove_epsilons, fst.determinise, fst.minimise):
        assert pair_strings(smaller(one)) == a
    assert pair_strings(fst.read_att(fst.write_att(one).splitlines())) == a
    assert pair_strings(codec.loads(codec.dumps(one))) == a
    assert fst.best_paths(one)[0].weight == min(a.values())
    lexicon = random_machine(random)
    whole = fst.compose(lexicon, fst.unweighted(fst.intersect(one, other)))
    assert relation(fst.compose_intersect(lexicon, [one, other])) == relation(whole)


@pytest.mark.parametrize("seed", SEEDS)
def test_lookup_cross_product_and_near_words(seed):
    random = Random(seed)
    one, other = random_machine(random, acceptor=True), random_machine(random, acceptor=True)
    a, b = relation(one), relation(other)
    assert relation(fst.cross(one, other)) == {(x, y): a[x, x] + b[y, y] for x, _ in a for y, _ in b}
    machine = fst.without_symbols(fst.concatenate(random_machine(random), random_machine(random)), [fst.UNKNOWN])
    pairs, words = relation(machine), ["".join(word) for size in range(4) for word in product("abx", repeat=size)]
    for side, reading in enumerate(["upper", "lower"]):
        for word, results in zip(words, fst.Lookup(machine, reading).many(words), strict=True):
            assert dict(results) == {pair[1 - side]: weight for pair, weight in pairs.items() if pair[side] == word}


def test_minimising_gives_the_fewest_states():
    a, b = fst.symbol("a"), fst.symbol("b")
    either = fst.union(a, b)
    fifth_from_the_end = fst.concatenate(fst.closure(either), a, fst.repeat(either, 4, 4))
    assert fst.minimise(fifth_from_the_end).states == 32
    assert fst.minimise(fst.closure(fst.concatenate(fst.closure(a), fst.closure(b)))).states == 1
    assert fst.equivalent(fst.complement(fst.complement(fifth_from_the_end)), fifth_from_the_end)
    assert fst.is_empty(fst.minimise(fst.complement(fst.universal())))
    with applying_limits({"transducer-states": 30}), pytest.raises(LimitError) as refusal:  # noqa: SIM117
        with fst.blaming(Span("x.foma", 3), "this rule"):
            fst.determinise(fifth_from_the_end)
    assert "x.foma:3: error[limit]: this rule passes the limit transducer-states" in str(refusal.value)


def test_best_paths_of_a_cyclic_transducer():
    machine = fst.closure(fst.union(fst.string("a", "x", 1), fst.string("b", "y", 1.5)), at_least=1)
    found = [("".join(path.lower), path.weight) for path in fst.best_paths(machine, 3)]
    assert found == [("x", 1), ("y", 1.5), ("xx", 2)]


def test_substituting_ignoring_and_relabelling():
    word = fst.string("aba")
    assert set(relation(fst.substitute(word, "a", fst.string("cc", "c")))) == {("ccbcc", "cbc")}
    assert fst.Lookup(fst.ignore(word, fst.symbol("", "-")))("-ab--a") == [("aba", 0)]
    assert set(relation(fst.relabel(word, {("a", "a"): ("c", "")}))) == {("cbc", "b")}
    assert [fst.stops_at(word, [(one, one) for one in text]) for text in ("aba", "ab", "axa")] == [None, 2, 1]


@pytest.mark.parametrize(
    ("flags", "holds"),
    [
        *(("P.F.a R.F.a", True), ("P.F.a R.F.b", False), ("R.F", False), ("N.F.a R.F", True), ("P.F.a C.F D.F", True)),
        *(("P.F.a D.F.a", False), ("P.F.a D.F.b", True), ("U.F.a U.F.a", True), ("U.F.a U.F.b", False)),
        *(("N.F.a U.F.a", False), ("N.F.a U.F.b R.F.b", True), ("P.G.a R.F.a", False)),
    ],
)
def test_flags(flags, holds):
    machine = fst.string([*(f"@{flag}@" for flag in flags.split()), "a"])
    assert fst.Lookup(machine)("a") == [("a", 0)] * holds
    assert len(fst.Lookup(machine).paths("a", obey_flags=False)) == 1


def test_a_flag_is_forgotten_on_the_way_back():
    machine = fst.union(fst.string(["@P.F.a@", "a", "b"]), fst.string(["@D.F@", "a"]))
    assert fst.Lookup(machine).many(["ab", "a"]) == [[("ab", 0)], [("a", 0)]]


def test_marks_pass_rules_and_stay_in_paths():
    lexicon = fst.string([fst.mark("7"), "a", "+Pl"], [fst.mark("7"), "a", "s"])
    rule = fst.closure(fst.one_of([("a", "A"), "s"]))
    for composed in (fst.compose(lexicon, rule, transparent=True), fst.compose_intersect(lexicon, [rule])):
        [path] = fst.Lookup(composed, "upper").paths("a+Pl")
        assert (path.marks, path.upper, path.lower) == (("7",), ("a", "+Pl"), ("A", "s"))


def test_lookup_ends_on_silent_cycles_and_meets_its_limit():
    assert fst.Lookup(fst.concatenate(fst.closure(fst.symbol("x", "")), fst.symbol("a")))("a")
    ambiguous = fst.Lookup(fst.closure(fst.one_of([("x", "a"), ("y", "a")])))
    assert [results and len(results) for results in ambiguous.many(["a" * 40, "aa"])] == [None, 4]


def test_near_words():
    words = fst.Lookup(fst.minimise(fst.union(*map(fst.string, ["cat", "act", "cart", "at", "dog", "scats"]))))
    assert words.near("cat", 2) == [("cat", 0), ("act", 1), ("at", 1), ("cart", 1), ("scats", 2)]
    assert words.near("dxg", 1) == [("dog", 1)]


def test_damaged_tables_are_refused():
    word = fst.string("ab")
    for damage in ({"target": word.target + 9}, {"lower": word.lower - 9}, {"first": word.first[::-1]}):
        with pytest.raises(Error, match="damaged"):
            fst.Lookup(replace(word, **damage))("ab")


@pytest.mark.parametrize("line", ["0\tx\ta\tb", "0\t1\ta\tb\tnan", "0\t1\ta\tb\t1\t2", "0\t1\t\tb", "-1"])
def test_a_bad_att_line_is_named(line):
    with pytest.raises(RulesError, match=r"x\.att:2: error"):
        fst.read_att(["0\t1\ta\tb", line], "x.att")
