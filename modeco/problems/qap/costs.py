"""An assignment's costs: as floating-point sums, in exact arithmetic, and how far the two can differ."""

from decimal import localcontext
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Array, Flags, Floats, Integers
from modeco.core.exact import TrueValues
from modeco.core.rounding import decimals
from modeco.jit.compiled import helper, kernel
from modeco.problems.whole_numbers import EXACTLY, as_written, floats_add_up_exactly, has_long_numbers


@kernel
def costs_of(solutions: Integers, distances: Floats, flows: Floats) -> Floats:
    values = np.empty((len(solutions), len(flows)))
    for row in range(len(solutions)):
        for objective in range(len(flows)):
            values[row, objective] = _cost(solutions[row], distances, flows[objective])
    return values


@helper
def _cost(locations: Integers, distances: Floats, flow: Floats) -> float:
    total = 0.0
    for first in range(len(locations)):
        for second in range(len(locations)):
            total += flow[first, second] * distances[locations[first], locations[second]]
    return total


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
    of_distances = decimals(distances)
    of_flows = decimals(flows)
    if of_distances is None or of_flows is None:
        return None
    return of_distances + of_flows


def _largest_cost(distances: Floats, flow: Floats) -> float:
    return np.abs(flow).sum() * np.abs(distances).max()


def adds_up_exactly(distances: Floats, flow: Floats, places: int | None) -> bool:
    """Tell whether a floating-point cost is the true one, once it is rounded to so many decimal places."""
    return floats_add_up_exactly(places, _largest_cost(distances, flow), flow.size)


def rounding_of(distances: Floats, flows: Floats) -> Rounding:
    """Bound the rounding error of each objective.

    The error of a sum grows with the sizes of its terms, which add up to the sum unless some are negative.
    """
    rounding = Rounding(
        factors=np.zeros(len(flows)),
        relative_errors=np.zeros(len(flows)),
        absolute_errors=np.zeros(len(flows)),
    )
    error = (distances.size + 8) * np.finfo(float).eps
    for objective, flow in enumerate(flows):
        places = product_decimals(distances, flow)
        if places is not None and adds_up_exactly(distances, flow, places):
            rounding.factors[objective] = 10**places
        elif distances.min() >= 0 and flow.min() >= 0:
            rounding.relative_errors[objective] = error
        else:
            rounding.absolute_errors[objective] = error * _largest_cost(distances, flow)
    return rounding


@helper
def write_bounds(costs: Floats, rounding: Rounding, lower: Floats, upper: Floats) -> None:
    """Write the bounds between which the true costs lie, given their floating-point sums."""
    for objective in range(len(costs)):
        cost = costs[objective]
        if rounding.factors[objective] > 1:
            cost = np.rint(cost * rounding.factors[objective]) / rounding.factors[objective]
        error = rounding.relative_errors[objective] * cost + rounding.absolute_errors[objective]
        lower[objective] = cost - error
        upper[objective] = cost + error
