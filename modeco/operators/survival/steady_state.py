"""Replacement by degree of domination, one child at a time (Srinivasan and Rachmawati, 2006)."""

import numpy as np

from modeco.core.arrays import Floats, Integers
from modeco.core.dominance import covers
from modeco.core.streams import uniforms
from modeco.jit.compiled import helper, kernel
from modeco.operators.survival.pruning import most_crowded, remove_row


def by_scaled_sum(values: Floats, count: int) -> Integers:
    """Let each child replace the member that it dominates by the largest normalised sum (Figure 3)."""
    return _admitted(values, _orders(values, count), np.full(len(values), -1))


def by_random_objective(values: Floats, count: int) -> Integers:
    """Let each child replace, of the members it dominates, the worst on a random objective (Figure 4)."""
    # Seed each choice from the child's objective values, since `select` is given no random streams.
    seeds = np.ascontiguousarray(values).view(np.uint64).sum(axis=1, dtype=np.uint64)
    return _admitted(values, _orders(values, count), (uniforms(seeds) * values.shape[1]).astype(np.int64))


def _orders(values: Floats, count: int) -> Integers:
    """Sort the parents by each objective, and leave a spare column for a child."""
    return np.ascontiguousarray(np.pad(np.argsort(values[:count].T, kind="stable"), [(0, 0), (0, 1)]))


@kernel
def _admitted(values: Floats, orders: Integers, objectives: Integers) -> Integers:
    """Offer the children to the population in turn, and return the rows of the survivors.

    If a child neither dominates a member nor is weakly dominated, it enters and the most crowded point
    leaves.
    """
    count, crowding = orders.shape[1] - 1, np.empty(len(values))
    for child in range(count, len(values)):
        loser, greatest, is_beaten, is_copy = -1, -1.0, False, False
        for member in orders[0, :count]:
            wins, loses = covers(values[child], values[member]), covers(values[member], values[child])
            is_beaten, is_copy = is_beaten or loses, is_copy or (wins and loses)
            degree = _degree_of_domination(values, orders, child, member, objectives[child]) if wins else -1.0
            loser, greatest = (member, degree) if degree > greatest else (loser, greatest)
        if not is_copy and (loser >= 0 or not is_beaten):
            _insert(values, orders, child)
            remove_row(
                orders, count + 1, loser if loser >= 0 else most_crowded(values, orders, count + 1, crowding)
            )
    return orders[0, :count].copy()


@helper
def _degree_of_domination(values: Floats, orders: Integers, child: int, member: int, chosen: int) -> float:
    """Return the child's normalised gain over a member on the chosen objective, or on all if that is -1."""
    total = 0.0
    for objective in range(len(orders)):
        span = values[orders[objective, -2], objective] - values[orders[objective, 0], objective]
        if chosen < 0 or objective == chosen:
            total += (values[member, objective] - values[child, objective]) / (span if span > 0 else 1.0)
    return total


@helper
def _insert(values: Floats, orders: Integers, child: int) -> None:
    """Insert the child into each objective's sorted order."""
    for objective in range(len(orders)):
        position = orders.shape[1] - 1
        while position > 0 and values[orders[objective, position - 1], objective] > values[child, objective]:
            orders[objective, position] = orders[objective, position - 1]
            position -= 1
        orders[objective, position] = child
