"""Choosing the parents of each trial."""

from collections.abc import Callable

import numpy as np

from modeco.core.arrays import Integers, Streams
from modeco.core.compiled import kernel
from modeco.core.mating_batch import MatingBatch
from modeco.core.population import Population
from modeco.core.streams import below, scramble

TRIES = 50


def distinct_donors(
    parents: Population, generation: int, streams_for: Callable[[int], Streams]
) -> MatingBatch:
    """Make every parent a target, with three random donors (thesis, Algorithm 3.7).

    Target and donors differ as solutions. Where 50 draws find no different one, the last is used.
    """
    streams = streams_for(len(parents))
    donors = draw_donors(_fingerprints(parents.solutions), streams, 3)
    targets = np.arange(len(parents))
    return MatingBatch(parents, targets, donors, parents.scale_factor, parents.crossover_rate, streams)


@kernel
def _fingerprints(solutions: Integers) -> Streams:
    """Return a 64-bit hash of each row. A collision would cost no more than one needless redraw."""
    multipliers = np.empty(solutions.shape[1], np.uint64)
    for place in range(len(multipliers)):
        multipliers[place] = scramble(np.uint64(place + 1))
    prints = np.empty(len(solutions), np.uint64)
    for row in range(len(solutions)):
        total = np.uint64(0)
        for place in range(len(multipliers)):
            total += np.uint64(solutions[row, place]) * multipliers[place]
        prints[row] = total
    return prints


@kernel
def draw_donors(prints: Streams, streams: Streams, count: int) -> Integers:
    donors = np.empty((len(prints), count), np.int64)
    for target in range(len(prints)):
        stream = streams[target : target + 1]
        for chosen in range(count):
            for _ in range(TRIES):
                donor = below(stream, len(prints))
                is_new = prints[donor] != prints[target]
                for earlier in range(chosen):
                    is_new &= prints[donor] != prints[donors[target, earlier]]
                if is_new:
                    break
            donors[target, chosen] = donor
    return donors
