"""What lint reports about a lexicon. It is found while the entries are at hand, and kept with the transducer."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ruleengine.algorithms.fst.transducer import FLAG
from ruleengine.algorithms.xerox.expressions import unescaped
from ruleengine.algorithms.xerox.lexc import Entry
from ruleengine.model.diagnostics import Span, did_you_mean

# Tags, archiphonemes and flags, as people write them.
_LOOKS_LIKE_A_SYMBOL = re.compile(rf"{FLAG.pattern}|<[^\s<>]+>|\{{[^\s{{}}]+\}}|\+[A-Z0-9][\w/-]*|\^[A-Z]\w*")
_MAY_HOLD_ONE = re.compile(r"[@<{+^]")


class Fault(NamedTuple):
    code: str
    span: Span
    message: str
    suggestion: str = ""
    related: Span | None = None


def _reached(start: str, following: Mapping[str, Iterable[str]]) -> set[str]:
    reached, agenda = {start}, [start]
    for name in agenda:
        agenda += (new := set(following.get(name, ())) - reached)
        reached |= new
    return reached


def _undeclared(entries: Iterable[Entry], split: Callable[[str], Sequence[str]]) -> Iterator[Fault]:
    found: dict[str, list[Span]] = defaultdict(list)
    declared: set[str] = set()
    for entry in entries:
        for side in dict.fromkeys((entry.upper, entry.lower)):
            if _MAY_HOLD_ONE.search(side):
                symbols = split(side)
                declared.update(symbol for symbol in symbols if len(symbol) > 1)
                letters = "".join(symbol if len(symbol) == 1 else " " for symbol in symbols)
                for symbol in _LOOKS_LIKE_A_SYMBOL.finditer(letters):
                    found[symbol[0]].append(entry.span)
    for name, spans in found.items():
        times = f", here and in {len(spans) - 1} more places" * (len(spans) > 1)
        hint = did_you_mean(name, declared) or "list it under Multichar_Symbols"
        yield Fault("undeclared-symbol", spans[0], f"{name} is not declared, so it is {len(name)} symbols{times}", hint)


def faults_in(
    entries: Sequence[tuple[str, Entry]],
    headings: Mapping[str, Span],
    root: str,
    split: Callable[[str], Sequence[str]],
    like_foma: bool,
) -> list[Fault]:
    following: dict[str, set[str]] = defaultdict(set)
    preceding: dict[str, set[str]] = defaultdict(set)
    seen: dict[tuple[object, ...], Span] = {}
    faults = []
    for name, entry in entries:
        target = entry.continuation
        if target not in headings and target != "#" and target not in preceding:
            outcome = "the word ends there, as in foma" if like_foma else "no word goes on this way"
            message = f"there is no LEXICON {unescaped(target)}, so {outcome}"
            faults.append(Fault("unknown-lexicon", entry.span, message, did_you_mean(target, headings)))
            preceding["#"].update([target] * like_foma)
        following[name].add(target)
        preceding[target].add(name)
        first = entry.span if entry.expression else seen.setdefault((name, *entry[:3], entry.weight), entry.span)
        if first is not entry.span:
            message = f"this entry repeats {first.seen_from(entry.span)}"
            faults.append(Fault("duplicate-rule", entry.span, message, "remove one of the two", first))
    reached, ending = _reached(root, following), _reached("#", preceding)
    for name, span in headings.items():
        if name not in reached:
            hint = f"no path from {root} leads to it: name it as a continuation, or remove it"
            faults.append(Fault("unreachable-lexicon", span, f"LEXICON {name} is never reached", hint))
        elif name not in ending:
            hint = "give it an entry that leads to #"
            faults.append(Fault("unreachable-lexicon", span, f"no word that enters LEXICON {name} can end", hint))
    return [*faults, *_undeclared((entry for _, entry in entries), split)]
