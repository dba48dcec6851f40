"""The subsets of the cheapest flips, by dynamic programming, and indexed by their weights."""

import math
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Array, Floats, Integers
from modeco.core.kernel_helpers import add, copy, dot, weighted
from modeco.jit.compiled import helper, kernel

_BITS = 20  # for each of a state's row and its grade, in the key that they are sorted by
_FLIP_BITS = 24


class Table(NamedTuple):
    flips: int
    """How many of the cheapest flips it covers."""
    states: Integers
    """What each subset adds to the weights and costs, then its place in `links`. By cell and grade."""
    links: Integers
    """A subset's last flip, and in the higher bits the place of the rest. Place 0 is the empty set."""
    grades: Integers
    """Each state's reduced cost times `grade_scale`, rounded down."""
    grade_scale: float
    starts: Integers
    """The first state of each cell of a grid over the weights."""
    lowest: Integers
    scales: Floats
    """A weight's cell along its axis is `(weight - lowest) * scale`, rounded down."""
    shape: Integers
    cell_loss: float
    """The loss from leaving unused as much of a capacity as a cell is wide."""


def tabulate(
    moves: Integers, multipliers: Floats, capacities: int, depth: float, budget: int
) -> tuple[Table, int]:
    """Return a table of as many flips as the budget allows, and the work."""
    most = max(1, budget // (16 * max(4, len(multipliers))))
    flips, states, links, work = _subsets(moves, multipliers, depth, most, budget)
    weights = np.ascontiguousarray(states[:, :capacities].T)
    lowest = weights.min(axis=1)
    spans, cell_loss = weights.max(axis=1) - lowest, depth / 64
    while True:
        scales = multipliers[:capacities] / cell_loss
        if math.prod((np.floor(spans * scales) + 1).tolist()) <= 2 * len(states):
            break
        cell_loss *= 1.25
    shape, cells = (spans * scales).astype(np.int64) + 1, np.zeros(len(states), np.int64)
    for axis in range(capacities):
        cells = cells * shape[axis] + ((weights[axis] - lowest[axis]) * scales[axis]).astype(np.int64)
    grade_scale, mask = 2 ** (_BITS - 1) / depth, 2**_BITS - 1
    grades = (weighted(states, multipliers) * grade_scale).clip(0, mask).astype(np.int64)
    keys = np.sort((cells << _BITS | grades) << _BITS | np.arange(len(states)))
    starts = np.append(0, np.bincount(cells, minlength=shape.prod()).cumsum())
    states, grades = states.take(keys & mask, axis=0), keys >> _BITS & mask
    table = Table(flips, states, links, grades, grade_scale, starts, lowest, scales, shape, cell_loss)
    return table, work + 6 * len(states)


@helper
def apply_subset(table: Table, row: int, flipped: Array) -> None:
    """Mark the flips of a state."""
    place = table.states[row, -1]
    while place:
        flipped[table.links[place] & ((1 << _FLIP_BITS) - 1)] = 1
        place = table.links[place] >> _FLIP_BITS


@kernel
def _subsets(
    moves: Integers, multipliers: Floats, depth: float, most: int, budget: int
) -> tuple[int, Integers, Integers, int]:
    """Add flips until there are over `most` states. Return their number, the states, the links and the work.

    States are kept in lexicographic order, so that adding a flip merges two sorted lists. One is dropped if
    its reduced cost exceeds the depth, or the state before it is no heavier and no costlier.
    """
    width = moves.shape[1]
    states, merged = (
        np.empty((2 * most + 1, width + 1), np.int64),
        np.empty((2 * most + 1, width + 1), np.int64),
    )
    links, moved = np.empty(budget + 2 * most + 1, np.int64), np.empty(width + 1, np.int64)
    for column in range(width + 1):
        states[0, column] = 0
    flips, count, linked, work = 0, 1, 1, 0
    while flips < len(moves) and count <= most and work < budget:
        kept, old, room = 0, 0, depth - dot(moves[flips], multipliers)
        for row in range(count):
            if dot(states[row], multipliers) > room:
                continue
            copy(states[row], moved)
            add(moved[:width], moves[flips], 1)
            while old < count and not _precedes(moved, states[old]):
                kept += _append(states[old], merged, kept)
                old += 1
            if _append(moved, merged, kept):
                links[linked], merged[kept, width] = moved[width] << _FLIP_BITS | flips, linked
                kept, linked = kept + 1, linked + 1
        for row in range(old, count):
            kept += _append(states[row], merged, kept)
        work += count * max(4, width) // 4 + 1
        states, merged, count, flips = merged, states, kept, flips + 1
    return flips, states[:count], links[:linked], work


@helper
def _precedes(state: Integers, other: Integers) -> bool:
    for column in range(len(state) - 1):
        if state[column] != other[column]:
            return bool(state[column] < other[column])
    return False


@helper
def _append(state: Integers, states: Integers, count: int) -> bool:
    """Write a state after the first `count`, and tell whether to keep it: the last does not dominate it."""
    is_better = count == 0
    for column in range(len(state) - 1):
        is_better |= state[column] < states[max(0, count - 1), column]
    copy(state, states[count])
    return is_better
