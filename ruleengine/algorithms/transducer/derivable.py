"""Every category that the morphemes can make on the way to a word, features and all. Lint proves its claims on it."""

from collections import defaultdict
from collections.abc import Iterable

from ruleengine.algorithms import categories, unification
from ruleengine.algorithms.categories import Atom, Category
from ruleengine.algorithms.transducer import shapes
from ruleengine.algorithms.transducer.lexicon import Lexicon
from ruleengine.algorithms.transducer.shapes import Combination
from ruleengine.model.limits import limit

# Features can grow without end. Past this many tries they are left out, which proves less but nothing false.
_MOST_TRIES = 20_000


class Derivable:
    def __init__(self, lexicon: Lexicon) -> None:
        self.lexicon = lexicon
        self._own = [kind.category for kind in lexicon.kinds]
        made, combinations = shapes.closure(list(dict.fromkeys(map(categories.bare, self._own))))
        self.exact = True
        if (found := _with_features(self._own, combinations)) is not None:
            made, combinations = found
        else:
            self._own, self.exact = list(map(categories.bare, self._own)), False
        goals = [category for category in made if isinstance(category, Atom) and category.name in lexicon.words]
        self._useful = shapes.below(goals, combinations)
        self._used = set(goals).union(*self._useful)

    def unusable_kinds(self) -> set[int]:
        return {kind for kind, category in enumerate(self._own) if category not in self._used}

    def silent_cycles(self) -> set[int]:
        """The kinds of empty morphemes that can be added to a word again and again."""
        empty = {category for category, kind in zip(self._own, self.lexicon.kinds, strict=True) if kind.empty}
        silent = set(empty)
        while more := {whole for left, right, whole in self._useful if {left, right} <= silent} - silent:
            silent |= more
        steps = [
            (start, added, whole)
            for left, right, whole in self._useful
            for start, added in ((left, right), (right, left))
            if added in silent
        ]
        onward: dict[Category, set[Category]] = defaultdict(set)
        for start, _, whole in steps:
            onward[start].add(whole)
        while dead_ends := [start for start, wholes in onward.items() if wholes.isdisjoint(onward)]:
            for start in dead_ends:
                del onward[start]
        repeated = {added for start, added, whole in steps if start in onward and start in _reached(onward, whole)}
        within = [one for one in self._useful if {one[0], one[1]} <= silent]
        repeated.update(part for one in shapes.below(repeated - empty, within) for part in one[:2])
        kinds = enumerate(zip(self._own, self.lexicon.kinds, strict=True))
        return {number for number, (category, kind) in kinds if self.exact and kind.empty and category in repeated}


def _reached(onward: dict[Category, set[Category]], start: Category) -> set[Category]:
    reached, agenda = {start}, [start]
    for category in agenda:
        agenda += (more := onward.get(category, set()) - reached)
        reached |= more
    return reached


def _with_features(own: Iterable[Category], bare: set[Combination]) -> tuple[set[Category], set[Combination]] | None:
    partners: dict[Category, set[tuple[Category, bool]]] = defaultdict(set)
    for left, right, _ in bare:
        partners[left].add((right, True))
        partners[right].add((left, False))
    wanted = {whole for _, _, whole in bare}
    of_shape: dict[Category, list[Category]] = defaultdict(list)
    made: set[Category] = set()
    combinations: set[Combination] = set()
    agenda, tries = list(own), 0
    for category in agenda:
        if category in made:
            continue
        made.add(category)
        of_shape[shape := categories.bare(category)].append(category)
        pairs = [
            (category, one) if first else (one, category) for other, first in partners[shape] for one in of_shape[other]
        ]
        tries += len(pairs)
        deepest = max(unification.depth(atom.features) for atom in categories.atoms(category))
        if tries > _MOST_TRIES or deepest > limit("feature-nesting"):
            return None
        for left, right in pairs:
            for _, whole in categories.combinations(left, right):
                if categories.bare(whole) in wanted:
                    combinations.add((left, right, whole))
                    agenda.append(whole)
    return made, combinations
