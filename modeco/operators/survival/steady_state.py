"""Replacement that judges one child at a time, without Pareto ranks.

It goes by degree of domination (Srinivasan and Rachmawati, 2006), or by the acceptance rule of the Pareto
archived evolution strategy, PAES (Knowles and Corne, 1999).
"""

import numpy as np

from modeco.core.arrays import Flags, Floats, Integers
from modeco.core.dominance import covers
from modeco.core.streams import uniforms
from modeco.jit.compiled import helper, kernel
from modeco.operators.survival.pruning import most_crowded, remove_row

_ALL_OBJECTIVES = -1
_NO_ROW = -1

_GRID_DIVISIONS = 32  # of each objective's range in PAES's archive
_JUST_BELOW_ONE = 1 - 1e-12  # which puts the end of a range into the last cell


def by_scaled_sum(values: Floats, count: int) -> Integers:
    """Let each child replace the member that it dominates by the largest normalised sum (Figure 3)."""
    return _admit_children(values, _orders(values, count), np.full(len(values), _ALL_OBJECTIVES))


def by_random_objective(values: Floats, count: int) -> Integers:
    """Let each child replace, of the members it dominates, the worst on a random objective (Figure 4)."""
    # Each choice is seeded by the child's objective values, so it needs no streams from the loop.
    seeds = np.ascontiguousarray(values).view(np.uint64).sum(axis=1, dtype=np.uint64)
    objectives = (uniforms(seeds) * values.shape[1]).astype(np.int64)
    return _admit_children(values, _orders(values, count), objectives)


def _orders(values: Floats, count: int) -> Integers:
    """Sort the parents by each objective, and leave a spare column for a child."""
    orders = np.argsort(values[:count].T, kind="stable")
    return np.ascontiguousarray(np.pad(orders, [(0, 0), (0, 1)]))


@kernel
def _admit_children(values: Floats, orders: Integers, objectives: Integers) -> Integers:
    """Offer the children to the population in turn, and return the rows of the survivors.

    If a child neither dominates a member nor is weakly dominated, it enters and the most crowded point
    leaves.
    """
    count = orders.shape[1] - 1
    crowding = np.empty(len(values))
    for child in range(count, len(values)):
        loser = _NO_ROW
        greatest_degree = -1.0
        is_beaten = False
        is_copy = False
        for member in orders[0, :count]:
            wins = covers(values[child], values[member])
            loses = covers(values[member], values[child])
            is_beaten |= loses
            is_copy |= wins and loses
            if wins:
                degree = _degree_of_domination(values, orders, child, member, objectives[child])
                if degree > greatest_degree:
                    loser = member
                    greatest_degree = degree
        if is_copy or (is_beaten and loser == _NO_ROW):
            continue
        _insert(values, orders, child)
        if loser == _NO_ROW:
            loser = most_crowded(values, orders, count + 1, crowding)
        remove_row(orders, count + 1, loser)
    return orders[0, :count].copy()


@helper
def _degree_of_domination(values: Floats, orders: Integers, child: int, member: int, chosen: int) -> float:
    """Return the child's normalised gain over a member on the chosen objective, or on `_ALL_OBJECTIVES`."""
    total = 0.0
    for objective in range(len(orders)):
        span = values[orders[objective, -2], objective] - values[orders[objective, 0], objective]
        if objective == chosen or chosen == _ALL_OBJECTIVES:
            gain = values[member, objective] - values[child, objective]
            total += gain / span if span > 0 else gain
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


def by_paes_rule(values: Floats, count: int, *, archive: Floats) -> Integers:
    """Return the row of each parent, or of its child if PAES accepts that.

    If either weakly dominates the other, that decides. Otherwise the child is rejected if an archived point
    weakly dominates it, and accepted if it dominates one. Failing both, the less crowded grid cell wins.
    """
    low = archive.min(axis=0)
    spans = np.ptp(archive, axis=0)
    spans = np.where(spans > 0, spans, 1)
    cells = _grid_cells(values, low, spans)
    archived_cells = _grid_cells(archive, low, spans)
    parents = np.arange(count)
    return np.where(_are_accepted(values, cells, archive, archived_cells), parents + count, parents)


def _grid_cells(points: Floats, low: Floats, spans: Floats) -> Floats:
    return np.floor((points - low) / spans * _GRID_DIVISIONS * _JUST_BELOW_ONE)


@kernel
def _are_accepted(values: Floats, cells: Floats, archive: Floats, archived_cells: Floats) -> Flags:
    accepted = np.zeros(len(values) // 2, np.bool_)
    for parent in range(len(accepted)):
        child = parent + len(accepted)
        if covers(values[child], values[parent]):
            accepted[parent] = True
            continue
        if covers(values[parent], values[child]):
            continue
        is_covered = False
        dominates = False
        parent_crowd = 0
        child_crowd = 0
        for row in range(len(archive)):
            is_covered |= covers(archive[row], values[child])
            dominates |= covers(values[child], archive[row])
            if _is_same_cell(archived_cells[row], cells[parent]):
                parent_crowd += 1
            if _is_same_cell(archived_cells[row], cells[child]):
                child_crowd += 1
        accepted[parent] = not is_covered and (dominates or child_crowd < parent_crowd)
    return accepted


@helper
def _is_same_cell(first: Floats, second: Floats) -> bool:
    return covers(first, second) and covers(second, first)
