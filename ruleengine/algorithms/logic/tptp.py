"""First-order formulas in TPTP's syntax, which most provers read."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence

from ruleengine.algorithms.logic.terms import ALL, AND, EQUALS, IFF, IMPLIES, NOT, OR, Binder, Compound, Term, Var

_SIGNS = {AND: "&", OR: "|", IMPLIES: "=>", IFF: "<=>", EQUALS: "="}
_PLAIN = re.compile(r"[a-z][A-Za-z0-9_]*")


def problem(formulas: Sequence[tuple[str, str, Term]]) -> Iterator[str]:
    """A line for each name, role and formula."""
    uses: dict[str, list[tuple[bool, int]]] = {}

    def symbol(name: str, is_predicate: bool, arity: int) -> str:
        """Provers refuse one name in two uses, and any letter outside ASCII."""
        known = uses.setdefault(name, [])
        known += [] if (is_predicate, arity) in known else [(is_predicate, arity)]
        text = name + "/" * known.index((is_predicate, arity))
        escaped = text.encode("ascii", "backslashreplace").decode().replace("\\", "\\\\").replace("'", "\\'")
        return text if _PLAIN.fullmatch(text) else f"'{escaped}'"

    def show(term: Term, bound: Mapping[Var, str], is_formula: bool) -> str:
        if isinstance(term, Var):
            return bound[term]
        if isinstance(term, Binder):
            name = str(term.variable.name).upper()
            while name in bound.values():
                name += "_"
            body = show(term.body, {**bound, term.variable: name}, True)
            return f"{'!' if term.kind == ALL else '?'}[{name}]: {body}"
        if not isinstance(term, Compound):
            return symbol(str(term), is_formula, 0)
        functor, arguments = term
        shown = [show(part, bound, functor == NOT or functor in _SIGNS.keys() - {EQUALS}) for part in arguments]
        if functor in _SIGNS:
            return f"({shown[0]} {_SIGNS[functor]} {shown[1]})"
        return f"~ {shown[0]}" if functor == NOT else f"{symbol(functor, is_formula, len(shown))}({','.join(shown)})"

    return (f"fof({name}, {role}, {show(formula, {}, True)}).\n" for name, role, formula in formulas)
