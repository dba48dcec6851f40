"""A knapsack problem in whole numbers, without the items and capacities that cannot matter."""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats, Integers
from modeco.problems.common import decimals

_EXACT_BITS = 53  # Whole numbers up to this many bits are exact as floats.
_LEAST_SHARE = 2.0**-36  # of a column's total: a smaller cost would lose most of its digits to rounding


class Model(NamedTuple):
    terms: Integers
    """A row for each item: its weights, and then its costs."""
    capacities: Integers

    @property
    def costs(self) -> Integers:
        return self.terms[:, len(self.capacities) :]

    @property
    def ideal(self) -> Floats:
        """The lowest sum of each cost, whatever it weighs."""
        return self.costs.clip(max=0).sum(axis=0).astype(np.float64)


def can_be_whole(costs: Floats) -> bool:
    """Tell whether `whole_costs` loses nothing, or only what a sum of floats would."""
    sizes = np.abs(costs)
    has_tiny = ((sizes > 0) & (sizes < _LEAST_SHARE * sizes.sum(axis=0))).any(axis=0)
    return all(_exact_decimals(column) is not None for column in costs.T[has_tiny])


def whole_costs(costs: Floats) -> Integers:
    """Scale each column to whole numbers without a common divisor, whose sums are exact as floats."""
    whole = np.empty(costs.shape, np.int64)
    for objective, column in enumerate(costs.T):
        if (count := _exact_decimals(column)) is not None:
            whole[:, objective] = (column * 10**count).round()
        else:
            whole[:, objective] = np.ldexp(
                column, _EXACT_BITS - 1 - np.frexp(np.abs(column).sum())[1]
            ).round()
    return whole // _divisors(whole)


def reduced(costs: Integers, weights: Integers, capacities: Integers) -> tuple[Model, Integers]:
    """Return the model, and the numbers of its items: those that fit and bring some gain."""
    items = np.flatnonzero((weights <= capacities).all(axis=1) & (costs < 0).any(axis=1))
    weights = weights[items] * (weights[items].sum(axis=0) > capacities)
    divisors = _divisors(weights)
    terms = np.ascontiguousarray(np.hstack([weights // divisors, costs[items]]))
    return Model(terms, np.minimum(capacities, weights.sum(axis=0)) // divisors), items


def _exact_decimals(column: Floats) -> int | None:
    """Return a column's decimal places, if its sums are exact once the decimal point is dropped."""
    count = decimals(column)
    if count is None or np.abs(column).sum() * 10**count > 2 ** (_EXACT_BITS - 2 * (count > 0)):
        return None
    return count


def _divisors(columns: Integers) -> Integers:
    return np.gcd.reduce(columns, axis=0).clip(min=1)
