"""Replacement by degree of domination, one child at a time (Srinivasan and Rachmawati, 2006)."""

import numpy as np

from modeco.core.arrays import Floats, Integers
from modeco.core.compiled import helper, kernel
from modeco.core.dominance import covers
from modeco.core.streams import uniforms
from modeco.operators.survival.pruning import least_room, strike


def by_scaled_sum(values: Floats, count: int) -> Integers:
    """Figure 3: a child replaces the member that it beats by most, over all objectives' present ranges."""
    return _admitted(values, _orders(values, count), np.full(len(values), -1))


def by_random_objective(values: Floats, count: int) -> Integers:
    """Figure 4: of the members that a child dominates, the worst on a random objective goes."""
    # Each child's own values are its seed.
    seeds = np.ascontiguousarray(values).view(np.uint64).sum(axis=1, dtype=np.uint64)
    return _admitted(values, _orders(values, count), (uniforms(seeds) * values.shape[1]).astype(np.int64))


def _orders(values: Floats, count: int) -> Integers:
    """Sort the parents by each objective, and leave a place for a child."""
    return np.ascontiguousarray(np.pad(np.argsort(values[:count].T, kind="stable"), [(0, 0), (0, 1)]))


@kernel
def _admitted(values: Floats, orders: Integers, objectives: Integers) -> Integers:
    count, room = orders.shape[1] - 1, np.empty(len(values))
    for child in range(count, len(values)):
        loser, greatest, is_beaten, is_copy = -1, -1.0, False, False
        for member in orders[0, :count]:
            wins, loses = covers(values[child], values[member]), covers(values[member], values[child])
            is_beaten, is_copy = is_beaten or loses, is_copy or (wins and loses)
            degree = _degree(values, orders, child, member, objectives[child]) if wins else -1.0
            loser, greatest = (member, degree) if degree > greatest else (loser, greatest)
        if not is_copy and (loser >= 0 or not is_beaten):
            _insert(values, orders, child)
            strike(orders, count + 1, loser if loser >= 0 else least_room(values, orders, count + 1, room))
    return orders[0, :count].copy()


@helper
def _degree(values: Floats, orders: Integers, child: int, member: int, chosen: int) -> float:
    total = 0.0
    for objective in range(len(orders)):
        span = values[orders[objective, -2], objective] - values[orders[objective, 0], objective]
        if chosen < 0 or objective == chosen:
            total += (values[member, objective] - values[child, objective]) / (span if span > 0 else 1.0)
    return total


@helper
def _insert(values: Floats, orders: Integers, child: int) -> None:
    for objective in range(len(orders)):
        place = orders.shape[1] - 1
        while place > 0 and values[orders[objective, place - 1], objective] > values[child, objective]:
            orders[objective, place] = orders[objective, place - 1]
            place -= 1
        orders[objective, place] = child
