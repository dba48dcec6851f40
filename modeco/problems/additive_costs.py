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
    if floats_add_up_exactly(decimals, largest_sum, sums.terms):
        factor = 10 ** (decimals or 0)
        if largest_sum * factor < limit:
            return (costs * factor).round().astype(np.int64, order="C"), None
    in_binary = binary_fractions(costs, largest_sum, limit) if decimals is None else None
    if in_binary is not None:
        return in_binary, None
    columns = [whole_column(column, sums, limit) for column in costs.T]
    whole = np.column_stack([column.whole for column in columns])
    losses = np.column_stack([column.losses for column in columns])
    return whole, _TrueSums(costs, losses, terms_of)


class _TrueSums(TrueValues):
    def __init__(self, costs: Floats, losses: Floats, terms_of: Terms) -> None:
        self._costs = costs
        self._losses = losses
        self._terms_of = terms_of
        self.has_long_numbers = np.array([has_long_numbers(column) for column in costs.T])

    def of(self, solutions: Array) -> Array:
        terms = list(self._terms_of(solutions))
        used = np.unique(np.concatenate([np.zeros(1, np.int64), *terms]))
        written = as_written(self._costs[used])
        values = np.empty((len(terms), self._costs.shape[1]), object)
        with localcontext(EXACTLY):
            for row, own in enumerate(terms):
                values[row] = written[np.searchsorted(used, own)].sum(axis=0)
        return values

    def were_approximated(self, solutions: Array) -> Flags:
        """Costs are only ever lowered, so a solution that lost nothing is as good as it seemed.

        Long numbers may lose as much as rounding noise. Where their terms cancel, that is a middle term's.
        """
        are_too_low = np.zeros(self._costs.shape[1], np.bool_)
        for own in self._terms_of(solutions) if self._losses.any() else ():
            if len(own):
                costs = self._costs[own]
                middle_term = np.sort(np.abs(costs), axis=0)[(len(own) - 1) // 2]
                noise = NOISE * np.maximum(np.abs(costs.sum(axis=0)), middle_term)
                are_too_low |= self._losses[own].sum(axis=0) > noise * self.has_long_numbers
        return are_too_low
