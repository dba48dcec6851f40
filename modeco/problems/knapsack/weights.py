"""A knapsack's weights and capacities as integers, so that what fits is decided without rounding errors."""

from decimal import localcontext

import numpy as np

from modeco.core.arrays import Array, Flags, Floats
from modeco.core.rounding import LARGEST_WHOLE_FLOAT, decimals, round_sums
from modeco.problems.knapsack.items import totals
from modeco.problems.whole_numbers import (
    EXACTLY,
    Sums,
    WholeColumn,
    as_written,
    floats_add_up_exactly,
    whole_column,
)

_LARGEST_SUM = 2**60
_FAR_TOO_HEAVY = 1000  # capacities, above which an item's own weight is replaced by a smaller one
_SLACK = 1e-9  # more than the rounding error of a sum of weights, as a share of it


class Weights:
    """Each weight is rounded down and up to an integer. The two differ only if it has too many digits."""

    def __init__(self, weights: Floats, capacities: Floats) -> None:
        columns = [
            _whole_with_capacity(column, capacity)
            for column, capacity in zip(weights.T, capacities.tolist(), strict=True)
        ]
        whole = np.column_stack([column.whole for column in columns])
        was_lowered = np.column_stack([column.losses > 0 for column in columns])
        self.capacities = whole[-1].copy()
        self.rounded_down = whole[:-1]
        """Whatever fits also fits by these, so the exact method misses nothing."""
        self.rounded_up = whole[:-1] + was_lowered[:-1]
        """Whatever fits by these does fit, so the search stays feasible."""
        given = np.vstack([weights, capacities])
        self._given_weights = given[:-1]
        self._given_capacities = given[-1]
        self.are_whole = decimals(given) == 0 and weights.sum() < LARGEST_WHOLE_FLOAT // 2
        """Whether they were given as whole numbers that floats add up exactly."""

    def fit(self, solutions: Array) -> Flags:
        """Tell which solutions fit. Where the integers leave that open, the decimals as written decide."""
        fits = (totals(solutions, self.rounded_up) <= self.capacities).all(axis=1)
        if fits.all():
            return fits
        may_fit = (totals(solutions, self.rounded_down) <= self.capacities).all(axis=1)
        for row in np.flatnonzero(may_fit & ~fits):
            with localcontext(EXACTLY):
                load = as_written(self._given_weights[solutions[row] > 0]).sum(axis=0)
            fits[row] = (load <= as_written(self._given_capacities)).all()
        return fits


def _whole_with_capacity(weights: Floats, capacity: float) -> WholeColumn:
    """Return one column of weights as integers, followed by its capacity."""
    sums = Sums.of_subsets(len(weights) + 1)
    capacity = min(capacity, _room_for_all(weights))
    column = whole_column(np.append(weights, capacity), sums, _LARGEST_SUM)
    if not column.losses.any():
        return column
    # An item that never fits need not take digits from the others.
    too_heavy = 2 * capacity if capacity else 1
    weights = np.where(weights > _FAR_TOO_HEAVY * capacity, too_heavy, weights)
    return whole_column(np.append(weights, capacity), sums, _LARGEST_SUM)


def _room_for_all(weights: Floats) -> float:
    """Return a capacity that holds all items, and has no more decimals than they have if that can be."""
    places = decimals(weights)
    total = weights.sum() + 1
    if floats_add_up_exactly(places, total, len(weights)):
        return float(round_sums(total, places))
    return total * (1 + _SLACK)
