"""A collection of alternating cycles: cycles whose edges are in turn cut from a tour and added to it.

Such a cycle is a move that leaves every node with two edges, but it may leave subtours. Any other tour
differs from this one by a set of them that cut no edge twice.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Array, Floats, Integers
from modeco.core.streams import scramble
from modeco.jit.compiled import helper

_MEAN_CUTS = 12  # for which there is space


class AlternatingCycles(NamedTuple):
    """Distinct cycles of one tour. Number i is the move `ends[bounds[i] : bounds[i + 1]]`."""

    ends: Integers
    bounds: Integers
    reduced_costs: Floats
    """Where they are known, and else 0."""
    hashes: Array
    """An open-addressing table, whose size is a power of two. An empty slot holds 0."""
    filled: Integers
    """One entry: the number of cycles."""


def new_cycles(capacity: int) -> AlternatingCycles:
    slots = 1 << (capacity * 3 // 2).bit_length()
    return AlternatingCycles(
        ends=np.empty(2 * _MEAN_CUTS * capacity, np.int64),
        bounds=np.zeros(capacity + 1, np.int64),
        reduced_costs=np.empty(capacity),
        hashes=np.zeros(slots, np.uint64),
        filled=np.zeros(1, np.int64),
    )


@helper
def collect(cycles: AlternatingCycles, move: Integers, reduced_cost: float) -> None:
    """Add a cycle, unless it is there already or there is no space."""
    number = cycles.filled[0]
    start = cycles.bounds[number]
    if number == len(cycles.reduced_costs) or start + len(move) > len(cycles.ends):
        return
    # A sum over the new edges is the same wherever the cycle starts, and in both directions.
    key = np.uint64(0)
    for index in range(0, len(move), 2):
        low = min(move[index], move[index + 1])
        high = max(move[index], move[index + 1])
        key += scramble(np.uint64(low << 32 | high))
    mask = np.uint64(len(cycles.hashes) - 1)
    slot = key & mask
    while cycles.hashes[slot] != 0:
        if cycles.hashes[slot] == key:
            return
        slot = (slot + np.uint64(1)) & mask
    for index in range(len(move)):
        cycles.ends[start + index] = move[index]
    cycles.hashes[slot] = key
    cycles.reduced_costs[number] = reduced_cost
    cycles.bounds[number + 1] = start + len(move)
    cycles.filled[0] = number + 1
