"""The trees of a forest, lazily and best first (Huang and Chiang 2005, Better k-best Parsing, algorithm 3)."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count

from ruleengine.algorithms.parsing.forest import NO_RULE, NO_SYMBOL, NOTHING_ABOVE, Forest, Place, Step
from ruleengine.algorithms.parsing.graphs import Call, finish
from ruleengine.algorithms.parsing.semirings import cost

# A cost, the number of a way, and the rank of the tree taken for each of its parts.
Choice = tuple[float, int, tuple[int, ...]]


@dataclass(slots=True)
class _Queue:
    """The trees of one place: those ranked so far, and rivals whose costs are lower bounds."""

    ways: list[tuple[int, float, list[Place]]] = field(default_factory=list)
    rivals: list[Choice] = field(default_factory=list)
    ranked: list[Choice] = field(default_factory=list)


def trees(forest: Forest) -> Iterator[list[Step]]:
    ranking = _Ranking(forest)
    root = (forest.root, NOTHING_ABOVE)
    for rank in count():
        forest.begin_walk()
        if finish(ranking.cost(root, rank)) == math.inf:
            return
        yield ranking.tree(root, rank)


class _Ranking:
    def __init__(self, forest: Forest) -> None:
        self.forest = forest
        self.queues: dict[Place, _Queue] = {}

    def cost(self, place: Place, rank: int) -> Call[float]:
        """The cost of a place's tree of that rank; infinite if it has too few."""
        queue = self.queues.get(place) or self._open(place)
        while len(queue.ranked) <= rank and queue.rivals:
            bound, way, ranks = heapq.heappop(queue.rivals)
            _, total, parts = queue.ways[way]
            for part, part_rank in zip(parts, ranks, strict=True):
                total += yield self.cost(part, part_rank)
            if total == bound:
                queue.ranked.append((total, way, ranks))
                for following in _successors(ranks):
                    heapq.heappush(queue.rivals, (total, way, following))
            elif total < math.inf:
                heapq.heappush(queue.rivals, (total, way, ranks))
        return queue.ranked[rank][0] if rank < len(queue.ranked) else math.inf

    def _open(self, place: Place) -> _Queue:
        forest = self.forest
        queue = self.queues[place] = _Queue()
        for rule, parts in forest.ways(place[0]):
            places = forest.below(place, parts)
            own = 0.0 if rule == NO_RULE else cost(forest.weight(rule))
            bound = own + sum(map(forest.least_cost, parts))
            if places is not None and bound < math.inf:
                queue.rivals.append((bound, len(queue.ways), (0,) * len(parts)))
                queue.ways.append((rule, own, places))
        heapq.heapify(queue.rivals)
        return queue

    def tree(self, root: Place, root_rank: int) -> list[Step]:
        steps: list[Step] = []
        pending = [(root, root_rank, -1)]
        while pending:
            place, rank, parent = pending.pop()
            queue = self.queues[place]
            _, way, ranks = queue.ranked[rank]
            rule, _, parts = queue.ways[way]
            symbol = self.forest.symbol(place[0])
            if symbol != NO_SYMBOL:
                steps.append(Step(symbol, rule, place[0][1], place[0][2], parent, self.forest.features(place[0])))
                parent = len(steps) - 1
            pending += [(part, part_rank, parent) for part, part_rank in zip(parts, ranks, strict=True)][::-1]
        return steps


def _successors(ranks: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    """The next ranks to try, chosen so that each combination follows exactly one other."""
    for position in reversed(range(len(ranks))):
        yield (*ranks[:position], ranks[position] + 1, *ranks[position + 1 :])
        if ranks[position]:
            return
