"""Listing all solutions whose weighted sum is within some depth of its Lagrangian bound.

The bound's own solution packs the items with a negative reduced cost. Any other differs from it by flips, and
its loss against the bound is the sum of their absolute reduced costs and of the price of the unused capacity.
Subsets of the costlier flips are enumerated depth first, and each is completed from a table of the cheapest.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Array, Flags, Floats, Integers
from modeco.core.dominance import is_covered
from modeco.core.kernel_helpers import add, copy, dot, weighted
from modeco.jit.compiled import helper, kernel
from modeco.problems.common import record_if_new
from modeco.problems.knapsack.exact.model import Model
from modeco.problems.knapsack.exact.table import Table, apply_subset, tabulate

_MOST_FOUND, _MOST_FOUND_BYTES = 1024, 2**20
_POINTS, _WORK = range(2)


class Task(NamedTuple):
    multipliers: Floats
    depth: float
    budget: int
    cursor: Array
    """The flips of the subset to go on from, marked by rank. It holds only for the same depth and budget."""


class Outcome(NamedTuple):
    solutions: Array
    points: Floats
    cursor: Array | None
    """None if the enumeration is complete."""
    work: int


class _Flips(NamedTuple):
    """The flips within the depth, from the cheapest up."""

    moves: Integers
    """What each adds to the weights and costs."""
    losses: Floats
    reliefs: Integers
    """The most weight that all cheaper flips can take out, as negative numbers."""
    has_twin: Flags
    """Whether the next is the same move. Only the later twin is flipped alone."""


class _Found(NamedTuple):
    points: Floats
    flipped: Array
    counts: Integers
    """How many points there are, and the work so far."""


def enumerate_within(model: Model, front: Floats, task: Task) -> Outcome:
    """Return the solutions within the depth that `front`, an `ideal_tree`, does not cover."""
    reduced_costs, capacities = weighted(model.terms, task.multipliers), len(model.capacities)
    packed, losses = reduced_costs < 0, np.abs(reduced_costs)
    items = np.flatnonzero(losses <= task.depth)
    items = items[np.lexsort([*model.terms[items].T, losses[items]])]
    moves = np.where(packed[items, np.newaxis], -model.terms[items], model.terms[items])
    reliefs = np.minimum(moves[:, :capacities], 0)
    has_twin = np.append((moves[1:] == moves[:-1]).all(axis=1), False)
    flips = _Flips(moves, losses[items], reliefs.cumsum(axis=0) - reliefs, has_twin)
    table, work = tabulate(moves, task.multipliers, capacities, task.depth, task.budget // 2)

    totals, cursor = model.terms[packed].sum(axis=0), task.cursor.copy()
    totals[:capacities] -= model.capacities
    most = min(_MOST_FOUND, _MOST_FOUND_BYTES // (len(packed) + 1))
    found = _Found(
        np.empty((most, front.shape[1])), np.empty((most, len(items)), np.uint8), np.zeros(2, np.int64)
    )
    is_complete = _enumerate(
        flips, table, task.multipliers, task.depth, task.budget, front, totals, cursor, found
    )
    count = found.counts[_POINTS]
    solutions = np.tile(packed.astype(np.uint8), (count, 1))
    solutions[:, items] ^= found.flipped[:count]
    return Outcome(
        solutions, found.points[:count], None if is_complete else cursor, work + int(found.counts[_WORK])
    )


@kernel
def _enumerate(
    flips: _Flips,
    table: Table,
    multipliers: Floats,
    depth: float,
    budget: int,
    front: Floats,
    totals: Integers,
    cursor: Array,
    found: _Found,
) -> bool:
    """Visit subsets in the order of binary numbers, from `cursor` on, and tell whether none is left.

    `totals` has the weights in excess of the capacities, and the costs. It and `cursor` follow the subset.
    """
    stack, rooms = np.empty(len(flips.moves) + 2, np.int64), np.empty(len(flips.moves) + 2)
    cells, point = np.empty((3, len(table.shape)), np.int64), np.empty(front.shape[1])
    stack[0], rooms[0], size = len(flips.moves), depth, 0
    for flip in range(len(flips.moves) - 1, -1, -1):
        if cursor[flip]:
            size += 1
            stack[size], rooms[size] = flip, rooms[size - 1] - flips.losses[flip]
            add(totals, flips.moves[flip], 1)
    while found.counts[_WORK] < budget:
        found.counts[_WORK] += 1 + len(totals) // 4
        is_viable = size == 0 or _is_viable(flips, stack[size], stack[size - 1], totals)
        has_cells = is_viable and _find_cells(table, totals, rooms[size], cells)
        if has_cells and not _complete(
            table, multipliers, rooms[size], budget, front, totals, cursor, cells, point, found
        ):
            return False
        flip = table.flips if is_viable else stack[size]
        while flip >= stack[size] or flips.losses[flip] > rooms[size]:
            if size == 0:
                return True
            cursor[stack[size]] = 0
            add(totals, flips.moves[stack[size]], -1)
            flip, size = stack[size] + 1, size - 1
        size += 1
        stack[size], rooms[size], cursor[flip] = flip, rooms[size - 1] - flips.losses[flip], 1
        add(totals, flips.moves[flip], 1)
    return False


@helper
def _is_viable(flips: _Flips, flip: int, previous: int, totals: Integers) -> bool:
    """Tell whether cheaper flips could make a subset fit, and it does not repeat one with a twin."""
    is_viable = not flips.has_twin[flip] or previous == flip + 1
    for axis in range(flips.reliefs.shape[1]):
        is_viable &= totals[axis] + flips.reliefs[flip, axis] <= 0
    return is_viable


@helper
def _find_cells(table: Table, totals: Integers, room: float, cells: Integers) -> bool:
    """Write the first, last and current cell on each axis, of those that could complete a subset."""
    for axis in range(len(table.shape)):
        free = -totals[axis] - table.lowest[axis]
        highest = free * table.scales[axis]
        lowest = highest - room / table.cell_loss
        if free < 0 or lowest >= table.shape[axis]:
            return False
        cells[0, axis] = cells[2, axis] = int(max(0.0, lowest))
        cells[1, axis] = int(min(table.shape[axis] - 1.0, highest))
    return True


@helper
def _next_cell(cells: Integers) -> bool:
    for axis in range(cells.shape[1] - 1, -1, -1):
        if cells[2, axis] < cells[1, axis]:
            cells[2, axis] += 1
            return True
        cells[2, axis] = cells[0, axis]
    return False


@helper
def _complete(
    table: Table,
    multipliers: Floats,
    room: float,
    budget: int,
    front: Floats,
    totals: Integers,
    cursor: Array,
    cells: Integers,
    point: Floats,
    found: _Found,
) -> bool:
    """Record the new points that states of the cells make of a subset, and tell whether that was all.

    It stops early only with something found, so that the next attempt has less to do.
    """
    axes, grade = len(table.shape), room * table.grade_scale
    while True:
        cell = 0
        for axis in range(axes):
            cell = cell * table.shape[axis] + cells[2, axis]
        found.counts[_WORK] += 1 + axes // 4
        for row in range(table.starts[cell], table.starts[cell + 1]):
            if table.grades[row] > grade:
                break
            found.counts[_WORK] += 1 + len(totals) // 8
            if _is_within(table.states[row], axes, totals, multipliers, room):
                for objective in range(len(point)):
                    point[objective] = totals[axes + objective] + table.states[row, axes + objective]
                _record(table, row, cursor, point, front, found)
                if found.counts[_POINTS] == len(found.points) or (
                    found.counts[_POINTS] and found.counts[_WORK] > budget
                ):
                    return False
        if not _next_cell(cells):
            return True


@helper
def _is_within(state: Integers, axes: int, totals: Integers, multipliers: Floats, room: float) -> bool:
    """Tell whether a state fits, and loses no more than there is room for."""
    fits, loss = True, dot(state, multipliers)
    for axis in range(axes):
        fits &= totals[axis] + state[axis] <= 0
        loss -= (totals[axis] + state[axis]) * multipliers[axis]
    return fits & (loss <= room)


@helper
def _record(table: Table, row: int, cursor: Array, point: Floats, front: Floats, found: _Found) -> None:
    found.counts[_WORK] += len(point) * min(3 * len(point), len(front) // 32 + 1)
    if not is_covered(front, point):
        found.counts[_WORK] += found.counts[_POINTS] * len(point) // 8
        place = record_if_new(point, front, found.points, found.counts[_POINTS])
        if place >= 0:
            found.counts[_POINTS] = max(found.counts[_POINTS], place + 1)
            copy(cursor[: found.flipped.shape[1]], found.flipped[place])
            apply_subset(table, row, found.flipped[place])
