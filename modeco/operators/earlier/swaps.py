"""Approaches in which the difference of two permutations is how to reorder one into the other."""

import numpy as np

from modeco.core.arrays import Floats, Integers, Streams
from modeco.core.compiled import helper, kernel
from modeco.core.mating_batch import MatingBatch
from modeco.core.streams import shuffle_front, uniform
from modeco.operators.mutation import scaled_size


def permutation_matrix(batch: MatingBatch) -> Integers:
    """Reorder the base as the third donor reorders into the second, in part (section 3.2.1)."""
    return _permute(batch.parents.solutions, batch.donors, batch.scale_factor, batch.streams)


def list_of_movements(batch: MatingBatch) -> Integers:
    """Apply to the base some of the swaps that turn the third donor into the second (section 3.2.7)."""
    return _move(batch.parents.solutions, batch.donors, batch.scale_factor, batch.streams)


@kernel
def _permute(parents: Integers, donors: Integers, scale_factor: Floats, streams: Streams) -> Integers:
    """Algorithm 3.1, with a matrix held as the column of each row's one, and the row of each column's."""
    size = parents.shape[1]
    mutants = np.empty((len(donors), size), parents.dtype)
    places, columns, rows = np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size, np.int64)
    for trial in range(len(donors)):
        _note_places(parents[donors[trial, 2]], places)
        for row in range(size):
            columns[row] = places[parents[donors[trial, 1], row]]
        _note_places(columns, rows)
        for column in range(size):
            if columns[column] != column and uniform(streams[trial : trial + 1]) > scale_factor[trial]:
                _swap(columns, rows, rows[column], column)
        for row in range(size):
            mutants[trial, row] = parents[donors[trial, 0], columns[row]]
    return mutants


@kernel
def _move(parents: Integers, donors: Integers, scale_factor: Floats, streams: Streams) -> Integers:
    """Algorithm 3.5."""
    size = parents.shape[1]
    mutants = parents[donors[:, 0].copy()]
    places, firsts, partners = np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size, np.int64)
    for trial in range(len(donors)):
        goal, moving, count = parents[donors[trial, 1]], parents[donors[trial, 2]].copy(), 0
        _note_places(moving, places)
        for place in range(size):
            if moving[place] != goal[place]:
                firsts[count], partners[place], count = place, places[goal[place]], count + 1
                _swap(moving, places, place, partners[place])
        kept, mutant = scaled_size(scale_factor[trial], count), mutants[trial]
        shuffle_front(streams[trial : trial + 1], firsts[:count], kept)
        for place in firsts[:kept]:
            mutant[place], mutant[partners[place]] = mutant[partners[place]], mutant[place]
    return mutants


@helper
def _note_places(items: Integers, places: Integers) -> None:
    for place in range(len(items)):
        places[items[place]] = place


@helper
def _swap(items: Integers, places: Integers, first: int, second: int) -> None:
    items[first], items[second] = items[second], items[first]
    places[items[first]], places[items[second]] = first, second
