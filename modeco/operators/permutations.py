"""The genetic algorithms' crossovers and mutations of permutations, as in Chiarandini's lecture notes.

Parents are crossed with probability CR. A mutation makes as many moves as the batch's F, on average.
"""

import numpy as np

from modeco.core.arrays import Flags, Floats, Integers, Streams
from modeco.core.compiled import helper, kernel
from modeco.core.mating_batch import MatingBatch
from modeco.core.streams import below, uniform, uniform_rows
from modeco.operators.crossover import by_chance

INVERSION, SWAP, DOUBLE_BRIDGE = range(3)


def partially_mapped(mutants: Integers, batch: MatingBatch) -> tuple[Integers, ...]:
    """PMX: exchange a segment, and mend the rest through the pairs that the segment makes."""
    targets, size = batch.parents.solutions[batch.targets], mutants.shape[1]
    cuts = np.sort((uniform_rows(batch.streams, 2) * size).astype(np.int64))
    return by_chance((mapped(mutants, targets, cuts), mapped(targets, mutants, cuts)), mutants, batch)


def by_cycles(mutants: Integers, batch: MatingBatch) -> tuple[Integers, ...]:
    """CX: each cycle of places comes from one of the parents, so every item keeps a place that it had."""
    targets = batch.parents.solutions[batch.targets]
    coins = uniform_rows(batch.streams, mutants.shape[1]) < 0.5
    keeps = np.take_along_axis(coins, cycle_starts(mutants, targets), axis=1)
    return by_chance((np.where(keeps, mutants, targets), np.where(keeps, targets, mutants)), mutants, batch)


def uniform_order(mutants: Integers, batch: MatingBatch) -> tuple[Integers, ...]:
    """At each place a coin says which parent gives its first item that is still missing."""
    targets = batch.parents.solutions[batch.targets]
    coins = uniform_rows(batch.streams, mutants.shape[1]) < 0.5
    children = interleaved(mutants, targets, coins), interleaved(targets, mutants, coins)
    return by_chance(children, mutants, batch)


def rearranged(batch: MatingBatch, *, move: int) -> Integers:
    bases = batch.parents.solutions[batch.donors[:, 0]]
    _rearrange(bases, move, batch.scale_factor, batch.streams)
    return bases


@kernel
def mapped(firsts: Integers, seconds: Integers, cuts: Integers) -> Integers:
    """Return each first with the second's items from one cut to the other, both included."""
    children, places = firsts.copy(), np.empty(firsts.shape[1], np.int64)
    for row in range(len(firsts)):
        child = children[row]
        for place in range(len(child)):
            places[child[place]] = place
        for place in range(cuts[row, 0], cuts[row, 1] + 1):
            other = places[seconds[row, place]]
            child[place], child[other] = child[other], child[place]
            places[child[place]], places[child[other]] = place, other
    return children


@kernel
def cycle_starts(firsts: Integers, seconds: Integers) -> Integers:
    """Return, for each place, the first place of its cycle."""
    starts, places = np.full(firsts.shape, -1), np.empty(firsts.shape[1], np.int64)
    for row in range(len(firsts)):
        for place in range(len(places)):
            places[firsts[row, place]] = place
        for start in range(len(places)):
            place = start
            while starts[row, place] < 0:
                starts[row, place] = start
                place = places[seconds[row, place]]
    return starts


@kernel
def interleaved(firsts: Integers, seconds: Integers, takes_second: Flags) -> Integers:
    children, last_used = np.empty_like(firsts), np.full(firsts.shape[1], -1)
    for row in range(len(firsts)):
        first = second = 0
        for place in range(len(last_used)):
            while last_used[firsts[row, first]] == row:
                first += 1
            while last_used[seconds[row, second]] == row:
                second += 1
            children[row, place] = seconds[row, second] if takes_second[row, place] else firsts[row, first]
            last_used[children[row, place]] = row
    return children


@helper
def _reverse(items: Integers, start: int, stop: int) -> None:
    for step in range((stop - start) // 2):
        items[start + step], items[stop - 1 - step] = items[stop - 1 - step], items[start + step]


@kernel
def _rearrange(rows: Integers, move: int, rates: Floats, streams: Streams) -> None:
    size = rows.shape[1]
    for row in range(len(rows)):
        items, stream = rows[row], streams[row : row + 1]
        for _ in range(int(rates[row] + uniform(stream))):
            first = below(stream, size)
            second = (first + 1 + below(stream, size - 1)) % size
            if move == SWAP:
                items[first], items[second] = items[second], items[first]
            elif move == INVERSION or size < 4:
                _reverse(items, min(first, second), max(first, second) + 1)
            else:
                _double_bridge(items, stream)


@helper
def _double_bridge(items: Integers, stream: Streams) -> None:
    """Cut into A B C D at random, and rejoin as A D C B. That changes four edges and reverses none."""
    first = second = third = 0
    while not first < second < third:
        first, second, third = (
            1 + below(stream, len(items) - 1),
            1 + below(stream, len(items) - 1),
            1 + below(stream, len(items) - 1),
        )
    for start, stop in ((first, second), (second, third), (third, len(items)), (first, len(items))):
        _reverse(items, start, stop)
