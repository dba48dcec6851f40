"""Non-dominated sorting, with a faster way for two objectives (Jensen, 2003)."""

import moocore
import numpy as np

from modeco.core.arrays import Floats, Integers
from modeco.jit.compiled import helper, kernel


def pareto_ranks(values: Floats) -> Integers:
    """Return each point's non-dominated rank, from 0. Copies of a point share a rank."""
    if values.shape[1] != 2:
        return moocore.pareto_rank(values)
    values = np.ascontiguousarray(values, np.float64)
    return _sweep(values, lexicographic_order(values))


def lexicographic_order(values: Floats) -> Integers:
    """Return the rows in lexicographic order, as `np.lexsort` does, but from NumPy's faster unstable sort."""
    columns = np.ascontiguousarray(values.T, np.float64)
    return _settle_ties(columns, columns.argsort())


@kernel
def _settle_ties(columns: Floats, orders: Integers) -> Integers:
    """Sort stably by each column from the last, by dealing the rows out to the places of their values."""
    count = columns.shape[1]
    rows, dealt = np.arange(count), np.empty(count, np.int64)
    groups, places = np.empty(count, np.uint64), np.empty(count, np.int64)
    for objective in range(len(columns) - 1, -1, -1):
        group_ties(columns[objective], orders[objective], groups, places)
        for row in rows:
            dealt[places[groups[row]]] = row
            places[groups[row]] += 1
        rows, dealt = dealt, rows
    return rows


@helper
def group_ties(numbers: Floats, order: Integers, groups: Integers, places: Integers) -> None:
    """Give each number the group of its equals, and each group its first place in the ascending `order`."""
    group, previous = 0, -np.inf
    for place in range(len(order)):
        index = np.uint64(order[place])
        group = max(group, place * (numbers[index] != previous))
        groups[index], places[place], previous = group, place, numbers[index]


@kernel
def _sweep(values: Floats, order: Integers) -> Integers:
    """In lexicographic order, put each point in the first rank whose last point is above it."""
    ranks, lowest = np.empty(len(values), np.int64), np.empty(len(values))
    count = rank = 0
    for place in range(len(order)):
        row, before = order[place], order[place - 1]
        if place == 0 or values[row, 0] != values[before, 0] or values[row, 1] != values[before, 1]:
            rank = count_up_to(lowest, count, values[row, 1])
            lowest[rank], count = values[row, 1], max(count, rank + 1)
        ranks[row] = rank
    return ranks


@helper
def count_up_to(ascending: Floats, count: int, value: float) -> int:
    """Return how many of the first `count` numbers are at most `value`, by a branch-free search."""
    low = 0
    while count > 0:
        half = (count + 1) >> 1
        low += half & -int(ascending[np.uint64(low + half - 1)] <= value)
        count -= half
    return low
