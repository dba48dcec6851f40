"""The costs of a problem whose objectives are sums, as an exact method needs them."""

from collections.abc import Callable, Iterable
from decimal import localcontext

import numpy as np

from modeco.core.arrays import Array, Flags, Floats, Integers
from modeco.core.exact import TrueValues
from modeco.core.rounding import NOISE
from modeco.problems.whole_numbers import (
    EXACTLY,
    Sums,
    as_written,
    binary_fractions,
    floats_add_up_exactly,
    has_long_numbers,
    whole_column,
)

Terms = Callable[[Array], Iterable[Integers]]
"""Lists for each solution the rows of the costs that it adds up."""


def whole_costs(
    costs: Floats, decimals: int | None, sums: Sums, limit: int, terms_of: Terms
) -> tuple[Integers, TrueValues | None]:
    """Return the costs as integers, and what gives true values if the problem's own sums may not be.

    `costs` has a column for each objective. The problem rounds its floating-point sums to `decimals`.
    """
    largest_sum = max(map(sums.largest, costs.T))
    if decimals is None:
        in_binary = binary_fractions(costs, largest_sum, limit)
        if in_binary is not None:
            return in_binary, None
    elif floats_add_up_exactly(decimals, largest_sum, sums.terms):
        factor = 10**decimals
        if largest_sum * factor < limit:
            return (costs * factor).round().astype(np.int64, order="C"), None
    columns = [whole_column(column, sums, limit) for column in costs.T]
    whole = np.column_stack([column.whole for column in columns])
    losses = np.column_stack([column.losses for column in columns])
    return whole, _TrueSums(costs, losses, terms_of)


def are_as_in_earlier_release(true_values: TrueValues | None, decimals: int | None) -> bool:
    """Tell whether `whole_costs` only shifted the decimal point, which gives the integers of release 0.2."""
    return true_values is None and decimals is not None


class _TrueSums(TrueValues):
    def __init__(self, costs: Floats, losses: Floats, terms_of: Terms) -> None:
        self._costs = costs
        self._losses = losses
        self._terms_of = terms_of
        self.has_long_numbers = np.array([has_long_numbers(column) for column in costs.T])

    def of(self, solutions: Array) -> Array:
        all_terms = list(self._terms_of(solutions))
        used = np.unique(np.concatenate([np.zeros(1, np.int64), *all_terms]))  # never empty, with row 0
        written = as_written(self._costs[used])
        values = np.empty((len(all_terms), self._costs.shape[1]), object)
        with localcontext(EXACTLY):
            for row, terms in enumerate(all_terms):
                values[row] = written[np.searchsorted(used, terms)].sum(axis=0)
        return values

    def were_approximated(self, solutions: Array) -> Flags:
        """Tell by objective whether some solution's costs were lowered by more than their rounding noise.

        Costs are only ever lowered, so a solution that lost nothing is as good as it seemed.
        """
        are_too_low = np.zeros(self._costs.shape[1], np.bool_)
        if not self._losses.any():
            return are_too_low
        for terms in self._terms_of(solutions):
            if len(terms):
                are_too_low |= self._losses[terms].sum(axis=0) > self._noise_in_sum(self._costs[terms])
        return are_too_low

    def _noise_in_sum(self, costs: Floats) -> Floats:
        """Return each objective's rounding noise, which only long numbers have.

        It is a share of the sum, or of the median term where the terms cancel.
        """
        median_term = np.sort(np.abs(costs), axis=0)[(len(costs) - 1) // 2]
        noise = NOISE * np.maximum(np.abs(costs.sum(axis=0)), median_term)
        return np.where(self.has_long_numbers, noise, 0.0)
