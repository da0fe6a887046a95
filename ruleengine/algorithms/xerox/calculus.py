"""From a regular expression to its transducer. Beesley and Karttunen (2003), "Finite State Morphology"."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple, NoReturn

from ruleengine.algorithms import fst
from ruleengine.algorithms.fst import Transducer
from ruleengine.algorithms.xerox.expressions import Node
from ruleengine.algorithms.xerox.labels import both, either, sequence, without
from ruleengine.algorithms.xerox.replacing import BOUNDARY, LOWER, UPPER, Context, Replacement, known, replace, restrict
from ruleengine.model.diagnostics import Diagnostic, RulesError, Span, did_you_mean
from ruleengine.model.limits import check_limit, limit
from ruleengine.syntax.foreign import unsupported

_SIDES = {"||": (UPPER, UPPER), "//": (LOWER, UPPER), "\\\\": (UPPER, LOWER), "\\/": (LOWER, LOWER)}
_PREFERENCES = {"@->": "longest", "->@": "longest", "@>": "shortest", ">@": "shortest"}
_ANY, _ANYTHING = known(fst.any_symbol()), known(fst.universal())


class Function(NamedTuple):
    parameters: tuple[str, ...]
    body: Node


def _refuse(span: Span, message: str, hint: str = "") -> NoReturn:
    raise RulesError(Diagnostic(span, "syntax", message, hint))


def repeated(operand: Transducer, least: str, most: str) -> Transducer:
    if not most:
        return fst.closure(operand, int(least))
    return fst.repeat(operand, int(least), int(most)) if int(least) <= int(most) else fst.empty()


def containing(sign: str, operand: Transducer, one: Transducer, anything: Transducer) -> Transducer:
    """`$` is at least one, `$.` exactly one and `$?` at most one. Two matches may overlap."""
    some = sequence(anything, operand, anything)
    if sign == "$":
        return some
    longer = sequence(one, anything)
    later = both(sequence(operand, anything), sequence(longer, operand, anything))
    twice = sequence(anything, either(later, both(operand, sequence(operand, longer))), anything)
    return without(some if sign == "$." else anything, twice)


def _priority_union(first: Transducer, second: Transducer, upper: bool) -> Transducer:
    rest = without(_ANYTHING, fst.project(first, "upper" if upper else "lower"))
    return fst.union(first, fst.compose(rest, second) if upper else fst.compose(second, rest))


def _ignoring_inside(one: Transducer, inserted: Transducer) -> Transducer:
    """`./.` inserts nothing before the first symbol, nor after the last."""
    slot = fst.symbol(fst.mark("slot"))
    one = fst.with_alphabet(one, slot.symbols, extend=False)
    at_edge = fst.union(fst.concatenate(slot, _ANYTHING), fst.concatenate(_ANYTHING, slot))
    return fst.substitute(without(fst.ignore(one, slot), at_edge), fst.mark("slot"), inserted)


def _equal_parts(span: Span, whole: Transducer, left: Transducer, right: Transducer) -> Transducer:
    """`_eq`: the paths on whose lower side all that stands between the two delimiters is the same."""
    plain = without(_ANYTHING, sequence(_ANYTHING, either(left, right), _ANYTHING))

    def parts(inner: Transducer, least: int) -> Transducer:
        return sequence(plain, fst.closure(sequence(left, inner, right, plain), least))

    several, nothing = parts(plain, 2), fst.epsilon()
    first = sequence(fst.cross(sequence(plain, left), nothing), plain, fst.cross(sequence(right, _ANYTHING), nothing))
    found = fst.minimise(fst.project(fst.compose(both(fst.project(whole, "lower"), several), first), "lower"))
    strings = fst.best_paths(found, limit("analyses") + 1)
    check_limit("analyses", len(strings), "what stands between the delimiters of _eq", span)
    same = (parts(fst.string(path.lower), 2) for path in strings if fst.IDENTITY not in path.lower)
    return fst.compose(whole, either(without(_ANYTHING, several), *same))


UNARY: dict[str, Callable[[Transducer], Transducer]] = {
    "*": fst.closure,
    "+": lambda one: fst.closure(one, 1),
    "()": fst.optional,
    ".i": fst.invert,
    ".r": fst.reverse,
    ".u": lambda one: fst.project(one, "upper"),
    ".l": lambda one: fst.project(one, "lower"),
    "~": lambda one: fst.difference(_ANYTHING, one),
    "\\": lambda one: fst.difference(_ANY, one),
}
_BINARY: dict[str, Callable[[Transducer, Transducer], Transducer]] = {
    "|": fst.union,
    "&": fst.intersect,
    "-": fst.difference,
    ".x.": fst.cross,
    ":": fst.cross,
    "/": fst.ignore,
    "./.": _ignoring_inside,
    "<": lambda first, second: without(_ANYTHING, sequence(_ANYTHING, second, _ANYTHING, first, _ANYTHING)),
    ">": lambda first, second: without(_ANYTHING, sequence(_ANYTHING, first, _ANYTHING, second, _ANYTHING)),
    ".P.": lambda first, second: _priority_union(first, second, True),
    ".p.": lambda first, second: _priority_union(first, second, False),
    ".O.": lambda first, second: _priority_union(fst.compose(first, second), first, True),
}


class Calculus:
    """`load` reads the file of `@"name"`."""

    def __init__(
        self,
        names: dict[str, Transducer],
        load: Callable[[str, str, Span], Transducer] | None = None,
    ) -> None:
        self.names, self._load = ChainMap({}, names), load
        self.functions: dict[str, Function] = {}
        self.flags_pass = False  # whether composition treats flag diacritics as the empty string
        self.like_foma = False  # whether each of several directed mappings is leftmost and longest only for itself
        self.used: set[str] = set()
        self.undefined: dict[str, Span] = {}  # names that were taken as symbols
        self._depth = 0

    def value(self, node: Node) -> Transducer:
        self._depth += 1
        try:
            check_limit(
                "rule-nesting", self._depth / 2, "this expression, with the functions that it calls,", node.span
            )
            if not node.operands:
                return self._atom(node)
            with fst.blaming(node.span, "this expression"):
                return fst.minimise(self._operation(node))
        finally:
            self._depth -= 1

    def _atom(self, node: Node) -> Transducer:
        if node.kind == "name":
            if node.texts[0] in self.names:
                self.used.add(node.texts[0])
                return self.names[node.texts[0]]
            self.undefined.setdefault(node.texts[0], node.span)
        if node.kind == "file":
            if not self._load:
                raise RulesError(unsupported(node.span, "reading a file within a lexicon"))
            return self._load(node.texts[0], node.texts[1], node.span)
        if node.kind in ("any", "boundary"):
            return _ANY if node.kind == "any" else fst.symbol(BOUNDARY)
        return fst.string(node.texts[0] if node.kind == "letters" else node.texts)

    def _operation(self, node: Node) -> Transducer:
        if node.kind == "replacement":
            return self._replacement(node)
        if node.kind == "chain":
            return self.chained(node.texts, map(self.value, node.operands))
        operands = list(map(self.value, node.operands))
        if node.kind == "sequence":
            return fst.concatenate(*operands)
        if node.kind == "call":
            return self._call(node, operands)
        if node.kind == "=>":
            return restrict(self._language(node, operands[0]), self._contexts(node, operands[1:]))
        if node.kind == "^":
            return repeated(operands[0], *node.texts)
        if node.kind == "`":
            return fst.relabel(operands[0], {node.texts[0]: node.texts[1]})
        if node.kind == "::":
            return fst.weighted(operands[0], float(node.texts[0]))
        if node.kind[0] == "$":
            return containing(node.kind, operands[0], _ANY, _ANYTHING)
        return UNARY[node.kind](operands[0])

    def chained(self, signs: Sequence[str], operands: Iterator[Transducer]) -> Transducer:
        result = next(operands)
        for sign, run in groupby(signs):
            others = (next(operands) for _ in run)
            if sign == "|":
                result = fst.union(result, *others)
            for other in others:
                if sign == ".o.":
                    result = fst.minimise(fst.compose(result, other, transparent=self.flags_pass))
                else:
                    result = fst.minimise(_BINARY[sign](result, other))
        return result

    def _call(self, node: Node, arguments: list[Transducer]) -> Transducer:
        [name] = node.texts
        if name == "_eq" and len(arguments) == 3:
            return _equal_parts(node.span, *arguments)
        if name[0] == "_":
            raise RulesError(unsupported(node.span, f"the function {name} with {len(arguments)} arguments"))
        if name not in self.functions:
            hint = did_you_mean(name, self.functions) or "for a symbol and an optional part, put a space before the ("
            _refuse(node.span, f"there is no function {name} above this line", hint)
        parameters, body = self.functions[name]
        if len(parameters) != len(arguments):
            _refuse(node.span, f"{name} takes {len(parameters)} arguments, not {len(arguments)}")
        self.used.add(name)
        self.names = self.names.new_child(dict(zip(parameters, arguments, strict=True)))
        try:
            return self.value(body)
        finally:
            self.names = self.names.parents

    def _language(self, node: Node, value: Transducer) -> Transducer:
        if not value.is_acceptor:
            _refuse(
                node.span, "the parts of a rule must be languages, and one here has pairs", "take a side with .u or .l"
            )
        return value

    def _contexts(self, node: Node, sides: Sequence[Transducer]) -> tuple[Context, ...]:
        languages = [self._language(node, side) for side in sides]
        return tuple(zip(languages[::2], languages[1::2], strict=True))

    def _centre(self, mapping: Node) -> tuple[Transducer, Transducer, Transducer]:
        """The relation, and the languages of its two sides."""
        parts = [part.operands[0] if part.kind == "dotted" else part for part in mapping.operands]
        old, *new = (self._language(part, self.value(part)) for part in parts)
        if len(new) == 1:
            return fst.cross(old, new[0]), old, new[0]
        before, after = (fst.cross(fst.epsilon(), side) for side in new)
        return fst.concatenate(before, old, after), old, fst.concatenate(new[0], old, new[1])

    def _replacement(self, node: Node) -> Transducer:
        rules, backwards = [], set()
        for group in node.operands:
            mappings = [part for part in group.operands if part.kind == "mapping"]
            contexts = self._contexts(group, list(map(self.value, group.operands[len(mappings) :])))
            centres: dict[tuple[str, bool, int], list[tuple[Transducer, ...]]] = {}
            for number, mapping in enumerate(mappings):
                apart = self.like_foma and "@" in mapping.texts[0]
                kind = mapping.texts[0], mapping.operands[0].kind == "dotted", number * apart
                centres.setdefault(kind, []).append(self._centre(mapping))
            for (arrow, dotted, _), own in centres.items():
                bare, sides = arrow.strip("()"), _SIDES[group.texts[0]]
                obligatory = () if bare != arrow else {"<-": (LOWER,), "<->": (UPPER, LOWER)}.get(bare, (UPPER,))
                if bare == "<-":
                    sides = (1 - sides[0], 1 - sides[1])
                manner = obligatory, dotted, _PREFERENCES.get(bare, ""), not self.like_foma
                centre, upper, lower = (either(*column) for column in zip(*own, strict=True))
                rules.append(Replacement(centre, (upper, lower), contexts, sides, *manner))
                backwards.add(bare.endswith("@"))
        if backwards == {False}:
            return replace(rules)
        if len(backwards) > 1:
            raise RulesError(
                unsupported(node.span, "a rule that runs from the right in parallel with one that does not")
            )
        return fst.reverse(replace(list(map(_mirrored, rules))))


def _mirrored(rule: Replacement) -> Replacement:
    contexts = tuple((fst.reverse(right), fst.reverse(left)) for left, right in rule.contexts)
    centre, upper, lower = map(fst.reverse, (rule.centre, *rule.matches))
    return rule._replace(
        centre=centre, matches=(upper, lower), contexts=contexts, context_sides=rule.context_sides[::-1]
    )
