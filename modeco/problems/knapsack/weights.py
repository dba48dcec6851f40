"""A knapsack's weights and capacities as integers, so that what fits is decided without rounding errors."""

from decimal import localcontext

import numpy as np

from modeco.core.arrays import Array, Flags, Floats
from modeco.problems.common import decimals, round_sums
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


class Weights:
    """Weights with too many digits have two integers each, and otherwise these are the same."""

    def __init__(self, weights: Floats, capacities: Floats) -> None:
        columns = [_whole(*pair) for pair in zip(weights.T, capacities.tolist(), strict=True)]
        whole = np.column_stack([column.whole for column in columns])
        has_lost = np.column_stack([column.losses > 0 for column in columns])
        self.capacities = whole[-1].copy()
        self.rounded_down = whole[:-1]
        """Whatever fits also fits by these, so the exact method misses nothing."""
        self.rounded_up = whole[:-1] + has_lost[:-1]
        """Whatever fits by these does fit, so the search stays feasible."""
        self._given = np.vstack([weights, capacities])
        self.are_whole = decimals(self._given) == 0 and weights.sum() < 2**52

    def fit(self, solutions: Array) -> Flags:
        fits = (totals(solutions, self.rounded_up) <= self.capacities).all(axis=1)
        if fits.all():
            return fits
        may_fit = (totals(solutions, self.rounded_down) <= self.capacities).all(axis=1)
        for row in np.flatnonzero(may_fit & ~fits):
            with localcontext(EXACTLY):
                load = as_written(self._given[:-1][solutions[row] > 0]).sum(axis=0)
            fits[row] = (load <= as_written(self._given[-1])).all()
        return fits


def _whole(weights: Floats, capacity: float) -> WholeColumn:
    """Return one column of weights, followed by its capacity."""
    sums = Sums(np.ones(len(weights) + 1, np.int64), len(weights) + 1)
    capacity = min(capacity, _room_for_all(weights))
    column = whole_column(np.append(weights, capacity), sums, _LARGEST_SUM)
    if not column.losses.any():
        return column
    # An item that never fits need not take digits from the others.
    weights = np.where(weights > 1000 * capacity, 2 * capacity or 1, weights)
    return whole_column(np.append(weights, capacity), sums, _LARGEST_SUM)


def _room_for_all(weights: Floats) -> float:
    """Return a capacity that holds all items, and has no more decimals than they have if that can be."""
    count = decimals(weights)
    total = weights.sum() + 1
    if floats_add_up_exactly(count, total, len(weights)):
        return float(round_sums(total, count))
    return total * (1 + 1e-9)
