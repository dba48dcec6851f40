"""Pruning the last rank by a density estimate. Each method returns the rows of the `count` survivors."""

import numpy as np

from modeco.core.arrays import Flags, Floats, Integers, scaled
from modeco.jit.compiled import helper, kernel

# How many nearest neighbours SPEA2's truncation compares. Only duplicates and symmetric points tie on all.
_COMPARED_NEIGHBOURS = 4
_PROTECTED = 1e300  # a sparsity above that of any other point, yet below the infinity of a dropped one


def by_crowding(values: Floats, count: int) -> Integers:
    """Keep the points with the largest crowding distance, computed once (Deb et al., 2002)."""
    return np.argsort(-crowding_distances(values), kind="stable")[:count]


def stepwise(values: Floats, count: int) -> Integers:
    """Repeatedly drop the point with the smallest crowding distance, and update (Kukkonen and Deb, 2006)."""
    orders = np.argsort(values.T, kind="stable").copy()
    return _prune_stepwise(scaled(values), orders, count)


def by_nearest(values: Floats, count: int) -> Integers:
    """Repeatedly drop the point with the smallest product of distances to its M nearest neighbours.

    M is the number of objectives. The best point of each objective is dropped last.
    """
    is_extreme = np.zeros(len(values), np.bool_)
    is_extreme[values.argmin(axis=0)] = True
    return _prune_by_neighbours(
        scaled(values), count, neighbours=values.shape[1], by_product=True, is_protected=is_extreme
    )


def truncated(values: Floats, count: int) -> Integers:
    """SPEA2's truncation: repeatedly drop the point nearest to another, with ties by the next nearest."""
    is_protected = np.zeros(len(values), np.bool_)
    return _prune_by_neighbours(
        scaled(values), count, neighbours=_COMPARED_NEIGHBOURS, by_product=False, is_protected=is_protected
    )


def crowding_distances(values: Floats) -> Floats:
    """Return each point's crowding distance: the gap between its neighbours, averaged over objectives.

    Gaps are scaled by each objective's range, and the extremes get infinity (Deb et al., 2002). Ties are
    ordered as in DEAP.
    """
    orders = np.empty(values.T.shape, np.int64)
    order = np.arange(len(values))
    for objective, column in enumerate(values.T):
        order = order[column[order].argsort(kind="stable")]
        orders[objective] = order
    one_rank = np.zeros(len(values), np.int64)
    return _crowding_distances(np.ascontiguousarray(values), orders, one_rank)


def crowding_by_rank(values: Floats, ranks: Integers) -> Floats:
    """Return each point's crowding distance within its own rank."""
    orders = np.array([np.lexsort((column, ranks)) for column in values.T])
    return _crowding_distances(np.ascontiguousarray(values), orders, ranks.astype(np.int64))


@kernel
def _crowding_distances(values: Floats, orders: Integers, ranks: Integers) -> Floats:
    """Return crowding distances within ranks. `orders` lists the rows by rank, and then by each objective."""
    crowding = np.zeros(len(values))
    first = 0
    for last in range(len(values)):
        rank_goes_on = last + 1 < len(values) and ranks[orders[0, last + 1]] == ranks[orders[0, last]]
        if rank_goes_on:
            continue
        for objective in range(len(orders)):
            order = orders[objective]
            column = values[:, objective]
            scale = len(orders) * (column[order[last]] - column[order[first]])
            if scale > 0:
                for position in range(first + 1, last):
                    gap = column[order[position + 1]] - column[order[position - 1]]
                    crowding[order[position]] += gap / scale
            crowding[order[first]] = np.inf
            crowding[order[last]] = np.inf
        first = last + 1
    return crowding


@helper
def most_crowded(values: Floats, orders: Integers, count: int, crowding: Floats) -> int:
    """Return the most crowded of the first `count` rows in `orders`, which are sorted by each objective.

    Of equally crowded rows it is the last. `crowding` is scratch space.
    """
    for row in orders[0, :count]:
        crowding[row] = 0
    for objective in range(len(orders)):
        order = orders[objective]
        span = values[order[count - 1], objective] - values[order[0], objective]
        if span > 0:
            for position in range(1, count - 1):
                gap = values[order[position + 1], objective] - values[order[position - 1], objective]
                crowding[order[position]] += gap / span
        crowding[order[0]] = np.inf
        crowding[order[count - 1]] = np.inf
    worst = orders[0, 0]
    for row in orders[0, :count]:
        if crowding[row] < crowding[worst] or (crowding[row] == crowding[worst] and row > worst):
            worst = row
    return worst


