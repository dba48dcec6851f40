"""The subsets of the cheapest flips, by dynamic programming, and indexed by their weights."""

import math
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Array, Floats, Integers
from modeco.core.kernel_helpers import add, copy, dot, weighted
from modeco.jit.compiled import helper, kernel

_KEY_BITS = 20  # for each of a state's row and its grade, in the key that states are sorted by
_KEY_MASK = 2**_KEY_BITS - 1
_FLIP_BITS = 24  # of a link
_FLIP_MASK = 2**_FLIP_BITS - 1
_MOST_CELLS_PER_STATE = 2
_FINEST_CELLS_PER_DEPTH = 64
_CELL_GROWTH = 1.25  # from one grid to the next that is tried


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
    work_per_state = 16 * max(4, len(multipliers))
    most_states = max(1, budget // work_per_state)
    flips, states, links, work = _subsets(moves, multipliers, depth, most_states, budget)

    weights = np.ascontiguousarray(states[:, :capacities].T)
    lowest = weights.min(axis=1)
    spans = weights.max(axis=1) - lowest
    prices = multipliers[:capacities]
    cell_loss = _finest_cell_loss(spans, prices, depth, _MOST_CELLS_PER_STATE * len(states))
    scales = prices / cell_loss
    shape = (spans * scales).astype(np.int64) + 1
    cells = np.zeros(len(states), np.int64)
    for axis in range(capacities):
        cells = cells * shape[axis] + ((weights[axis] - lowest[axis]) * scales[axis]).astype(np.int64)

    grade_scale = 2 ** (_KEY_BITS - 1) / depth
    grades = (weighted(states, multipliers) * grade_scale).clip(0, _KEY_MASK).astype(np.int64)
    # Sorting one packed key is quicker than a sort by cell and then by grade.
    keys = np.sort((cells << _KEY_BITS | grades) << _KEY_BITS | np.arange(len(states)))
    table = Table(
        flips=flips,
        states=states.take(keys & _KEY_MASK, axis=0),
        links=links,
        grades=keys >> _KEY_BITS & _KEY_MASK,
        grade_scale=grade_scale,
        starts=np.append(0, np.bincount(cells, minlength=shape.prod()).cumsum()),
        lowest=lowest,
        scales=scales,
        shape=shape,
        cell_loss=cell_loss,
    )
    return table, work + 6 * len(states)


def _finest_cell_loss(spans: Integers, prices: Floats, depth: float, most_cells: int) -> float:
    """Return the `cell_loss` of the finest grid over these spans of weight that has few enough cells."""
    cell_loss = depth / _FINEST_CELLS_PER_DEPTH
    while True:
        shape = np.floor(spans * (prices / cell_loss)) + 1
        if math.prod(shape.tolist()) <= most_cells:
            return cell_loss
        cell_loss *= _CELL_GROWTH


@helper
def mark_flips(table: Table, row: int, flipped: Array) -> None:
    """Set the entries of `flipped` for the flips of a state."""
    place = table.states[row, -1]
    while place:
        flipped[table.links[place] & _FLIP_MASK] = 1
        place = table.links[place] >> _FLIP_BITS


@kernel
def _subsets(
    moves: Integers, multipliers: Floats, depth: float, most_states: int, budget: int
) -> tuple[int, Integers, Integers, int]:
    """Add flips until there are too many states. Return their number, the states, the links and the work.

    States are kept in lexicographic order, so that adding a flip merges two sorted lists. One is dropped if
    its reduced cost exceeds the depth, or the state before it is no heavier and no costlier.
    """
    width = moves.shape[1]
    states = np.empty((2 * most_states + 1, width + 1), np.int64)
    merged = np.empty((2 * most_states + 1, width + 1), np.int64)
    moved = np.empty(width + 1, np.int64)
    links = np.empty(budget + 2 * most_states + 1, np.int64)
    for column in range(width + 1):
        states[0, column] = 0
    count = 1
    link_count = 1
    flip = 0
    work = 0
    while flip < len(moves) and count <= most_states and work < budget:
        room = depth - dot(moves[flip], multipliers)
        kept = 0
        unmoved = 0  # the next state to merge as it is
        for row in range(count):
            if dot(states[row], multipliers) > room:
                continue
            copy(states[row], moved)
            add(moved[:width], moves[flip], 1)
            while unmoved < count and not _precedes(moved, states[unmoved]):
                kept += _append(states[unmoved], merged, kept)
                unmoved += 1
            if _append(moved, merged, kept):
                links[link_count] = moved[width] << _FLIP_BITS | flip
                merged[kept, width] = link_count
                link_count += 1
                kept += 1
        for row in range(unmoved, count):
            kept += _append(states[row], merged, kept)
        work += count * max(4, width) // 4 + 1
        states, merged = merged, states
        count = kept
        flip += 1
    return flip, states[:count], links[:link_count], work


@helper
def _precedes(state: Integers, other: Integers) -> bool:
    for column in range(len(state) - 1):
        if state[column] != other[column]:
            return bool(state[column] < other[column])
    return False


@helper
def _append(state: Integers, states: Integers, count: int) -> bool:
    """Write a state after the first `count`, and tell whether to keep it: the last does not dominate it.

    Callers add the answer to their count, since a branch on it would be hard to predict.
    """
    is_better = count == 0
    for column in range(len(state) - 1):
        is_better |= state[column] < states[max(0, count - 1), column]
    copy(state, states[count])
    return is_better
