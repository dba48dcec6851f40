"""A collection of exchanges: cycles whose edges are in turn cut from a tour and added to it.

An exchange is a move that leaves every node with two edges, but it may leave subtours. Any other tour differs
from this one by a set of exchanges that cut no edge twice.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats, Integers, Streams
from modeco.core.streams import scramble
from modeco.jit.compiled import helper

_MEAN_CUTS = 12  # for which there is space


class Exchanges(NamedTuple):
    """Distinct exchanges of one tour. Number i is the move `ends[bounds[i] : bounds[i + 1]]`."""

    ends: Integers
    bounds: Integers
    reduced_costs: Floats
    """Where they are known, and else 0."""
    hashes: Streams
    """An open-addressing table, whose size is a power of two."""
    filled: Integers


def new_exchanges(capacity: int) -> Exchanges:
    return Exchanges(
        np.empty(2 * _MEAN_CUTS * capacity, np.int64),
        np.zeros(capacity + 1, np.int64),
        np.empty(capacity),
        np.zeros(1 << (capacity * 3 // 2).bit_length(), np.uint64),
        np.zeros(1, np.int64),
    )


@helper
def collect(exchanges: Exchanges, move: Integers, reduced_cost: float) -> None:
    """Add an exchange, unless it is there already or there is no space."""
    number = exchanges.filled[0]
    start = exchanges.bounds[number]
    if number == len(exchanges.reduced_costs) or start + len(move) > len(exchanges.ends):
        return
    key, mask = np.uint64(0), np.uint64(len(exchanges.hashes) - 1)
    for index in range(0, len(move), 2):
        one, other = move[index], move[index + 1]
        key += scramble(np.uint64(min(one, other) << 32 | max(one, other)))
    slot = key & mask
    while exchanges.hashes[slot] != 0:
        if exchanges.hashes[slot] == key:
            return
        slot = (slot + np.uint64(1)) & mask
    for index in range(len(move)):
        exchanges.ends[start + index] = move[index]
    exchanges.hashes[slot], exchanges.reduced_costs[number] = key, reduced_cost
    exchanges.bounds[number + 1], exchanges.filled[0] = start + len(move), number + 1
