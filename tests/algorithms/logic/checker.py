"""Verifies each step of a refutation, and evaluates formulas in models. It shares no code with the prover."""

from itertools import product

from ruleengine.algorithms.logic.terms import Binder, Compound, Var


def _match(pattern, term, values):
    if isinstance(pattern, Var):
        return values.setdefault(pattern, term) == term
    if isinstance(pattern, Compound) and isinstance(term, Compound) and len(pattern[1]) == len(term[1]):
        return pattern[0] == term[0] and all(_match(*pair, values) for pair in zip(pattern[1], term[1], strict=True))
    return pattern == term


def _put(term, values):
    if isinstance(term, Compound):
        return Compound(term[0], tuple(_put(part, values) for part in term[1]))
    return _put(values[term], values) if isinstance(term, Var) and term in values else term


def _inside(term):
    yield term
    for part in term[1] if isinstance(term, Compound) else ():
        yield from _inside(part)


def _unified(left, right, values):
    left, right = _put(left, values), _put(right, values)
    if left == right:
        return True
    for variable, other in ((left, right), (right, left)):
        if isinstance(variable, Var):
            values[variable] = other
            return variable not in _inside(other)
    if not (isinstance(left, Compound) and isinstance(right, Compound)) or len(left[1]) != len(right[1]):
        return False
    return left[0] == right[0] and all(_unified(*pair, values) for pair in zip(left[1], right[1], strict=True))


def _apart(clause, mark):
    values = {part: Var(f"{mark}{part.name}") for _, atom in clause for part in _inside(atom) if isinstance(part, Var)}
    return [(sign, _put(atom, values)) for sign, atom in clause]


def _sides(atom):
    return [atom[1], atom[1][::-1]] if isinstance(atom, Compound) and atom[0] == "=" else []


def _holes(term):
    """Each proper subterm, with a function that puts another in its place."""
    for at, part in enumerate(term[1]) if isinstance(term, Compound) else ():

        def fill(new, at=at):
            return Compound(term[0], (*term[1][:at], new, *term[1][at + 1 :]))

        yield part, fill
        yield from ((inner, lambda new, fill=fill, put=put: fill(put(new))) for inner, put in _holes(part))


def _conclusions(rule, first, second):
    """Each way to apply the rule: the two terms to unify, and the literals that result."""
    for at, (sign, atom) in enumerate(first):
        rest = first[:at] + first[at + 1 :]
        if rule == "reflexivity" and not sign and _sides(atom):
            yield *_sides(atom)[0], rest
        for other_sign, other in rest if rule == "factoring" else ():
            for own in [atom, *(Compound("=", sides) for sides in _sides(atom))] if sign == other_sign else ():
                yield own, other, rest
        for place, (other_sign, other) in enumerate(second):
            others = second[:place] + second[place + 1 :]
            if rule == "resolution" and sign != other_sign:
                yield atom, other, rest + others
            for old, new in _sides(atom) if rule == "paramodulation" and sign else ():
                yield from ((old, part, [*rest, (other_sign, fill(new)), *others]) for part, fill in _holes(other))


def _is_instance(general, clause, values):
    if not general:
        return True
    (sign, pattern), rest = general[0], general[1:]
    return any(
        other == sign and _match(pattern, atom, tried := dict(values)) and _is_instance(rest, clause, tried)
        for other, atom in clause
    )


def check_refutation(steps, formulas):
    """`formulas` holds the clauses of each input."""
    assert steps[-1].clause == ()
    for number, (clause, rule, parents) in enumerate(steps):
        if rule == "input":
            assert any(_is_instance(_apart(given, "a"), clause, {}) for given in formulas[parents[0]])
            continue
        assert max(parents) < number
        first, second = (_apart(steps[at].clause, mark) for at, mark in zip((*parents, parents[0]), "ab", strict=False))
        assert any(
            _unified(left, right, values := {})
            and _is_instance([(sign, _put(atom, values)) for sign, atom in literals], clause, {})
            for left, right, literals in _conclusions(rule, first, second)
        ), steps[number]


def is_true(formula, model, domain, values=None):
    """`model` gives the value of a name at some individuals."""
    values = values or {}
    if isinstance(formula, Binder):
        cases = (is_true(formula.body, model, domain, {**values, formula.variable: each}) for each in domain)
        return all(cases) if formula.kind == "all" else any(cases)
    if not isinstance(formula, Compound):
        return values[formula] if isinstance(formula, Var) else model(formula, ())
    inner = [is_true(part, model, domain, values) for part in formula.arguments]
    connectives = {"-": lambda a: not a, "&": min, "|": max, "->": lambda a, b: b or not a}
    if formula.functor in ("=", "<->"):
        return inner[0] == inner[1]
    return connectives[formula.functor](*inner) if formula.functor in connectives else model(formula[0], tuple(inner))


def clause_is_true(clause, model, domain):
    variables = list({part for _, atom in clause for part in _inside(atom) if isinstance(part, Var)})
    return all(
        any(is_true(atom, model, domain, dict(zip(variables, values, strict=True))) == sign for sign, atom in clause)
        for values in product(domain, repeat=len(variables))
    )
