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
from modeco.problems.knapsack.exact.model import Model
from modeco.problems.knapsack.exact.table import Table, mark_flips, tabulate
from modeco.problems.local_search import record_if_new

_MOST_FOUND_BYTES = 2**20

# The entries of `_Found.counts`.
_POINTS = 0
_WORK = 1

# The rows of a range of the table's cells, which has a column for each axis.
_FIRST = 0
_LAST = 1
_CURRENT = 2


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
    """For each point, its flips, marked by rank."""
    counts: Integers
    """How many points there are, and the work so far."""


def enumerate_within(model: Model, front: Floats, most_found: int, task: Task) -> Outcome:
    """Return the solutions within the depth that `front`, an `ideal_tree`, does not cover."""
    capacities = len(model.capacities)
    reduced_costs = weighted(model.terms, task.multipliers)
    is_packed = reduced_costs < 0
    items, flips = _flips_within(model, reduced_costs, task.depth)
    table, table_work = tabulate(flips.moves, task.multipliers, capacities, task.depth, task.budget // 2)

    totals = model.terms[is_packed].sum(axis=0)
    totals[:capacities] -= model.capacities
    cursor = task.cursor.copy()
    rows = min(most_found, _MOST_FOUND_BYTES // (len(is_packed) + 1))
    found = _Found(
        points=np.empty((rows, front.shape[1])),
        flipped=np.empty((rows, len(items)), np.uint8),
        counts=np.zeros(2, np.int64),
    )
    is_complete = _enumerate(
        flips, table, task.multipliers, task.depth, task.budget, front, totals, cursor, found
    )

    count = found.counts[_POINTS]
    solutions = np.tile(is_packed.astype(np.uint8), (count, 1))
    solutions[:, items] ^= found.flipped[:count]
    return Outcome(
        solutions=solutions,
        points=found.points[:count],
        cursor=None if is_complete else cursor,
        work=table_work + int(found.counts[_WORK]),
    )


def _flips_within(model: Model, reduced_costs: Floats, depth: float) -> tuple[Integers, _Flips]:
    """Return the items that can be flipped within the depth, from the cheapest up, and their flips."""
    losses = np.abs(reduced_costs)
    items = np.flatnonzero(losses <= depth)
    items = items[np.lexsort([*model.terms[items].T, losses[items]])]
    is_packed = reduced_costs[items, np.newaxis] < 0
    moves = np.where(is_packed, -model.terms[items], model.terms[items])
    own_reliefs = np.minimum(moves[:, : len(model.capacities)], 0)
    flips = _Flips(
        moves=moves,
        losses=losses[items],
        reliefs=own_reliefs.cumsum(axis=0) - own_reliefs,
        has_twin=np.append((moves[1:] == moves[:-1]).all(axis=1), False),
    )
    return items, flips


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
    cells = np.empty((3, len(table.shape)), np.int64)
    point = np.empty(front.shape[1])

    # After a sentinel, the stack has the subset's flips from the costliest down, and the depth that is left.
    stack = np.empty(len(flips.moves) + 2, np.int64)
    rooms = np.empty(len(flips.moves) + 2)
    stack[0] = len(flips.moves)
    rooms[0] = depth
    top = 0
    for flip in range(len(flips.moves) - 1, -1, -1):
        if cursor[flip]:
            top += 1
            stack[top] = flip
            rooms[top] = rooms[top - 1] - flips.losses[flip]
            add(totals, flips.moves[flip], 1)

    while found.counts[_WORK] < budget:
        found.counts[_WORK] += 1 + len(totals) // 4
        is_viable = top == 0 or _is_viable(flips, stack[top], stack[top - 1], totals)
        if is_viable and _find_cells(table, totals, rooms[top], cells):
            is_done = _record_completions(
                table, multipliers, rooms[top], budget, front, totals, cursor, cells, point, found
            )
            if not is_done:
                return False

        # Add the cheapest flip that is not in the table. Failing that, backtrack and try the next costlier.
        flip = table.flips if is_viable else stack[top]
        while flip >= stack[top] or flips.losses[flip] > rooms[top]:
            if top == 0:
                return True
            cursor[stack[top]] = 0
            add(totals, flips.moves[stack[top]], -1)
            flip = stack[top] + 1
            top -= 1
        top += 1
        stack[top] = flip
        rooms[top] = rooms[top - 1] - flips.losses[flip]
        cursor[flip] = 1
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
    """Write the range of the cells that could complete a subset, and tell whether there are any."""
    for axis in range(len(table.shape)):
        free = -totals[axis] - table.lowest[axis]
        highest = free * table.scales[axis]
        lowest = highest - room / table.cell_loss
        if free < 0 or lowest >= table.shape[axis]:
            return False
        cells[_FIRST, axis] = int(max(0.0, lowest))
        cells[_CURRENT, axis] = cells[_FIRST, axis]
        cells[_LAST, axis] = int(min(table.shape[axis] - 1.0, highest))
    return True


@helper
def _advance_cell(cells: Integers) -> bool:
    """Move on to the next cell of a range, and tell whether there is one."""
    for axis in range(cells.shape[1] - 1, -1, -1):
        if cells[_CURRENT, axis] < cells[_LAST, axis]:
            cells[_CURRENT, axis] += 1
            return True
        cells[_CURRENT, axis] = cells[_FIRST, axis]
    return False


@helper
def _record_completions(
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
    axes = len(table.shape)
    highest_grade = room * table.grade_scale
    while True:
        cell = 0
        for axis in range(axes):
            cell = cell * table.shape[axis] + cells[_CURRENT, axis]
        found.counts[_WORK] += 1 + axes // 4
        for row in range(table.starts[cell], table.starts[cell + 1]):
            if table.grades[row] > highest_grade:
                break
            found.counts[_WORK] += 1 + len(totals) // 8
            if _is_within(table.states[row], axes, totals, multipliers, room):
                for objective in range(len(point)):
                    point[objective] = totals[axes + objective] + table.states[row, axes + objective]
                _record(table, row, cursor, point, front, found)
                count = found.counts[_POINTS]
                if count == len(found.points) or (count > 0 and found.counts[_WORK] > budget):
                    return False
        if not _advance_cell(cells):
            return True


@helper
def _is_within(state: Integers, axes: int, totals: Integers, multipliers: Floats, room: float) -> bool:
    """Tell whether a state fits, and loses no more than there is room for."""
    fits = True
    loss = dot(state, multipliers)
    for axis in range(axes):
        fits &= totals[axis] + state[axis] <= 0
        loss -= (totals[axis] + state[axis]) * multipliers[axis]
    return fits & (loss <= room)


@helper
def _record(table: Table, row: int, cursor: Array, point: Floats, front: Floats, found: _Found) -> None:
    """Store a point and its flips, unless the front or a point that was found covers it."""
    found.counts[_WORK] += len(point) * min(3 * len(point), len(front) // 32 + 1)
    if not is_covered(front, point):
        found.counts[_WORK] += found.counts[_POINTS] * len(point) // 8
        place = record_if_new(point, front, found.points, found.counts[_POINTS])
        if place >= 0:
            found.counts[_POINTS] = max(found.counts[_POINTS], place + 1)
            copy(cursor[: found.flipped.shape[1]], found.flipped[place])
            mark_flips(table, row, found.flipped[place])
