"""The quantities that one chart algorithm can compute (Goodman 1999, Semiring Parsing)."""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

# Costs are whole numbers, so that their sums do not depend on the order of adding, and every parser breaks ties alike.
COST_SCALE = 2**32
# A weight of zero is dearer than any other, but its rule still parses.
ZERO_COST = 2000.0 * COST_SCALE


@dataclass(frozen=True, eq=False)
class Semiring:
    zero: Any
    one: Any
    plus: Callable[[Any, Any], Any]
    times: Callable[[Any, Any], Any]
    of_rule: Callable[[int, float], Any]


def cost(weight: float) -> float:
    return float(round(-math.log(weight) * COST_SCALE)) if weight else ZERO_COST


def log(weight: float) -> float:
    return math.log(weight) if weight else -math.inf


def log_add(one: float, other: float) -> float:
    low, high = sorted((one, other))
    return high if low == -math.inf else high + math.log1p(math.exp(low - high))


Expectation = tuple[float, dict[int, float]]


def _mix(one: Expectation, other: Expectation) -> Expectation:
    total = log_add(one[0], other[0])
    if total == -math.inf:
        return one
    return total, _weighted_sum((math.exp(one[0] - total), one[1]), (math.exp(other[0] - total), other[1]))


def _join(one: Expectation, other: Expectation) -> Expectation:
    return one[0] + other[0], _weighted_sum((1.0, one[1]), (1.0, other[1]))


def _weighted_sum(*parts: Expectation) -> dict[int, float]:
    uses: dict[int, float] = {}
    for share, part in parts:
        for rule, count in part.items():
            uses[rule] = uses.get(rule, 0.0) + share * count
    return uses


BEST = Semiring(math.inf, 0.0, min, operator.add, lambda _, weight: cost(weight))
INSIDE = Semiring(-math.inf, 0.0, log_add, operator.add, lambda _, weight: log(weight))
COUNT = Semiring(0, 1, operator.add, operator.mul, lambda _, __: 1)
# Exact below 2**53, and much faster than COUNT.
ROUGH_COUNT = Semiring(0.0, 1.0, operator.add, operator.mul, lambda _, __: 1.0)
# The log of the inside weight, with how often each rule is expected to be used (Eisner 2002).
EXPECTED = Semiring((-math.inf, {}), (0.0, {}), _mix, _join, lambda rule, weight: (log(weight), {rule: 1.0}))
