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
    rows = np.arange(count)
    dealt = np.empty(count, np.int64)
    groups = np.empty(count, np.uint64)
    places = np.empty(count, np.int64)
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
    group = 0
    previous = -np.inf
    for place in range(len(order)):
        index = np.uint64(order[place])
        starts_group = numbers[index] != previous
        group = max(group, place * starts_group)  # without a branch, since ties are unpredictable
        groups[index] = group
        places[place] = place
        previous = numbers[index]


@kernel
def _sweep(values: Floats, order: Integers) -> Integers:
    """In lexicographic order, put each point in the first rank whose last point is above it."""
    ranks = np.empty(len(values), np.int64)
    lowest = np.empty(len(values))  # the second objective of each rank's last point
    rank_count = 0
    rank = 0
    for place in range(len(order)):
        row = order[place]
        before = order[place - 1]
        is_copy = place > 0 and values[row, 0] == values[before, 0] and values[row, 1] == values[before, 1]
        if not is_copy:
            rank = count_up_to(lowest, rank_count, values[row, 1])
            lowest[rank] = values[row, 1]
            rank_count = max(rank_count, rank + 1)
        ranks[row] = rank
    return ranks


@helper
def count_up_to(ascending: Floats, count: int, value: float) -> int:
    """Return how many of the first `count` numbers are at most `value`, by a branch-free search."""
    low = 0
    while count > 0:
        half = (count + 1) >> 1
        is_beyond = ascending[np.uint64(low + half - 1)] <= value
        low += half & -int(is_beyond)  # The mask has all bits or none.
        count -= half
    return low
