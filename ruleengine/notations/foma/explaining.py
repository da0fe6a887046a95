"""A word's way down a composition, step by step; for a refused word, the step that stands in its way."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice

from ruleengine.algorithms import fst
from ruleengine.algorithms.fst import Path, Transducer
from ruleengine.algorithms.xerox.flags import failing_flag
from ruleengine.framework.analyser import Account
from ruleengine.framework.lexicon_paths import entry_rows, flag_account, longest_beginning
from ruleengine.model.diagnostics import Span
from ruleengine.model.trace import Row
from ruleengine.notations.foma.steps import Step

_MOST_TRIED, _MOST_SHOWN = 30, 3

Symbols = tuple[str, ...]


def _text(symbols: Iterable[str]) -> str:
    return "".join(
        "?" if symbol in (fst.IDENTITY, fst.UNKNOWN) else symbol for symbol in symbols if not fst.is_flag(symbol)
    )


def _strings(language: Transducer, most: int) -> list[Symbols]:
    """The shortest, with their flags."""
    return [tuple(upper for upper, _ in path.pairs if upper) for path in fst.best_paths(language, most)]


def _spelling(symbols: Sequence[str], flags: Sequence[str]) -> Transducer:
    """Flags may stand anywhere in a word."""
    return fst.ignore(fst.string(symbols), fst.one_of(flags)) if flags else fst.string(symbols)


class Cascade:
    """Level n is what step n reads. The last level is the word."""

    def __init__(self, steps: Sequence[Step], flags_pass: bool) -> None:
        self._steps, self._flags_pass = steps, flags_pass
        self._flags = list({one: None for step in steps for one in step.transducer.symbols if fst.is_flag(one)})
        self.first_rule = max((n + 1 for n, step in enumerate(steps) if step.lexicon), default=0)

    def _up(self, step: Transducer, language: Transducer) -> Transducer:
        return fst.minimise(fst.project(fst.compose(step, language, transparent=self._flags_pass), "upper"))

    def down(self, language: Transducer, step: Transducer) -> Transducer:
        return fst.minimise(fst.project(fst.compose(language, step, transparent=self._flags_pass), "lower"))

    @cached_property
    def _transducers(self) -> list[Transducer]:
        return [step.transducer for step in self._steps]

    def _levels(self, steps: Sequence[Transducer], below: Transducer) -> list[Transducer]:
        """At each level, the strings that lead down to these."""
        levels = [below]
        for step in reversed(steps):
            levels.append(levels[-1] if fst.is_empty(levels[-1]) else self._up(step, levels[-1]))
        return levels[::-1]

    def _way(self, top: Transducer, steps: Sequence[Transducer], levels: Sequence[Transducer]) -> list[Symbols]:
        """A string for each level, whose flags hold if that can be. Empty if there is no way."""
        way: list[Symbols] = []
        for number, level in enumerate(levels):
            reached = self.down(fst.string(way[-1]), steps[number - 1]) if way else top
            found = _strings(fst.minimise(fst.compose(reached, level, transparent=self._flags_pass)), _MOST_TRIED)
            if not found:
                return []
            way.append(min(found, key=lambda one: (failing_flag(one) is not None, [one] != way[-1:])))
        return way

    def _lexicon_path(self, step: Step, upper: Symbols, lower: Symbols, obey_flags: bool = True) -> Path | None:
        paths = step.lexicon.by_upper.paths(upper, obey_flags) if step.lexicon else []
        return next((path for path in paths if _text(path.lower) == _text(lower)), None)

    def _rows(self, way: Sequence[Symbols]) -> tuple[list[Row], Span | None]:
        """The entries and the steps that change something, and the stem's entry."""
        rows, stem = list[Row](), None
        for step, upper, lower in zip(self._steps, way, way[1:], strict=False):
            if step.lexicon and (path := self._lexicon_path(step, upper, lower)):
                rows += entry_rows(step.lexicon, path)
                stem = step.lexicon.stem(path)
            elif _text(upper) != _text(lower) or len(self._steps) == 1:
                rows.append(Row((step.name, f"{_text(upper)} → {_text(lower)}"), (step.span,)))
        return rows, stem

    def _way_of(self, whole: Path) -> list[Symbols]:
        levels = self._levels(self._transducers, _spelling(whole.lower, self._flags))
        return self._way(_spelling(whole.upper, self._flags), self._transducers, levels)

    def accepted(self, whole: Path) -> Account:
        return Account.of_rows("".join(whole.upper), *self._rows(self._way_of(whole)))

    def _relaxed(self, step: Transducer) -> Transducer:
        """It makes any of the step's changes, or none, anywhere."""
        labels = fst.labels(step) | {(one, one) for one in step.symbols[2:]}
        return fst.minimise(fst.closure(fst.one_of(sorted(labels))))

    def _blocked(self, levels: list[Transducer]) -> Iterator[tuple[int, Account]]:
        """The word is tried with each step relaxed in turn. The number says how far from the step's result it is."""
        for number, step in enumerate(self._steps):
            if number < max(self.first_rule, 1) or fst.is_empty(levels[number + 1]):
                continue
            steps = [*self._transducers[:number], self._relaxed(step.transducer)]
            above = self._levels(steps, levels[number + 1])
            way = [] if fst.is_empty(above[0]) else self._way(above[0], steps, above)
            if way and all(failing_flag(string) is None for string in way):
                made = list(map(_text, _strings(self.down(fst.string(way[-2]), step.transducer), _MOST_SHOWN)))
                given, wanted = map(_text, way[-2:])
                outcome = f"makes {given} into {' or '.join(made)}, not {wanted}" if made else f"refuses {given}"
                if made == [given]:
                    outcome = f"leaves {given} as it is, and does not make {wanted}"
                text = f"{step.name} {outcome}"
                rows = [*self._rows(way[:-1])[0], Row(("blocked", text), (step.span,), chosen=True)]
                distance = len(set(enumerate(wanted)) ^ set(enumerate(given))) if made == [given] else 0
                yield distance, Account("", (step.span,), f"not {_text(way[0])}: {text}", tuple(rows))

    def refused(self, word: Sequence[str], whole: Transducer) -> Iterator[Account]:
        levels = self._levels(self._transducers, _spelling(word, self._flags))
        if self.first_rule and (lexicon := self._steps[self.first_rule - 1].lexicon):
            for lexical in _strings(levels[self.first_rule], _MOST_TRIED):
                if not lexicon.by_lower.paths(lexical) and (paths := lexicon.by_lower.paths(lexical, obey_flags=False)):
                    yield flag_account(lexicon, paths[0])
                    return
        blocked = sorted(self._blocked(levels), key=lambda found: found[0])
        yield from (account for _, account in islice(blocked, _MOST_SHOWN))
        if not blocked:
            yield longest_beginning(word, lambda start: fst.compose(whole, start, transparent=True))

    def miss(
        self, rule: Span, paths: Sequence[Path], refusals: Iterable[Account]
    ) -> tuple[float, str, Span | None] | None:
        """Why a step or an entry played no part in a word; None if it did, or came nowhere near."""
        for account in refusals:
            if any(rule in row.rules for row in account.rows):
                return 1.0, account.note, None if rule in account.rules else account.rules[0]
        ways = list(map(self._way_of, paths))
        if any(rule in row.rules for way in ways for row in self._rows(way)[0]):
            return None
        for number, step in enumerate(self._steps):
            changed = (
                {upper for upper, lower in fst.labels(step.transducer) if upper != lower} if step.span == rule else ()
            )
            for way in filter(None, ways if changed else ()):
                if present := [symbol for symbol in way[number] if symbol in changed]:
                    return 0.8, f"it is given {_text(way[number])}, where {present[0]} is not in its context", None
                return 0.3, f"it is given {_text(way[number])}, and finds nothing to change", None
        return None
