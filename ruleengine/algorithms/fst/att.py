"""The AT&T text format, as foma and HFST write it: a line for each arc, and one for each final state."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Iterator

from ruleengine.algorithms.fst.building import Builder
from ruleengine.algorithms.fst.transducer import EPSILON, IDENTITY, UNKNOWN, Arc, Transducer
from ruleengine.model.diagnostics import Diagnostic, RulesError, Span

_ESCAPES = {" ": "@_SPACE_@", "\t": "@_TAB_@"}
_EPSILONS = ("@0@", "@_EPSILON_SYMBOL_@", "<eps>", "ε")
_LAYOUT = "an arc is SOURCE, TARGET, UPPER, LOWER and perhaps a weight, with tabs between; a final state stands alone"


def _symbol(field: str) -> str:
    for letter, escape in _ESCAPES.items():
        field = field.replace(escape, letter)
    return EPSILON if field in _EPSILONS else field.replace("@_COLON_@", ":")


def att_lines(lines: Iterable[str], file: str = "") -> Iterator[tuple[int, Arc]]:
    """Each line's number and arc. A final state is an arc to -1. The file's own first state becomes 0, and several
    transducers, with `--` between, become their union."""
    states: dict[int, int] = {}
    before = 0
    for number, line in enumerate(lines, 1):
        line = line.rstrip("\r\n")
        if line.strip() == "--":
            before, states = before + len(states), {}
        elif line.strip():
            fields = line.rstrip("\t").split("\t") if "\t" in line else line.split()
            fresh = not states
            try:
                arc = _arc(fields, states, before + 1)
            except ValueError as error:
                raise RulesError(Diagnostic(Span(file, number), "syntax", str(error), _LAYOUT)) from None
            if fresh:
                yield number, Arc(0, arc.source, EPSILON, EPSILON)
            yield number, arc


def _arc(fields: list[str], states: dict[int, int], first: int) -> Arc:
    # Spaces at the end of a line are no part of it, but foma writes the symbol for a space as just that.
    if not fields[-1].strip() and len(fields) not in (3, 4):
        fields = fields[:-1]
    elif fields[-1:] != fields[-2:-1]:
        fields = [*fields[:-1], fields[-1].rstrip(" ") or " "]
    if len(fields) > 5:
        raise ValueError(f"this line has {len(fields)} fields")
    ends, symbols = (fields[:1], []) if len(fields) < 3 else (fields[:2], fields[2:4])
    for field in ends:
        if not field.strip().isdecimal():
            raise ValueError(f"a state is a whole number, not {field[:40]!r}")
    weight = (fields[len(ends) + len(symbols) :] or ["0"])[0]
    try:
        value = float(weight)
    except ValueError:
        value = math.nan
    if not abs(value) < 1e30:
        raise ValueError(f"a weight is a number, not {weight[:40]!r}")
    if "" in symbols:
        raise ValueError("a symbol is missing; write @0@ for none")
    source, *target = (first + states.setdefault(int(field), len(states)) for field in ends)
    if not symbols:
        return Arc(source, -1, EPSILON, EPSILON, value)
    upper, lower = _symbol(symbols[0]), _symbol(symbols[-1])
    if (upper == IDENTITY) != (lower == IDENTITY):
        raise ValueError(f"{IDENTITY} stands on both sides of an arc, or on neither")
    return Arc(source, target[0], upper, lower, value)


def from_arcs(arcs: Iterable[Arc]) -> Transducer:
    """An arc to -1 makes its source final."""
    builder, last = Builder(), 0
    for source, target, upper, lower, weight in arcs:
        while last < max(source, target):
            last = builder.state()
        if target < 0:
            builder.final(source, weight)
        else:
            builder.arc(source, target, upper, lower, weight)
    return builder.build()


def read_att(lines: Iterable[str], file: str = "") -> Transducer:
    return from_arcs(arc for _, arc in att_lines(lines, file))


def _field(symbol: str) -> str:
    return symbol.translate(str.maketrans(_ESCAPES)) or _EPSILONS[0]


def _idle_symbols(one: Transducer) -> list[str]:
    """The symbols that an arc for unknown ones must exclude, but that no arc has."""
    used = {*one.upper.tolist(), *one.lower.tolist()}
    return [symbol for number, symbol in enumerate(one.symbols) if number > 2 and number not in used and used & {1, 2}]


def label_of(upper: str, lower: str) -> str:
    """As @transducer writes a pair."""

    def written(symbol: str) -> str:
        if symbol in (EPSILON, UNKNOWN, IDENTITY):
            return "?" if symbol else "ε"
        is_bare = symbol not in ("0", "ε", "final") and all(one.isalnum() or one in "+<>@._" for one in symbol)
        return symbol if is_bare else json.dumps(symbol, ensure_ascii=False)

    return written(upper) if upper == lower != UNKNOWN else f"{written(upper)}:{written(lower)}"


def write_rules(one: Transducer) -> str:
    """As a section of rules, which begins at the first state that it names."""
    arcs = [*one.arcs(), *(Arc(0, one.states, symbol, symbol) for symbol in _idle_symbols(one))]
    lines = [
        f"{source} -> {target} {label_of(upper, lower)}" + f" [{weight:g}]" * bool(weight)
        for source, target, upper, lower, weight in (arcs if arcs and not arcs[0].source else [])
    ]
    finals = one.finals.tolist() if lines else [state for state in one.finals.tolist() if not state]
    lines += [f"final {state}" + f" [{one.final[state]:g}]" * bool(one.final[state]) for state in finals]
    return "".join(f"{line}\n" for line in ("@transducer", *lines))


def write_att(one: Transducer) -> str:
    """The format has no alphabet, so a symbol that `?` must exclude, but that no arc has, gets an arc to nowhere."""
    weighted = bool(one.weight.any() or one.final[one.finals].any())
    fields = {symbol: _field(symbol) for symbol in one.symbols}
    lines = []
    for state in range(one.states):
        for _, target, upper, lower, weight in one.arcs(state):
            lines.append(f"{state}\t{target}\t{fields[upper]}\t{fields[lower]}" + f"\t{weight:f}" * weighted)
        if one.final[state] < math.inf:
            lines.append(str(state) + f"\t{one.final[state]:f}" * weighted)
    idle = map(fields.__getitem__, _idle_symbols(one))
    lines += [f"0\t{one.states}\t{field}\t{field}" + "\t0.000000" * weighted for field in idle]
    return "".join(f"{line}\n" for line in lines)
