import random
import shutil
import subprocess
from collections import Counter
from functools import cache

import pytest

from ruleengine.algorithms.logic import clauses, prover, tptp
from ruleengine.algorithms.logic.reading import read_term
from ruleengine.model.diagnostics import LimitError
from ruleengine.model.limits import applying_limits
from tests.algorithms.logic.checker import check_refutation, clause_is_true, is_true


def formula(text):
    return clauses.first_order(read_term(text))


def refute(*texts):
    """True, False, or None past the limit. Every proof is verified."""
    formulas = list(map(formula, texts))
    skolems = clauses.skolem_names(formulas)
    try:
        given = [clauses.clauses_of(each, skolems) for each in formulas]
        steps = prover.refutation(given)
    except LimitError:
        return None
    if steps:
        check_refutation(steps, given)
    return bool(steps)


def random_formula(chance, depth, bound=()):
    def thing():
        plain = chance.choice([*bound, *bound, "rex", "tom"])
        return f"owner({plain})" if chance.random() < 0.08 else plain

    if depth == 0:
        atoms = [f"dog({thing()})", f"cat({thing()})", f"see({thing()},{thing()})", f"({thing()} = {thing()})"]
        return chance.choices(atoms, [4, 4, 3, 1])[0]
    kind = chance.choice(["all", "exists", "-", "&", "&", "|", "->", "<->"])
    if kind in ("all", "exists"):
        variable = chance.choice("xyz")
        return f"({kind} {variable}.{random_formula(chance, depth - 1, (*bound, variable))})"
    left, right = (random_formula(chance, chance.randrange(depth), bound) for _ in "lr")
    return f"(-{left})" if kind == "-" else f"({left} {kind} {right})"


@pytest.mark.parametrize(
    "theorem",
    [
        "(P -> Q) <-> (-Q -> -P)",
        "((P -> Q) -> P) -> P",
        "((P <-> Q) <-> R) <-> (P <-> (Q <-> R))",
        "exists y.all x.(drink(y) -> drink(x))",
        "-exists x.all y.(shave(x,y) <-> -shave(y,y))",
        "(exists x.all y.love(x,y)) -> all y.exists x.love(x,y)",
        "(a = b & b = c & dog(a)) -> dog(c)",
        "a = b -> owner(b) = owner(a)",
        "(exists x.(king(x) & all y.(king(y) -> x = y) & bald(x)) & king(tom)) -> bald(tom)",
        "all x y z.((R(x,y) & R(y,z)) -> R(x,z)) & R(a,b) & R(b,c) & R(c,d) -> R(a,d)",
    ],
)
def test_theorems_are_proved(theorem):
    assert refute(f"-({theorem})") is True


def test_what_does_not_follow_is_told_from_what_is_not_known():
    assert refute("all x.exists y.love(x,y)", "-exists y.all x.love(x,y)") is False
    with applying_limits({"proof-steps": 50}):
        assert refute("man(a)", "all x.(man(x) -> man(father(x)))", "-god(a)") is None


def test_the_checker_refuses_a_wrong_step():
    given = [clauses.clauses_of(formula(text), iter(())) for text in ("dog(rex)", "-dog(tom)")]
    steps = [*(prover.Inference(each[0], "input", (at,)) for at, each in enumerate(given))]
    with pytest.raises(AssertionError):
        check_refutation([*steps, prover.Inference((), "resolution", (0, 1))], given)


def test_clauses_say_at_least_what_their_formula_says():
    chance, held = random.Random(3), 0
    for _ in range(150):
        term = formula(random_formula(chance, 4))
        made = clauses.clauses_of(term, clauses.skolem_names([term]))
        has_skolems = "sk" in "".join(map(clauses.show, made))
        for _ in range(4):
            model = cache(lambda name, arguments: chance.randrange(2))
            satisfied = all(clause_is_true(clause, model, (0, 1)) for clause in made)
            held += satisfied
            assert satisfied == is_true(term, model, (0, 1)) or (has_skolems and not satisfied)
    assert held > 100


@pytest.mark.skipif(not shutil.which("eprover"), reason="needs the E prover")
def test_the_prover_never_contradicts_e():
    chance, verdicts = random.Random(1), Counter()
    for _ in range(100):
        texts = [random_formula(chance, 3) for _ in range(chance.randint(3, 8))]
        problem = "".join(tptp.problem([(f"f{at}", "axiom", formula(text)) for at, text in enumerate(texts)]))
        command = ["eprover", "--auto", "-s", "--processed-clauses-limit=2000"]
        theirs = subprocess.run(command, input=problem, capture_output=True, text=True, check=False)
        assert "SZS status" in theirs.stdout, theirs.stderr
        with applying_limits({"proof-steps": 400}):
            ours = refute(*texts)
        verdicts[ours] += 1
        assert ours is None or f"status {'Satisfiable' if ours else 'Unsatisfiable'}" not in theirs.stdout, texts
    assert verdicts[True] >= 15
    assert verdicts[False] >= 15
