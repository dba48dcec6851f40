"""Cutting the last rank down to size. Each way returns the rows of the `count` points that stay."""

import numpy as np

from modeco.core.arrays import Flags, Floats, Integers, scaled
from modeco.core.compiled import helper, kernel

# How many distances SPEA2 compares in turn. Only copies and symmetric points tie on so many.
_COMPARED = 4


def by_crowding(values: Floats, count: int) -> Integers:
    """Keep those with most room, measured once (Deb et al., 2002)."""
    return np.argsort(-crowding_distances(values), kind="stable")[:count]


def stepwise(values: Floats, count: int) -> Integers:
    """Drop the point with least room, and measure again (Kukkonen and Deb, 2006)."""
    return _stepwise(scaled(values), np.argsort(values.T, kind="stable").copy(), count)


def by_nearest(values: Floats, count: int) -> Integers:
    """Do the same by the product of the distances to as many neighbours as there are objectives."""
    is_extreme = np.zeros(len(values), np.bool_)
    is_extreme[values.argmin(axis=0)] = True
    return _thinned(scaled(values), count, values.shape[1], True, is_extreme)


def truncated(values: Floats, count: int) -> Integers:
    """SPEA2: drop the point that is nearest to another. Ties go by the second nearest, and so on."""
    return _thinned(scaled(values), count, _COMPARED, False, np.zeros(len(values), np.bool_))


def crowding_distances(values: Floats) -> Floats:
    """Return the room around each point: the gap between its neighbours, summed over scaled objectives.

    The extremes get infinity (Deb et al., 2002). Ties are ordered as in DEAP.
    """
    orders, order = np.empty(values.T.shape, np.int64), np.arange(len(values))
    for objective, column in enumerate(values.T):
        orders[objective] = order = order[column[order].argsort(kind="stable")]
    return _room(np.ascontiguousarray(values), orders, np.zeros(len(values), np.int64))


def crowding_by_rank(values: Floats, ranks: Integers) -> Floats:
    """Return each point's crowding distance within its own rank."""
    orders = np.array([np.lexsort((column, ranks)) for column in values.T])
    return _room(np.ascontiguousarray(values), orders, ranks.astype(np.int64))


@kernel
def _room(values: Floats, orders: Integers, ranks: Integers) -> Floats:
    """`orders` lists the rows by rank, and within a rank by each objective."""
    room, first = np.zeros(len(values)), 0
    for last in range(len(values)):
        if last + 1 < len(values) and ranks[orders[0, last + 1]] == ranks[orders[0, last]]:
            continue
        for objective in range(len(orders)):
            order, column = orders[objective], values[:, objective]
            scale = len(orders) * (column[order[last]] - column[order[first]])
            for place in range(first + 1, last if scale > 0 else 0):
                room[order[place]] += (column[order[place + 1]] - column[order[place - 1]]) / scale
            room[order[first]] = room[order[last]] = np.inf
        first = last + 1
    return room


@helper
def least_room(values: Floats, orders: Integers, count: int, room: Floats) -> int:
    """Return the most crowded of the first `count` rows in `orders`, which are sorted by each objective."""
    for row in orders[0, :count]:
        room[row] = 0
    for objective in range(len(orders)):
        order = orders[objective]
        span = values[order[count - 1], objective] - values[order[0], objective]
        for place in range(1, count - 1 if span > 0 else 0):
            gap = values[order[place + 1], objective] - values[order[place - 1], objective]
            room[order[place]] += gap / span
        room[order[0]] = room[order[count - 1]] = np.inf
    worst = orders[0, 0]
    for row in orders[0, :count]:
        worst = row if room[row] < room[worst] or (room[row] == room[worst] and row > worst) else worst
    return worst


@helper
def strike(orders: Integers, count: int, row: int) -> None:
    """Take a row out of the first `count` of each order."""
    for objective in range(len(orders)):
        kept = 0
        for place in range(count):
            orders[objective, kept] = orders[objective, place]
            kept += orders[objective, place] != row


@kernel
def _stepwise(values: Floats, orders: Integers, count: int) -> Integers:
    room = np.empty(len(values))
    for left in range(len(values), count, -1):
        strike(orders, left, least_room(values, orders, left, room))
    return orders[0, :count].copy()


@helper
def _find_nearest(
    columns: Floats, row: int, absences: Floats, work: Floats, rows: Integers, squares: Floats
) -> None:
    """Note a point's nearest others and their squared distances. One that has gone is infinitely absent."""
    for other in range(len(work)):
        work[other] = absences[other]
    for objective in range(len(columns)):
        column, own = columns[objective], columns[objective, row]
        for other in range(len(work)):
            work[other] += (column[other] - own) * (column[other] - own)
    work[row] = np.inf
    for rank in range(len(rows)):
        rows[rank], squares[rank] = -1, np.inf
    for other in range(len(work)):
        if work[other] < squares[-1]:
            rank = len(rows) - 1
            while rank > 0 and squares[rank - 1] > work[other]:
                rows[rank], squares[rank] = rows[rank - 1], squares[rank - 1]
                rank -= 1
            rows[rank], squares[rank] = other, work[other]


@kernel
def nearest_others(points: Floats, count: int) -> tuple[Integers, Floats]:
    """Return each point's nearest others, and their squared distances, in quadratic time."""
    rows, squares = np.empty((len(points), count), np.int64), np.empty((len(points), count))
    columns, absences, work = points.T.copy(), np.zeros(len(points)), np.empty(len(points))
    for row in range(len(points)):
        _find_nearest(columns, row, absences, work, rows[row], squares[row])
    return rows, squares


@helper
def _crowding(squares: Floats, by_product: bool) -> float:
    product = squares[0]
    for square in squares[1 : len(squares) if by_product else 1]:
        product *= square if square < np.inf else 1.0
    return product


@helper
def _is_nearer(first: Floats, second: Floats) -> bool:
    for rank in range(len(first)):
        if first[rank] != second[rank]:
            return first[rank] < second[rank]
    return False


@kernel
def _thinned(points: Floats, count: int, neighbours: int, by_product: bool, is_spared: Flags) -> Integers:
    rows, squares = nearest_others(points, neighbours)
    columns, absences = points.T.copy(), np.zeros(len(points))
    work, keys = np.empty(len(points)), np.empty(len(points))
    for row in range(len(points)):
        keys[row] = 1e300 if is_spared[row] else _crowding(squares[row], by_product)
    for _ in range(len(points) - count):
        worst = 0
        for row in range(len(points)):
            if keys[row] < keys[worst] or (
                keys[row] == keys[worst] and _is_nearer(squares[row], squares[worst])
            ):
                worst = row
        absences[worst] = keys[worst] = np.inf
        for row in range(len(points)):
            for rank in range(neighbours):
                if rows[row, rank] == worst and absences[row] == 0:
                    _find_nearest(columns, row, absences, work, rows[row], squares[row])
                    keys[row] = 1e300 if is_spared[row] else _crowding(squares[row], by_product)
    return np.nonzero(absences == 0)[0]
