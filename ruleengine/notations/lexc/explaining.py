"""A word's path through the lexicon and its pairs; for a refused word, the rule or the flag that stopped it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from ruleengine.algorithms import fst
from ruleengine.algorithms.fst import Path, Transducer
from ruleengine.algorithms.xerox.filters import Filter, Layer
from ruleengine.algorithms.xerox.labels import Pair
from ruleengine.algorithms.xerox.lexicon import Lexicon
from ruleengine.algorithms.xerox.two_level import Breach, TwoLevelRules, shown
from ruleengine.framework.analyser import Account
from ruleengine.framework.lexicon_paths import entry_rows, flag_account, longest_beginning
from ruleengine.model.diagnostics import Span
from ruleengine.model.terminal import display_width
from ruleengine.model.trace import Row

_MOST_TRIED, _MOST_SHOWN = 300, 3

Symbols = tuple[str, ...]


class Level(NamedTuple):
    """What one file of rules makes of a string."""

    rules: Layer
    pairs: list[Pair]
    breaches: list[Breach]


def _aligned(pairs: Sequence[Pair], place: int | None = None) -> str:
    """The two sides one above the other, with a caret under one pair."""
    cells = [[side or "0" for side in pair] + ["^" * (at == place)] for at, pair in enumerate(pairs)]
    lines = (
        " ".join(cell[row] + " " * (max(map(display_width, cell)) - display_width(cell[row])) for cell in cells)
        for row in range(2 if place is None else 3)
    )
    return "\n".join(line.rstrip() for line in lines)


def _complaint(level: Level, breach: Breach) -> tuple[str, tuple[Span, ...]]:
    rules, operator = level.rules, breach.constraint.operator
    assert isinstance(rules, TwoLevelRules)
    clauses = [rules.clauses[number] for number in breach.constraint.clauses]
    names = " or ".join(dict.fromkeys(f'"{clause.name}"' for clause in clauses))
    found = shown(level.pairs[breach.place]) if level.pairs else "nothing"
    before = "".join(lower for _, lower in level.pairs[: breach.place])
    place, wanted = (
        f"after {before}" if before else "at the start",
        " ".join(shown(rules.pairs[n]) for n in clauses[0].centre),
    )
    if operator == "=>":
        text = f"{found} {place} is not in a context of {names}"
    elif operator == "<=" and wanted.startswith("0:"):
        text = f"{names} demands that {wanted} be inserted"
    else:
        text = (
            f"{names} demands {wanted}, not {found}, {place}"
            if operator == "<="
            else f"{names} forbids {found} {place}"
        )
    return text, tuple(dict.fromkeys(clause.span for clause in clauses))


def _level_rows(level: Level) -> Iterator[Row]:
    at_work = level.rules.at_work(level.pairs)
    if not level.breaches and (at_work or not isinstance(level.rules, Filter)):
        yield Row(("pairs", _aligned(level.pairs)))
    for place, rule in at_work:
        yield Row((f"pair {place + 1}", shown(level.pairs[place])), (rule,))
    for breach in level.breaches:
        text, spans = _complaint(level, breach)
        yield Row(("blocked", f"{_aligned(level.pairs, breach.place)}\n{text}"), spans, chosen=True)


def _faults(levels: Sequence[Level]) -> int:
    return sum(len(level.breaches) for level in levels)


def _cost(attempt: tuple[Path, list[Level], bool]) -> int:
    return _faults(attempt[1]) + 2 * (not attempt[2])


class Explainer:
    def __init__(self, lexicon: Lexicon, layers: Sequence[Layer]) -> None:
        self._lexicon = lexicon
        self._above = [layer for layer in layers if isinstance(layer, Filter) and layer.is_above]
        self._layers = [layer for layer in layers if layer not in self._above]

    def _unfiltered(self, analysis: Symbols) -> list[Symbols]:
        """The lexicon's own analyses that the filters above it make into this one."""
        if not self._above:
            return [analysis]
        down = fst.compose(fst.string(analysis), *(one.feasible for one in reversed(self._above)), transparent=True)
        own = fst.compose(fst.project(down, "lower"), fst.project(self._lexicon.marked, "upper"), transparent=True)
        plain = fst.relabel(own, dict.fromkeys(filter(fst.is_silent, own.symbols[1:]), fst.EPSILON))
        return [path.lower for path in fst.best_paths(fst.minimise(fst.unweighted(plain)), _MOST_TRIED)]

    def _filtered_out(self, path: Path) -> Account | None:
        left = fst.string(path.upper)
        for one in self._above:
            if fst.is_empty(left := one.applied(left)):
                text = "a filter refuses this analysis"
                rows = *entry_rows(self._lexicon, path), Row(("blocked", text), one.spans, chosen=True)
                return Account("", one.spans, f"not {''.join(path.upper)}: {text}", rows)
        return None

    def _sources(self, strings: Transducer, layer: int = 0) -> Transducer:
        """The strings that this layer and those after it could turn into these, if there were no rules."""
        for rules in reversed(self._layers[layer:]):
            strings = fst.minimise(fst.project(fst.compose(rules.feasible, strings), "upper"))
        return strings

    def _levels(self, lexical: Symbols, surface: Symbols, layer: int = 0) -> list[Level] | None:
        """The way from one string to the other that breaks the fewest rules."""
        if layer == len(self._layers):
            return [] if lexical == surface else None
        rules, middles = self._layers[layer], [surface]
        if layer + 1 < len(self._layers):
            between = fst.compose(fst.string(lexical), rules.feasible, self._sources(fst.string(surface), layer + 1))
            middles = [path.lower for path in fst.best_paths(fst.minimise(fst.project(between, "lower")), _MOST_TRIED)]
        best = None
        for middle in middles:
            aligned, rest = rules.align(lexical, middle), self._levels(middle, surface, layer + 1)
            if aligned and rest is not None and (best is None or len(aligned[1]) + _faults(rest) < _faults(best)):
                best = [Level(rules, *aligned), *rest]
                if not _faults(best):
                    break
        return best

    def _derivation(self, whole: Path) -> tuple[Path, list[Level]] | None:
        for path in (path for own in self._unfiltered(whole.upper) for path in self._lexicon.by_upper.paths(own)):
            levels = self._levels(path.lower, whole.lower)
            if levels is not None and not _faults(levels):
                return path, levels
        return None

    def accepted(self, paths: Sequence[Path]) -> Iterator[Account]:
        for whole in paths:
            path, levels = self._derivation(whole) or (Path((), 0), [])
            rows = [*entry_rows(self._lexicon, path), *(row for level in levels for row in _level_rows(level))]
            yield Account.of_rows("".join(whole.upper), rows, self._lexicon.stem(path))

    @cached_property
    def _lexical(self) -> Transducer:
        lower = fst.project(fst.unweighted(self._lexicon.marked), "lower")
        return fst.minimise(fst.relabel(lower, dict.fromkeys(filter(fst.is_silent, lower.symbols[1:]), fst.EPSILON)))

    def _attempts(self, surface: Symbols) -> list[tuple[Path, list[Level], bool]]:
        """The paths of the lexicon that could spell the word, and whether their flags hold; the least faulty first."""
        found = []
        for string in fst.best_paths(
            fst.minimise(fst.compose(self._lexical, self._sources(fst.string(surface)))), _MOST_TRIED
        ):
            levels, lookup = self._levels(string.lower, surface), self._lexicon.by_lower
            sound = lookup.paths(string.lower)
            if levels is not None and (paths := sound or lookup.paths(string.lower, obey_flags=False)):
                found.append((paths[0], levels, bool(sound)))
        return sorted(found, key=_cost)

    def refused(self, word: Sequence[str]) -> Iterator[Account]:
        attempts = self._attempts(tuple(word))
        nearest = [attempt for attempt in attempts[:_MOST_SHOWN] if _cost(attempt) <= _cost(attempts[0]) + 1]
        for path, levels, flags_hold in nearest:
            if not flags_hold:
                yield flag_account(self._lexicon, path)
            elif faulty := next((level for level in levels if level.breaches), None):
                text, spans = _complaint(faulty, faulty.breaches[0])
                rows = [*entry_rows(self._lexicon, path), *(row for level in levels for row in _level_rows(level))]
                yield Account("", spans, f"not {''.join(path.upper)}: {text}", tuple(rows))
            elif account := self._filtered_out(path):
                yield account
        if not attempts:
            yield longest_beginning(word, lambda start: fst.compose(self._lexical, self._sources(start)))

    def miss(self, rule: Span, word: Sequence[str], paths: Sequence[Path]) -> tuple[float, str, Span | None] | None:
        """Why an entry or a two-level rule played no part in a word; None if it did, or came nowhere near."""
        derivations = list(filter(None, map(self._derivation, paths)))
        if any(rule in account.rules for account in self.accepted(paths)):
            return None
        for path, levels, flags_hold in self._attempts(tuple(word)):
            if rule in (step.span for step in self._lexicon.steps(path)):
                if not flags_hold:
                    account = flag_account(self._lexicon, path)
                    return 1.0, account.note, account.rules[0]
                if faulty := next((level for level in levels if level.breaches), None):
                    text, spans = _complaint(faulty, faulty.breaches[0])
                    return 1.0, f"not {''.join(path.upper)}: {text}", spans[0]
        for level in (level for _, levels in derivations for level in levels):
            if isinstance(rules := level.rules, Filter):
                if rules.span == rule:
                    return 0.5, f"it leaves {''.join(upper for upper, _ in level.pairs)} as it is", None
                continue
            centres = [rules.pairs[n] for clause in rules.clauses if clause.span == rule for n in clause.centre]
            for place, pair in enumerate(level.pairs):
                if pair[0] in dict(centres):
                    winner = dict(rules.at_work(level.pairs)).get(place)
                    return 0.8, f"none of its contexts holds at {shown(pair)}, pair {place + 1}", winner
        return None
