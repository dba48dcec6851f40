"""Arithmetic on short vectors, for kernels. Helpers cannot allocate, so they write into given arrays."""

import numpy as np

from modeco.core.arrays import Array, Floats
from modeco.jit.compiled import helper, kernel


@helper
def dot(values: Array, weights: Floats) -> float:
    total = 0.0
    for objective in range(len(weights)):
        total += values[objective] * weights[objective]
    return total


@kernel
def weighted(costs: Array, weights: Floats) -> Floats:
    """Return each row's weighted sum. A matrix product's rounding would vary with the machine and threads."""
    sums = np.empty(len(costs))
    for row in range(len(costs)):
        sums[row] = dot(costs[row], weights)
    return sums


@helper
def add(total: Array, terms: Array, factor: int | np.int64) -> None:
    """Add `factor * terms` to `total` in place, without allocating."""
    for index in range(len(total)):
        total[index] += factor * terms[index]


@helper
def copy(source: Array, destination: Array) -> None:
    """Copy `source` to the start of `destination`, without allocating."""
    for index in range(len(source)):
        destination[index] = source[index]
