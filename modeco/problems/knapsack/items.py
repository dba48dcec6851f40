"""A knapsack's items as plain arrays, and sums over those that a solution packs."""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Array, Floats, Integers
from modeco.jit.compiled import helper, kernel

MAX_ITEMS = 20_000


class Items(NamedTuple):
    costs: Floats
    """The profits, negated."""
    weights: Integers
    """A row for each item, and a column for each capacity."""
    capacities: Integers


@kernel
def totals(solutions: Array, terms: Array) -> Array:
    """Return for each solution the sum of its items' rows of `terms`."""
    sums = np.zeros((len(solutions), terms.shape[1]), terms.dtype)
    for row in range(len(solutions)):
        write_total(solutions[row], terms, sums[row])
    return sums


@helper
def write_total(solution: Array, terms: Array, total: Array) -> None:
    for column in range(len(total)):
        total[column] = 0
        for item in range(len(solution)):
            # Multiplying by the bit is quicker than a branch on it.
            total[column] += terms[item, column] * np.int64(solution[item])


@helper
def is_within_capacities(load: Integers, capacities: Integers) -> bool:
    fits = True
    for column in range(len(load)):
        fits &= load[column] <= capacities[column]
    return fits
