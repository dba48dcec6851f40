"""Earlier approaches in which the difference of two permutations is the reordering from one to the other."""

import numpy as np

from modeco.core.arrays import Floats, Integers, Streams
from modeco.core.kernel_helpers import copy
from modeco.core.mating_batch import MatingBatch
from modeco.core.streams import shuffle_front, uniform
from modeco.jit.compiled import helper, kernel
from modeco.operators.mutation import scaled_size

_INDEX = np.uint32  # unsigned, which spares Numba's test for a negative index


def permutation_matrix(batch: MatingBatch) -> Integers:
    """Apply to the base part of the permutation that turns the third donor into the second (3.2.1)."""
    return _permuted_bases(batch.parents.solutions, batch.donors, batch.scale_factor, batch.streams)


def list_of_movements(batch: MatingBatch) -> Integers:
    """Apply to the base some of the swaps that turn the third donor into the second (section 3.2.7)."""
    return _swapped_bases(batch.parents.solutions, batch.donors, batch.scale_factor, batch.streams)


@kernel
def _permuted_bases(parents: Integers, donors: Integers, scale_factor: Floats, streams: Streams) -> Integers:
    """The thesis's Algorithm 3.1. A permutation matrix is stored as two index arrays, by row and column."""
    size = parents.shape[1]
    mutants = np.empty((len(donors), size), parents.dtype)
    positions = np.empty(size, _INDEX)
    columns = np.empty(size, _INDEX)
    rows = np.empty(size, _INDEX)
    for trial in range(len(donors)):
        _invert(parents[donors[trial, 2]], positions)
        for row in range(size):
            columns[row] = positions[parents[donors[trial, 1], row]]
        _invert(columns, rows)
        for column in range(size):
            if columns[column] != column and uniform(streams[trial : trial + 1]) > scale_factor[trial]:
                _swap(columns, rows, rows[column], column)
        for row in range(size):
            mutants[trial, row] = parents[donors[trial, 0], columns[row]]
    return mutants


@kernel
def _swapped_bases(parents: Integers, donors: Integers, scale_factor: Floats, streams: Streams) -> Integers:
    """The thesis's Algorithm 3.5: list the swaps, and apply a random fraction F of them to the base."""
    size = parents.shape[1]
    mutants = np.empty((len(donors), size), parents.dtype)
    moving = np.empty(size, parents.dtype)  # the third donor, on its way to the second
    positions = np.empty(size, _INDEX)
    firsts = np.empty(size, _INDEX)  # one position of each swap
    partners = np.empty(size, _INDEX)  # for such a position, the other one
    for trial in range(len(donors)):
        goal = parents[donors[trial, 1]]
        mutant = mutants[trial]
        copy(parents[donors[trial, 0]], mutant)
        copy(parents[donors[trial, 2]], moving)
        _invert(moving, positions)
        count = 0
        for position in range(size):
            # An item that is in place is swapped with itself and not counted, which saves a branch.
            item = moving[position]
            partner = positions[goal[position]]
            moving[partner] = item
            positions[item] = partner
            firsts[np.uint64(count)] = position
            partners[position] = partner
            count += partner != position
        kept = scaled_size(scale_factor[trial], count)
        shuffle_front(streams[trial : trial + 1], firsts[:count], kept)
        for position in firsts[:kept]:
            mutant[position], mutant[partners[position]] = mutant[partners[position]], mutant[position]
    return mutants


@helper
def _invert(items: Integers, positions: Integers) -> None:
    """Fill `positions` with the inverse of a permutation."""
    for position in range(len(items)):
        positions[items[position]] = position


@helper
def _swap(items: Integers, positions: Integers, first: int, second: int) -> None:
    """Swap two items, and update the inverse permutation."""
    items[first], items[second] = items[second], items[first]
    positions[items[first]] = first
    positions[items[second]] = second
