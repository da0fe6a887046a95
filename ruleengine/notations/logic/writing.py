"""Lists, and terms as Prolog prints them."""

from __future__ import annotations

from collections.abc import Sequence

import regex

from ruleengine.algorithms.logic import lambdas
from ruleengine.algorithms.logic.terms import Binder, Compound, Term, Var, compound

NIL, CONS = "[]", "[|]"
_ATOM = regex.compile(r"[\p{Ll}\p{Lo}\p{Lm}][\p{L}\p{M}\p{N}_]*|\[\]")
_COMPARISONS = ("=", "\\=", "==", "\\==", "<", ">", "=<", ">=", "=:=", "=\\=", "@<", "@>", "@=<", "@>=", "=..", "is")
# Each operator's priority, and the highest that may stand on its left and on its right.
_OPERATORS = {
    ":-": (1200, 1199, 1199),
    ";": (1100, 1099, 1100),
    "->": (1050, 1049, 1050),
    ",": (1000, 999, 1000),
    **dict.fromkeys(_COMPARISONS, (700, 699, 699)),
    **dict.fromkeys(("+", "-"), (500, 500, 499)),
    **dict.fromkeys(("*", "/", "mod", "rem", "div"), (400, 400, 399)),
    **dict.fromkeys(("**", "^", ":"), (200, 199, 200)),
}
# Their first argument is a formula.
_ABOUT_MEANINGS = ("holds", "meaning")


def list_of(members: Sequence[Term], tail: Term = NIL) -> Term:
    for member in reversed(members):
        tail = compound(CONS, member, tail)
    return tail


def members_of(term: Term) -> tuple[list[Term], Term]:
    """The members that a list begins with, and what follows them: `[]` if it is a whole list."""
    members = []
    while type(term) is Compound and term.functor == CONS and len(term.arguments) == 2:
        members.append(term.arguments[0])
        term = term.arguments[1]
    return members, term


def _atom(name: str) -> str:
    return name if _ATOM.fullmatch(name) else "'" + name.replace("\\", "\\\\").replace("'", "\\'") + "'"


def show(term: Term, most: int = 999) -> str:
    """In brackets, if its operator's priority is above `most`."""
    if isinstance(term, Var):
        return term.name if isinstance(term.name, str) else f"_{term.name + 1}"
    if isinstance(term, Binder) or (isinstance(term, Compound) and term.functor in ("&", "|", "<->")):
        return lambdas.show(term)
    if not isinstance(term, Compound):
        return _atom(term) if isinstance(term, str) else str(term)
    (functor, arguments), (members, tail) = term, members_of(term)
    if members:
        return f"[{','.join(map(show, members))}{'' if tail == NIL else '|' + show(tail)}]"
    if functor in _OPERATORS and len(arguments) == 2:
        priority, *sides = _OPERATORS[functor]
        left, right = map(show, arguments, sides)
        is_spaced = priority >= 700 or functor.isalpha() or right[0] == "-"
        text = (
            f"{left}, {right}"
            if functor == ","
            else f"{left} {functor} {right}"
            if is_spaced
            else left + functor + right
        )
        return f"({text})" if priority > most else text
    if functor in ("\\+", "-") and len(arguments) == 1:
        text = f"\\+ {show(arguments[0], 900)}" if functor == "\\+" else f"-{show(arguments[0], 200)}"
        return f"({text})" if functor == "\\+" and most < 900 else text
    shown = list(map(show, arguments))
    if functor in _ABOUT_MEANINGS and isinstance(arguments[0], Compound):
        shown[0] = lambdas.show(arguments[0])
    return f"{{{shown[0]}}}" if functor == "{}" and len(shown) == 1 else f"{_atom(functor)}({','.join(shown)})"
