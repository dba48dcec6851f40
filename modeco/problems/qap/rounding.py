"""An assignment's true costs, and how far their floating-point sums can be from them."""

from decimal import localcontext
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Array, Flags, Floats
from modeco.core.exact import TrueValues
from modeco.jit.compiled import helper
from modeco.problems.common import decimals
from modeco.problems.whole_numbers import EXACTLY, as_written, floats_add_up_exactly, has_long_numbers


class Rounding(NamedTuple):
    """By objective, how a floating-point cost relates to the true one."""

    factors: Floats
    """A power of ten by which the true cost is a whole number that rounding gives, or else 0."""
    relative_errors: Floats
    absolute_errors: Floats


class TrueCosts(TrueValues):
    def __init__(self, distances: Floats, flows: Floats) -> None:
        self._distances = as_written(distances)
        self._flows = as_written(flows)
        self.has_long_numbers = np.array(list(map(has_long_numbers, flows))) | has_long_numbers(distances)

    def of(self, solutions: Array) -> Array:
        values = np.empty((len(solutions), len(self._flows)), object)
        with localcontext(EXACTLY):
            for row, locations in enumerate(solutions):
                values[row] = (self._flows * self._distances[np.ix_(locations, locations)]).sum(axis=(1, 2))
        return values

    def were_approximated(self, solutions: Array) -> Flags:
        """The enumeration allows for its rounding errors, and so approximates nothing."""
        return np.zeros(len(self._flows), np.bool_)


def product_decimals(distances: Floats, flows: Floats) -> int | None:
    """Return the decimals of a flow times a distance, or None if either has too many."""
    first = decimals(distances)
    second = decimals(flows)
    return None if first is None or second is None else first + second


def _largest_cost(distances: Floats, flow: Floats) -> float:
    return np.abs(flow).sum() * np.abs(distances).max()


def adds_up_exactly(distances: Floats, flow: Floats, count: int | None) -> bool:
    return floats_add_up_exactly(count, _largest_cost(distances, flow), flow.size)


def rounding_of(distances: Floats, flows: Floats) -> Rounding:
    """The error of a sum grows with the sizes of its terms, which add up to it unless some are negative."""
    rounding = Rounding(*np.zeros((3, len(flows))))
    error = (distances.size + 8) * np.finfo(float).eps
    for objective, flow in enumerate(flows):
        count = product_decimals(distances, flow)
        if adds_up_exactly(distances, flow, count):
            rounding.factors[objective] = 10 ** (count or 0)
        elif distances.min() >= 0 and flow.min() >= 0:
            rounding.relative_errors[objective] = error
        else:
            rounding.absolute_errors[objective] = error * _largest_cost(distances, flow)
    return rounding


@helper
def write_bounds(costs: Floats, rounding: Rounding, lower: Floats, upper: Floats) -> None:
    for objective in range(len(costs)):
        cost = costs[objective]
        if rounding.factors[objective] > 1:
            cost = np.rint(cost * rounding.factors[objective]) / rounding.factors[objective]
        error = rounding.relative_errors[objective] * cost + rounding.absolute_errors[objective]
        lower[objective] = cost - error
        upper[objective] = cost + error
