"""Cutting a front down to a number of points that still cover it evenly."""

import numpy as np

from modeco.core.arrays import Floats, Integers, scaled
from modeco.core.dominance import z_codes
from modeco.core.portable_math import rounded_power
from modeco.core.streams import scramble
from modeco.jit.compiled import kernel

_MOST_AXES = 62  # one for each bit of a Z-order code


def evenly_spread_rows(front: Floats, count: int) -> Integers:
    """Return `count` evenly spread rows of a front, ascending, including the best of each objective.

    The front is projected along its diagonal onto a hierarchy of grids. Each cell is represented by its point
    with the lowest sum of scaled values, and the representatives of the coarsest cells are kept. So a point
    is only ever displaced by a better one, or by one in an emptier region. Takes O(n log n) time.
    """
    points = scaled(front)
    # Shrink the projection so that one of the grids has about `count` cells.
    axes = min(points.shape[1] - 1, _MOST_AXES)
    next_power_of_two = 1 << int(count - 1).bit_length()
    shrink = rounded_power(count / next_power_of_two, 1 / axes)
    projected = scaled(points[:, :-1] - points[:, -1:])
    codes, bits = z_codes(projected * shrink)
    order = np.argsort(codes, kind="stable")
    ranks = np.empty(len(front))
    ranks[order] = _ranks(codes[order], bits, points.sum(axis=1)[order])
    ranks[front.argmin(axis=0)] = -np.inf
    return np.sort(np.argsort(ranks, kind="stable")[:count])


@kernel
def _ranks(codes: Integers, bits: int, sums: Floats) -> Floats:
    """Return the depth of the coarsest cell that each point represents, plus a hash of the cell for ties."""
    ranks = np.full(len(codes), bits + 1.0)
    leaders = np.arange(len(codes))  # the representatives of one grid's cells
    count = len(codes)
    for shift in range(bits + 1):
        kept = 0
        for row in leaders[:count]:
            if kept == 0 or codes[row] >> shift != codes[leaders[kept - 1]] >> shift:
                leaders[kept] = row
                kept += 1
            elif sums[row] < sums[leaders[kept - 1]]:
                leaders[kept - 1] = row
        count = kept
        for row in leaders[:count]:
            cell = np.uint64(codes[row] >> shift)
            tie_break = (scramble(cell) >> np.uint64(32)) / 2.0**32  # from 0 to 1
            ranks[row] = bits - shift + tie_break
    return ranks
