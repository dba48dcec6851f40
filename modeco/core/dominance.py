"""Dominance between points, and asking of a front in about logarithmic time whether it covers a point."""

import moocore
import numpy as np

from modeco.core.arrays import Flags, Floats, Integers, scaled
from modeco.jit.compiled import helper, kernel

_CODE_BITS = 62
_FRACTION_BITS = 52  # of a float


def gains_and_losses(values: Floats, others: Floats) -> tuple[Flags, Flags]:
    """Tell for each point whether it is better than its counterpart in some objective, and whether worse."""
    return in_any_objective(values < others), in_any_objective(values > others)


def in_any_objective(flags: Flags) -> Flags:
    """Return `flags.any(axis=-1)`, which NumPy is slow to compute along so short an axis."""
    found = flags[..., 0]
    for objective in range(1, flags.shape[-1]):
        found = found | flags[..., objective]
    return found


def along_front(values: Floats) -> Integers:
    """Return an order of non-dominated points in which neighbours are close: a Z-order curve."""
    if values.shape[1] <= 2:
        return np.argsort(values[:, 0], kind="stable")
    return np.argsort(z_codes(scaled(values))[0], kind="stable")


def z_codes(points: Floats) -> tuple[Integers, int]:
    """Interleave the binary digits of points in the unit cube. Return the codes and their length in bits.

    Points whose codes start alike share a cell of a grid, which each further bit halves.
    """
    points = points[:, :_CODE_BITS]
    digits = min(_CODE_BITS // points.shape[1], _FRACTION_BITS)
    cells = np.minimum(points * 2.0**digits, 2.0**digits - 1).astype(np.int64, order="C")
    return _interleave(cells, digits), digits * points.shape[1]


@kernel
def _interleave(cells: Integers, digits: int) -> Integers:
    codes = np.zeros(len(cells), np.int64)
    for row in range(len(cells)):
        for digit in range(digits - 1, -1, -1):
            for cell in cells[row]:
                bit = (cell >> digit) & 1
                codes[row] = (codes[row] << 1) | bit
    return codes


@kernel
def ideal_tree(front: Floats) -> Floats:
    """Return a binary tree over points in `along_front` order. A node holds the best values below it.

    Row 1 is the root, and row i has the children 2i and 2i + 1.
    """
    leaves = 1
    while leaves < len(front):
        leaves *= 2
    tree = np.full((2 * leaves, front.shape[1]), np.inf)
    for row in range(len(front)):
        for objective in range(front.shape[1]):
            tree[leaves + row, objective] = front[row, objective]
    for node in range(leaves - 1, 0, -1):
        for objective in range(front.shape[1]):
            tree[node, objective] = min(tree[2 * node, objective], tree[2 * node + 1, objective])
    return tree


@kernel
def dominating_sums(values: Floats, weights: Floats) -> Floats:
    """Return for each point the sum of the weights of all that dominate it, in quadratic time."""
    sums = np.zeros(len(values))
    for row in range(len(values)):
        for other in range(len(values)):
            dominates = covers(values[other], values[row]) & (not covers(values[row], values[other]))
            sums[row] += weights[other] * dominates  # without a branch, for speed
    return sums


@helper
def is_covered(tree: Floats, point: Floats) -> bool:
    """Tell whether a point of the tree dominates or equals this one."""
    node = 1
    while True:
        if not covers(tree[node], point):
            while node & 1:  # Climb out of right children, to go on with the next subtree.
                node >>= 1
            if node == 0:
                return False
            node += 1
        elif 2 * node >= len(tree):
            return True
        else:
            node *= 2


@helper
def covers(point: Floats, other: Floats) -> bool:
    """Tell whether a point dominates or equals another. It never stops early, as branches cost more."""
    is_no_worse = True
    for objective in range(len(point)):
        is_no_worse &= point[objective] <= other[objective]
    return is_no_worse


def front_rows(values: Floats) -> Integers:
    """Return the first row of each distinct non-dominated point, in lexicographic order."""
    if values.shape[1] == 1 and len(values):
        return values.argmin(axis=0)
    if values.shape[1] == 2:  # where a point belongs if it is below all that come before it
        rows = np.lexsort(values.T[::-1])
        lowest = np.minimum.accumulate(values[rows, 1])
        is_below = np.ones(len(rows), np.bool_)
        is_below[1:] = lowest[1:] < lowest[:-1]
        return rows[is_below]
    rows = np.flatnonzero(moocore.is_nondominated(values, keep_weakly=True))
    rows = rows[np.lexsort(values[rows].T[::-1])]
    is_first = np.ones(len(rows), np.bool_)
    is_first[1:] = np.diff(values[rows], axis=0).any(axis=1)
    return rows[is_first]
