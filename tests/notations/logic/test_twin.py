"""Seeded random programs, against a naive fixpoint and against SWI-Prolog. Every proof is verified."""

import random
import re
import shutil
import subprocess
from itertools import product

import pytest

import ruleengine

CONSTANTS, ARITIES = "abc", {"e": 2, "f": 1, "p": 2, "q": 1, "r": 2, "s": 1, "t": 2}
STRATA = ["ef", "pq", "rs", "t"]


def random_program(chance):
    """Clauses as (head, positive goals, negated goals), where a goal is a name and its arguments."""

    def goal(names, arguments):
        name = chance.choice(names)
        return name, tuple(chance.choice(arguments) for _ in range(ARITIES[name]))

    clauses = [(goal(name, CONSTANTS), [], []) for name in "eeeeeffpqrst"]
    for _ in range(9):
        level = chance.randrange(1, len(STRATA))
        body = [goal("".join(STRATA[: level + 1]), "XXYYZa") for _ in range(chance.randint(1, 3))]
        bound = [part for _, arguments in body for part in arguments]
        negated = [goal("".join(STRATA[:level]), bound) for _ in range(chance.randrange(2))]
        clauses.append((goal(STRATA[level], bound), body, negated))
    return clauses


def written(goal, values=None):
    return f"{goal[0]}({','.join((values or {}).get(part, part) for part in goal[1])})"


def lines(clauses):
    for head, body, negated in clauses:
        goals = [*map(written, body), *(f"\\+ {written(each)}" for each in negated)]
        yield f"{written(head)} :- {', '.join(goals)}." if goals else f"{written(head)}."


def instances(clause):
    head, body, negated = clause
    for chosen in product(CONSTANTS, repeat=3):
        values = dict(zip("XYZ", chosen, strict=True))
        yield (
            written(head, values),
            [written(each, values) for each in body],
            [written(each, values) for each in negated],
        )


def fixpoint(clauses):
    known = set()
    for names in STRATA:
        ground = [each for clause in clauses if clause[0][0] in names for each in instances(clause)]
        while new := {head for head, body, no in ground if known >= {*body} and known.isdisjoint(no)} - known:
            known |= new
    return known


def check_proofs(result, clauses, known):
    """Each step is an instance of its line, whose goals are the steps that it names."""
    for number, step in enumerate(result.steps):
        assert all(premise < number for premise in step.premises)
        if step.rule is None:
            assert step.goal.startswith("\\+ ")
            assert step.goal[3:] not in known
        elif not step.goal.startswith("?-"):
            premises = [result.steps[premise].goal for premise in step.premises]
            allowed = instances(clauses[step.rule.line - 2])
            assert (step.goal, premises) in [(head, body + [f"\\+ {x}" for x in no]) for head, body, no in allowed]


def ours(clauses):
    goals = [(name, ("X", "Y")[:arity]) for name, arity in ARITIES.items()]
    rules = "\n".join(["@logic", *lines(clauses), *(f"?- {written(goal)}." for goal in goals)])
    results = ruleengine.loads(rules).run("x")[0].layer("answers")
    found = zip(goals, results, strict=True)
    return {written(goal, dict(each.values)) for goal, result in found for each in result.answers}, results


PROGRAMS = [random_program(random.Random(seed)) for seed in range(40)]


def test_answers_are_the_fixpoint_and_each_has_a_proof():
    for clauses in PROGRAMS:
        (answers, results), known = ours(clauses), fixpoint(clauses)
        assert answers == known
        for result in results:
            check_proofs(result, clauses, known)


@pytest.mark.skipif(not shutil.which("swipl"), reason="needs SWI-Prolog")
def test_answers_are_those_of_tabled_prolog(tmp_path):
    text = [":- style_check(-singleton).", ":- style_check(-discontiguous)."]
    for number, clauses in enumerate(PROGRAMS):
        own = [f":- table {name}{number}/{arity}." for name, arity in ARITIES.items()]
        text += [*own, *(re.sub(r"\b([a-z])\(", rf"\g<1>{number}(", line) for line in lines(clauses))]
        goals = (f"{name}{number}({'_,_'[: 2 * arity - 1]})" for name, arity in ARITIES.items())
        text.append(f"main :- member(G, [{', '.join(goals)}]), call(G), print(G), nl, fail.")
    (tmp_path / "all.pl").write_text("\n".join([*text, "main.\n"]))
    printed = subprocess.run(["swipl", "-g", "main", "-t", "halt", tmp_path / "all.pl"], capture_output=True, text=True)
    theirs = re.findall(r"([a-z])(\d+)(\(.*\))", printed.stdout)
    for number, clauses in enumerate(PROGRAMS):
        assert ours(clauses)[0] == {name + rest for name, owner, rest in theirs if int(owner) == number}
