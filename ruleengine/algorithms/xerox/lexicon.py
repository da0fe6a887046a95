"""A lexicon of continuation classes, as a transducer whose paths name their entries."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from typing import NamedTuple

from ruleengine.algorithms import fst
from ruleengine.algorithms.fst import Lookup, Path, Transducer
from ruleengine.algorithms.xerox.calculus import Calculus
from ruleengine.algorithms.xerox.expressions import unescaped
from ruleengine.algorithms.xerox.lexc import Definition, Entry, Heading, Multichars, Statement
from ruleengine.algorithms.xerox.lexicon_faults import Fault, faults_in
from ruleengine.algorithms.xerox.replacing import BOUNDARY
from ruleengine.model.diagnostics import Diagnostic, RulesError, Span
from ruleengine.model.spans import SpanTable
from ruleengine.syntax.foreign import unsupported

END = "#"
_NOTHING = re.compile("@0@|@_EPSILON_SYMBOL_@")  # the names that HFST has for 0
_ZERO = "\0"  # `%0`, while a bare 0 still stands for nothing


class Step(NamedTuple):
    """An entry on a word's path."""

    lexicon: str
    upper: str
    lower: str
    span: Span


@dataclass(frozen=True, eq=False)
class Lexicon:
    """In `marked`, each entry's path ends with a mark that holds its number."""

    marked: Transducer
    spans: SpanTable
    names: tuple[str, ...]  # of the lexicon that each entry stands in
    faults: tuple[Fault, ...]

    def transducer(self) -> Transducer:
        return fst.minimise(fst.without_marks(self.marked))

    @cached_property
    def by_upper(self) -> Lookup:
        return Lookup(self.marked, "upper")

    @cached_property
    def by_lower(self) -> Lookup:
        return Lookup(self.marked)

    def steps(self, path: Path) -> list[Step]:
        steps, upper, lower = [], "", ""
        for pair in path.pairs:
            if marks := Path((pair,), 0).marks:
                steps.append(Step(self.names[int(marks[0])], upper, lower, self.spans[int(marks[0])]))
                upper = lower = ""
            else:
                upper, lower = upper + pair[0], lower + pair[1]
        return steps

    def stem(self, path: Path) -> Span | None:
        """The entry that has the most letters of the lemma."""
        steps = self.steps(path)
        return max(steps, key=lambda step: len(re.split("[<+@]", step.upper)[0])).span if steps else None


def _with_zeros(text: str) -> str:
    return re.sub(r"%(.)", lambda found: _ZERO if found[1] == "0" else found[1], text) if "%" in text else text


def splitter(declared: Iterable[str]) -> Callable[[str], Sequence[str]]:
    """Cuts a side of an entry into symbols, the longest first."""
    symbols = sorted({unescaped(symbol) for symbol in declared} - {""}, key=lambda symbol: (-len(symbol), symbol))
    longer = [re.escape(symbol).replace("0", f"[0{_ZERO}]") for symbol in symbols if len(symbol) > 1]
    starts = "".join(sorted({re.escape(symbol[0]) for symbol in symbols if len(symbol) > 1}))
    pattern = re.compile(f"(?=[{starts}{_ZERO}])(?:{'|'.join(longer)})|." if longer else ".", re.DOTALL)

    def split(text: str) -> Sequence[str]:
        found: list[str] = pattern.findall(_with_zeros(_NOTHING.sub("0", text) if "@" in text else text))
        return [fst.EPSILON if one == "0" else one.replace(_ZERO, "0") for one in found] if "0" in text else found

    return split


def compile_lexicon(
    statements: Sequence[Statement], span: Span, report: Callable[[Diagnostic], None], like_foma: bool = False
) -> Lexicon:
    """An entry that leads to no lexicon makes no word in HFST, and ends its word in foma."""
    declared = [symbol for one in statements if isinstance(one, Multichars) for symbol in one.symbols]
    headings = {one.name: one.span for one in reversed(statements) if isinstance(one, Heading)}
    if not headings:
        raise RulesError(Diagnostic(span, "syntax", "there is no LEXICON here", "the first is LEXICON Root"))
    root = "Root" if "Root" in headings else next(one.name for one in statements if isinstance(one, Heading))
    definitions: dict[str, Transducer] = {}
    so_far: list[str] = []
    split, calculus, builder = splitter(so_far), Calculus(definitions), fst.Builder(map(unescaped, declared))
    states = {name: 0 if name == root else builder.state() for name in (*headings, END)}
    builder.final(states[END])
    entries: list[tuple[str, Entry]] = []
    inserted: list[tuple[int, int, Transducer]] = []
    marks, name = [], None
    for statement in statements:
        if isinstance(statement, Heading):
            name = statement.name
        elif isinstance(statement, Multichars):
            so_far += statement.symbols
            split = splitter(so_far)
        elif isinstance(statement, Definition):
            definitions[statement.name] = calculus.value(statement.expression)
        elif isinstance(statement, Entry):
            if name is None:
                if statement.upper == "NOFLAGS":
                    raise RulesError(unsupported(statement.span, "NOFLAGS", "remove it: no flags are added here"))
                raise RulesError(Diagnostic(statement.span, "syntax", "this entry stands above the first LEXICON"))
            source, mark = states[name], fst.mark(str(len(entries)))
            target = states.get(statement.continuation, states[END] if like_foma else None)
            entries.append((name, statement))
            if target is None:
                continue
            marks.append(mark)
            if statement.expression:
                inserted.append((source, source := builder.state(), calculus.value(statement.expression)))
            upper = split(statement.upper)
            lower = upper if statement.lower == statement.upper else split(statement.lower)
            pairs = [pair for pair in zip_longest(upper, lower, fillvalue=fst.EPSILON) if pair != ("", "")]
            builder.path(source, target, [*pairs, (mark, mark)], statement.weight)
    for source, target, inner in inserted:
        has_unknown = any(symbol in (fst.IDENTITY, fst.UNKNOWN) for pair in fst.labels(inner) for symbol in pair)
        builder.insert(
            source, target, fst.with_alphabet(inner, [BOUNDARY, *marks], extend=False) if has_unknown else inner
        )
    faults = faults_in(entries, headings, root, split, like_foma)
    if missing := [fault for fault in faults if fault.code == "unknown-lexicon"]:
        others = f"; `ruleengine lint` lists {len(missing) - 1} more" * (len(missing) > 1)
        report(
            Diagnostic(missing[0].span, missing[0].code, missing[0].message + others, missing[0].suggestion, "warning")
        )
    spans = SpanTable.of(entry.span for _, entry in entries)
    return Lexicon(builder.build(), spans, tuple(name for name, _ in entries), tuple(faults))