@helper
def remove_row(orders: Integers, count: int, row: int) -> None:
    """Remove a row from the first `count` entries of each order."""
    for objective in range(len(orders)):
        kept = 0
        for position in range(count):
            # Every entry is written and only the others counted, which saves a branch.
            orders[objective, kept] = orders[objective, position]
            kept += orders[objective, position] != row


@kernel
def _prune_stepwise(values: Floats, orders: Integers, count: int) -> Integers:
    crowding = np.empty(len(values))
    for remaining in range(len(values), count, -1):
        worst = most_crowded(values, orders, remaining, crowding)
        remove_row(orders, remaining, worst)
    return orders[0, :count].copy()


@helper
def _find_nearest(
    columns: Floats, row: int, removed: Floats, work: Floats, rows: Integers, squares: Floats
) -> None:
    """Write a point's nearest neighbours into `rows`, and their squared distances into `squares`.

    `removed` is added to the distances: it is infinite for points that have been dropped, and 0 for others.
    `work` is scratch space.
    """
    for other in range(len(work)):
        work[other] = removed[other]
    for objective in range(len(columns)):
        column = columns[objective]
        own = column[row]
        for other in range(len(work)):
            work[other] += (column[other] - own) * (column[other] - own)
    work[row] = np.inf
    for rank in range(len(rows)):
        rows[rank] = -1
        squares[rank] = np.inf
    for other in range(len(work)):
        if work[other] < squares[-1]:
            rank = len(rows) - 1
            while rank > 0 and squares[rank - 1] > work[other]:
                rows[rank] = rows[rank - 1]
                squares[rank] = squares[rank - 1]
                rank -= 1
            rows[rank] = other
            squares[rank] = work[other]


@kernel
def nearest_neighbours(points: Floats, count: int) -> tuple[Integers, Floats]:
    """Return each point's `count` nearest neighbours and their squared distances, in quadratic time."""
    rows = np.empty((len(points), count), np.int64)
    squares = np.empty((len(points), count))
    columns = points.T.copy()
    removed = np.zeros(len(points))
    work = np.empty(len(points))
    for row in range(len(points)):
        _find_nearest(columns, row, removed, work, rows[row], squares[row])
    return rows, squares


@helper
def _sparsity(squares: Floats, by_product: bool, is_protected: bool) -> float:
    """Return the product of the squared distances, or only the smallest. Lower is more crowded."""
    if is_protected:
        return _PROTECTED
    product = squares[0]
    if by_product:
        for square in squares[1:]:
            if square < np.inf:
                product *= square
    return product


@helper
def _is_nearer(first: Floats, second: Floats) -> bool:
    """Compare two lists of distances lexicographically."""
    for rank in range(len(first)):
        if first[rank] != second[rank]:
            return first[rank] < second[rank]
    return False


@kernel
def _prune_by_neighbours(
    points: Floats, count: int, neighbours: int, by_product: bool, is_protected: Flags
) -> Integers:
    """Drop the most crowded point until `count` remain, updating the nearest neighbours after each."""
    rows, squares = nearest_neighbours(points, neighbours)
    columns = points.T.copy()
    removed = np.zeros(len(points))
    work = np.empty(len(points))
    sparsity = np.empty(len(points))
    for row in range(len(points)):
        sparsity[row] = _sparsity(squares[row], by_product, is_protected[row])
    for _ in range(len(points) - count):
        worst = 0
        for row in range(len(points)):
            is_tied = sparsity[row] == sparsity[worst]
            if sparsity[row] < sparsity[worst] or (is_tied and _is_nearer(squares[row], squares[worst])):
                worst = row
        removed[worst] = np.inf
        sparsity[worst] = np.inf
        for row in range(len(points)):
            for rank in range(neighbours):
                if rows[row, rank] == worst and removed[row] == 0:
                    _find_nearest(columns, row, removed, work, rows[row], squares[row])
                    sparsity[row] = _sparsity(squares[row], by_product, is_protected[row])
    return np.nonzero(removed == 0)[0]
