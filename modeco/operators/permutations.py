"""The genetic algorithms' crossovers and mutations of permutations, as in Chiarandini's lecture notes.

Parents are crossed with probability CR.
"""

import numpy as np

from modeco.core.arrays import Flags, Floats, Integers, Streams
from modeco.core.mating_batch import MatingBatch
from modeco.core.streams import below, uniform, uniform_rows
from modeco.jit.compiled import helper, kernel
from modeco.operators.crossover import crossed_or_mutants

# The moves of a mutation.
INVERSION = 0
SWAP = 1
DOUBLE_BRIDGE = 2

_BRIDGE_SEGMENTS = 4


def partially_mapped(mutants: Integers, batch: MatingBatch) -> tuple[Integers, ...]:
    """Partially mapped crossover (PMX): exchange a segment, and fix duplicates by the mapping it defines."""
    targets = batch.parents.solutions[batch.targets]
    cuts = np.sort((uniform_rows(batch.streams, 2) * mutants.shape[1]).astype(np.int64))
    children = pmx_children(mutants, targets, cuts), pmx_children(targets, mutants, cuts)
    return crossed_or_mutants(children, mutants, batch)


def cycle_crossover(mutants: Integers, batch: MatingBatch) -> tuple[Integers, ...]:
    """Cycle crossover (CX): take each cycle of positions from a random parent.

    So every item keeps the position that it had in one of the parents.
    """
    targets = batch.parents.solutions[batch.targets]
    coins = uniform_rows(batch.streams, mutants.shape[1]) < 0.5
    keeps = np.take_along_axis(coins, cycle_starts(mutants, targets), axis=1)
    children = np.where(keeps, mutants, targets), np.where(keeps, targets, mutants)
    return crossed_or_mutants(children, mutants, batch)


def uniform_order(mutants: Integers, batch: MatingBatch) -> tuple[Integers, ...]:
    """Uniform order crossover: fill each position with the first unused item of a random parent."""
    targets = batch.parents.solutions[batch.targets]
    coins = uniform_rows(batch.streams, mutants.shape[1]) < 0.5
    children = interleaved(mutants, targets, coins), interleaved(targets, mutants, coins)
    return crossed_or_mutants(children, mutants, batch)


def permutation_mutation(batch: MatingBatch, *, move: int, rate: float) -> Integers:
    """With probability `rate`, mutate each base by one random move: an inversion, swap or double bridge."""
    return rearranged_bases(batch, move, np.full(len(batch), rate))


def rearranged_bases(batch: MatingBatch, move: int, mean_moves: Floats) -> Integers:
    """Return each trial's base after random moves. Their number is `mean_moves`, rounded at random."""
    bases = batch.parents.solutions.take(batch.donors[:, 0], axis=0)
    _rearrange(bases, move, mean_moves, batch.streams)
    return bases


@kernel
def pmx_children(firsts: Integers, seconds: Integers, cuts: Integers) -> Integers:
    """Return PMX children: each first parent with the second's items between the cuts, both included."""
    children = firsts.copy()
    positions = np.empty(firsts.shape[1], np.int64)
    for row in range(len(firsts)):
        child = children[row]
        for position in range(len(child)):
            positions[child[position]] = position
        for position in range(cuts[row, 0], cuts[row, 1] + 1):
            other = positions[seconds[row, position]]
            child[position], child[other] = child[other], child[position]
            positions[child[position]] = position
            positions[child[other]] = other
    return children


@kernel
def cycle_starts(firsts: Integers, seconds: Integers) -> Integers:
    """Return, for each position, the first position of its cycle."""
    starts = np.full(firsts.shape, -1)
    positions = np.empty(firsts.shape[1], np.int64)
    for row in range(len(firsts)):
        for position in range(len(positions)):
            positions[firsts[row, position]] = position
        for start in range(len(positions)):
            position = start
            while starts[row, position] < 0:
                starts[row, position] = start
                position = positions[seconds[row, position]]
    return starts


@kernel
def interleaved(firsts: Integers, seconds: Integers, takes_second: Flags) -> Integers:
    """Fill each position with the first unused item of the parent that `takes_second` selects."""
    children = np.empty_like(firsts)
    last_used = np.full(firsts.shape[1], -1)  # the row that last took each item, so that it needs no reset
    for row in range(len(firsts)):
        first = second = 0
        for position in range(len(last_used)):
            while last_used[firsts[row, first]] == row:
                first += 1
            while last_used[seconds[row, second]] == row:
                second += 1
            item = seconds[row, second] if takes_second[row, position] else firsts[row, first]
            children[row, position] = item
            last_used[item] = row
    return children


@helper
def _reverse(items: Integers, start: int, stop: int) -> None:
    for step in range((stop - start) // 2):
        items[start + step], items[stop - 1 - step] = items[stop - 1 - step], items[start + step]


@kernel
def _rearrange(rows: Integers, move: int, mean_moves: Floats, streams: Streams) -> None:
    size = rows.shape[1]
    for row in range(len(rows)):
        items = rows[row]
        stream = streams[row : row + 1]
        moves = int(mean_moves[row] + uniform(stream))
        for _ in range(moves):
            first = below(stream, size)
            second = (first + 1 + below(stream, size - 1)) % size
            if move == SWAP:
                items[first], items[second] = items[second], items[first]
            elif move == INVERSION or size < _BRIDGE_SEGMENTS:
                _reverse(items, min(first, second), max(first, second) + 1)
            else:
                _apply_double_bridge(items, stream)


@helper
def _apply_double_bridge(items: Integers, stream: Streams) -> None:
    """Cut into A B C D at random, and rejoin as A D C B: reverse each of B, C and D, and then all three."""
    first = second = third = 0
    while not first < second < third:
        first = 1 + below(stream, len(items) - 1)
        second = 1 + below(stream, len(items) - 1)
        third = 1 + below(stream, len(items) - 1)
    for start, stop in ((first, second), (second, third), (third, len(items)), (first, len(items))):
        _reverse(items, start, stop)
